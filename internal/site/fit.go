package site

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fix99/geo"
	"fix99/pseudorange"
)

// fit is the least-squares problem of one signal's place θ, at a given scale s:
//
//	rangeᵢ = b + couplingᵢ·s + (1 + s)·‖Pᵢ − θ‖ + εᵢ
//
// It is not the position that is reported. It serves to separate s from θ and b,
// and to carry errors of s and of the clocks over to the position.
type fit struct {
	signal  *Signal
	rows    []pseudorange.Measurement // about the sensors' centre, or the known height below it
	weights []float64                 // relative; 0 for an outlier
	level   bool                      // θ has z = 0
	biased  bool                      // b is unknown
	extent  float64                   // the sensors' RMS distance from their centre
}

// newFit poses a signal's problem. The source's height may be nil.
func newFit(s *Signal, height *float64, biased bool) *fit {
	e := &s.epoch
	if height == nil && e.HasHeight {
		height = &e.Height
	}
	f := &fit{signal: s, level: e.Frame == pseudorange.Plane || height != nil, biased: biased}
	n := float64(len(e.Measurements))
	var centre geo.Vec
	for i := range e.Measurements {
		centre = centre.Add(e.Measurements[i].Position.Scale(1 / n))
	}
	axes, noise := e.Frame.At(atHeight(e.Frame, centre, height)), s.statedNoise()
	for _, m := range e.Measurements {
		f.extent = math.Hypot(f.extent, m.Position.Sub(centre).Norm()/math.Sqrt(n))
		m.Position = axes.Local(m.Position)
		weight := 1.0
		if noise > 0 {
			weight = noise / square(m.Sigma)
		}
		f.rows, f.weights = append(f.rows, m), append(f.weights, weight)
	}
	return f
}

func atHeight(frame pseudorange.Frame, p geo.Vec, height *float64) geo.Vec {
	switch {
	case height == nil || frame == pseudorange.Plane:
	case frame == pseudorange.Earth:
		g := geo.FromECEF(p)
		g.Height = *height
		return g.ECEF()
	default:
		p.Z = *height
	}
	return p
}

// spare counts the measurements beyond those that θ and b take up.
func (f *fit) spare() int {
	spare := -3
	if f.level {
		spare = -2
	}
	var clocked [pseudorange.Groups]bool
	for i, w := range f.weights {
		switch group := f.rows[i].Group; {
		case w == 0:
		case f.biased && !clocked[group]:
			clocked[group] = true
		default:
			spare++
		}
	}
	return spare
}

// place is a fit, linearised. Its columns are taken about each clock's mean.
type place struct {
	at       geo.Vec
	b        [pseudorange.Groups]float64
	residual []float64
	gradient []geo.Vec // H = ∂range/∂θ
	lever    []float64 // ∂range/∂s
	rss      float64
}

func (f *fit) linearise(at geo.Vec, scale float64) *place {
	n := len(f.rows)
	p := &place{at: at, residual: make([]float64, n), gradient: make([]geo.Vec, n), lever: make([]float64, n)}
	for i := range f.rows {
		way, coupling := at.Sub(f.rows[i].Position), f.signal.couplingOf(i)
		distance := way.Norm()
		p.residual[i] = f.rows[i].Range - coupling*scale - (1+scale)*distance
		p.lever[i] = distance + coupling
		if f.level {
			way.Z = 0
		}
		if distance > 0 {
			p.gradient[i] = way.Scale((1 + scale) / distance)
		}
	}
	if f.biased {
		f.removeClocks(p)
	}
	for i, w := range f.weights {
		p.rss += w * square(p.residual[i])
	}
	return p
}

// removeClocks eliminates b, by taking each group's weighted mean off every column.
func (f *fit) removeClocks(p *place) {
	var total, lever [pseudorange.Groups]float64
	var gradient [pseudorange.Groups]geo.Vec
	for i, w := range f.weights {
		if w == 0 {
			continue
		}
		g := f.rows[i].Group
		total[g] += w
		share := w / total[g]
		p.b[g] += share * (p.residual[i] - p.b[g])
		lever[g] += share * (p.lever[i] - lever[g])
		gradient[g] = gradient[g].Add(p.gradient[i].Sub(gradient[g]).Scale(share))
	}
	for i := range f.rows {
		g := f.rows[i].Group
		p.residual[i] -= p.b[g]
		p.lever[i] -= lever[g]
		p.gradient[i] = p.gradient[i].Sub(gradient[g])
	}
}

