// Package history keeps how an estimate came about, for the screen and the plot.
package history

import (
	"slices"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Confidences are the levels among which a key switches.
var Confidences = [...]float64{0.95, 0.99, 0.999}

// Levels holds one estimate at 95, 99 and 99.9%.
type Levels [len(Confidences)]*estimator.Estimate

// LevelsOf returns the localizer's present estimate at each level.
func LevelsOf(l *estimator.Localizer) Levels { return levelsBeside(l, &estimator.Snapshot{}) }

// levelsBeside spares the work for the level of a snapshot that is at hand.
func levelsBeside(l *estimator.Localizer, s *estimator.Snapshot) (at Levels) {
	for i, level := range Confidences {
		at[i] = s.Estimate
		if level != s.Confidence {
			at[i] = l.SnapshotAt(level).Estimate
		}
	}
	return at
}

// Sample is an estimate at one moment of a run.
type Sample struct {
	Epoch    int // how many epochs the run had seen
	Time     pseudorange.Time
	State    estimator.State
	Position geo.Vec
	B        float64
	// HalfWidth is for the three axes and then b, at the run's own level.
	HalfWidth [4]float64

	start   pseudorange.Time // of the estimate
	atLevel [len(Confidences)][4]float32
}

// The functions on a sample are not methods, which package tui would export.

// AtLevel returns a sample with the half-widths at Confidences[level].
func AtLevel(s Sample, level int) Sample {
	for axis, w := range s.atLevel[level] {
		s.HalfWidth[axis] = float64(w)
	}
	return s
}

// Start returns the first epoch of the estimate of which s is a sample.
func Start(s Sample) pseudorange.Time { return s.start }

// maxSamples gives each dot column of a wide chart a sample of its own.
const maxSamples = 512

// History keeps evenly spaced samples of a whole run in bounded memory: when
// it is full it drops every second sample and halves its rate. What it holds
// depends on the data alone. The zero value is empty and ready for use.
type History struct {
	samples []Sample
	epochs  int
	skip    int // a sample is due when epochs&skip is 0
}

// Observe is to be called after each epoch that l takes in. It seldom does more
// than count.
func (h *History) Observe(l *estimator.Localizer) {
	if h.due() {
		s := l.Snapshot()
		h.add(&s, levelsBeside(l, &s))
	}
}

// Samples returns the samples, oldest first. They are not to be changed, and
// later observations leave them as they are.
func (h *History) Samples() []Sample { return slices.Clip(h.samples) }

func (h *History) due() bool {
	h.epochs++
	return h.epochs&h.skip == 0
}

func (h *History) add(s *estimator.Snapshot, at Levels) {
	if s.Estimate == nil {
		return
	}
	h.samples = append(h.samples, SampleOf(h.epochs, s, at))
	if len(h.samples) < maxSamples {
		return
	}
	h.skip = 2*h.skip + 1
	kept := append(make([]Sample, 0, maxSamples), h.samples[0])
	for i := 1; i < len(h.samples); i++ {
		if h.samples[i].Epoch&h.skip == 0 {
			kept = append(kept, h.samples[i])
		}
	}
	h.samples = kept
}

// SampleOf returns the sample of a snapshot that has an estimate.
func SampleOf(epoch int, s *estimator.Snapshot, at Levels) Sample {
	e := s.Estimate
	sample := Sample{
		Epoch: epoch, Time: s.Time, State: s.State, Position: e.Position, B: e.B, HalfWidth: halfWidths(e), start: s.Start,
	}
	for i, e := range at {
		if e == nil {
			continue
		}
		for axis, w := range halfWidths(e) {
			sample.atLevel[i][axis] = float32(w)
		}
	}
	return sample
}

func halfWidths(e *estimator.Estimate) [4]float64 {
	return [4]float64{e.Axes[0].HalfWidth, e.Axes[1].HalfWidth, e.Axes[2].HalfWidth, e.BInterval.HalfWidth}
}
