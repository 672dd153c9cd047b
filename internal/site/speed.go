package site

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"fix99/geo"
	"fix99/pseudorange"
)

// speedMemory is how many signals' evidence is kept. The speed's error is then a
// small share of any one position's.
const speedMemory = 64

// speed learns the wave speed and the timing noise from all sources. It keeps
// evidence and not a running estimate, so that a first signal which was wild, or
// was weighed before the noise was known, leaves no mark.
type speed struct {
	medium medium
	bias   float64     // standing error to expect of one sensor, in metres
	kept   []*evidence // in order of time
}

// knowledge is what is known at one time.
type knowledge struct {
	scale gaussian
	noise float64 // variance of one measurement, in m²
	dof   float64 // of the residuals behind it
}

// learn takes in a signal, and returns what is known of its time. It places the signal
// again while that moves the estimate, as a site's first signal does.
func (s *speed) learn(f *fit) knowledge {
	const (
		passes  = 4
		settled = 0.002 // a change of scale whose square is negligible
	)
	now, known := f.signal.time(), s.at(f.signal)
	if len(s.kept) == speedMemory {
		s.forgetWeakest(now, known.noise)
	}
	others := s.kept
	for range passes {
		about := known.scale.mean
		e := f.examine(f.solve(&known, s.bias), about)
		if e.dof < 1 {
			break
		}
		s.kept = slices.Insert(slices.Clip(others), after(others, now), e)
		if known = s.at(f.signal); math.Abs(known.scale.mean-about) < settled {
			break
		}
	}
	return known
}

// after returns the index of the first evidence that is later than a time.
func after(all []*evidence, t pseudorange.Time) int {
	return sort.Search(len(all), func(i int) bool { return all[i].time > t })
}

// forgetWeakest makes room. The newer half stays, so that the noise is today's.
func (s *speed) forgetWeakest(now pseudorange.Time, noise float64) {
	weakest := 0
	for k, e := range s.kept[:speedMemory/2] {
		if s.variance(e, now, noise) > s.variance(s.kept[weakest], now, noise) {
			weakest = k
		}
	}
	s.kept = slices.Delete(s.kept, weakest, weakest+1)
}

// variance returns that of a signal's scale as an estimate for another time.
func (s *speed) variance(e *evidence, now pseudorange.Time, noise float64) float64 {
	return noise/e.leverage + s.medium.drift(now.Sub(e.time).Seconds())
}

// at returns what all the evidence says of a signal's time, by iteratively
// reweighted least squares from the signal's own prior.
func (s *speed) at(signal *Signal) knowledge {
	const iterations = 6
	now, expected := signal.time(), cmp.Or(signal.statedNoise(), square(s.bias))
	k := knowledge{scale: signal.scale, noise: expected}
	if len(s.kept) == 0 {
		return k
	}
	trust := make([]float64, len(s.kept))
	for range iterations {
		k.noise, k.dof = s.weigh(trust, now, &k, expected)
		measured, _ := s.smooth(trust, now, k.noise)
		k.scale = signal.scale.and(measured)
	}
	k.scale = signal.scale.and(s.measured(trust, now, &k))
	// A scale beyond anything that the medium can do is a wrong unit or layout.
	const most = 0.3
	k.scale.mean = min(max(k.scale.mean, -most), most)
	return k
}

// weigh sets each signal's weight, and returns the noise variance with its degrees
// of freedom. A signal whose squares exceed the 99.9% point of χ², at the noise that
// the median signal shows, loses weight with their square.
func (s *speed) weigh(weights []float64, now pseudorange.Time, k *knowledge, expected float64) (noise, dof float64) {
	const priorDof, outlying = 0.5, 3.1 // the latter is the normal quantile
	squares, typical := make([]float64, len(s.kept)), []float64{expected}
	for i, e := range s.kept {
		squares[i] = e.rss + k.noise*square(e.scale-k.scale.mean)/s.variance(e, now, k.noise)
		typical = append(typical, squares[i]/chiSquare(e.dof, 0))
	}
	slices.Sort(typical)
	median := max(typical[len(typical)/2], square(resolution))
	var sum float64
	for i, e := range s.kept {
		trust := square(min(median*chiSquare(e.dof, outlying)/(squares[i]+square(resolution)), 1))
		sum += trust * squares[i]
		dof += trust * float64(e.dof)
		weights[i] = trust
	}
	dof = max(dof-1, 0) // the scale takes one
	return (sum + priorDof*expected) / (dof + priorDof), dof
}

// resolution is the least error that a measurement is believed to have, in metres.
const resolution = 1e-3

// chiSquare returns the quantile of χ² that matches a normal one (Wilson and Hilferty).
func chiSquare(dof int, z float64) float64 {
	v := 2 / (9 * float64(dof))
	root := 1 - v + z*math.Sqrt(v)
	return float64(dof) * root * root * root
}

// smooth returns the scale at a time, and each signal's share in it. The scale is a
// random walk, so one filter runs forward to that time and another backward.
func (s *speed) smooth(trust []float64, now pseudorange.Time, noise float64) (gaussian, []float64) {
	shares := make([]float64, len(s.kept))
	split := after(s.kept, now)
	run := func(from, to, step int) gaussian {
		g, last := unknown, now
		for i := from; i != to; i += step {
			e := s.kept[i]
			g.variance += s.medium.drift(e.time.Sub(last).Seconds())
			own := gaussian{e.scale, noise / (trust[i] * e.leverage)}
			shares[i] = g.gain(own)
			g, last = g.and(own), e.time
		}
		g.variance += s.medium.drift(now.Sub(last).Seconds())
		return g
	}
	before, after := run(0, split, 1), run(len(s.kept)-1, split-1, -1)
	spread := func(from, to, step int, left float64) {
		for i := from; i != to; i += step {
			shares[i] *= left
			left -= shares[i]
		}
	}
	spread(split-1, -1, -1, after.gain(before))
	spread(split, len(s.kept), 1, before.gain(after))
	return before.and(after), shares
}

// measured returns the smoothed scale with all its errors. The noise is enlarged
// for its few degrees of freedom. With the signals' shares u and influences g, the
// sensors' bias σ adds
//
//	σ²·Σ over sensors (Σ u·g)²
//
// which keeps a source that repeats from one place from counting many times.
func (s *speed) measured(trust []float64, now pseudorange.Time, k *knowledge) gaussian {
	scale, shares := s.smooth(trust, now, k.noise*square(student(k.dof+2)/student(math.MaxInt16)))
	var slopes []float64
	sensors := map[geo.Vec]int{}
	for i, e := range s.kept {
		for _, g := range e.influence {
			j, listed := sensors[g.sensor]
			if !listed {
				j = len(slopes)
				sensors[g.sensor], slopes = j, append(slopes, 0)
			}
			slopes[j] += shares[i] * g.slope
		}
	}
	scale.variance += square(s.bias) * floats.Dot(slopes, slopes)
	return scale
}

// student returns the half-width of Student's 99% interval.
func student(dof float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile(0.995) }

// sigma returns the noise to state for measurements that have none, or 0 while
// too little is known. A localizer trusts it as statedDof residuals, so one that
// rests on fewer is enlarged.
func (k *knowledge) sigma() float64 {
	const leastDof, statedDof = 3, 8
	if k.dof < leastDof {
		return 0
	}
	return math.Sqrt(k.noise) * student(min(k.dof, statedDof)) / student(statedDof)
}
