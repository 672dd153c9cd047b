// Package android decodes the logs of Google's GnssLogger, from version 1.4 on.
//
// Fields are those of Android's GnssClock, GnssMeasurement and Location. The
// header names them, and they differ from version to version.
package android

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// Format is a log with its header.
var Format = wire.Format{Name: "Android GnssLogger", Sniff: sniff, Hint: hint, New: newDecoder}

// cells cuts a line, which a spreadsheet may have saved in its own way.
func cells(line []byte) []string {
	separator := ","
	if i := bytes.IndexAny(line, ",;\t"); i >= 0 {
		separator = string(line[i])
	}
	list := strings.Split(string(line), separator)
	for i, cell := range list {
		list[i] = strings.Trim(cell, " \t\"\x00\x1a\ufeff")
	}
	return list
}

// heading returns the kind of record whose fields a line names, or "".
func heading(cells []string) string {
	switch kind := strings.TrimLeft(cells[0], "# "); {
	case (kind == "Raw" || kind == "MessageType") && slices.Contains(cells, "ReceivedSvTimeNanos"):
		return "Raw"
	case kind == "Fix" && slices.Contains(cells, "Provider"):
		return kind
	}
	return ""
}

// sniff leaves a log that holds only NMEA to that format. The records of other
// sensors may fill the whole head.
func sniff(head []byte, s *wire.Stream) bool {
	return hasHeader(head, s) && (ownRecord.Match(head) || len(head) >= wire.MaxHead && !bytes.Contains(head, []byte("$G")))
}

var ownRecord = regexp.MustCompile(`[\r\n][ "]*(Raw|Fix)[ "]*[,;\t]`)

const noRecords = "the log has neither Raw records with GPS time nor Fix records; " +
	"in GnssLogger turn on Measurements or Location, and log under open sky"

func hint(head []byte, s *wire.Stream) string {
	if hasHeader(head, s) {
		return noRecords
	}
	return ""
}

func hasHeader(head []byte, s *wire.Stream) bool {
	if !bytes.Contains(head, []byte("ReceivedSvTimeNanos")) && !bytes.Contains(head, []byte("Provider")) {
		return false
	}
	return slices.ContainsFunc(wire.HeadLines(head, s), func(line []byte) bool { return heading(cells(line)) != "" })
}

// record is a line, and the names of its fields.
type record struct {
	columns map[string]int
	cells   []string
	err     error // about the first field that could not be read
}

// text returns the field with the first of the names that the header has.
func (r *record) text(names ...string) string {
	for _, name := range names {
		if i, ok := r.columns[name]; ok && i < len(r.cells) {
			return r.cells[i]
		}
	}
	return ""
}

// float returns NaN for an empty field.
func (r *record) float(names ...string) float64 {
	text := r.text(names...)
	if text == "" || text == "NaN" || text == "null" {
		return math.NaN()
	}
	v, ok := wire.Float([]byte(strings.Replace(text, ",", ".", 1)), 0)
	if !ok && r.err == nil {
		r.err = fmt.Errorf("%s %.40q is not a number", names[0], text)
	}
	return v
}

// integer keeps all digits of a count of nanoseconds, and returns 0 for an empty field.
func (r *record) integer(names ...string) int64 {
	if n, err := strconv.ParseInt(r.text(names...), 10, 64); err == nil {
		return n
	}
	if v := r.float(names...); math.Abs(v) < math.MaxInt64 {
		return int64(v)
	}
	return 0
}

// use is which of a log's two accounts of the same signals counts.
type use int

const (
	undecided use = iota
	useRanges
	useFixes
)

type decoder struct {
	wire.Lines
	headers  map[string]map[string]int
	widths   map[string]int
	use      use
	lacking  bool // an epoch of ranges has lacked ephemerides
	ranges   ranges
	receiver *receiver.Receiver
	fixes    fixes
}

