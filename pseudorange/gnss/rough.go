package gnss

import (
	"math"
	"slices"

	"fix99/geo"
)

// Elevations, the atmosphere and the Earth's rotation need the receiver's
// position to some tens of metres. This file finds it from each epoch's own
// ranges. It is never reported as an answer.

// maxGroups is the number of clocks that an epoch could have.
const maxGroups = 2 * len(families)

// geometry says how errors in an epoch's ranges move its position, once each
// group's clock has taken up their mean.
type geometry struct {
	groups [maxGroups]struct {
		weight, residual float64
		direction        geo.Vec
	}
	inverse [3]geo.Vec // of the information
	spare   int        // ranges beyond the unknowns
}

// measure fills g, and reports whether the channels fix a position.
func (g *geometry) measure(channels []*channel) bool {
	*g = geometry{spare: len(channels) - 3}
	for _, t := range channels {
		mean, w := &g.groups[t.group], 1/t.variance
		if mean.weight == 0 {
			g.spare--
		}
		mean.weight += w
		share := w / mean.weight
		mean.direction = mean.direction.Add(t.direction.Sub(mean.direction).Scale(share))
		mean.residual += (t.residual() - mean.residual) * share
	}
	var x, y, z geo.Vec
	for _, t := range channels {
		h, weighted := g.gradient(t), g.weighted(t)
		x, y, z = x.Add(weighted.Scale(h.X)), y.Add(weighted.Scale(h.Y)), z.Add(weighted.Scale(h.Z))
	}
	var ok bool
	g.inverse, ok = invert(x, y, z)
	return ok && g.spare >= 0
}

// invert returns the inverse of a symmetric matrix by its rows, and whether that
// is well conditioned.
func invert(x, y, z geo.Vec) (inverse [3]geo.Vec, ok bool) {
	determinant, trace := x.Dot(y.Cross(z)), x.X+y.Y+z.Z
	scale := 1 / determinant
	inverse = [3]geo.Vec{y.Cross(z).Scale(scale), z.Cross(x).Scale(scale), x.Cross(y).Scale(scale)}
	return inverse, determinant > 1e-9*trace*trace*trace
}

func (g *geometry) gradient(t *channel) geo.Vec { return g.groups[t.group].direction.Sub(t.direction) }

func (g *geometry) residual(t *channel) float64 { return t.residual() - g.groups[t.group].residual }

// weighted is a range's gradient over its variance: its part, for each metre of error, in the sum that shift takes.
func (g *geometry) weighted(t *channel) geo.Vec { return g.gradient(t).Scale(1 / t.variance) }

// shift returns how far a sum of weighted gradients moves the position: east, north and up.
func (g *geometry) shift(weighted geo.Vec) geo.Vec {
	return geo.Vec{X: g.inverse[0].Dot(weighted), Y: g.inverse[1].Dot(weighted), Z: g.inverse[2].Dot(weighted)}
}

// unexplained fills an empty list with what a position and the clocks leave of
// an error of each range, in standard deviations.
func (g *geometry) unexplained(list []float64, channels []*channel, of func(*channel) float64) []float64 {
	var clocks [maxGroups]float64
	var weighted geo.Vec
	for _, t := range channels {
		v := of(t)
		clocks[t.group] += v / (t.variance * g.groups[t.group].weight)
		list, weighted = append(list, v), weighted.Add(g.weighted(t).Scale(v))
	}
	shift := g.shift(weighted)
	for i, t := range channels {
		list[i] = (list[i] - clocks[t.group] - g.gradient(t).Dot(shift)) / math.Sqrt(t.variance)
	}
	return list
}

// step returns the way to where the ranges put the receiver. It leaves out those
// that are grossly wrong, worst first, and fails if it cannot tell which are.
func (c *Corrector) step() (shift geo.Vec, ok bool) {
	const gross = 30 // standard deviations
	var g geometry
	c.trusted = append(c.trusted[:0], c.ranged...)
	for g.measure(c.trusted) {
		var weighted geo.Vec
		for _, t := range c.trusted {
			weighted = weighted.Add(g.weighted(t).Scale(g.residual(t)))
		}
		shift = g.shift(weighted)

		// A range is not straight over a long step, and the atmosphere differs.
		slack := square(shift.Norm() / 100)
		worst, most := none, float64(gross*gross)
		for i, t := range c.trusted {
			h := g.gradient(t)
			left := t.variance - 1/g.groups[t.group].weight - h.Dot(g.shift(h))
			if z := square(g.residual(t)-h.Dot(shift)) / (left + slack); left > 1e-6*t.variance && z > most {
				worst, most = i, z
			}
		}
		if worst == none {
			return shift, true
		}
		if g.spare < 2 {
			break
		}
		c.trusted = slices.Delete(c.trusted, worst, worst+1)
	}
	return geo.Vec{}, false
}

// settle corrects the ranges as seen from a start, and moves that until they
// agree with it.
func (c *Corrector) settle(start geo.Vec) bool {
	const (
		enough          = 30 // m, which changes the troposphere's delay by 1 cm
		lowest, highest = -10e3, 2000e3
	)
	for range 10 {
		c.site = newSite(start, c.time, c.nav)
		for _, t := range c.ranged {
			t.look(&c.site)
			t.correct(&c.site)
		}
		shift, ok := c.step()
		if !ok {
			return false
		}
		if start = c.site.Global(shift); shift.Norm() < enough {
			if ok = c.site.place.Height > lowest && c.site.place.Height < highest; ok {
				c.near = start
			}
			return ok
		}
	}
	return false
}

// place finds the rough position and corrects the ranges for it. It starts from
// the last one or, failing that, from the ground below the satellites.
func (c *Corrector) place() bool {
	if c.near != (geo.Vec{}) && c.settle(c.near) {
		return true
	}
	const earthRadius = 6371e3
	var middle geo.Vec
	for _, t := range c.ranged {
		middle = middle.Add(t.sent)
	}
	return len(c.ranged) > 0 && c.settle(middle.Scale(earthRadius/middle.Norm()))
}
