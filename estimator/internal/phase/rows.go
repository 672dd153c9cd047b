package phase

import (
	"math"
	"slices"
	"time"

	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Standard deviations, in metres, that stand for "unknown". They are far above
// any real value, and small enough to leave the covariance its digits.
const (
	unknownPosition   = 100.0
	unknownSpeed      = 100.0 // a second
	unknownAmbiguity  = 100.0
	unknownClock      = 100.0 // about the median of its rows
	unknownIonosphere = 50.0
)

// deepestFade, in dB, is beyond what a receiver tracks.
const deepestFade = 40

// longestAbsence is how long a satellite's states are kept without it.
const longestAbsence = 5 * time.Minute

// satellite is the states that belong to one. Any of them may be nil.
type satellite struct {
	name              string
	seen              pseudorange.Time
	gradient          geo.Vec // then
	ionosphere, orbit *unknown
	clock, ageing     bridge // the second is of the ionosphere
	multipath         multipath
	arcs              [2]arc
}

// states lists them.
func (s *satellite) states() []**unknown {
	return []**unknown{
		&s.ionosphere, &s.orbit, &s.clock.state, &s.ageing.state, &s.multipath.code, &s.multipath.phase,
		&s.arcs[0].ambiguity, &s.arcs[0].codeBias, &s.arcs[1].ambiguity, &s.arcs[1].codeBias,
	}
}

// arc is the states of one signal.
type arc struct {
	arcID
	ambiguity *unknown // λ·N
	codeBias  *unknown
	used      pseudorange.Time // when its phase last was
	strikes   int              // epochs in a row in which its phase was rejected
	codeError float64          // the latest
	standing  float64          // the variance of what its phase is out by, and the ambiguity takes up
}

// reflected reports whether the code is too long for a direct signal with multipath.
func (a *arc) reflected() bool {
	const longest = 3 // metres
	return a.codeError > longest
}

// arcID is the same for as long as an ambiguity is.
type arcID struct {
	wavelength float64
	clock      clockID
	number     uint64
}

// clockID tells apart the clocks of an epoch.
type clockID struct {
	first, second uint8 // the signals' [pseudorange.Signal.Clock]
	combined      bool  // there is a second
	phase         bool
	wavelength    float64 // in place of the signals, if they have one clock
}

// signal is what the filter observes: one frequency, or two combined.
type signal struct {
	arcID
	dispersion            float64 // μ
	code, phase           float64
	codeSigma, phaseSigma float64
	codeBias, phaseBias   float64
	weakness              float64 // see [codeNoise]
}

func uncombined(s *pseudorange.Signal) signal {
	return signal{
		arcID:      arcID{s.Wavelength, clockID{first: s.Clock}, uint64(s.Arc)},
		dispersion: stats.Square(s.Wavelength / pseudorange.L1Wavelength),
		code:       s.Code, phase: s.Phase, codeSigma: s.CodeSigma, phaseSigma: s.PhaseSigma, codeBias: s.CodeBias, phaseBias: s.PhaseBias,
		weakness: math.Expm1(min(s.Fade, deepestFade) * math.Ln10 / 10),
	}
}

// ionosphereFree returns (1 + k)·a − k·b with k = μₐ/(μ_b − μₐ), in which the
// ionosphere cancels. Where that is unknown, it holds all that a and b tell.
// Its ambiguity is no whole number of any wavelength.
func ionosphereFree(a, b *pseudorange.Signal) signal {
	k := 1 / (stats.Square(b.Wavelength/a.Wavelength) - 1)
	sigma := func(a, b float64) float64 {
		if a == 0 || b == 0 {
			return 0
		}
		return math.Hypot((1+k)*a, k*b)
	}
	return signal{
		arcID: arcID{0, clockID{first: a.Clock, second: b.Clock, combined: true}, uint64(a.Arc)<<32 | uint64(b.Arc)},
		code:  a.Code + k*(a.Code-b.Code), codeSigma: sigma(a.CodeSigma, b.CodeSigma),
		phase: a.Phase + k*(a.Phase-b.Phase), phaseSigma: sigma(a.PhaseSigma, b.PhaseSigma),
		codeBias: math.Hypot((1+k)*a.CodeBias, k*b.CodeBias),
	}
}

// signalsOf returns what the filter observes of a path.
func signalsOf(p *pseudorange.Path) [2]signal {
	a, b := &p.Signals[0], &p.Signals[1]
	if math.IsInf(p.Ionosphere.Sigma, 1) && a.Wavelength > 0 && b.Wavelength > 0 && a.Wavelength != b.Wavelength {
		return [2]signal{ionosphereFree(a, b)}
	}
	return [2]signal{uncombined(a), uncombined(b)}
}

// row is one observation equation.
type row struct {
	terms      [14]term // the position's three come first
	n          int      // terms in use
	innovation float64  // the observation less its prediction
	variance   float64  // of its own noise
	stated     float64  // the variance that the observation came with
	weakness   float64  // of its signal
	clock      clockID
	rejected   bool

	// The rows of a satellite share errors that are new in each epoch.
	satellite          *satellite
	jitter, ionosphere float64

	arc *arc
}

// noise returns the variance by which the row is weighted.
func (r *row) noise() float64 {
	const weightless = 1e14 // m²
	if r.rejected {
		return weightless
	}
	return r.variance
}

// add makes a state part of the row, if it is not nil.
func (r *row) add(u *unknown, coefficient float64) {
	if u != nil {
		r.terms[r.n] = u.Times(coefficient)
		r.n++
		r.innovation -= coefficient * u.Value
	}
}

// observe replaces the rows with those of an epoch.
func (f *filter) observe(c *pseudorange.Carrier, noise noise) {
	f.retire()
	f.zenith = f.Follow(f.zenith, c.Zenith)
	f.east = f.Follow(f.east, c.Tilt)
	f.north = f.Follow(f.north, c.Tilt)
	f.rows = f.rows[:0]
	for i := range c.Paths {
		p := &c.Paths[i]
		s, signals := f.satelliteOf(p.Satellite), signalsOf(p)
		shared := f.sharedRow(s, p, c.Origin)
		s.multipath.follow(&f.states, &noise, &s.arcs, &signals)
		for k := range signals {
			f.addRows(&shared, &s.arcs[k], &signals[k], &noise)
		}
	}
	f.centre()
}

// sharedRow returns the terms that all of a path's observations have.
func (f *filter) sharedRow(s *satellite, p *pseudorange.Path, origin geo.Vec) row {
	f.cross(&s.clock, p.Clock, f.time.Sub(s.seen))
	f.cross(&s.ageing, p.IonosphereChange, f.time.Sub(s.seen))
	s.seen, s.gradient = f.time, p.Gradient
	s.orbit = f.Follow(s.orbit, p.Orbit)

	r := row{satellite: s, jitter: p.Jitter, innovation: p.Gradient.Dot(origin)}
	for a, g := range p.Gradient.Array() {
		r.add(f.position[a], g)
	}
	r.add(f.zenith, p.Mapping)
	r.add(f.east, p.TiltEast)
	r.add(f.north, p.TiltNorth)
	r.add(s.orbit, 1)
	r.add(s.clock.state, 1)
	if math.IsInf(p.Ionosphere.Sigma, 1) {
		f.Remove(&s.ionosphere)
		r.ionosphere = unknownIonosphere
	} else {
		s.ionosphere = f.Widen(s.ionosphere, p.Ionosphere)
	}
	return r
}

// addRows adds the rows of a signal's code and phase. A new arc's phase gets its
// ambiguity from centre.
func (f *filter) addRows(shared *row, a *arc, s *signal, noise *noise) {
	add := func(value, sigma, dispersion float64, own, multipath *unknown) *row {
		f.rows = append(f.rows, *shared)
		r := &f.rows[len(f.rows)-1]
		r.innovation += value
		r.stated, r.weakness, r.clock, r.arc = sigma*sigma, s.weakness, s.clock, a
		r.ionosphere *= dispersion
		r.add(r.satellite.ionosphere, dispersion)
		r.add(r.satellite.ageing.state, dispersion)
		r.add(own, 1)
		r.add(multipath, 1)
		return r
	}
	if s.phaseSigma > 0 && a.arcID != s.arcID {
		f.endArc(a)
		a.arcID = s.arcID
	}
	if !noise.codes {
		f.Remove(&a.codeBias, &shared.satellite.multipath.code)
	} else if s.codeSigma > 0 {
		a.codeBias = f.Follow(a.codeBias, pseudorange.Process{Sigma: s.codeBias})
		r := add(s.code, s.codeSigma, s.dispersion, a.codeBias, shared.satellite.multipath.code)
		r.variance = noise.inflation * noise.codeVariance(a, s)
		if noise.oneClock {
			r.clock = clockID{}
			r.add(f.delayOf(s.clock), 1)
		}
	}
	if s.phaseSigma > 0 {
		r := add(s.phase, s.phaseSigma, -s.dispersion, a.ambiguity, shared.satellite.multipath.phase)
		r.variance, r.clock.phase = noise.inflation*r.stated, true
		a.standing = noise.standingVariance(s)
		if noise.oneClock { // a turn of the antenna adds whole cycles, so each wavelength keeps its own
			r.clock = clockID{wavelength: s.wavelength, phase: true}
		}
	}
}

// centre takes each clock's median off its rows, and starts each new ambiguity
// at the value that leaves its row no innovation.
func (f *filter) centre() {
	done := make([]clockID, 0, 16)
	for i := range f.rows {
		if clock := f.rows[i].clock; !slices.Contains(done, clock) {
			done = append(done, clock)
			f.centreClock(f.rows[i:], clock)
		}
	}
	for i := range f.rows {
		if r := &f.rows[i]; r.beginsArc() {
			r.arc.ambiguity = f.Add(r.innovation, pseudorange.Process{Sigma: unknownAmbiguity})
			r.add(r.arc.ambiguity, 1)
		}
	}
}

func (f *filter) centreClock(rows []row, clock clockID) {
	f.scratch = f.scratch[:0]
	for i := range rows {
		if r := &rows[i]; r.clock == clock && !r.beginsArc() {
			f.scratch = append(f.scratch, r.innovation)
		}
	}
	if len(f.scratch) == 0 {
		return
	}
	median := stats.Median(f.scratch)
	for i := range rows {
		if r := &rows[i]; r.clock == clock {
			r.innovation -= median
		}
	}
}

func (r *row) beginsArc() bool { return r.clock.phase && r.arc.ambiguity == nil }

// delayOf returns the state by which the codes of a clock differ from the others.
func (f *filter) delayOf(clock clockID) *unknown {
	if f.delays[clock] == nil {
		f.delays[clock] = f.Add(0, receiverDelay)
	}
	return f.delays[clock]
}

// receiverDelay is unknown at first, and walks by 0.1 m in an hour with the temperature.
var receiverDelay = pseudorange.Process{Sigma: unknownClock, Time: 2e6 * time.Hour}

func (f *filter) satelliteOf(name string) *satellite {
	for _, s := range f.satellites {
		if s.name == name {
			return s
		}
	}
	f.satellites = append(f.satellites, &satellite{name: name, seen: f.time})
	return f.satellites[len(f.satellites)-1]
}

// endArc forgets an ambiguity.
func (f *filter) endArc(a *arc) {
	f.Remove(&a.ambiguity)
	a.strikes, a.used = 0, 0
}

// retire forgets the satellites that have long been absent.
func (f *filter) retire() {
	f.satellites = slices.DeleteFunc(f.satellites, func(s *satellite) bool {
		gone := f.time.Sub(s.seen).Abs() > longestAbsence
		if gone {
			f.Remove(s.states()...)
		}
		return gone
	})
}
