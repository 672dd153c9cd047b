package parallel

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Ellipsoid is the joint confidence region (x − x̄)ᵀ S⁻¹ (x − x̄) ≤ 1.
type Ellipsoid struct {
	center *mat.VecDense
	shape  mat.Cholesky
}

// Hotelling returns the region that holds all d coordinates at once:
//
//	S = d(K − 1)/(K − d) · F(d, K − d) · Cov(x̄)
//
// It needs K > d runs that do not lie in one hyperplane.
func (s *Spread) Hotelling(level float64) (*Ellipsoid, error) {
	if s.Runs() <= s.dim || s.dim == 0 {
		return nil, fmt.Errorf("a region in %d dimensions needs more than %d runs", s.dim, s.Runs())
	}
	k, d := float64(s.Runs()), float64(s.dim)
	limit := d * (k - 1) / (k - d) * distuv.F{D1: d, D2: k - d}.Quantile(level)
	e := &Ellipsoid{center: mat.NewVecDense(s.dim, nil)}
	shape := mat.NewSymDense(s.dim, nil)
	for i := range s.dim {
		e.center.SetVec(i, s.Mean(i))
		for j := range i + 1 {
			shape.SetSym(i, j, limit*s.Covariance(i, j))
		}
	}
	if !e.shape.Factorize(shape) {
		return nil, errors.New("the runs do not differ in every direction")
	}
	return e, nil
}

// Shape returns S. Its eigenvalues are the squares of the region's semi-axes.
func (e *Ellipsoid) Shape() mat.Symmetric { return &e.shape }

// Covers reports whether the region holds x.
func (e *Ellipsoid) Covers(x []float64) bool {
	var d, solved mat.VecDense
	d.SubVec(mat.NewVecDense(len(x), x), e.center)
	// The only error is a warning that S is ill-conditioned; the result stands.
	_ = e.shape.SolveVecTo(&solved, &d)
	return mat.Dot(&d, &solved) <= 1
}
