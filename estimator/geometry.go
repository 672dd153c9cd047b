package estimator

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// geometry is what the sensors' layout leaves open beyond a linear interval: a
// mirror solution, or a valley that is longer or more bent than it looks.
type geometry struct {
	model
	sensors []sample // a few that stand for all

	twinned    bool    // there is a second minimum
	here, twin point   // the two, when they were found
	excess     float64 // the twin's loss over this one's
	disputed   bool    // they differ in which sensor is faulty
	sided      bool    // the configured side rules the twin out
	overruled  bool    // and the twin was the solution until then
}

// examine looks for a second minimum of a batch, and makes best the right one.
func (g *geometry) examine(b *batch, best *solution, side Side) {
	*g = geometry{model: b.model, sensors: g.sensors[:0]}
	if b.guided {
		return
	}
	g.sensors = append(g.sensors, latest(b.data, searched/2)...)
	g.here = best.point
	loss := b.evaluate(&g.here, best.scale)
	nearest, outlier := math.Inf(1), 0.0
	for i := range b.rows {
		r := &b.rows[i]
		if nearest = min(nearest, r.distance); r.w == 0 {
			outlier = r.r
		}
	}
	try := func(start point) {
		twin, twinLoss := b.descend(start, best.scale)
		apart := twin.Origin.Sub(g.here.Origin).Norm() > nearest/50+resolution
		if apart && (!g.twinned || twinLoss-loss < g.excess) {
			g.twinned, g.twin, g.excess = true, twin, twinLoss-loss
		}
	}
	if reflection, ok := b.reflect(&g.here); ok {
		try(reflection)
	}
	if b.clock != pseudorange.ClockNone && b.heard <= b.unknowns()+1 {
		for i := range 2 { // both of Bancroft's roots may fit
			root := b.start(i)
			b.spread(&root, true)
			try(root)
		}
	}
	if outlier != 0 && len(b.data) <= b.unknowns()+3 { // or another sensor is the faulty one
		mirrored := g.twinned && g.excess < decisive
		for i := 0; i < len(b.data) && !mirrored; i++ {
			try(b.without(i, g.here))
		}
		g.disputed = !mirrored
	}
	if !g.twinned {
		return
	}
	toTwin := g.here.Local(g.twin.Origin)
	wanted := toTwin.Dot(sides[side]) / toTwin.Norm()
	g.sided = math.Abs(wanted) > 0.3 && math.Abs(g.excess) < 3*decisive
	swap := g.excess < -decisive/4
	if g.sided {
		swap = wanted > 0
	} else if tie := math.Abs(g.excess) <= decisive/4; tie && g.disputed {
		swap = outlier < 0 // lead with the likelier: faults mostly lengthen a range,
	} else if tie && b.frame != pseudorange.Earth {
		swap = g.twin.Origin.Norm() < 0.999*g.here.Origin.Norm() // and a room's origin is on its floor
	}
	if g.overruled = swap && g.sided; swap {
		g.here, g.twin, g.excess = g.twin, g.here, -g.excess
		best.point = g.here
	}
}

// without returns the least-squares fit of all samples but one.
func (b *batch) without(i int, from point) point {
	rest := *b
	rest.samples = append(append(b.samples[:0], b.data[:i]...), b.data[i+1:]...)
	rest.data, rest.obstructed = rest.samples, false
	from, _ = rest.descend(from, maxLength)
	return from
}

// reflect returns a point's image in the plane, or line, that best fits the
// sensors. It is not ok where many sensors fill space, as no image then fits.
func (b *batch) reflect(at *point) (image point, ok bool) {
	var middle vec
	var scatter mat
	n := float64(len(b.data))
	base := spatial(at.Local(b.data[0].position))
	for i := range b.data {
		p := spatial(at.Local(b.data[i].position))
		p.add(-1, &base)
		middle.add(1/n, &p)
		scatter.addOuter(1/n, &p)
	}
	scatter.addOuter(-1, &middle)
	middle.add(1, &base)
	thin := scatter.inverse(b.freeAxes())
	normal := thin.principal(middle)
	if b.heard > 2*b.unknowns() && scatter.form(&normal) > 0.1*scatter.trace() {
		return image, false
	}
	normal.scale(2 * normal.dot(&middle))
	return b.shift(at, &normal), true
}

