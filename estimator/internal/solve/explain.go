package solve

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// hasRivals reports whether the examined samples can be explained in other ways.
func (g *Geometry) hasRivals() bool {
	return g.summary && g.model.Errors.SensorBias > 0 && len(g.sensors) >= g.model.Unknowns()
}

// rivals poses the examined samples for hypotheses. It leaves out those that are
// wrong by more than any hypothesis would explain, or plainly so among many.
func (g *Geometry) rivals(work *Workspace) rivals {
	const reach = 3 // standard deviations of a long sensor's error
	r := rivals{problem: Problem{Model: g.model, Work: work, Data: g.sensors}, list: g.hypotheses[:0]}
	p := &r.problem
	p.Model.Blocked = false
	p.Evaluate(&g.here, MaxLength)
	ample := len(g.sensors) > g.model.Unknowns()+ampleSpare/2
	work.Samples = work.Samples[:0]
	for i, s := range g.sensors {
		residual := work.Rows[i].R
		rejected := math.Abs(residual)*float64(s.Precision) > stats.HampelZero*g.scale
		if !rejected || !ample && math.Abs(residual/r.unit()-longSensor.mean) < reach*longSensor.sigma {
			work.Samples = append(work.Samples, s)
		}
	}
	p.Data, p.Sensors = work.Samples, len(work.Samples)
	if p.Model.MayHaveOffset() {
		p.Model.Offset = 0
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
			r.list[i].adopted = g.model.Offset == 0 || !g.model.MayHaveOffset()
		}
		r.addOffset(usualOffset)
		if g.scale > PoorFit || math.Abs(g.model.Offset) > PoorFit*r.unit() {
			r.addOffset(grossOffset)
		}
		r.addLongSensors()
		g.hypotheses, g.explained = r.list, true
		normalise(g.hypotheses)
	}
	return g.hypotheses
}

// Offset returns the offset that all ranges share, and the position under it,
// if such an offset explains them better than all else together. One that the
// model has already needs less support to stay.
func (g *Geometry) Offset() (offset float64, at Point) {
	const toAdopt, toKeep = 0.5, 0.25 // probabilities
	const soundShare = 3              // of the expected σ: an offset that leaves more is not the cause
	if !g.hasRivals() || !g.model.MayHaveOffset() || g.model.Offset == 0 && !g.leansLong() {
		return 0, g.here
	}
	var probability float64
	var with, without *hypothesis
	list := g.explain()
	for i := range list {
		best := &without
		if list[i].culprit == AllSensors {
			probability += list[i].probability
			best = &with
		}
		if *best == nil || list[i].probability > (*best).probability*clearlyLikelier {
			*best = &list[i]
		}
	}
	switch {
	case with == nil || with.share > soundShare:
	case probability > toAdopt || probability > toKeep && g.model.Offset != 0:
		return with.offset, with.at
	case without != nil && without.culprit == NoSensor:
		return 0, without.at
	}
	return 0, g.here
}

// clearlyLikelier is the factor by which a later hypothesis must beat an earlier
// one to lead, so that of two mirror images the present one does.
const clearlyLikelier = 3

// leansLong is a cheap screen for an offset: whether, in a linear fit, a free b
// would explain a good share of the residuals.
func (g *Geometry) leansLong() bool {
	const share = 0.3
	if g.scale > PoorFit {
		return true
	}
	work := Borrow()
	defer work.Release()
	p := Problem{Model: g.model, Work: work, Data: g.sensors}
	p.Model.Blocked = false
	p.Model.Free[linalg.B] = 1
	p.Evaluate(&g.here, g.scale)
	e := Sum(work.Rows)
	inverse := e.Info.Inverse(&p.Model.Free)
	explained := inverse.Form(&e.Gradient)
	return explained > max(share*e.RSS, stats.Square(typicalShare)) || e.N < len(g.sensors)-1
}
