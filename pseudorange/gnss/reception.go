package gnss

import (
	"math"
	"slices"
)

// referenceStrength is the carrier to noise density, in dB-Hz, at which errors
// that depend on it are stated.
const referenceStrength = 35

// weighStrengths sets each channel's weakness, 10^((35 − C/N0)/10), by which the
// variances of tracking noise and of reflections grow. It is 0 for an unknown
// strength.
func weighStrengths(channels []*channel) {
	// Old files grade signals from 1 to 9, or in a maker's own units.
	const faintest = 15 // dB-Hz
	graded := 0
	for _, t := range channels {
		if t.strength > 0 && t.strength < faintest {
			graded++
		}
	}
	for _, t := range channels {
		t.weakness = 0
		if t.strength >= faintest || t.strength > 0 && 2*graded < len(channels) {
			t.weakness = math.Exp((referenceStrength - t.strength) * math.Ln10 / 10)
		}
	}
}

// reflections learns how far a receiver's ranges miss beyond the budget of an
// antenna under open sky. Among buildings, and on a phone, they do so by metres
// to hundreds of metres, in inverse proportion to the signal's amplitude:
//
//	variance = budget + level·weakness
type reflections struct {
	level  float64 // m² at the reference strength
	epochs int     // that it has been learnt from
}

// noticeable is the level, in m², from which reflections count. Stations stay
// below it, and phones have 10 to 100.
const noticeable = 1

func (r *reflections) present() bool { return r.level >= noticeable }

// variance returns what reflections add to a channel's, or 0 under open sky.
func (r *reflections) variance(t *channel) float64 {
	if !r.present() {
		return 0
	}
	return r.level * t.exposure()
}

// exposure is the weakness, or that of the reference strength if it is unknown.
func (t *channel) exposure() float64 {
	if t.weakness == 0 {
		return 1
	}
	return t.weakness
}

// learn takes in an epoch's residuals, in standard deviations, and overwrites
// them. It moves towards the level at which half of them would be within 0.67σ.
func (r *reflections) learn(channels []*channel, residuals []float64, spare int, interval float64) {
	const (
		medianSquare = 0.455 // of a standard normal variable
		memory       = 10    // seconds, in which a car passes a block of houses
		fewest       = 5     // epochs in that memory
		grossly      = 4     // factor on the budget that half of the ranges must exceed
		steepest     = 4     // factor by which one epoch may exceed the level
	)
	if spare < 2 {
		return
	}
	scale := float64(len(channels)) / float64(spare) / medianSquare
	gross := 0
	for i, t := range channels {
		budget, found := t.standing+t.smoother().now.variance, scale*square(residuals[i])*t.variance
		residuals[i] = (found - budget) / t.exposure()
		if found > grossly*budget {
			gross++
		}
	}
	var seen float64
	if 2*gross > len(channels) {
		slices.Sort(residuals)
		seen = min(residuals[len(residuals)/2], steepest*max(r.level, noticeable))
	}
	r.epochs++
	r.level += (seen - r.level) * max(min(interval/memory, 1.0/fewest), 1/float64(r.epochs))
}
