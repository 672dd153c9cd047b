package site

import (
	"math"
	"slices"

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
	bias   float64 // standing error to expect of one sensor, in metres
	kept   []*evidence
}

// knowledge is what is known at one time.
type knowledge struct {
	scale gaussian
	noise float64 // variance of one measurement, in m²
	dof   float64 // of the residuals behind it
}

// learn takes in a signal that has spare measurements. It linearises again while
// that moves the estimate, as a site's first signal does.
func (s *speed) learn(f *fit) {
	const (
		passes  = 3
		settled = 0.002 // a change of scale whose square is negligible
	)
	known := s.at(f.signal)
	if len(s.kept) == speedMemory {
		s.forgetWeakest(f.signal.epoch.Time, known.noise)
	}
	about := known.scale.mean
	s.kept = append(s.kept, f.screen(about))
	for range passes {
		next := s.at(f.signal).scale.mean
		if math.Abs(next-about) < settled {
			break
		}
		about = next
		s.kept[len(s.kept)-1], _ = f.examine(about)
	}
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
	now, expected := signal.epoch.Time, signal.statedNoise()
	if expected == 0 {
		expected = square(s.bias)
	}
	k := knowledge{scale: signal.scale, noise: expected}
	if len(s.kept) == 0 {
		return k
	}
	weights := make([]float64, len(s.kept))
	for range iterations {
		k.noise, k.dof = s.weigh(weights, now, &k, expected)
		var measured gaussian
		measured.mean, measured.variance = s.mean(weights)
		k.scale = signal.scale.and(measured)
	}
	k.scale = signal.scale.and(s.measured(weights, now, &k))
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
	noise = (sum + priorDof*expected) / (dof + priorDof)
	for i, e := range s.kept {
		weights[i] /= s.variance(e, now, noise)
	}
	return noise, dof
}

// resolution is the least error that a measurement is believed to have, in metres.
const resolution = 1e-3

// chiSquare returns the quantile of χ² that matches a normal one (Wilson and Hilferty).
func chiSquare(dof int, z float64) float64 {
	v := 2 / (9 * float64(dof))
	root := 1 - v + z*math.Sqrt(v)
	return float64(dof) * root * root * root
}

// mean returns the weighted mean of the signals' scales, and 1/Σw.
func (s *speed) mean(weights []float64) (mean, variance float64) {
	var sum, total float64
	for i, e := range s.kept {
		sum += weights[i] * e.scale
		total += weights[i]
	}
	return sum / total, 1 / total
}

// measured returns that mean with all its errors. With shares u of the weight, a
// signal's leverage a and influences g, the noise variance r and the bias σ,
//
//	variance = (t/z)²·r·Σ u²/a + Σ u·drift + σ²·Σ over sensors (Σ u·g)²
//
// The last term keeps a source that repeats from one place from counting many times.
func (s *speed) measured(weights []float64, now pseudorange.Time, k *knowledge) gaussian {
	mean, unit := s.mean(weights)
	var variance float64
	var slopes []float64
	sensors := map[geo.Vec]int{}
	noise := k.noise * square(student(k.dof+2)/student(math.MaxInt16))
	for i, e := range s.kept {
		share := weights[i] * unit
		variance += square(share)*noise/e.leverage + share*s.medium.drift(now.Sub(e.time).Seconds())
		for _, g := range e.influence {
			j, listed := sensors[g.sensor]
			if !listed {
				j = len(slopes)
				sensors[g.sensor], slopes = j, append(slopes, 0)
			}
			slopes[j] += share * g.slope
		}
	}
	for _, slope := range slopes {
		variance += square(s.bias * slope)
	}
	return gaussian{mean, variance}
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
