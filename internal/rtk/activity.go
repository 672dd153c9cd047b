package rtk

import (
	"math"
	"slices"
	"time"

	"fix99/geo"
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
// n. Each of a few values of g has its likelihood, and the estimate of g² is their
// posterior mean.
type activity struct {
	marks      map[string]mark
	likelihood [len(gradients)]float64 // as logarithms
	time       gnss.Time
	dual       bool // a path has had two phases
}

// mark is a path's delay at some time.
type mark struct {
	time  gnss.Time
	arcs  [2]uint32
	delay float64
}

// gradients lists the values of g, from a quiet night to a storm, and how often each
// is to be expected. Their root mean square is that of middle latitudes by day,
// about 3 mm a kilometre, and serves for one frequency.
var gradients = [...]struct{ value, prior float64 }{
	{1e-6, 0.3}, {1.5e-6, 0.25}, {2.2e-6, 0.2}, {3.3e-6, 0.15}, {5e-6, 0.06}, {7.5e-6, 0.03}, {11e-6, 0.007}, {17e-6, 0.002}, {25e-6, 0.001},
}

const (
	// activityLag is t: long enough for D to stand out from the noise.
	activityLag = 2 * time.Minute
	// lasting doubles the stated variance of a phase, for the multipath that lasts.
	lasting = 2
	// activityMemory is how long a change counts for.
	activityMemory = 20 * time.Minute
)

// gradient returns g, in metres of vertical delay at L1 for each metre of baseline: its
// root mean square, which bounds errors, and its likeliest value, which weights observations.
func (a *activity) gradient(paths []pseudorange.Path) (rms, likeliest float64) {
	var squares, total, most float64
	best := slices.Max(a.likelihood[:])
	for i, g := range gradients {
		weight := g.prior * math.Exp(a.likelihood[i]-best)
		squares += weight * square(g.value)
		if total += weight; weight > most {
			likeliest, most = g.value, weight
		}
	}
	a.dual = a.dual || dualShare(paths) > 0
	if rms = math.Sqrt(squares / total); !a.dual { // one frequency will never tell
		return rms, rms
	}
	return rms, likeliest
}

// add takes in an epoch's single differences.
func (a *activity) add(now gnss.Time, b *baseline, paths []pseudorange.Path, up geo.Vec) {
	if a.marks == nil {
		a.marks = map[string]mark{}
	}
	kept := math.Exp(-float64(now.Sub(a.time).Abs()) / float64(activityMemory))
	for i := range a.likelihood {
		a.likelihood[i] *= kept
	}
	a.time = now
	for i := range paths {
		p := &paths[i]
		first, second := &p.Signals[0], &p.Signals[1]
		if first.PhaseSigma == 0 || second.PhaseSigma == 0 {
			continue
		}
		dispersion := (square(second.Wavelength) - square(first.Wavelength)) / square(pseudorange.L1Wavelength)
		before, known := a.marks[p.Satellite]
		latest := mark{now, [2]uint32{first.Arc, second.Arc}, (first.Phase - second.Phase) / dispersion}
		lag := now.Sub(before.time).Abs()
		if known && latest.arcs == before.arcs {
			if lag < activityLag {
				continue
			}
			expected := 2 * square(b.length*slant(-p.Gradient.Dot(up))) * -math.Expm1(-float64(lag)/float64(ionosphereTime))
			noise := 2 * lasting * (square(first.PhaseSigma) + square(second.PhaseSigma)) / square(dispersion)
			a.count(square(latest.delay-before.delay), expected, noise)
		}
		a.marks[p.Satellite] = latest
	}
}

// count adds one D², given its e and n. D has Student's distribution, since a
// cycle slip that no receiver flagged is no storm.
func (a *activity) count(change, expected, noise float64) {
	const dof = 3
	for i, g := range gradients {
		variance := square(g.value)*expected + noise
		a.likelihood[i] -= ((dof+1)*math.Log1p(change/variance/dof) + math.Log(variance)) / 2
	}
}

func square(x float64) float64 { return x * x }