// gains returns the columns of (HᵀWH + diag(ridge))⁻¹HᵀW: how far θ moves for a
// metre of error in each range.
func (f *fit) gains(p *place, ridge geo.Vec) []geo.Vec {
	const least = 1e-9 // keeps an axis that is known, or unobservable, from being singular
	normal := mat.NewSymDense(3, []float64{ridge.X + least, 0, 0, 0, ridge.Y + least, 0, 0, 0, ridge.Z + least})
	weighted, h := mat.NewDense(3, len(f.rows), nil), mat.NewVecDense(3, nil)
	for i, w := range f.weights {
		for axis, v := range p.gradient[i].Array() {
			h.SetVec(axis, v)
			weighted.Set(axis, i, w*v)
		}
		normal.SymRankOne(normal, w, h)
	}
	gains := make([]geo.Vec, len(f.rows))
	var factor mat.Cholesky
	if !factor.Factorize(normal) || factor.SolveTo(weighted, weighted) != nil {
		return gains
	}
	for i := range gains {
		gains[i] = geo.Vec{X: weighted.At(0, i), Y: weighted.At(1, i), Z: weighted.At(2, i)}
	}
	return gains
}

// shift returns how far θ moves for an error in each range.
func shift(gains []geo.Vec, errors []float64) (step geo.Vec) {
	for i, g := range gains {
		step = step.Add(g.Scale(errors[i]))
	}
	return step
}

// refine descends from a start by the method of Levenberg and Marquardt.
func (f *fit) refine(start geo.Vec, scale float64) *place {
	const (
		steps     = 30
		converged = 1e-5 // of the extent
	)
	p, damping := f.linearise(start, scale), 1e-4
	for range steps {
		step := shift(f.gains(p, geo.Vec{X: damping, Y: damping, Z: damping}), p.residual)
		if next := f.linearise(p.at.Add(step), scale); next.rss < p.rss {
			p, damping = next, damping/10
		} else {
			damping *= 10
		}
		if step.Norm() < converged*f.extent {
			break
		}
	}
	return p
}

// solve returns the best place from the closed-form roots and the sensors' centre.
// A far place must fit better than a near one by the ratio of their distances,
// since from afar a wrong speed passes for a change of direction.
func (f *fit) solve(scale float64) (best *place) {
	const exact = 1e-6 // m², below which places fit equally well
	var used []pseudorange.Measurement
	for i, m := range f.rows {
		if f.weights[i] > 0 {
			m.Range = (m.Range - f.signal.couplingOf(i)*scale) / (1 + scale)
			used = append(used, m)
		}
	}
	var centre geo.Vec
	if !f.level {
		centre.Z = f.extent / 10 // off the plane in which the sensors may lie
	}
	roots := pseudorange.Bancroft(used, f.biased, f.level)
	cost := func(p *place) float64 { return (p.rss + exact) * (f.extent + p.at.Norm()) }
	for _, start := range []geo.Vec{centre, roots[0], roots[1]} {
		if p := f.refine(start, scale); best == nil || cost(p) < cost(best) {
			best = p
		}
	}
	return best
}

// worstDilution bounds the dilution of precision that is believed of one signal. A
// localizer averages the signals' floors, so one wild signal would spoil many good
// ones; and where the geometry is truly that bad, its own terms are larger still.
const worstDilution = 10

// scaleError returns the standard deviation along each axis that a doubtful scale
// gives a place. It solves again at both ends of the scale's 99% interval, as the
// effect is far from linear outside the array. Where no place fits at an end, the
// error is taken to be the source's distance.
func (f *fit) scaleError(p *place, scale gaussian) (sigma geo.Vec) {
	const z = 2.6
	most := min(f.extent+p.at.Norm(), worstDilution*f.extent)
	for _, end := range []float64{-z, z} {
		moved := f.refine(p.at, scale.mean+end*math.Sqrt(scale.variance)).at.Sub(p.at).Scale(1 / z)
		moved = moved.Scale(most / max(moved.Norm(), most))
		sigma = geo.Vec{X: max(sigma.X, math.Abs(moved.X)), Y: max(sigma.Y, math.Abs(moved.Y)), Z: max(sigma.Z, math.Abs(moved.Z))}
	}
	return sigma
}

// clockError returns the same for the clocks' covariance C, as √diag(G·C·Gᵀ) with
// the gains G. In the sensors' own plane the height has no gradient, yet an error σ
// moves it by only √(2σ·distance), which a ridge of σ/(2·extent) stands for.
func (f *fit) clockError(p *place, clocks *mat.SymDense) geo.Vec {
	typical := math.Sqrt(clocks.Trace() / float64(len(f.rows)))
	var columns [3][]float64
	for _, g := range f.gains(p, geo.Vec{Z: typical / (2 * f.extent)}) {
		for axis, v := range g.Array() {
			columns[axis] = append(columns[axis], v)
		}
	}
	along := func(axis int) float64 {
		g := mat.NewVecDense(len(f.rows), columns[axis])
		return min(math.Sqrt(max(mat.Inner(g, clocks, g), 0)), worstDilution*typical)
	}
	return geo.Vec{X: along(0), Y: along(1), Z: along(2)}
}
