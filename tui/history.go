package tui

import (
	"fix99/estimator"
	"fix99/internal/history"
)

// levels are the confidence levels among which a key switches.
var levels = history.Confidences

// Levels holds one estimate at 95, 99 and 99.9%.
type Levels history.Levels

// LevelsOf returns the localizer's present estimate at each level.
func LevelsOf(l *estimator.Localizer) Levels { return Levels(history.LevelsOf(l)) }

// Sample is an estimate at one moment of a run. Its fields are Epoch, the
// number of epochs that the run had seen; the snapshot's Time and State; the
// estimate's Position and B; and HalfWidth, for the three axes and then b.
type Sample history.Sample

// History keeps evenly spaced samples of a whole run in bounded memory. What it
// holds depends on the data alone. The zero value is empty and ready for use.
type History struct{ kept history.History }

// Observe is to be called after each epoch that l takes in. It seldom does more
// than count.
func (h *History) Observe(l *estimator.Localizer) { h.kept.Observe(l) }

// Samples returns a copy of the samples, oldest first.
func (h *History) Samples() (samples []Sample) {
	for _, s := range h.kept.Samples() {
		samples = append(samples, Sample(s))
	}
	return samples
}
