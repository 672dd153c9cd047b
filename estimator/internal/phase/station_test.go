package phase

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// station makes the observations of a receiver, against products unless it is a rover.
type station struct {
	random      *rand.Rand
	axes        geo.ENU
	offset      geo.Vec // of the truth from the origin: east, north, up
	slip        float64 // metres added to the first satellite's first phase
	noise       float64 // times the stated
	step, time  time.Duration
	frequencies int
	isRover     bool          // on a short baseline
	noiseTime   time.Duration // over which its noise is correlated
	signals     [][2]signalState
}

// signalState is the errors of a signal: its noise in standard deviations, and whole cycles.
type signalState struct {
	code, phase, cycles float64
	arc                 uint32
}

const (
	codeSigma, phaseSigma = 0.3, 0.003
	wetDelay              = 0.08
)

func newStation(seed uint64) *station {
	return &station{
		random: rand.New(rand.NewPCG(seed, 0)), noise: 1, step: 30 * time.Second, frequencies: 2, signals: make([][2]signalState, 8),
		axes: geo.Tangent(geo.Geodetic{Lat: 48, Lon: 11, Height: 500}), offset: geo.Vec{X: 3, Y: -2, Z: 5},
	}
}

// newRover returns one that measures each second, with multipath.
func newRover(seed uint64, satellites, frequencies int) *station {
	s := newStation(seed)
	s.isRover, s.step, s.noiseTime = true, time.Second, 30*time.Second
	s.frequencies, s.signals = frequencies, make([][2]signalState, satellites)
	return s
}

func newSolver() *Solver { return New(Options{Runs: 6, Level: 0.99}) }

func (s *station) next() *pseudorange.Epoch {
	var memory float64
	if s.time > 0 && s.noiseTime > 0 {
		memory = math.Exp(-float64(s.step) / float64(s.noiseTime))
	}
	draw := func(last *float64) float64 {
		*last = memory**last + math.Sqrt(1-memory*memory)*s.random.NormFloat64()
		return s.noise * *last
	}
	s.time += s.step
	c := &pseudorange.Carrier{Origin: s.axes.Origin, Integer: s.isRover, OneClock: s.isRover, NoiseTime: s.noiseTime}
	codeClock, phaseClock := 3e5*s.random.NormFloat64(), 3e5*s.random.NormFloat64()
	for i := range s.signals {
		turn := s.time.Seconds() / 7500
		sinAz, cosAz := math.Sincos(2.4*float64(i) + turn)
		sinEl, cosEl := math.Sincos(0.8 + 0.55*math.Sin(1.7*float64(i)+turn))
		away := geo.Vec{X: -sinAz * cosEl, Y: -cosAz * cosEl, Z: -sinEl}
		p := pseudorange.Path{Satellite: fmt.Sprint("G", i), Gradient: s.axes.Global(away).Sub(s.axes.Origin), Mapping: 1 / sinEl}
		length, ionosphere := away.Dot(s.offset), 0.0
		if !s.isRover {
			c.Zenith.Sigma, p.Ionosphere.Sigma = 0.1, math.Inf(1)
			length, ionosphere = length+wetDelay*p.Mapping, 5*s.random.Float64()
		}
		for k, wavelength := range []float64{pseudorange.L1Wavelength, 0.2442}[:s.frequencies] {
			state, delay := &s.signals[i][k], ionosphere*stats.Square(wavelength/pseudorange.L1Wavelength)
			cycles := float64(1e6*i) + 0.37*float64(k+1) + state.cycles
			p.Signals[k] = pseudorange.Signal{
				Wavelength: wavelength, Clock: uint8(k), Arc: state.arc, CodeSigma: codeSigma, PhaseSigma: phaseSigma,
				Code:  length + delay + codeClock + codeSigma*draw(&state.code),
				Phase: length - delay + phaseClock + wavelength*cycles + phaseSigma*draw(&state.phase),
			}
		}
		c.Paths = append(c.Paths, p)
	}
	c.Paths[0].Signals[0].Phase += s.slip
	return &pseudorange.Epoch{Time: pseudorange.Time(s.time), Carrier: c}
}

// drive is next for a rover that circles at 3 m/s.
func (s *station) drive() *pseudorange.Epoch {
	sin, cos := math.Sincos(s.time.Seconds() / 10)
	s.offset = geo.Vec{X: 30 * sin, Y: 30 * cos, Z: sin}
	return s.next()
}

// loseLock gives a satellite new ambiguities.
func (s *station) loseLock(satellite int, flagged bool) {
	for k := range s.signals[satellite] {
		state := &s.signals[satellite][k]
		if state.cycles += float64(s.random.IntN(11) - 5); flagged {
			state.arc++
		}
	}
}

// feed gives a solver n epochs, and returns any rest that they end.
func (s *station) feed(solver *Solver, n int) (left *interval.Estimate) {
	for range n {
		if e := solver.Add(s.next()); e != nil {
			left = e
		}
	}
	return left
}

// errorOf returns an estimate's errors and half-widths.
func (s *station) errorOf(solver *Solver, level float64) (errors, halves [3]float64) {
	e := solver.Estimate(level, 0)
	for a := range halves {
		halves[a] = e.Axes[a].HalfWidth
	}
	return s.axes.Local(e.Position).Sub(s.offset).Array(), halves
}

// outside returns the largest error, as a share of its half-width.
func (s *station) outside(e *interval.Estimate) float64 { return s.outsideOf(e, s.offset) }

func (s *station) outsideOf(e *interval.Estimate, truth geo.Vec) (share float64) {
	for a, miss := range s.axes.Local(e.Position).Sub(truth).Array() {
		share = max(share, math.Abs(miss)/e.Axes[a].HalfWidth)
	}
	return share
}

// score counts estimates: those that are fixed, miss on some axis, and miss by three half-widths.
type score struct{ N, Fixed, Missed, Far float64 }

func (c *score) add(e *interval.Estimate, outside float64) {
	count := func(n *float64, so bool) {
		if so {
			*n++
		}
	}
	c.N++
	count(&c.Fixed, e.Fixed)
	count(&c.Missed, outside > 1)
	count(&c.Far, outside > 3)
}
