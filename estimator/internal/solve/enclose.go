package solve

import (
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/pseudorange"
)

// A blocked path (NLOS) only ever adds to a range. So the source is no further from
// a sensor than a true range says, whatever else is wrong.

// Blockage is the account of some ranges in which they are as good as expected, but
// for many that are too long. Where most paths are blocked, as Wi-Fi's are indoors,
// no majority of sensors is right, and a symmetric loss is off by several metres.
type Blockage struct {
	At   Point
	Long float64 // the share of ranges that are too long there
	// Gain is the log-likelihood over that of errors that are larger either way.
	Gain float64
}

// FindBlockage fits a problem whose least scale is the σ expected of a clear path,
// and holds it against errors of about the given scale, which has so many degrees of
// freedom. The gain is 0 where that makes no sense.
func FindBlockage(p *Problem, from Point, scale, dof float64) Blockage {
	b, spare := Blockage{At: from}, float64(len(p.Data)-p.Model.Unknowns())
	if m := &p.Model; m.Clock != pseudorange.ClockNone || m.Errors.SensorBias == 0 || m.Located || spare < 2 {
		return b
	}
	even, blocked := *p, *p
	even.Model.Loss, blocked.Model.Loss = bias.Loss{}, bias.Loss{Long: 1}
	middle, _ := even.Descend(from, MaxLength)
	b.Gain = spare*math.Log(scale/p.LeastScale) - even.Fit(&middle, scale).Rescaled(spare, dof)

	least := math.Inf(1)
	for _, start := range [...]Point{from, blocked.Refine(middle).Point, blocked.consensusAt(p.LeastScale)} {
		if at, loss := blocked.Descend(start, p.LeastScale); loss < least {
			b.At, least = at, loss
		}
	}
	// The rows that fix the position are clear by construction, and pay no odds.
	b.Gain += blocked.Fit(&b.At, p.LeastScale).Robust() + float64(p.Model.Unknowns())*math.Ln2
	if !Confirmed(&p.Model, p.Work.Rows) {
		b.Gain = min(b.Gain, -Tie)
	}
	for i := range p.Work.Rows {
		if r := &p.Work.Rows[i]; r.R > 0 {
			b.Long += blocked.Model.Loss.Probability(r.R*r.Precision/p.LeastScale) / float64(len(p.Data))
		}
	}
	return b
}

// Confirmed reports whether more rows are clear than a position can be fitted to.
// Any ranges that all read long leave some place where that many are exact.
func Confirmed(m *Model, rows []Row) bool {
	var inliers int
	for i := range rows {
		if r := &rows[i]; 2*r.W > r.Precision*r.Precision {
			inliers++
		}
	}
	return inliers > m.Unknowns()
}

// enclose widens an estimate to all that is certain when any path may be blocked.
// It casts rays from the estimate to the edge of the convex region that lies within
// every sensor's range and a margin.
func (g *Geometry) enclose(e *interval.Estimate, margin float64) {
	const steps = 3 // rays aim at the surface of a cube's grid, so many points from its centre
	const side = 2*steps + 1
	work := Borrow()
	defer work.Release()
	rows := Resize(&work.Rows, len(g.sensors))
	g.model.Linearise(rows, g.sensors, nil, &g.here, &linalg.Vec{})
	for n := range side * side * side {
		ray := linalg.Vec{float64(n%side - steps), float64(n/side%side - steps), float64(n/side/side - steps)}
		if max(math.Abs(ray[0]), math.Abs(ray[1]), math.Abs(ray[2])) < steps || ray[2] != 0 && g.model.Free[2] == 0 {
			continue
		}
		ray.Scale(1 / math.Sqrt(ray.Dot(&ray)))
		reach := math.Inf(1)
		for i := range rows {
			r := &rows[i]
			along, radius := r.Distance*r.H.Dot(&ray), r.Distance+max(r.R, 0)+margin
			reach = min(reach, math.Sqrt(along*along+radius*radius-r.Distance*r.Distance)-along)
		}
		for i := range e.Axes {
			e.Axes[i].Allow(reach * math.Abs(ray[i]))
		}
	}
}

// Confine narrows an estimate to what the latest true ranges allow. Along an axis
// on which a sensor lies d from the estimate, the source is within d + range of it.
// One range may be wrong, so the second tightest bound counts.
func Confine(m *Model, latest []Sample, e *interval.Estimate) {
	if m.Clock != pseudorange.ClockNone || m.Located || len(latest) < 2 {
		return
	}
	axes, margin := m.Frame.At(e.Position), bias.Rejected*m.Unit()
	var store [16]float64
	for axis := range e.Axes {
		bounds := store[:0]
		for i := range latest {
			d := axes.Local(latest[i].Position)
			radius := max(latest[i].Range, d.Norm()) + margin
			if m.Stated {
				radius += bias.Rejected / float64(latest[i].Precision)
			}
			bounds = append(bounds, math.Abs(d.Array()[axis])+radius)
		}
		slices.Sort(bounds)
		e.Axes[axis].Limit(bounds[1])
	}
}
