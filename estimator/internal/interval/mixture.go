package interval

import (
	"math"

	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// Alternative is where the source is under another hypothesis than an estimate's
// own: a Gaussian about an offset from that estimate, along its axes.
type Alternative struct {
	Probability      float64
	Offset, Variance geo.Vec
}

// RiskShare of 1 − level is all that the alternatives may leave outside: a user for
// whom one is true has it in estimate after estimate.
const RiskShare = 0.4

// Hold widens the intervals until they hold the level's share of a mixture. Each
// alternative has the estimate's own bias part too, as the same sensors measure it.
func (e *Estimate) Hold(others []Alternative, level float64) {
	z := stats.Normal(level)
	standing := geo.Vec{X: stats.Square(e.Axes[0].Bias / z), Y: stats.Square(e.Axes[1].Bias / z), Z: stats.Square(e.Axes[2].Bias / z)}
	for i := range others {
		others[i].Variance = others[i].Variance.Add(standing)
	}
	for axis, before := range e.Axes {
		e.HoldAlong(axis, others, level)
		if a := &e.Axes[axis]; a.HalfWidth > before.HalfWidth { // more data settle it, so it is noise
			a.Noise, a.Bias = math.Sqrt(stats.Square(a.HalfWidth)-stats.Square(before.Bias)), before.Bias
			e.Mixed = true
		}
	}
}

// HoldAlong widens one axis until the alternatives leave no more than their share of
// the risk outside, and returns the index of the one that leaves most:
//
//	Σ p·P(|N(offset, variance)| > half-width) ≤ RiskShare·(1 − level)
func (e *Estimate) HoldAlong(axis int, others []Alternative, level float64) (culprit int) {
	const growth, negligible = 1.04, 1e-3 // of the half-width, in each step; of the risk
	const deep = 4.5                      // standard deviations inside the interval, from which a tail is negligible too
	half := e.Axes[axis].HalfWidth
	for half > 0 && !math.IsInf(half, 1) {
		var outside, most float64
		for i := range others {
			o := &others[i]
			offset, variance := math.Abs(o.Offset.Array()[axis]), o.Variance.Array()[axis]
			if o.Probability < negligible*(1-level) || half > offset && stats.Square(half-offset) > deep*deep*variance {
				continue
			}
			mass := o.Probability * stats.Beyond(half, offset, math.Sqrt(variance))
			if outside += mass; mass > most {
				most, culprit = mass, i
			}
		}
		if !(outside > RiskShare*(1-level)) {
			break
		}
		half *= growth
	}
	e.Axes[axis].Allow(half)
	return culprit
}