// widen makes an estimate's intervals hold every place that fits the data.
func (g *geometry) widen(e *Estimate, at *point, u *uncertainty, level float64) {
	if len(g.sensors) == 0 {
		return
	}
	linear := e.Axes
	g.walkValley(e, at, u)
	if !g.twinned || g.sided || g.excess > decisive*square(normalCritical(level)/normalCritical(0.99)) {
		return
	}
	// The twin has moved as the mirror image of the estimate.
	across := g.twin.Origin.Sub(g.here.Origin)
	moved := at.Origin.Sub(g.here.Origin)
	moved = moved.Sub(across.Scale(2 * moved.Dot(across) / across.Dot(across)))
	twin := g.place(g.twin.Origin.Add(moved), 0).Origin
	e.Candidates = []geo.Vec{e.Position, twin}
	ring := !e.widest().Bounded() // around a line of sensors
	for i, offset := range at.Local(twin).Array() {
		if ring && math.Abs(offset) > linear[i].HalfWidth {
			offset = math.Inf(1)
		}
		if g.free[i] == 1 {
			e.Axes[i].allow(math.Abs(offset) + linear[i].HalfWidth)
		}
	}
	e.BInterval.allow(e.BInterval.HalfWidth + math.Abs(g.twin.b-g.here.b))
}

// walkValley follows the weakest direction both ways, refitting the others, for
// as long as the fit is no worse than it would be at the end of the linear
// interval. It walks on noise-free ranges, so that only the layout counts.
func (g *geometry) walkValley(e *Estimate, at *point, u *uncertainty) {
	const (
		straight = 0.04 // of the harmonic mean range: the linear interval is exact enough
		stride   = 1.3
		furthest = 1000 // linear half-widths
	)
	weakest := u.looseness.principal(vec{0.6, 0.5, 0.7})
	half := u.along(&weakest).HalfWidth
	var curvature float64
	for i := range g.sensors {
		curvature += 1 / (at.Origin.Sub(g.sensors[i].position).Norm() * float64(len(g.sensors)))
	}
	if half <= straight/curvature+resolution || math.IsInf(half, 1) {
		return
	}

	work := borrow()
	defer scratches.Put(work)
	work.samples = append(work.samples[:0], g.sensors...)
	for i := range work.samples {
		work.samples[i].distance = at.Origin.Sub(work.samples[i].position).Norm() + at.b
	}
	b := batch{model: g.model, scratch: work, data: work.samples, held: weakest}
	b.evaluate(at, 1)
	all := sum(b.rows)
	inverse := all.info.inverse(&b.free)
	variance := inverse.form(&weakest)
	scale := half / math.Sqrt(variance) // so that the loss is 1 at the interval's end
	floor := inverse.times(&weakest)
	floor.scale(1 / variance)

	reach := vec{e.Axes[0].HalfWidth, e.Axes[1].HalfWidth, e.Axes[2].HalfWidth, e.BInterval.HalfWidth}
	linear := reach
	for _, sign := range [2]float64{1, -1} {
		limit := furthest * half
		if toTwin := spatial(at.Local(g.twin.Origin)); g.sided && sign*toTwin.dot(&weakest) > 0 {
			limit = sign * toTwin.dot(&weakest) / 2
		}
		x := floor
		x.scale(sign * half)
		for t := half; t <= limit; t *= stride {
			p, loss := b.descend(b.shift(at, &x), scale)
			if x = at.offset(&p); loss > square(stride) && t == half {
				break // steeper than it looks
			}
			inside := max(1/math.Sqrt(max(loss, 1)), 1/stride)
			for i := range reach {
				bend := x[i] - floor[i]*x.dot(&weakest)
				reach[i] = max(reach[i], inside*math.Abs(x[i]), math.Hypot(linear[i], inside*bend))
				if loss < 1 && t*stride > furthest*half && math.Abs(x[i]) > 10*linear[i] {
					reach[i] = math.Inf(1)
				}
			}
			if loss >= 1 {
				break
			}
			x.scale(stride)
		}
	}
	for i := range e.Axes {
		if g.free[i] == 1 {
			e.Axes[i].stretch(reach[i])
		}
	}
	if e.BInterval.HalfWidth > 0 {
		e.BInterval.stretch(reach[bAxis])
	}
}
