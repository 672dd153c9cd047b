package solve

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// hasRivals reports whether the examined samples can be explained in other ways.
func (g *Geometry) hasRivals() bool {
	return g.summary && g.model.Errors.SensorBias > 0 && len(g.sensors) >= g.model.Unknowns()
}

// rivals sets up the examined samples for hypotheses. It leaves out those that are
// wrong by more than any hypothesis would explain, or plainly so among many.
func (g *Geometry) rivals(work *Workspace) rivals {
	long := bias.LongRange.In(g.model.Unit())
	r := rivals{problem: Problem{Model: g.model, Work: work, Data: g.sensors}, list: g.hypotheses[:0]}
	p := &r.problem
	p.Model.Loss = bias.Loss{}
	p.Evaluate(&g.here, MaxLength)
	ample := len(g.sensors) > g.model.Unknowns()+FewSpare
	work.Samples = work.Samples[:0]
	for i, s := range g.sensors {
		residual := work.Rows[i].R
		rejected := math.Abs(residual)*float64(s.Precision) > bias.Rejected*g.scale
		if !rejected || !ample && math.Abs(residual-long.Mean) < math.Sqrt(Decisive)*long.Sigma {
			work.Samples = append(work.Samples, s)
		}
	}
	p.Data, p.Sensors = work.Samples, len(work.Samples)
	if p.Model.MayHaveOffset() {
		p.Model.Offset = 0
	}
	if g.weighsScale() {
		p.Model.Scale = 0
	}

	r.starts = append(work.starts[:0], g.here)
	if g.twofold {
		r.starts = append(r.starts, g.other)
	} else if image, ok := reflect(p, &g.here); ok {
		r.starts = append(r.starts, image)
	}
	if g.scale > PoorFit && p.Model.MayHaveOffset() { // a large offset puts the present solution far off
		clocked := *p
		clocked.Model.SetClock(pseudorange.ClockConstant)
		clocked.LeastScale = 1
		r.starts = append(r.starts, clocked.Search(nil).Point)
	}
	r.allowed = g.onSide
	return r
}

// weighsScale reports whether a scale is among the hypotheses. One place shows it too
// faintly to be looked for, unless nothing else fits, and a track knows better.
func (g *Geometry) weighsScale() bool {
	return g.model.MayHaveOffset() && !g.Shared.Tracked() && (g.scale > PoorFit || g.model.Scale != 0)
}

// onSide reports whether the side, or a rough position, allows a point.
func (g *Geometry) onSide(at *Point) bool {
	nearerOther := g.sided && at.Origin.Sub(g.other.Origin).Norm() < at.Origin.Sub(g.here.Origin).Norm()
	return !nearerOther && WrongSide(&g.model, g.sensors, at, g.side) == 0
}

// explain returns all hypotheses, with their probabilities.
func (g *Geometry) explain() []hypothesis {
	if !g.explained {
		work := Borrow()
		defer work.Release()
		r := g.rivals(work)
		r.addSound()
		for i := range r.list {
			r.list[i].adopted = (g.model.Offset == 0 || !g.model.MayHaveOffset()) && r.problem.Model.Scale == g.model.Scale
		}
		unit := g.model.Unit()
		r.addOffset(g.Shared.Priors(unit)[0])
		if g.scale > PoorFit || math.Abs(g.model.Offset) > PoorFit*unit {
			r.addOffset(bias.GrossOffset.In(unit))
		}
		if g.weighsScale() {
			r.addScales(bias.Scale)
		}
		r.addLongSensors()
		g.hypotheses, g.explained = r.list, true
		normalise(g.hypotheses, work)
	}
	return g.hypotheses
}

// SharedError returns the offset and the scale that all ranges share, and the position
// under them, if such an error is likely and leaves sound residuals. Where the present fit
// is poor, that is no safe choice either, so less support will do.
func (g *Geometry) SharedError() (offset, scale float64, at Point) {
	if !g.hasRivals() || !g.model.MayHaveOffset() || g.model.Offset == 0 && !g.weighsScale() && !g.leansLong() {
		return 0, g.model.Scale, g.here
	}
	adopted := g.model.Offset != 0 || g.weighsScale() && g.model.Scale != 0
	var probability float64
	var with, without *hypothesis
	list := g.explain()
	for i := range list {
		best := &without
		if list[i].culprit == AllSensors {
			if list[i].share > math.Sqrt(Decisive) {
				continue
			}
			probability += list[i].probability
			best = &with
		}
		if *best == nil || list[i].logWeight > (*best).logWeight+Tie/2 { // of two mirror images, the present one leads
			*best = &list[i]
		}
	}
	switch {
	case with == nil:
	case g.Shared.Adopts(bias.Finding{Offset: with.offset, Scale: with.scale, Probability: probability}, adopted || g.scale > PoorFit):
		return with.offset, with.scale, with.at
	case without != nil && without.culprit == NoSensor:
		return 0, without.scale, without.at
	}
	if g.weighsScale() {
		return 0, 0, g.here
	}
	return 0, g.model.Scale, g.here
}

// leansLong is a cheap screen for an offset: whether, in a linear fit, a free b
// would explain a good share of the residuals.
func (g *Geometry) leansLong() bool {
	if g.scale > PoorFit {
		return true
	}
	work := Borrow()
	defer work.Release()
	p := Problem{Model: g.model, Work: work, Data: g.sensors}
	p.Model.Loss = bias.Loss{}
	p.Model.Free[linalg.B] = 1
	p.Evaluate(&g.here, g.scale)
	e := Sum(work.Rows)
	inverse := e.Info.Inverse(&p.Model.Free)
	explained := inverse.Form(&e.Gradient)
	return explained > max(typicalShare*e.RSS, stats.Square(typicalShare)) || e.N < len(g.sensors)-1
}
