package estimator

import (
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/phase"
	"fix99/pseudorange"
)

// ppk is the hindsight for carrier phase.
type ppk struct{ phase.Smoother }

func (p *ppk) learn(l *Localizer, e *pseudorange.Epoch, epoch int) {
	if c := &l.carrier; e.Carrier != nil && len(e.Carrier.Paths) > 0 && c.solver != nil && c.solver.Started() && l.config.Motion != MotionStatic {
		p.Add(c.solver, e, epoch)
	}
}

func (p *ppk) conclude(*Localizer) { p.Conclude() }

// estimate leaves a rest to its own final estimate, unless that lacks the integers.
func (p *ppk) estimate(l *Localizer, epoch int, level float64, live *interval.Estimate) *interval.Estimate {
	e := p.At(epoch, level)
	if c := &l.carrier; e == nil || !c.inUse || c.solver.Resting() && (live.Fixed || !e.Fixed) {
		return nil
	}
	if l.carrier.state == Static {
		e.Velocity = nil
	}
	return e
}
