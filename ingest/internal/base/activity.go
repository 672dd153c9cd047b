package base

import (
	"math"
	"time"

	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// activity measures how uneven the ionosphere is, which varies tenfold with the
// place, the hour and the sun's cycle. Two phases give a path's delay I up to a
// constant, so its change D over a time t is seen with the variance
//
//	E[D²] = g²·e + n,   e = 2·(d·F)²·(1 − exp(−t/τ))
//
// for the gradient g, the terms of [baseline.ionosphereTerm] and the phases' noise
// n. The estimate of g² is the mean of (D² − n)/e, each weighted by the inverse
// of its variance at the usual gradient.
type activity struct {
	marks       map[*[2]carrier]mark
	sum, weight float64
	time        gnss.Time
}

// mark is a path's delay at some time.
type mark struct {
	time  gnss.Time
	arcs  [2]uint32
	delay float64
}

const (
	// usualGradient is g until it has been measured, and with one frequency. It is
	// that of middle latitudes by day, and counts as usualWeight changes.
	usualGradient = 3e-6
	// leastGradient is that of a quiet night.
	leastGradient = 1e-6
	usualWeight   = 2.0
)

const (
	// activityLag is t: long enough for D to stand out from the noise.
	activityLag = 2 * time.Minute
	// activityMemory is how long a change counts for.
	activityMemory = 20 * time.Minute
)

// gradient returns g, in metres of vertical delay at L1 for each metre of baseline.
func (a *activity) gradient() float64 {
	variance := (a.sum + usualWeight*usualGradient*usualGradient) / (a.weight + usualWeight)
	return math.Sqrt(max(variance, leastGradient*leastGradient))
}

// add takes in an epoch's single differences.
func (a *activity) add(now gnss.Time, b *baseline, paths []tracked) {
	if a.marks == nil {
		a.marks = map[*[2]carrier]mark{}
	}
	kept := math.Exp(-float64(now.Sub(a.time).Abs()) / float64(activityMemory))
	a.sum, a.weight, a.time = kept*a.sum, kept*a.weight, now
	for _, p := range paths {
		first, second := &p.Signals[0], &p.Signals[1]
		if first.PhaseSigma == 0 || second.PhaseSigma == 0 {
			continue
		}
		dispersion := (square(second.Wavelength) - square(first.Wavelength)) / square(pseudorange.L1Wavelength)
		before, known := a.marks[p.carriers]
		latest := mark{now, [2]uint32{first.Arc, second.Arc}, (first.Phase - second.Phase) / dispersion}
		lag := now.Sub(before.time).Abs()
		if known && latest.arcs == before.arcs {
			if lag < activityLag {
				continue
			}
			expected := 2 * square(b.length*slant(p.sinElevation)) * -math.Expm1(-float64(lag)/float64(ionosphereTime))
			noise := 2 * (square(first.PhaseSigma) + square(second.PhaseSigma)) / square(dispersion)
			a.count(square(latest.delay-before.delay), expected, noise)
		}
		a.marks[p.carriers] = latest
	}
}

// count adds one D², given its e and n.
func (a *activity) count(change, expected, noise float64) {
	if expected == 0 {
		return
	}
	usual := square(usualGradient) * expected
	weight := square(usual / (usual + noise))
	a.sum += weight * (change - noise) / expected
	a.weight += weight
}

func square(x float64) float64 { return x * x }
