package kalman

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"fix99/pseudorange"
)

// pair returns a filter of two correlated states, with its mean and covariance.
func pair() (*Filter, *mat.VecDense, *mat.Dense) {
	k := new(Filter)
	a, b := k.Add(1, pseudorange.Process{Sigma: 2}), k.Add(-3, pseudorange.Process{Sigma: 1})
	k.Transform(a, 0.5, b.Times(2), 0.25)
	// F·P·Fᵀ + Q, for F = [0.5 2; 0 1]
	return k, mat.NewVecDense(2, []float64{-5.5, -3}), mat.NewDense(2, 2, []float64{5.25, 2, 2, 1})
}

func same(t *testing.T, k *Filter, x *mat.VecDense, p *mat.Dense) {
	t.Helper()
	mean := mat.NewVecDense(2, []float64{k.States[0].Value, k.States[1].Value})
	covariance := mat.NewDense(2, 2, append(k.Covariance[0][:2:2], k.Covariance[1]...))
	if !mat.EqualApprox(mean, x, 1e-12) || !mat.EqualApprox(covariance, p, 1e-12) {
		t.Errorf("got %v with %v, want %v with %v", mean.RawVector().Data, k.Covariance, x.RawVector().Data, p.RawMatrix().Data)
	}
}

// The information form is P⁺ = (P⁻¹ + h·hᵀ/r)⁻¹ and x⁺ = x + P⁺·h·(z − h·x)/r.
func TestAMeasurementAgreesWithTheInformationForm(t *testing.T) {
	const z, r = 4, 0.5
	k, x, p := pair()
	same(t, k, x, p)
	h := mat.NewVecDense(2, []float64{1, -0.7})
	k.Measure([]Term{k.States[0].Times(1), k.States[1].Times(-0.7)}, z, r)

	var information mat.Dense
	if err := information.Inverse(p); err != nil {
		t.Fatal(err)
	}
	information.RankOne(&information, 1/r, h, h)
	if err := p.Inverse(&information); err != nil {
		t.Fatal(err)
	}
	var gain mat.VecDense
	gain.MulVec(p, h)
	x.AddScaledVec(x, (z-mat.Dot(h, x))/r, &gain)
	same(t, k, x, p)
}

func TestANegativeVarianceTakesAMeasurementBack(t *testing.T) {
	k, x, p := pair()
	h := []Term{k.States[0].Times(1)}
	k.Measure(h, 4, 0.5)
	k.Measure(h, 4, -0.5)
	same(t, k, x, p)
}

func TestAStateThatIsResetIsIndependent(t *testing.T) {
	k, _, _ := pair()
	k.Reset(k.States[0], 7, 9)
	same(t, k, mat.NewVecDense(2, []float64{7, -3}), mat.NewDense(2, 2, []float64{9, 0, 0, 1}))
}
