package site

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// fit is one signal's model, which is linearised about the place θ that the
// estimator finds for it at a given scale s:
//
//	rangeᵢ = b + couplingᵢ·s + (1 + s)·‖Pᵢ − θ‖ + εᵢ
//
// It serves to separate s from θ and b, and to carry errors of s and of the clocks
// over to the position.
type fit struct {
	signal  *Signal
	epoch   pseudorange.Epoch // the signal's, with the run's height and clock
	rows    []pseudorange.Measurement
	weights []float64 // relative; 0 for an outlier
	level   bool      // the height is known
	biased  bool      // b is unknown
	centre  geo.Vec   // of the sensors
	extent  float64   // their RMS distance from it
}

func newFit(s *Signal, config *estimator.Config) *fit {
	f := &fit{signal: s, epoch: s.epoch, rows: s.epoch.Measurements}
	e := &f.epoch
	if config.Height != nil {
		e.Height, e.HasHeight = *config.Height, true
	}
	e.Clock = cmp.Or(config.Clock, e.Clock)
	f.level, f.biased = e.Frame == pseudorange.Plane || e.HasHeight, e.Clock != pseudorange.ClockNone
	n := float64(len(f.rows))
	for i := range f.rows {
		f.centre = f.centre.Add(f.rows[i].Position.Scale(1 / n))
		f.weights = append(f.weights, 1)
	}
	for i := range f.rows {
		f.extent = math.Hypot(f.extent, f.rows[i].Position.Sub(f.centre).Norm()/math.Sqrt(n))
	}
	return f
}

// locate returns the place at a scale, where ranges may be off by some metres, and
// the measurements' weights. Those that have no weight stay out.
func (f *fit) locate(start geo.Vec, scale, tolerance float64, weights []float64) (geo.Vec, []float64) {
	e := f.epoch
	e.Measurements, e.Errors.SensorBias = nil, tolerance
	for i, m := range f.rows {
		if weights == nil || weights[i] > 0 {
			m.Range = (m.Range - f.signal.couplingOf(i)*scale) / (1 + scale)
			e.Measurements = append(e.Measurements, m)
		}
	}
	return estimator.FitEpoch(&e, start)
}

// solve places the signal by what is known, and takes the weight off its echoes.
func (f *fit) solve(k *knowledge, bias float64) *place {
	const outlier = 0.2 // a weight; Huber's is a third at the least
	tolerance := math.Sqrt(square(bias) + k.noise + k.scale.variance*square(f.extent/2))
	above := f.epoch.Frame.At(f.centre).Up.Scale(f.extent / 10) // off the plane in which the sensors may lie
	at, weights := f.locate(f.centre.Add(above), k.scale.mean, tolerance, nil)
	noise := f.signal.statedNoise()
	for i, w := range weights {
		switch {
		case w < outlier:
			f.weights[i] = 0
		case noise > 0:
			f.weights[i] = noise / square(f.rows[i].Sigma)
		default:
			f.weights[i] = 1
		}
	}
	return f.linearise(at, k.scale.mean)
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
}

func (f *fit) linearise(at geo.Vec, scale float64) *place {
	n := len(f.rows)
	p := &place{at: at, residual: make([]float64, n), gradient: make([]geo.Vec, n), lever: make([]float64, n)}
	axes := f.epoch.Frame.At(at)
	for i := range f.rows {
		way, coupling := axes.Local(at).Sub(axes.Local(f.rows[i].Position)), f.signal.couplingOf(i)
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

// worstDilution bounds the dilution of precision that is believed of one signal. A
// localizer averages the signals' floors, so one wild signal would spoil many good
// ones; and where the geometry is truly that bad, its own terms are larger still.
const worstDilution = 10

// scaleError returns the standard deviation along each axis that an uncertain scale
// gives a place. It solves again at both ends of the scale's 99% interval, as the
// effect is far from linear outside the array. Where no place fits at an end, the
// error is taken to be the source's distance.
func (f *fit) scaleError(p *place, scale gaussian) (sigma geo.Vec) {
	const z = 2.6
	axes := f.epoch.Frame.At(p.at)
	most := min(f.extent+p.at.Sub(f.centre).Norm(), worstDilution*f.extent)
	for _, end := range []float64{-z, z} {
		at, _ := f.locate(p.at, scale.mean+end*math.Sqrt(scale.variance), f.extent, f.weights)
		moved := axes.Local(at).Sub(axes.Local(p.at)).Scale(1 / z)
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
