package pipeline

import (
	"slices"
	"time"

	"fix99/ingest"
)

const endOfInput = "end of input"

// board is what the screen needs beside the locator.
type board struct {
	status ingest.Status
	wanted bool // the screen has seen this status
	eventLog
	nextLine int // to be refreshed

	formats  map[string]string // of the inputs, as last logged
	problems map[string]string // the latest of each input
	anchors  anchorRoll
	played   int64 // measurements let in
	meter    meter
}

// meter gives the rate of a count by the wall clock, over a second or so.
type meter struct {
	since time.Time
	count int64
	rate  float64
}

func (m *meter) read(count int64) float64 {
	if period := time.Since(m.since); period >= time.Second {
		*m = meter{time.Now(), count, float64(max(count-m.count, 0)) / period.Seconds()}
	}
	return m.rate
}

func (b *board) noteProblem(n ingest.Notice) {
	switch {
	case n.Severity != ingest.Problem: // such as a new connection
		delete(b.problems, n.Input)
	case b.problems == nil:
		b.problems = map[string]string{n.Input: n.Text}
	default:
		b.problems[n.Input] = n.Text
	}
}

// faults returns, for each input, why its bytes have given no measurement, or "".
// A few damaged rows may only be those of a stream that was joined in mid-line.
func (b *board) faults() []string {
	const fewSkipped = 4
	faults := make([]string, len(b.status.Inputs))
	for i := range b.status.Inputs {
		in := &b.status.Inputs[i]
		open := in.Health != ingest.Down && in.Health != ingest.Ended
		if open && in.Bytes+in.Dropped > 0 && in.Measurements == 0 && (in.Skipped == 0 || in.Skipped > fewSkipped) {
			faults[i] = b.problems[in.Name]
		}
	}
	return faults
}

// inputs returns a copy of the inputs' status, and logs the formats found.
func (b *board) inputs(simulation *Simulation) []ingest.InputStatus {
	inputs := slices.Clone(b.status.Inputs)
	for i := range inputs {
		in := &inputs[i]
		if simulation != nil {
			in.Name = simulation.Name
		}
		if in.Format != "" && in.Format != b.formats[in.Name] {
			b.formats[in.Name] = in.Format
			b.log(in.Name+": reading "+in.Format, false)
		}
	}
	return inputs
}

// asPlayed makes files, which are decoded ahead, show the state of play.
func (b *board) asPlayed(inputs []ingest.InputStatus, pl *player) {
	var decoded int64
	for _, in := range inputs {
		decoded += in.Measurements
	}
	rate := b.meter.read(b.played)
	if pl.paused || pl.finished {
		rate = 0
	}
	for i := range inputs {
		in := &inputs[i]
		if in.Measurements == 0 {
			continue
		}
		share := float64(in.Measurements) / float64(decoded)
		in.Rate = share * rate
		if pl.finished {
			continue
		}
		in.Measurements = int64(share * float64(b.played))
		if in.Health == ingest.Ended {
			in.Health = ingest.Reading
		}
	}
}
