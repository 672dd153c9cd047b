package ingest

import (
	"maps"
	"slices"
	"time"

	"fix99/ingest/internal/message"
	"fix99/pseudorange"
)

// Status describes a run's inputs.
type Status struct {
	Inputs []InputStatus
	// Progress is the share of the files or recording read, from 0 to 1. It is
	// negative where the end is unknown.
	Progress float64
	// Resuming is true while the old part of a resumed recording is played.
	Resuming bool
	// Recording names the file being recorded to, and Recorded is its size.
	Recording string
	Recorded  int64
}

// InputStatus describes one input.
type InputStatus struct {
	Name   string // has no password and no control characters
	Format string // empty until detected
	Base   bool   // it is of the base station
	Health Health
	Detail string // the baud rate or address, or why the input is down

	Bytes, Measurements int64
	// Rate is in measurements a second over the last second or so. It is 0 for files.
	Rate float64
	// Silence is the time since bytes last arrived. It is 0 before the first,
	// after the end and for files.
	Silence time.Duration

	// Skipped counts damaged rows and messages, Dropped the datagrams refused or
	// lost, and Ignored what was sound but not a measurement.
	Skipped, Dropped, Ignored int64
	// Causes breaks those three down, in the order in which they first occurred.
	Causes []Count
}

// Count is how often something was left out for one cause.
type Count struct {
	Cause string
	N     int64
}

// Health is the condition of an input.
type Health string

// The conditions.
const (
	Waiting Health = "waiting" // nothing has arrived yet
	Reading Health = "reading"
	Silent  Health = "silent" // connected, but nothing has arrived for some seconds
	Down    Health = "down"   // being reconnected
	Ended   Health = "ended"
)

// Status describes the inputs now. The result is the caller's own.
func (r *Reader) Status() Status {
	s := Status{Progress: r.engine.Progress(), Resuming: r.resuming}
	if w := r.recorder.writer; w != nil {
		s.Recording, s.Recorded = message.Printable(r.recorder.path), w.Size()
	}
	for in := range r.engine.Inputs() {
		status := InputStatus{
			Name: in.Name, Format: in.Format, Health: Health(in.State), Detail: in.Detail, Base: in.Base,
			Bytes: in.Bytes, Measurements: in.Measurements, Rate: in.Rate, Silence: in.Silence,
			Skipped: in.Skipped, Dropped: in.Dropped, Ignored: in.Ignored,
		}
		for _, c := range in.Causes {
			status.Causes = append(status.Causes, Count(c))
		}
		s.Inputs = append(s.Inputs, status)
	}
	return s
}

// PlacedAnchors returns the sensors that the table of anchors in force places, by name, and their frame.
func (r *Reader) PlacedAnchors() (placed []pseudorange.Anchor, frame pseudorange.Frame) {
	table := r.engine.Settings().Anchors
	if table == nil {
		return nil, frame
	}
	for _, name := range slices.Sorted(maps.Keys(table.Positions)) {
		placed = append(placed, pseudorange.Anchor{Name: name, Position: table.Positions[name], Placed: true, Sigma: table.Sigmas[name]})
	}
	return placed, table.Frame
}

// Progress returns [Status.Progress], at no cost.
func (r *Reader) Progress() float64 { return r.engine.Progress() }

// Lost returns the totals of [InputStatus.Skipped] and [InputStatus.Dropped], at no cost.
func (r *Reader) Lost() (skipped, dropped int64) { return r.engine.Lost() }
