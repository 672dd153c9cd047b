package estimator

import (
	"fmt"
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// jumps watches a receiver's fixes for a step that no vehicle can make. Either the
// fixes before it or those after are wrong, whatever accuracy they state, and a fix
// has no residual to tell which. The source may then be where the earlier ones lead.
type jumps struct {
	fix, velocity geo.Vec // the latest, and the way to it in a second
	sigma         float64 // of that fix, along the ground
	time          pseudorange.Time
	steady        int // steps in a row that were possible

	back        geo.Vec // from the fixes to where the earlier ones lead
	probability float64 // that those were right
	fading      float64 // the time in which that falls by e, in seconds
}

// add takes in a fix. Of two that disagree, the one that states the larger σ is the
// likelier to be wrong, and for the longer.
func (j *jumps) add(e *pseudorange.Epoch) {
	const (
		hardest = 10 // m/s²: an acceleration of 1 g
		memory  = 15 // seconds, between fixes of one quality
	)
	dt, sigma := e.Time.Sub(j.time).Seconds(), e.Measurements[0].Sigma
	step := e.Near.Sub(j.fix)
	excess, allowed := step.Sub(j.velocity.Scale(dt)), hardest*dt*dt+bias.Rejected*(sigma+j.sigma)
	if j.probability > 0 {
		j.probability *= math.Exp(-max(dt, 0) / j.fading)
	}
	switch {
	case !(dt > 0 && sigma > 0 && j.sigma > 0):
		j.steady = 0
	case excess.Dot(excess) <= allowed*allowed:
		j.velocity, j.steady = step.Scale(1/dt), j.steady+1
	case j.steady < 2:
		j.velocity, j.steady = step.Scale(1/dt), 0
	case j.open() && j.back.Sub(excess).Norm() <= allowed: // it has jumped back
		j.probability = 0
	default:
		if !j.open() {
			j.back = geo.Vec{}
		}
		j.back = j.back.Sub(excess)
		j.probability = stats.Square(sigma / math.Hypot(sigma, j.sigma))
		j.fading = memory * sigma / j.sigma
	}
	j.fix, j.sigma, j.time = e.Near, sigma, e.Time
}

// open reports whether a jump is still to be allowed for, at the usual level.
func (j *jumps) open() bool { return j.probability > interval.RiskShare*(1-defaultLevel) }

// span makes an estimate hold both places, and warns if it does.
func (j *jumps) span(e *interval.Estimate, level float64) []Warning {
	if e == nil || !j.open() {
		return nil
	}
	axes := pseudorange.Earth.At(e.Position)
	other := e.Position.Add(j.back)
	e.Hold([]interval.Alternative{{Probability: j.probability, Offset: axes.Local(other)}}, level)
	e.Candidates = []geo.Vec{e.Position, other}
	return []Warning{{WarnJump, fmt.Sprintf("the receiver's position jumped by %.2g m, further than it can have moved, "+
		"and the interval spans both places; check its corrections and its view of the sky", j.back.Norm())}}
}
