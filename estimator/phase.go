package estimator

import (
	"cmp"
	"fmt"
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/phase"
	"fix99/geo"
	"fix99/pseudorange"
)

// precise is the method for a source at rest that has carrier phase. The method
// within it goes on with the codes, and so watches for movement.
type precise struct {
	method
	survey *phase.Survey
}

func (p precise) estimate(level float64) *interval.Estimate {
	e := p.survey.Estimate(level)
	if coarse := p.method.estimate(level); coarse != nil {
		e.B, e.BInterval = coarse.B, coarse.BInterval
	}
	return e
}

func (p precise) status() status {
	s := p.method.status()
	s.mature = p.survey.Mature()
	return s
}

// carrierState is what a localizer knows from carrier phase.
type carrierState struct {
	survey *phase.Survey // of the present rest, or nil
	given  bool          // an epoch has had carrier phase

	// Of the latest such epoch.
	point  pseudorange.Point
	height float64
	datum  string
}

// started reports whether there is an estimate from carrier phase.
func (c *carrierState) started() bool { return c.survey != nil && c.survey.Started() }

// label says in a snapshot what an estimate from carrier phase is of. It returns
// how far below the antenna the estimate is.
func (c *carrierState) label(s *Snapshot, e *interval.Estimate) (height float64) {
	if e == nil || !c.started() {
		return 0
	}
	s.Point, s.Datum, s.Solution = c.point, cmp.Or(c.datum, s.Datum), Float
	if e.Fixed {
		s.Solution = Fixed
	}
	return c.height
}

// over returns the method that gives the estimate, given the one for the codes.
func (c *carrierState) over(coarse method) method {
	if !c.started() {
		return coarse
	}
	return precise{coarse, c.survey}
}

// final returns the estimate of a rest that has ended.
func (c *carrierState) final(s *scene) *interval.Estimate {
	level := s.config.Confidence
	if !c.started() {
		return s.survey.Estimate(level)
	}
	return c.survey.Estimate(level)
}

// add takes in an epoch's carrier phase if the source is at rest, and returns the
// change of mode that it calls for. Phase shows a step of a few centimetres,
// which the codes never would.
func (c *carrierState) add(e *pseudorange.Epoch, coarse method, s *scene) change {
	config := s.config
	c.given = true
	c.point, c.height, c.datum = e.Carrier.Point, e.Carrier.Height, e.Carrier.Datum
	if config.Paper != nil || coarse.status().state != Static {
		return unchanged
	}
	if c.survey == nil {
		noBias := config.SensorBias != nil && *config.SensorBias == 0
		c.survey = phase.New(phase.Options{Runs: config.Runs, Height: config.Height, NoBias: noBias})
	}
	switch moved := c.survey.Add(e.Time, e.Carrier); {
	case !moved:
		return unchanged
	case config.Motion == MotionStatic:
		s.watch.moved = true
		return unchanged
	case c.survey.Mature():
		return leftRest
	}
	return startedMoving
}

// warnings says when carrier phase is there and is not used.
func (c *carrierState) warnings(state State) []Warning {
	if !c.given || state != Moving {
		return nil
	}
	return []Warning{{WarnCodeOnly,
		"the source moves, so its antenna is followed by code alone, to metres; carrier phase is used once it is at rest"}}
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
	case !areLengths(c.Zenith.Sigma, c.Tilt.Sigma, size(c.Floor), size(c.Loading)):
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
		if !finite || !areLengths(s.Wavelength, s.CodeSigma, s.PhaseSigma, s.CodeBias) {
			return false
		}
	}
	terms := size(p.Gradient) + math.Abs(p.Mapping) + math.Abs(p.TiltEast) + math.Abs(p.TiltNorth)
	return areLengths(terms, p.Orbit.Sigma, p.Clock.Rate, p.Jitter, min(p.Ionosphere.Sigma, 1))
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
