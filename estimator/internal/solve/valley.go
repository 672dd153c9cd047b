package solve

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
)

const (
	// straightShare of the harmonic mean range is the half-width up to which a
	// linear interval is exact enough: the ranges bend by 2% of it.
	straightShare = 0.04
	// valleyStride is the factor between successive distances along a valley.
	valleyStride = 1.3
	// A valley that is still level at valleyLength linear half-widths is endless,
	// and unbounds the axes along which it has gone endlessReach of theirs.
	valleyLength, endlessReach = 1000, 10
)

// valley is the profile likelihood along the weakest direction. It is taken on
// noise-free ranges, so that only the layout counts, and scaled so that the loss
// is 1 at the end of the linear interval.
type valley struct {
	problem Problem
	at      *Point
	scale   float64
	half    float64    // the linear half-width along the weakest direction
	tangent linalg.Vec // the change of all parameters, for a metre along it

	linear, reach linalg.Vec // each parameter's half-width, before and after
}

// spanValley follows the weakest direction both ways, refitting the others, and
// stretches the intervals to hold all of it that fits as well as their own ends.
func (g *Geometry) spanValley(e *interval.Estimate, at *Point, u *interval.Uncertainty) {
	weakest := u.Condition.Principal(linalg.Spatial(oblique))
	half := u.Along(&weakest).HalfWidth
	var curvature float64
	for i := range g.sensors {
		curvature += 1 / (at.Origin.Sub(g.sensors[i].Position).Norm() * float64(len(g.sensors)))
	}
	if half <= straightShare/curvature+Resolution || math.IsInf(half, 1) {
		return
	}

	work := Borrow()
	defer work.Release()
	v := g.valley(at, weakest, half, work)
	v.linear = linalg.Vec{e.Axes[0].HalfWidth, e.Axes[1].HalfWidth, e.Axes[2].HalfWidth, e.BInterval.HalfWidth}
	v.reach = v.linear
	toOther := linalg.Spatial(at.Local(g.other.Origin))
	for _, sign := range [2]float64{1, -1} {
		limit := valleyLength * half
		if ahead := sign * toOther.Dot(&weakest); g.sided && ahead > 0 {
			limit = ahead / 2 // the sensors' plane
		}
		v.walk(sign, limit)
	}
	for i := range e.Axes {
		if g.model.Free[i] == 1 {
			e.Axes[i].Stretch(v.reach[i])
		}
	}
	if e.BInterval.HalfWidth > 0 {
		e.BInterval.Stretch(v.reach[linalg.B])
	}
}

func (g *Geometry) valley(at *Point, weakest linalg.Vec, half float64, work *Workspace) valley {
	work.Samples = append(work.Samples[:0], g.sensors...)
	for i := range work.Samples {
		work.Samples[i].Range = g.model.Reading(at.Origin.Sub(work.Samples[i].Position).Norm()) + at.B
	}
	v := valley{problem: Problem{Model: g.model, Work: work, Data: work.Samples, held: weakest}, at: at, half: half}
	v.problem.Evaluate(at, 1)
	all := Sum(work.Rows)
	inverse := all.Info.Inverse(&g.model.Free)
	variance := inverse.Form(&weakest)
	v.scale = half / math.Sqrt(variance)
	v.tangent = inverse.Times(&weakest)
	v.tangent.Scale(1 / variance)
	return v
}

// walk goes one way, until the loss reaches 1 or the distance a limit.
func (v *valley) walk(sign, limit float64) {
	x := v.tangent
	x.Scale(sign * v.half)
	for distance := v.half; distance <= limit; distance *= valleyStride {
		floor, loss := v.problem.Descend(v.problem.Model.Shift(v.at, &x), v.scale)
		if loss > stats.Square(valleyStride) && distance == v.half {
			return // steeper than it looks
		}
		x = v.at.Offset(&floor)
		v.include(&x, loss, loss < 1 && distance*valleyStride > valleyLength*v.half)
		if loss >= 1 {
			return
		}
		x.Scale(valleyStride)
	}
}

// include extends the reach to a point of the valley's floor, or as far toward
// it as the loss stays within 1.
func (v *valley) include(x *linalg.Vec, loss float64, endless bool) {
	inside := max(1/math.Sqrt(max(loss, 1)), 1/valleyStride)
	along := x.Dot(&v.problem.held)
	for i := range v.reach {
		bend := x[i] - v.tangent[i]*along
		v.reach[i] = max(v.reach[i], inside*math.Abs(x[i]), math.Hypot(v.linear[i], inside*bend))
		if endless && math.Abs(x[i]) > endlessReach*v.linear[i] {
			v.reach[i] = math.Inf(1)
		}
	}
}
