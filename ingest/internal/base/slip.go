package base

import (
	"iter"
	"math"
	"slices"

	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// slipDetector finds the cycle slips that no receiver has flagged. From one epoch
// to the next, single differences all change alike, by the receivers' clocks.
type slipDetector struct {
	clock float64 // the sum of those changes, in metres
	steps []float64
}

const (
	// leastSlip is less than half a cycle of any signal, in metres.
	leastSlip = 0.07
	// slipDeviations keeps an antenna that moves, which changes every phase in its
	// own way, from passing for slips. The estimator must see that.
	slipDeviations = 8
)

// screen ends the arc of each phase that has jumped, and numbers the signals' arcs.
func (d *slipDetector) screen(now gnss.Time, paths []tracked) {
	d.steps = d.steps[:0]
	for signal, c := range signalsOf(paths) {
		if c.seen != 0 {
			d.steps = append(d.steps, signal.Phase-c.phase)
		}
	}
	limit := math.Inf(1)
	if len(d.steps) > 0 {
		d.clock = median(d.steps)
		for i := range d.steps {
			d.steps[i] = math.Abs(d.steps[i] - d.clock)
		}
		limit = max(leastSlip, slipDeviations*median(d.steps))
	}
	for signal, c := range signalsOf(paths) {
		phase := signal.Phase - d.clock
		if c.seen != 0 && math.Abs(phase-c.phase) > limit {
			c.breakArc()
		}
		c.seen, c.phase, signal.Arc = now, phase, c.arc
	}
}

// signalsOf lists the signals that have a phase, each with its state.
func signalsOf(paths []tracked) iter.Seq2[*pseudorange.Signal, *carrier] {
	return func(yield func(*pseudorange.Signal, *carrier) bool) {
		for _, p := range paths {
			for k := range p.Signals {
				if p.Signals[k].PhaseSigma > 0 && !yield(&p.Signals[k], &p.carriers[k]) {
					return
				}
			}
		}
	}
}

// median reorders values, of which there is at least one.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
