package estimator

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/phase"
	"fix99/geo"
	"fix99/pseudorange"
)

// precise is the method for a source that has carrier phase. The method within it
// goes on with the codes, and takes over whenever there is no phase.
type precise struct {
	method
	*carrierState
}

func (p precise) add(ms []pseudorange.Measurement) change { return p.method.add(ms) }

func (p precise) estimate(level float64) *interval.Estimate {
	e := p.solver.Estimate(level, *p.silence)
	if p.status().state == Static {
		e.Velocity = nil
	}
	byCodes := p.method.estimate
	if r, ok := p.method.(resting); ok && r.survey.Started() { // the clock needs no weighing of the rest
		byCodes = r.survey.Estimate
	}
	if coarse := byCodes(level); coarse != nil {
		e.B, e.BInterval = coarse.B, coarse.BInterval
	}
	return e
}

// status has the codes' state until the phases have shown one.
func (p precise) status() status {
	s := p.method.status()
	switch {
	case p.solver.Resting():
		s.state = Static
	case p.solver.Moved():
		s.state = Moving
	}
	s.mature = p.solver.Mature()
	return s
}

// carrierState is what a localizer knows from carrier phase.
type carrierState struct {
	solver  *phase.Solver  // nil until an epoch has had carrier phase
	inUse   bool           // it gives the estimate
	state   State          // of that
	silence *time.Duration // since the latest epoch
	moved   bool           // under MotionStatic

	reception, atRest Reception // of the latest epoch, and of the last in which it rested

	// Of the latest epoch with carrier phase.
	point    pseudorange.Point
	height   float64
	datum    string
	received pseudorange.Time

	// The counts before the latest epoch and after it, before the source began to move and
	// before it stopped, and after the last epoch in which it rested.
	before, total, departed, stopped, rested tally
}

// tally counts the measurements and epochs up to a time.
type tally struct {
	time      pseudorange.Time
	n, epochs int
}

// count sets a snapshot's counts to those between two tallies.
func (s *Snapshot) count(from, to tally) {
	s.Start, s.N, s.Epochs = from.time, to.n-from.n, to.epochs-from.epochs
	s.Rejected = min(s.Rejected, s.N)
}

// over returns the method that gives the estimate, given the one for the codes.
func (c *carrierState) over(coarse method) method {
	if !c.inUse {
		return coarse
	}
	return precise{coarse, c}
}

// addCarrier follows an epoch of satellites by its carrier phase, after its codes. It
// returns the final snapshot of a rest that has ended, given that by the codes.
func (l *Localizer) addCarrier(e *pseudorange.Epoch, byCodes *Snapshot) (final *Snapshot) {
	c := &l.carrier
	if c.reception = receptionOf(e); e.Carrier == nil && l.header.kind != pseudorange.Satellites {
		return byCodes
	}
	c.count(e)
	var left *interval.Estimate
	switch {
	case e.Carrier != nil && len(e.Carrier.Paths) > 0 && l.config.Paper == nil:
		c.silence = &l.scene.silence
		left = c.add(e, &l.config)
		c.inUse = c.solver.Resting() || c.beats(l.method, l.config.Confidence)
	case !c.inUse:
		return byCodes
	case l.config.Motion == MotionStatic:
	case !c.solver.Resting() || l.method.status().state != Static || e.Corrections.Lapsed:
		left, c.inUse = c.solver.Report(), false
	}
	if left != nil {
		final, l.goal = l.describeRest(left), goal{}
		c.departed = c.before
	}
	c.follow(e.Time, l.method)
	return final
}

func (c *carrierState) count(e *pseudorange.Epoch) {
	c.before = tally{e.Time, c.total.n, c.total.epochs}
	if c.total.epochs == 0 {
		c.departed = c.before
	}
	c.total = tally{e.Time, c.total.n + len(e.Measurements), c.total.epochs + 1}
}

// add gives an epoch to the solver, and returns the estimate of a rest that it ends, or nil.
func (c *carrierState) add(e *pseudorange.Epoch, config *Config) (left *interval.Estimate) {
	if c.solver == nil {
		c.solver = phase.New(phase.Options{
			Runs: config.Runs, Level: config.Confidence, Height: config.Height, NoBias: config.SensorBias != nil && *config.SensorBias == 0,
			Static: config.Motion == MotionStatic, Moving: config.Motion == MotionMoving,
		})
	}
	c.point, c.height, c.datum = e.Carrier.Point, e.Carrier.Height, e.Carrier.Datum
	c.received = cmp.Or(e.Carrier.Time, e.Time)
	left = c.solver.Add(e)
	c.moved = config.Motion == MotionStatic && c.solver.Moved()
	return left
}

// beats reports whether the solver has a better estimate than the codes. It may not
// while the base or the products have few of their satellites.
func (c *carrierState) beats(coarse method, level float64) bool {
	const enough = 5
	if !c.solver.Started() || c.solver.Satellites() >= enough {
		return c.solver.Started()
	}
	e := coarse.estimate(level)
	return e == nil || c.solver.Estimate(level, 0).Widest().HalfWidth < e.Widest().HalfWidth
}

