// Package wiretest runs decoders in tests.
package wiretest

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// Output is a [wire.Sink] that keeps all that it is given.
type Output struct {
	Stream  *wire.Stream
	Epochs  []pseudorange.Epoch // those with measurements
	Rows    []wire.Row
	Causes  map[string]int // of what was skipped or ignored
	Notices []string
	Err     error // of Write, or else of End
}

// New returns an output with a stream that feeds it.
func New() *Output {
	o := &Output{Causes: map[string]int{}}
	o.Stream = &wire.Stream{Sink: o, Run: new(wire.Run)}
	return o
}

// Epoch is part of [wire.Sink].
func (o *Output) Epoch(e *pseudorange.Epoch) {
	if len(e.Measurements) > 0 {
		o.Epochs = append(o.Epochs, wire.CloneEpoch(e))
	}
}

// Row is part of [wire.Sink].
func (o *Output) Row(r *wire.Row) { o.Rows = append(o.Rows, *r) }

// Skip is part of [wire.Sink].
func (o *Output) Skip(_ int, cause, _ string) { o.Causes[cause]++ }

// Ignore is part of [wire.Sink].
func (o *Output) Ignore(cause string, n int) { o.Causes[cause] += n }

// Notice is part of [wire.Sink].
func (o *Output) Notice(text string) {
	if !slices.Contains(o.Notices, text) {
		o.Notices = append(o.Notices, text)
	}
}

// Decode writes text to a new decoder in chunks of a size, and ends it.
func (o *Output) Decode(format wire.Format, text string, chunk int) *Output {
	d := format.New(o.Stream)
	for p := range slices.Chunk([]byte(text), chunk) {
		if o.Err = d.Write(p); o.Err != nil {
			return o
		}
	}
	o.Err = d.End()
	return o
}

// Read decodes text that the format must recognise.
func Read(t *testing.T, format wire.Format, text string) *Output {
	t.Helper()
	if !format.Sniff([]byte(text+"\n"), New().Stream) {
		t.Fatalf("not recognised as %s: %s", format.Name, text)
	}
	return New().Decode(format, text, len(text))
}

// CheckFinite fails if an epoch has a number that the estimator cannot use.
func (o *Output) CheckFinite(t *testing.T) {
	t.Helper()
	for _, e := range o.Epochs {
		sum := e.Velocity.Norm() + e.VelocitySigma.Norm() + e.Errors.Floor.Norm() + e.Errors.Drift.Norm() + e.Geoid
		for _, m := range e.Measurements {
			sum += m.Position.Norm() + m.Range + m.Sigma + 1/m.Sigma
		}
		if math.IsNaN(sum) || math.IsInf(sum, 0) {
			t.Fatalf("got %+v", e)
		}
	}
}

// Fuzz checks that a format's epochs are finite, and the same however its input is cut.
func Fuzz(f *testing.F, format wire.Format, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, uint8(6))
	}
	f.Fuzz(func(t *testing.T, text string, chunk uint8) {
		format.Sniff([]byte(text), New().Stream)
		whole, cut := New().Decode(format, text, len(text)+1), New().Decode(format, text, int(chunk)+1)
		whole.CheckFinite(t)
		if whole.Err != nil && len(whole.Epochs) == 0 && len(cut.Epochs) == 0 {
			return
		}
		if a, b := fmt.Sprint(whole.Epochs), fmt.Sprint(cut.Epochs); a != b {
			t.Errorf("whole: %s\nin chunks: %s", a, b)
		}
	})
}
