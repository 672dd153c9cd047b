package calibration

import (
	"gonum.org/v1/gonum/mat"

	"fix99/estimator/internal/linalg"
)

// The shared unknowns are the common offset, the scale, and then a constant for
// each place.
const (
	offsetIndex = iota
	scaleIndex
	firstPlaceIndex
)

// row is one reading in the linear model y = uᵀγ + hᵀβ + error, where γ is the
// shared unknowns and β the sensor's own.
type row struct {
	y, weight     float64
	sensor, place int
	distance      float64 // u at scaleIndex; at offsetIndex and the place's, u is 1
	h             linalg.Vec
}

// unknowns holds a number for each unknown.
type unknowns struct {
	shared  []float64
	sensors []linalg.Vec
}

func newUnknowns(shared, sensors int) unknowns {
	return unknowns{make([]float64, shared), make([]linalg.Vec, sensors)}
}

// block is one sensor's part of the normal equations.
type block struct {
	info     linalg.Mat   // D = I + Σwhhᵀ
	gradient linalg.Vec   // g = Σwhy
	coupling []linalg.Vec // B = Σwhuᵀ, by column
}

// system is the normal equations, with each unknown in units of its prior σ.
// Sensors are coupled only through the shared unknowns, so they are eliminated
// one by one, and the cost grows with their number and not its cube:
//
//	(C − Σ BᵀD⁻¹B)·γ = c − Σ BᵀD⁻¹g,   β = D⁻¹(g − Bγ)
type system struct {
	info     *mat.Dense // C = I + Σwuuᵀ
	gradient *mat.VecDense
	blocks   []block
}

// solveRows returns the posterior means, and the share of each prior variance
// that the rows have removed. The priors are about zero and given as σ, and a σ
// of zero holds its unknown there.
func solveRows(rows []row, prior unknowns) (mean, learnt unknowns, ok bool) {
	n := len(prior.shared)
	s := newSystem(n, len(prior.sensors))
	for i := range rows {
		s.add(&rows[i], prior)
	}
	for k := range s.blocks {
		s.eliminate(&s.blocks[k])
	}
	var factor mat.Cholesky
	var covariance mat.SymDense
	var shared mat.VecDense
	if !factor.Factorize(mat.NewSymDense(n, s.info.RawMatrix().Data)) || factor.InverseTo(&covariance) != nil {
		return mean, learnt, false
	}
	shared.MulVec(&covariance, s.gradient)

	mean, learnt = newUnknowns(n, len(s.blocks)), newUnknowns(n, len(s.blocks))
	for j := range n {
		mean.shared[j] = shared.AtVec(j) * prior.shared[j]
		learnt.shared[j] = 1 - covariance.At(j, j)
	}
	for k := range s.blocks {
		own, variance := s.blocks[k].posterior(&shared, &covariance)
		for i := range own {
			mean.sensors[k][i] = own[i] * prior.sensors[k][i]
			learnt.sensors[k][i] = 1 - variance[i]
		}
	}
	return mean, learnt, true
}

func newSystem(shared, sensors int) *system {
	s := &system{mat.NewDense(shared, shared, nil), mat.NewVecDense(shared, nil), make([]block, sensors)}
	for j := range shared {
		s.info.Set(j, j, 1)
	}
	for k := range s.blocks {
		s.blocks[k].coupling = make([]linalg.Vec, shared)
		for i := range s.blocks[k].info {
			s.blocks[k].info[i][i] = 1
		}
	}
	return s
}

func (s *system) add(r *row, prior unknowns) {
	b, h := &s.blocks[r.sensor], r.h
	for i := range h {
		h[i] *= prior.sensors[r.sensor][i]
	}
	b.info.AddOuter(r.weight, &h)
	b.gradient.Add(r.weight*r.y, &h)
	place := firstPlaceIndex + r.place
	indices := [...]int{offsetIndex, scaleIndex, place}
	u := [...]float64{prior.shared[offsetIndex], r.distance * prior.shared[scaleIndex], prior.shared[place]}
	for a, j := range indices {
		b.coupling[j].Add(r.weight*u[a], &h)
		s.gradient.SetVec(j, s.gradient.AtVec(j)+r.weight*u[a]*r.y)
		for c, l := range indices {
			s.info.RawRowView(j)[l] += r.weight * u[a] * u[c]
		}
	}
}

// eliminate takes a sensor out of the shared equations, and leaves its block
// as D⁻¹, D⁻¹g and D⁻¹B.
func (s *system) eliminate(b *block) {
	b.info = b.info.Inverse(&linalg.Vec{1, 1, 1, 1})
	b.gradient = b.info.Times(&b.gradient)
	for j := range b.coupling {
		s.gradient.SetVec(j, s.gradient.AtVec(j)-b.coupling[j].Dot(&b.gradient))
		solved := b.info.Times(&b.coupling[j])
		upper := s.info.RawRowView(j) // the other triangle is not read
		for l := j; l < len(upper); l++ {
			upper[l] -= solved.Dot(&b.coupling[l])
		}
		b.coupling[j] = solved
	}
}

// posterior returns an eliminated sensor's β, and the diagonal of its covariance
// D⁻¹ + D⁻¹B·cov(γ)·BᵀD⁻¹.
func (b *block) posterior(shared *mat.VecDense, covariance *mat.SymDense) (mean, variance linalg.Vec) {
	mean = b.gradient
	for i := range variance {
		variance[i] = b.info[i][i]
	}
	for j := range b.coupling {
		if b.coupling[j] == (linalg.Vec{}) {
			continue
		}
		mean.Add(-shared.AtVec(j), &b.coupling[j])
		var sum linalg.Vec
		for l := range b.coupling {
			sum.Add(covariance.At(j, l), &b.coupling[l])
		}
		for i := range variance {
			variance[i] += b.coupling[j][i] * sum[i]
		}
	}
	return mean, variance
}
