package solve

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Geometry is what the sensors' layout leaves open beyond a linear interval: a
// second minimum, or a valley that is longer or more bent than it looks.
type Geometry struct {
	// Disputed says that the two minima differ in which sensor is faulty.
	Disputed bool
	// Overruled says that the side replaced the solution by the other minimum.
	Overruled bool
	// Shared is what is known of an error that all ranges share.
	Shared *bias.Shared

	model   Model
	side    geo.Vec
	scale   float64
	sensors []Sample // a few that stand for all

	twofold     bool    // there is a second minimum
	here, other Point   // the two, when they were found
	excess      float64 // the other's loss over this one's
	sided       bool    // the configured side rules the other out

	// Where the sensors' samples are a summary, they are also explained in other
	// ways. That is done when an interval first needs it.
	summary    bool
	explained  bool
	hypotheses []hypothesis
}

// Distinct is the share of the sensors' distance by which two minima are apart at least.
const Distinct = 0.02

// Reset forgets the findings, and keeps the storage.
func (g *Geometry) Reset() {
	*g = Geometry{Shared: g.Shared, sensors: g.sensors[:0], hypotheses: g.hypotheses[:0]}
}

// Examine looks for a second minimum of a problem, and makes best the right one
// of the two. The side is a unit vector from the sensors toward the source, or zero.
func (g *Geometry) Examine(p *Problem, best *Solution, side geo.Vec) {
	g.Reset()
	g.model, g.side, g.summary = p.Model, side, p.Summary
	if p.Model.Located {
		return
	}
	g.sensors = append(g.sensors, Latest(p.Data, SearchSamples/2)...)
	g.here, g.scale = best.Point, best.Scale
	outlier := g.findOther(p, best.Scale)
	if g.twofold && g.prefersOther(side, outlier) {
		g.Overruled = g.sided
		g.here, g.other = g.other, g.here
		g.excess = -g.excess
		best.Point = g.here
	}
	g.bindSide(p, best)
}

// Other returns the second minimum, if there is one that the side allows, and by
// how much its loss exceeds the first's.
func (g *Geometry) Other() (other Point, excess float64, ok bool) {
	return g.other, g.excess, g.twofold && !g.sided
}

// Lead makes the minimum that is nearer to a point the first.
func (g *Geometry) Lead(at *Point) {
	if g.twofold && at.Origin.Sub(g.other.Origin).Norm() < at.Origin.Sub(g.here.Origin).Norm() {
		g.here, g.other, g.excess = g.other, g.here, -g.excess
	}
}

// findOther descends from every start that may lead to a second minimum. It
// returns the residual of a sample that the first minimum rejects, or 0.
func (g *Geometry) findOther(p *Problem, scale float64) (outlier float64) {
	loss := p.Evaluate(&g.here, scale)
	nearest := math.Inf(1)
	for i := range p.Work.Rows {
		r := &p.Work.Rows[i]
		nearest = min(nearest, r.Distance)
		if r.W == 0 {
			outlier = r.R
		}
	}
	try := func(start Point) {
		other, otherLoss := p.Descend(start, scale)
		apart := other.Origin.Sub(g.here.Origin).Norm() > Distinct*nearest+Resolution
		if apart && (!g.twofold || otherLoss-loss < g.excess) {
			g.twofold, g.other, g.excess = true, other, otherLoss-loss
		}
	}
	if image, ok := reflect(p, &g.here); ok {
		try(image)
	}
	if p.Model.Clock != pseudorange.ClockNone && p.Sensors <= p.Model.Unknowns()+1 {
		for _, root := range p.closedForm() { // both may fit
			p.Recentre(&root)
			try(root)
		}
	}
	mirrored := g.twofold && g.excess < Decisive
	if outlier != 0 && len(p.Data) <= p.Model.Unknowns()+FewSpare && !mirrored {
		g.Disputed = true
		for i := range p.Data {
			try(fitWithout(p, i, g.here))
		}
	}
	return outlier
}