func newDecoder(s *wire.Stream) wire.Decoder {
	d := &decoder{headers: map[string]map[string]int{}, widths: map[string]int{}, receiver: receiver.New(s, s.Source, "")}
	d.Lines = wire.Lines{Stream: s, Each: d.line, Whole: func(line []byte) bool {
		list := cells(line)
		return len(list) >= d.widths[list[0]]
	}}
	d.ranges.observe, d.fixes.list.Stream = d.observe, s
	if s.Prefer == wire.PreferRanges {
		d.use = useRanges
	}
	return d
}

func (d *decoder) Write(p []byte) error {
	d.Split(p)
	return nil
}

func (d *decoder) line(line []byte) {
	list := cells(line)
	if kind := heading(list); kind != "" {
		d.headers[kind] = map[string]int{}
		for i, name := range list {
			if name != "" {
				d.headers[kind][name], d.widths[kind] = i, i+1
			}
		}
		return
	}
	kind := list[0]
	r := record{columns: d.headers[kind], cells: list}
	switch {
	case kind == "" || kind[0] == '#':
	case r.columns == nil:
		d.Stream.Ignore("other record", 1)
	case len(list) < d.widths[kind]:
		d.fixes.list.Skip(d.Number, "cut short", fmt.Sprintf("the %s record is cut short: it has %d of the header's %d fields", kind, len(list), d.widths[kind]))
	case kind == "Raw":
		d.ranges.read(&r)
	default:
		d.fix(&r)
	}
	if r.err != nil {
		d.fixes.list.Skip(d.Number, "damaged record", r.err.Error())
	}
}

// maxHeld is how many fixes wait for ranges, which need a minute from a cold start.
const maxHeld = 120

func (d *decoder) fix(r *record) {
	d.fixes.read(r, d.Number, d.ranges.sky)
	switch {
	case d.use == useRanges:
		d.fixes.drop()
	case d.use == useFixes || d.lacking || d.Stream.Prefer == wire.PreferFixes || len(d.fixes.held) >= maxHeld:
		d.settleForFixes()
	}
}

// settleForFixes delivers those that are held, if there are any.
func (d *decoder) settleForFixes() {
	if len(d.fixes.held) > 0 {
		d.use = useFixes
		d.fixes.release()
	}
	if d.use == useFixes && d.lacking && d.Stream.Prefer != wire.PreferFixes {
		d.Stream.Inform("the phone's own fixes are used; to use its raw ranges, add the RINEX navigation file of that date")
	}
}

// observe takes an epoch of ranges. The first that could give a position decides for them.
func (d *decoder) observe(o *gnss.Observations) {
	const needed = 4
	if d.use == undecided && d.Stream.Prefer != wire.PreferFixes {
		coded, served := count(o, receiver.Navigation(d.Stream))
		if served >= needed {
			d.use = useRanges
			d.fixes.drop()
		} else if coded >= needed {
			d.lacking = true
			d.settleForFixes()
		}
	}
	if d.use == useFixes || d.Stream.Prefer == wire.PreferFixes {
		d.Stream.Ignore("raw range beside a fix", len(o.Signals))
		return
	}
	d.receiver.Observe(o)
}

// count returns how many satellites have a code on the first band, and how many of those an ephemeris.
func count(o *gnss.Observations, nav *gnss.Navigation) (coded, served int) {
	for i := range o.Signals {
		if s := &o.Signals[i]; s.Code != 0 && isFirstBand(s) {
			coded++
			if nav.Ephemeris(s.Satellite, o.Time) != nil {
				served++
			}
		}
	}
	return coded, served
}

func (d *decoder) Idle() {
	const cycles = 5 // after which ranges would have come
	d.Lines.Idle()
	d.ranges.flush()
	if len(d.fixes.held) >= cycles && d.ranges.epochs == 0 {
		d.settleForFixes()
	}
}

func (d *decoder) End() error {
	d.Flush()
	d.ranges.flush()
	d.settleForFixes()
	if d.use != useFixes && d.ranges.epochs > 0 && d.Stream.Prefer != wire.PreferFixes {
		return d.receiver.End()
	}
	return d.fixes.list.Why(errors.New(noRecords))
}
