package decode

import (
	"iter"
	"time"

	"fix99/ingest/internal/wire"
)

// Status describes one input. Package ingest documents the fields.
type Status struct {
	Name, Format, Detail      string
	Base                      bool
	State                     State
	Bytes, Measurements       int64
	Rate                      float64
	Silence                   time.Duration
	Skipped, Dropped, Ignored int64
	Causes                    []Count // lasts until the next event
}

// silentAfter is longer than the pauses of a receiver that reports once a second.
const silentAfter = 3 * time.Second

// Inputs describes the inputs of all sessions.
func (e *Engine) Inputs() iter.Seq[Status] {
	return func(yield func(Status) bool) {
		for _, in := range e.inputs {
			if !yield(in.status(e.now)) {
				return
			}
		}
	}
}

func (in *input) status(now int64) Status {
	s := Status{
		Name: in.name, Format: in.format, Detail: in.detail, State: in.state, Base: in.base,
		Bytes: in.bytes, Measurements: in.measurements, Rate: in.rate,
		Skipped: in.skipped, Dropped: in.dropped, Ignored: in.ignored, Causes: in.causes,
	}
	if in.bytes > 0 && in.state != Ended && in.delivery != wire.FromFile {
		s.Silence = time.Duration(now - in.heard)
	}
	if in.state == Reading && s.Silence > silentAfter {
		s.State = Silent
	}
	return s
}

// Lost returns the totals of what was skipped and dropped.
func (e *Engine) Lost() (skipped, dropped int64) { return e.out.skipped, e.out.dropped }

// SetProgress notes the share of the input that has been read, or −1 if its end is unknown.
func (e *Engine) SetProgress(read float64) { e.out.read = read }

// Progress returns the share of the input that has been delivered, or −1.
func (e *Engine) Progress() float64 {
	if e.out.read < 0 {
		return -1
	}
	return e.out.shown
}