// prefersOther notes whether the side, or else a rough position, decides between the minima, and reports
// whether the other should lead.
func (g *Geometry) prefersOther(side geo.Vec, outlier float64) bool {
	const (
		leastCosine = 0.3          // between the side and the line through the minima
		mostExcess  = 3 * Decisive // beyond which the data overrule the side
	)
	if near := g.model.Near; near != (geo.Vec{}) && side == (geo.Vec{}) && !g.Disputed {
		g.sided = math.Abs(g.excess) < mostExcess
		if g.sided {
			return near.Sub(g.other.Origin).Norm() < near.Sub(g.here.Origin).Norm()
		}
	}
	toOther := g.here.Local(g.other.Origin)
	wanted := toOther.Dot(side) / toOther.Norm()
	g.sided = math.Abs(wanted) > leastCosine && math.Abs(g.excess) < mostExcess
	tied := math.Abs(g.excess) <= Tie
	switch {
	case g.sided:
		return wanted > 0
	case tied && g.Disputed:
		return outlier < 0 // faults mostly lengthen a range
	case tied && g.model.Frame != pseudorange.Earth:
		return g.other.Origin.Norm() < g.here.Origin.Norm()-g.scale/float64(g.sensors[0].Precision) // a room's origin is on its floor
	}
	return g.excess < -Tie
}

// fitWithout returns the least-squares fit of all samples but one.
func fitWithout(p *Problem, i int, from Point) Point {
	p.Work.Samples = append(append(p.Work.Samples[:0], p.Data[:i]...), p.Data[i+1:]...)
	rest := *p
	rest.Data = p.Work.Samples
	rest.Model.Loss = bias.Loss{}
	from, _ = rest.Descend(from, MaxLength)
	return from
}

// reflect returns a point's image in the plane, or line, that best fits the
// sensors. It is not ok where many sensors fill space, as no image then fits.
func reflect(p *Problem, at *Point) (image Point, ok bool) {
	const thick = 0.1 // share of the sensors' scatter that lies across the plane
	var centroid linalg.Vec
	var scatter linalg.Mat
	n := float64(len(p.Data))
	base := linalg.Spatial(at.Local(p.Data[0].Position))
	for i := range p.Data {
		sensor := linalg.Spatial(at.Local(p.Data[i].Position))
		sensor.Add(-1, &base)
		centroid.Add(1/n, &sensor)
		scatter.AddOuter(1/n, &sensor)
	}
	scatter.AddOuter(-1, &centroid)
	centroid.Add(1, &base)
	thinness := scatter.Inverse(p.Model.FreeAxes())
	normal := thinness.Principal(centroid)
	if p.Sensors > 2*p.Model.Unknowns() && scatter.Form(&normal) > thick*scatter.Trace() {
		return image, false
	}
	normal.Scale(2 * normal.Dot(&centroid))
	return p.Model.Shift(at, &normal), true
}

// Widen makes an estimate's intervals hold every place that fits the data.
func (g *Geometry) Widen(e *interval.Estimate, at *Point, u *interval.Uncertainty, level float64) {
	if len(g.sensors) == 0 {
		return
	}
	linear := e.Axes
	g.spanValley(e, at, u)
	if g.twofold && !g.sided && !(g.excess > stats.Square(stats.Normal(level))+Tie) {
		g.spanOther(e, at, linear)
	}
	if g.hasRivals() && !g.model.Loss.Blocked() {
		spanHypotheses(g.explain(), e, at, level)
	}
	if g.model.Loss.Blocked() && g.model.Clock == pseudorange.ClockNone {
		g.enclose(e, stats.Normal(level)*g.model.Errors.SensorBias)
	}
	g.spanSide(e, at)
}

// spanOther widens each axis to the other minimum, and its linear interval beyond.
func (g *Geometry) spanOther(e *interval.Estimate, at *Point, linear [3]interval.Interval) {
	// Since it was found, it has moved as the mirror image of the estimate.
	across := g.other.Origin.Sub(g.here.Origin)
	moved := at.Origin.Sub(g.here.Origin)
	moved = moved.Sub(across.Scale(2 * moved.Dot(across) / across.Dot(across)))
	other := g.model.Place(g.other.Origin.Add(moved), 0).Origin
	e.Candidates = []geo.Vec{e.Position, other}
	ring := !e.Widest().Bounded() // around a line of sensors
	for i, offset := range at.Local(other).Array() {
		if ring && math.Abs(offset) > linear[i].HalfWidth {
			offset = math.Inf(1)
		}
		if g.model.Free[i] == 1 {
			e.Axes[i].Allow(math.Abs(offset) + linear[i].HalfWidth)
		}
	}
	e.BInterval.Allow(e.BInterval.HalfWidth + math.Abs(g.other.B-g.here.B))
}