// follow notes the state after an epoch, and the counts of any rest.
func (c *carrierState) follow(now pseudorange.Time, coarse method) {
	began, ended := c.solver.Stay()
	if began == now {
		if c.stopped = c.before; !c.solver.Moved() {
			c.stopped = c.departed
		}
	}
	if ended == now {
		c.rested, c.atRest = c.total, c.reception
	}
	c.state = c.over(coarse).status().state
}

// describeRest returns the final snapshot of a rest by carrier phase.
func (l *Localizer) describeRest(e *interval.Estimate) *Snapshot {
	c := &l.carrier
	now := *c
	c.inUse, c.state, c.reception = true, Static, c.atRest
	s := l.describe(l.config.Confidence, e)
	*c = now
	s.count(c.stopped, c.rested)
	s.Time, s.Final = c.rested.time, true
	return &s
}

// label says in a snapshot how its estimate was found, and what it is of. It returns
// how far below the antenna the estimate is.
func (c *carrierState) label(s *Snapshot, e *interval.Estimate) (height float64) {
	if e == nil {
		return 0
	}
	if s.Reception = c.reception; s.Kind == pseudorange.Satellites {
		s.fromSky(s.Sky)
	}
	if s.Solution = solutions[s.Quality]; !c.inUse {
		return 0
	}
	s.State, s.Point, s.Datum, s.SatellitesUsed = c.state, c.point, cmp.Or(c.datum, s.Datum), c.solver.Satellites()
	if s.Quality, s.Solution = pseudorange.Float, Float; e.Fixed {
		s.Quality, s.Solution = pseudorange.Fixed, Fixed
	}
	if s.State == Moving {
		s.count(c.departed, c.total)
		s.Time = c.received
	} else {
		s.count(c.stopped, c.total)
	}
	if c.moved && !slices.ContainsFunc(s.Warnings, func(w Warning) bool { return w.Code == WarnMovement }) {
		s.Warnings = append(s.Warnings, Warning{WarnMovement, "the carrier phase shows that the antenna has moved, so the position is a mean of its places; leave out --motion static"})
	}
	return c.height
}

// warnings says when carrier phase has been there and is not used.
func (c *carrierState) warnings() []Warning {
	if c.solver == nil || c.inUse {
		return nil
	}
	return []Warning{{WarnCodeOnly, "there is no carrier phase against a base or products, so the antenna is placed by code alone, to metres"}}
}

// maxPaths is far above the satellites in any sky.
const maxPaths = 256

// checkCarrier refuses carrier phase that is malformed.
func checkCarrier(e *pseudorange.Epoch) error {
	c := e.Carrier
	switch {
	case len(c.Paths) == 0:
		return nil
	case e.Frame != pseudorange.Earth || c.Origin == geo.Vec{} || !isLength(size(c.Origin)):
		return fmt.Errorf("carrier phase must be on the Earth and have an Origin, not %v", c.Origin)
	case len(c.Paths) > maxPaths:
		return fmt.Errorf("carrier phase of %d satellites is over the limit of %d", len(c.Paths), maxPaths)
	case !areLengths(c.Zenith.Sigma, c.Tilt.Sigma, size(c.Floor)+size(c.Mounting), size(c.Loading)):
		return fmt.Errorf("the carrier's Zenith %v, Tilt %v, Floor %v or Loading %v is out of range", c.Zenith, c.Tilt, c.Floor, c.Loading)
	}
	for i := range c.Paths {
		p := &c.Paths[i]
		if !soundPath(p) {
			return fmt.Errorf("satellite %q: a value of its carrier phase is out of range", p.Satellite)
		}
		for j := range i {
			if c.Paths[j].Satellite == p.Satellite {
				return fmt.Errorf("satellite %q has two paths in one epoch", p.Satellite)
			}
		}
	}
	return nil
}

func soundPath(p *pseudorange.Path) bool {
	for i := range p.Signals {
		s := &p.Signals[i]
		finite := !math.IsNaN(s.Code+s.Phase) && !math.IsInf(s.Code+s.Phase, 0)
		if !finite || !areLengths(s.Wavelength, s.CodeSigma, s.PhaseSigma, s.CodeBias, s.PhaseBias, s.Fade) {
			return false
		}
	}
	terms := size(p.Gradient) + math.Abs(p.Mapping) + math.Abs(p.TiltEast) + math.Abs(p.TiltNorth)
	return areLengths(terms, p.Orbit.Sigma, p.Clock.Rate, p.IonosphereChange.Rate, p.Jitter, min(p.Ionosphere.Sigma, 1))
}

func areLengths(metres ...float64) bool {
	for _, m := range metres {
		if !isLength(m) {
			return false
		}
	}
	return true
}

func size(v geo.Vec) float64 { return math.Abs(v.X) + math.Abs(v.Y) + math.Abs(v.Z) }
