package rinex

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// result is all that a stream gave.
type result struct {
	wire.Sink
	stream       wire.Stream
	observations []gnss.Observations
	skipped      []string
	ignored      map[string]int
	err          error
}

func (r *result) Skip(line int, _, detail string) {
	r.skipped = append(r.skipped, fmt.Sprintf("%d: %s", line, detail))
}
func (r *result) Ignore(cause string, n int)   { r.ignored[cause] += n }
func (r *result) Epoch(*pseudorange.Epoch)     {}
func (r *result) Notice(string)                {}
func (r *result) navigation() *gnss.Navigation { return receiver.Navigation(&r.stream) }

func newResult() (*result, *decoder) {
	r := &result{ignored: map[string]int{}}
	r.stream = wire.Stream{Sink: r, Run: &wire.Run{}}
	return r, newDecoder(&r.stream)
}

// decode reads a text in chunks of a size.
func decode(text string, size int) *result {
	r, d := newResult()
	d.observe = func(o *gnss.Observations) {
		r.observations = append(r.observations, gnss.Observations{Time: o.Time, Signals: slices.Clone(o.Signals)})
	}
	r.err = feed(d, []byte(text), size)
	return r
}

func feed(d *decoder, data []byte, size int) error {
	for chunk := range slices.Chunk(data, size) {
		if err := d.Write(chunk); err != nil {
			return err
		}
	}
	return d.End()
}

// String gives a line for each epoch, with "satellite signal code phase strength".
func (r *result) String() string {
	var text strings.Builder
	for _, epoch := range r.observations {
		text.WriteString(epoch.Time.Calendar().Format("2006-01-02 15:04:05.9999999"))
		for _, o := range epoch.Signals {
			fmt.Fprintf(&text, " | %v", o.Satellite)
			if o.Signal.Band != 0 {
				fmt.Fprintf(&text, " %v %.12g %.13g %g", o.Signal, o.Code, o.Phase, o.Strength)
			}
			if o.Slip {
				text.WriteString(" slip")
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// file lays out a text in which | stands before each header label.
func file(lines ...string) string {
	var text strings.Builder
	for line := range strings.SplitSeq(strings.Join(lines, "\n"), "\n") {
		if content, label, ok := strings.Cut(line, "|"); ok {
			line = fmt.Sprintf("%-60s%s", content, label)
		}
		text.WriteString(line + "\n")
	}
	return text.String()
}

// expect checks a text's epochs and the damage reported, with either line end
// and however the text is cut into chunks.
func expect(t *testing.T, text, want string, damage ...string) {
	t.Helper()
	for size, end := range map[int]string{1 << 20: "\n", 1: "\r\n"} {
		r := decode(strings.ReplaceAll(text, "\n", end), size)
		if got := strings.TrimSpace(r.String()); got != strings.TrimSpace(want) {
			t.Errorf("got\n%s\nwant\n%s\n%v", got, strings.TrimSpace(want), r.err)
		}
		if !slices.EqualFunc(r.skipped, damage, strings.Contains) {
			t.Errorf("reported %q, want %q", r.skipped, damage)
		}
	}
}

// recording returns the content of the public file that matches a pattern.
func recording(t testing.TB, pattern string) string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("../../../../shared/data/gnss", pattern))
	if len(paths) == 0 {
		t.Skip("../shared/data is absent")
	}
	f, err := os.Open(paths[0])
	must(t, err)
	defer func() { _ = f.Close() }()
	var content io.Reader = f
	if strings.HasSuffix(paths[0], ".gz") {
		content, err = gzip.NewReader(f)
		must(t, err)
	}
	data, err := io.ReadAll(content)
	must(t, err)
	return string(data)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
