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
	unknownAmbiguity  = 100.0
	unknownClock      = 100.0 // about the median of its rows
	unknownIonosphere = 50.0
)

// longestAbsence is how long a satellite's states are kept without it.
const longestAbsence = 5 * time.Minute

// track is the states that belong to one satellite. Any of them may be nil.
type track struct {
	satellite         string
	seen              pseudorange.Time
	ionosphere, orbit *unknown
	clock             *unknown
	arcs              [2]arc
}

// arc is the states of one signal.
type arc struct {
	arcID
	ambiguity *unknown // λ·N
	codeBias  *unknown
	strikes   int // epochs in a row in which its phase was rejected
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
}

// signal is what the filter observes: one frequency, or two combined.
type signal struct {
	arcID
	dispersion            float64 // μ
	code, phase           float64
	codeSigma, phaseSigma float64
	codeBias              float64
}

func uncombined(s *pseudorange.Signal) signal {
	return signal{
		arcID:      arcID{s.Wavelength, clockID{first: s.Clock}, uint64(s.Arc)},
		dispersion: stats.Square(s.Wavelength / pseudorange.L1Wavelength),
		code:       s.Code, phase: s.Phase, codeSigma: s.CodeSigma, phaseSigma: s.PhaseSigma, codeBias: s.CodeBias,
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
	terms      [11]term // the position's three come first
	n          int      // terms in use
	innovation float64  // the observation less its prediction
	variance   float64  // of its own noise
	clock      clockID

	// The rows of a track share errors that are new in each epoch.
	track              *track
	jitter, ionosphere float64

	arc *arc
}

// term is a state with its coefficient.
type term struct {
	*unknown
	coefficient float64
}

// add makes a state part of the row, if it is not nil.
func (r *row) add(u *unknown, coefficient float64) {
	if u != nil {
		r.terms[r.n] = term{u, coefficient}
		r.n++
		r.innovation -= coefficient * u.value
	}
}

// model turns observations into rows, and gives the filter the states that they need.
type model struct {
	filter
	axes                geo.ENU     // at the first origin
	position            [3]*unknown // along axes; the filter's first three
	zenith, east, north *unknown    // the troposphere
	tracks              []*track

	rows    []row
	scratch []float64
}

// begin places the axes. A height that is not nil is known.
func (m *model) begin(origin geo.Vec, height *float64) {
	const known = 1e-4 // metres
	place := geo.FromECEF(origin)
	sigmas := [3]float64{unknownPosition, unknownPosition, unknownPosition}
	if height != nil {
		place.Height, sigmas[2] = *height, known
	}
	m.axes = geo.Tangent(place)
	for i, sigma := range sigmas {
		m.position[i] = m.add(0, pseudorange.Process{Sigma: sigma})
	}
}

// observe replaces the rows with those of an epoch. Their noise has so many
// times its stated variance.
func (m *model) observe(now pseudorange.Time, c *pseudorange.Carrier, inflation float64) {
	m.retire(now)
	m.zenith = m.follow(m.zenith, c.Zenith)
	m.east = m.follow(m.east, c.Tilt)
	m.north = m.follow(m.north, c.Tilt)
	m.rows = m.rows[:0]
	for i := range c.Paths {
		p := &c.Paths[i]
		t := m.trackOf(p.Satellite)
		t.clock = m.cross(t.clock, p.Clock, now.Sub(t.seen))
		t.seen = now
		shared := m.sharedRow(t, p, c.Origin)
		for k, s := range signalsOf(p) {
			m.addRows(&shared, &t.arcs[k], &s, inflation)
		}
	}
	m.centre()
}

// sharedRow returns the terms that all of a path's observations have.
func (m *model) sharedRow(t *track, p *pseudorange.Path, origin geo.Vec) row {
	r := row{track: t, jitter: p.Jitter, innovation: p.Gradient.Dot(origin.Sub(m.axes.Origin))}
	r.add(m.position[0], p.Gradient.Dot(m.axes.East))
	r.add(m.position[1], p.Gradient.Dot(m.axes.North))
	r.add(m.position[2], p.Gradient.Dot(m.axes.Up))
	r.add(m.zenith, p.Mapping)
	r.add(m.east, p.TiltEast)
	r.add(m.north, p.TiltNorth)
	t.orbit = m.follow(t.orbit, p.Orbit)
	r.add(t.orbit, 1)
	r.add(t.clock, 1)
	if math.IsInf(p.Ionosphere.Sigma, 1) {
		m.remove(t.ionosphere)
		t.ionosphere, r.ionosphere = nil, unknownIonosphere
	} else {
		t.ionosphere = m.follow(t.ionosphere, p.Ionosphere)
	}
	return r
}

// addRows adds the rows of a signal's code and phase. A new arc's phase gets its
// ambiguity from centre.
func (m *model) addRows(shared *row, a *arc, s *signal, inflation float64) {
	add := func(value, sigma, dispersion float64, own *unknown) *row {
		m.rows = append(m.rows, *shared)
		r := &m.rows[len(m.rows)-1]
		r.innovation += value
		r.variance, r.clock, r.arc = inflation*sigma*sigma, s.clock, a
		r.ionosphere *= dispersion
		r.add(r.track.ionosphere, dispersion)
		r.add(own, 1)
		return r
	}
	if s.phaseSigma > 0 && a.arcID != s.arcID {
		m.endArc(a)
		a.arcID = s.arcID
	}
	if s.codeSigma > 0 {
		a.codeBias = m.follow(a.codeBias, pseudorange.Process{Sigma: s.codeBias})
		add(s.code, s.codeSigma, s.dispersion, a.codeBias)
	}
	if s.phaseSigma > 0 {
		add(s.phase, s.phaseSigma, -s.dispersion, a.ambiguity).clock.phase = true
	}
}

// centre takes each clock's median off its rows, and starts each new ambiguity
// at the value that leaves its row no innovation.
func (m *model) centre() {
	for i := range m.rows {
		clock := m.rows[i].clock
		if !slices.ContainsFunc(m.rows[:i], func(r row) bool { return r.clock == clock }) {
			m.centreClock(m.rows[i:], clock)
		}
	}
	for i := range m.rows {
		if r := &m.rows[i]; r.beginsArc() {
			r.arc.ambiguity = m.add(r.innovation, pseudorange.Process{Sigma: unknownAmbiguity})
			r.add(r.arc.ambiguity, 1)
		}
	}
}

func (m *model) centreClock(rows []row, clock clockID) {
	m.scratch = m.scratch[:0]
	for i := range rows {
		if r := &rows[i]; r.clock == clock && !r.beginsArc() {
			m.scratch = append(m.scratch, r.innovation)
		}
	}
	if len(m.scratch) == 0 {
		return
	}
	median := stats.Median(m.scratch)
	for i := range rows {
		if r := &rows[i]; r.clock == clock {
			r.innovation -= median
		}
	}
}

func (r *row) beginsArc() bool { return r.clock.phase && r.arc.ambiguity == nil }

func (m *model) trackOf(satellite string) *track {
	for _, t := range m.tracks {
		if t.satellite == satellite {
			return t
		}
	}
	m.tracks = append(m.tracks, &track{satellite: satellite})
	return m.tracks[len(m.tracks)-1]
}

// endArc forgets an ambiguity.
func (m *model) endArc(a *arc) {
	m.remove(a.ambiguity)
	a.ambiguity, a.strikes = nil, 0
}

// retire forgets the satellites that have long been absent.
func (m *model) retire(now pseudorange.Time) {
	m.tracks = slices.DeleteFunc(m.tracks, func(t *track) bool {
		if now.Sub(t.seen).Abs() <= longestAbsence {
			return false
		}
		m.remove(t.ionosphere)
		m.remove(t.orbit)
		m.remove(t.clock)
		for k := range t.arcs {
			m.remove(t.arcs[k].ambiguity)
			m.remove(t.arcs[k].codeBias)
		}
		return true
	})
}
