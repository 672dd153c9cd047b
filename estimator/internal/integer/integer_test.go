package integer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// problem returns a covariance like that of ambiguities: two wide directions, as
// an unknown position gives, over a little independent noise. draw gives errors.
func problem(r *rand.Rand, n int, wide, noise float64) (q [][]float64, draw func() []float64) {
	u, v := make([]float64, n), make([]float64, n)
	for i := range n {
		u[i], v[i] = wide*r.NormFloat64(), wide*r.NormFloat64()
	}
	q = identity(n)
	for i := range n {
		for j := range n {
			q[i][j] = q[i][j]*noise*noise + u[i]*u[j] + v[i]*v[j]
		}
	}
	return q, func() []float64 {
		a, b, errors := r.NormFloat64(), r.NormFloat64(), make([]float64, n)
		for i := range n {
			errors[i] = a*u[i] + b*v[i] + noise*r.NormFloat64()
		}
		return errors
	}
}

// exhaust returns the sorted distances of all integer vectors within reach of float.
func exhaust(t *testing.T, float []float64, q [][]float64, reach int) (distances []float64) {
	var weight mat.Dense
	if err := weight.Inverse(dense(q)); err != nil {
		t.Fatal(err)
	}
	n, side := len(float), 2*reach+1
	miss := mat.NewVecDense(n, nil)
	for code := range int(math.Pow(float64(side), float64(n))) {
		for i := range n {
			miss.SetVec(i, float[i]-math.Round(float[i])-float64(code%side-reach))
			code /= side
		}
		distances = append(distances, mat.Inner(miss, &weight, miss))
	}
	slices.Sort(distances)
	return distances
}

func TestSearchAgreesWithTryingEveryVector(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 30 {
		n := 1 + trial%4
		q, draw := problem(r, n, 0.6, 0.2)
		float := draw()
		want := exhaust(t, float, q, 5)
		for i, c := range Decorrelate(float, q).Search(4) {
			if math.Abs(c.Distance-want[i]) > 1e-8 {
				t.Errorf("trial %d: candidate %d is at %v, want %v", trial, i, c.Distance, want[i])
			}
		}
	}
}

func TestALargeProblemGivesBackItsIntegers(t *testing.T) {
	const n = 40
	r := rand.New(rand.NewPCG(3, 4))
	q, draw := problem(r, n, 5, 0.03)
	miss, want := draw(), make([]float64, n)
	float := slices.Clone(miss)
	for i := range want {
		want[i] = float64(r.IntN(2e7))
		float[i] += want[i]
	}
	var weight mat.Dense
	if err := weight.Inverse(dense(q)); err != nil {
		t.Fatal(err)
	}
	best := Decorrelate(float, q).Search(2)[0]
	distance := mat.Inner(mat.NewVecDense(n, miss), &weight, mat.NewVecDense(n, miss))
	if !slices.Equal(best.Values, want) || math.Abs(best.Distance-distance) > 1e-3 {
		t.Errorf("got %v, want %v at %v", best, want, distance)
	}
}

func TestSuccessRateIsASharpLowerBound(t *testing.T) {
	const n, trials = 7, 3000
	q, draw := problem(rand.New(rand.NewPCG(5, 6)), n, 1.5, 0.08)
	right, bound := 0, 0.0
	for range trials {
		lattice := Decorrelate(draw(), q)
		bound = lattice.SuccessRate(1)
		if !slices.ContainsFunc(lattice.Search(1)[0].Values, func(v float64) bool { return v != 0 }) {
			right++
		}
	}
	if rate := float64(right) / trials; rate < bound-0.015 || rate > bound+0.05 || bound > 0.99 {
		t.Errorf("%.3f of searches succeed, and the bound is %.3f", rate, bound)
	}
}

func TestBadCovariancesAreRefused(t *testing.T) {
	for _, q := range [][][]float64{{{1, 2}, {2, 1}}, {{1, 0}, {0, 0}}, {{math.NaN(), 0}, {0, 1}}} {
		if Decorrelate([]float64{0, 0}, q) != nil {
			t.Errorf("%v was taken", q)
		}
	}
}
