package report

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"fix99/replay"
)

// ErrForeign says that a file holds something else than reports of one format.
var ErrForeign = errors.New("choose another name, or remove the file")

// checkContent refuses a file, given its start, to which reports do not belong.
func checkContent(head []byte, format Format) error {
	if len(bytes.TrimSpace(head)) == 0 || holds(string(head), format) {
		return nil
	}
	what := "something else than reports"
	for other := range layouts {
		if holds(string(head), other) {
			what = fmt.Sprintf("%s reports, and these are %s", other, format)
		}
	}
	if replay.IsRecording(head) {
		what = "a recording"
	}
	return fmt.Errorf("it holds %s; %w", what, ErrForeign)
}

// The patterns are compiled on use, since most runs never need them.
const (
	jsonStart   = `{"elapsed":`
	jsonPattern = `(?m)^\{"elapsed":[^,]+,("time":"[^"]*",)?"source":".*","state":"[a-z]+","final":`
	textPattern = `(?m)(^|: |  )(acquiring|static|moving|ambiguous|stale)( \(\w+\))?(  n \d+  | after \S+: \d+ measurements, )`
	// A receiver's GGA has an HDOP or fewer digits, and other sentences beside it.
	nmeaPattern = `^\$GP((ZDA|RMC|VTG|GST),.*|GGA,,,,,,0,00,,,M,,M,,\*66|GGA,[\d.]+,\d+\.\d{7},[NS],\d+\.\d{7},[EW],\d,\d\d,,.*|[^*]*\*?.?)$`
)

// holds reports whether the start of a file is reports in a format. A line may
// have been cut off.
func holds(head string, format Format) bool {
	first, _, _ := strings.Cut(head, "\n")
	switch format {
	case JSONL:
		torn := strings.TrimSpace(head) == first && strings.HasPrefix(first, jsonStart[:min(len(first), len(jsonStart))]) && !strings.HasSuffix(first, "}")
		return torn || regexp.MustCompile(jsonPattern).MatchString(head)
	case CSV:
		return csvColumnsUnder(first) > 0
	case Text:
		return !strings.HasPrefix(head, "{") && regexp.MustCompile(textPattern).MatchString(head)
	case KML:
		return strings.HasPrefix(head, kmlHead)
	case GPX:
		return strings.HasPrefix(head, gpxHead)
	case GeoJSON:
		rest, ok := strings.CutPrefix(head, geoJSONHead)
		rest, _, _ = strings.Cut(rest, "\n")
		return ok && (rest == "" || rest+"\n" == geoJSONTail || strings.Contains(rest, `"properties":{"kind":"`))
	}
	ours := regexp.MustCompile(nmeaPattern)
	for line := range strings.Lines(head[:max(strings.LastIndexByte(head, '\n'), len(first))]) {
		if !ours.MatchString(strings.TrimSpace(line)) {
			return false
		}
	}
	return strings.Contains(head, "$GPGGA")
}
