package rtk

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fix99/geo"
	"fix99/internal/signal"
	"fix99/pseudorange/gnss"
)

// displacement watches a base's own phases for a movement of its antenna, which the
// differences would show as a movement of the rover.
type displacement struct {
	last  *Base
	moved bool // since it last stated another position
}

// add takes in an epoch that has been modelled. From one to the next, a phase less its
// model changes by g·d + b, for the displacement d and the clock's change b.
func (w *displacement) add(b *Base, nav *gnss.Navigation) {
	last := w.last
	if last != nil && b.Time <= last.Time && b.Station == last.Station {
		return
	}
	if w.last = b; last == nil || b.Station != last.Station {
		w.moved = false
		return
	}
	var design, changes []float64
	for i := range b.Satellites {
		s := &b.Satellites[i]
		e, r := nav.Ephemeris(s.Satellite, b.Time), s.Phase(signal.Carriers[byte(s.System)][0])
		if e == nil || r == nil {
			continue
		}
		before, okBefore := last.end(e)
		if now, ok := b.end(e); ok && okBefore && continued(before.Satellite, r) != nil {
			g := now.sight.Gradient
			design = append(design, g.X, g.Y, g.Z, 1)
			changes = append(changes, r.Phase-now.sight.Length-continued(before.Satellite, r).Phase+before.sight.Length)
		}
	}
	const (
		least   = 0.1   // metres, beyond a mast's sway
		drift   = 0.01  // m/s that the ionosphere and the orbits can pass for
		turning = 2e-4  // radians a second, of a satellite across the sky
		sigmas  = 10    // as few residuals tell the scatter
		fewest  = 4 + 3 // phases: the unknowns, and some to spare
	)
	if len(changes) >= fewest {
		d, sigma := fitDisplacement(design, changes)
		w.moved = w.moved || d.Norm() > least+(drift+turning*b.Misplaced)*b.Time.Sub(last.Time).Seconds()+sigmas*sigma
	}
}

// fitDisplacement returns d by least squares, with its standard deviation by the
// residuals. A slip in one phase makes that large.
func fitDisplacement(design, changes []float64) (d geo.Vec, sigma float64) {
	const unknowns = 4
	h, y := mat.NewDense(len(changes), unknowns, design), mat.NewVecDense(len(changes), changes)
	var normal, inverse mat.Dense
	var right, x, residuals mat.VecDense
	normal.Mul(h.T(), h)
	if inverse.Inverse(&normal) != nil {
		return d, math.Inf(1)
	}
	right.MulVec(h.T(), y)
	x.MulVec(&inverse, &right)
	residuals.MulVec(h, &x)
	residuals.SubVec(y, &residuals)
	dilution := inverse.At(0, 0) + inverse.At(1, 1) + inverse.At(2, 2)
	return geo.Vec{X: x.AtVec(0), Y: x.AtVec(1), Z: x.AtVec(2)}, math.Sqrt(dilution * mat.Dot(&residuals, &residuals) / float64(len(changes)-unknowns))
}
