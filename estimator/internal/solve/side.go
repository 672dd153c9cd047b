package solve

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/geo"
	"fix99/pseudorange"
)

// WrongSide returns how far a point lies beyond all sensors, against the side:
// a unit vector from the sensors toward the source. It is 0 for a point that
// does not, and for a zero side.
func WrongSide(m *Model, sensors []Sample, at *Point, side geo.Vec) float64 {
	if side == (geo.Vec{}) {
		return 0
	}
	along := func(p geo.Vec) float64 {
		if m.Frame == pseudorange.Earth && side.Z != 0 {
			return side.Z * geo.FromECEF(p).Height // far sensors lie below the tangent plane
		}
		return side.Dot(at.Local(p))
	}
	least := math.Inf(1)
	for i := range sensors {
		least = min(least, along(sensors[i].Position))
	}
	return max(least-along(at.Origin), 0)
}

// bindSide replaces a solution on the wrong side of all sensors by the best on
// the right side, however much worse that fits: with few sensors to spare the
// wrong one can fit far better by chance.
func (g *Geometry) bindSide(p *Problem, best *Solution) {
	beyond := WrongSide(&g.model, g.sensors, &g.here, g.side)
	if beyond == 0 {
		return
	}
	start, ok := reflect(p, &g.here)
	if !ok || WrongSide(&g.model, g.sensors, &start, g.side) > 0 {
		start = g.model.Place(g.here.Global(g.side.Scale(2*beyond)), g.here.B)
	}
	if s := p.Refine(start); WrongSide(&g.model, g.sensors, &s.Point, g.side) == 0 {
		g.twofold, g.sided, g.Overruled, g.Disputed = true, true, true, false
		g.here, g.other = s.Point, g.here
		*best = s
	}
}

// spanSide widens an estimate that stays clearly on the wrong side, so that it
// holds its own image on the right one.
func (g *Geometry) spanSide(e *interval.Estimate, at *Point) {
	beyond := WrongSide(&g.model, g.sensors, at, g.side)
	for i, share := range g.side.Array() {
		if axis := &e.Axes[i]; share != 0 && axis.HalfWidth > 0 && beyond > axis.HalfWidth {
			e.WrongSide = true
			axis.Allow(2*beyond + axis.HalfWidth)
		}
	}
}
