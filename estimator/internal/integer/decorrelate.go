// Package integer solves the integer least-squares problem
//
//	ž = argmin (â − z)ᵀ·Q⁻¹·(â − z),  z ∈ ℤⁿ
//
// for real-valued carrier-phase ambiguities â with covariance Q. It follows
// Teunissen's LAMBDA method: an integer change of variables makes the
// ambiguities nearly independent, and a depth-first search then lists the
// nearest integer vectors.
package integer

import (
	"math"
	"slices"
)

// Lattice is a problem after decorrelation. Its variables are Z·a for an integer
// matrix Z whose inverse is one too, the best determined first.
type Lattice struct {
	float []float64   // Z·â
	basis [][]float64 // the columns of Z⁻¹

	// Z·Q·Zᵀ = L·D·Lᵀ with L unit lower triangular, so that d[i] is the variance
	// of variable i given those before it.
	l [][]float64
	d []float64
}

// Decorrelate returns the lattice of ambiguities with a covariance, or nil if
// that is not positive definite. It changes neither argument.
func Decorrelate(float []float64, covariance [][]float64) *Lattice {
	n := len(float)
	t := &Lattice{basis: identity(n), float: slices.Clone(float), l: identity(n), d: make([]float64, n)}
	if !t.factor(covariance) {
		return nil
	}
	// A swap must gain this much, which bounds their number (Lovász's condition).
	const gain = 0.999
	for i := 1; i < n; {
		t.reduce(i, i-1)
		if t.d[i]+t.l[i][i-1]*t.l[i][i-1]*t.d[i-1] < gain*t.d[i-1] {
			t.swap(i - 1)
			i = max(i-1, 1)
			continue
		}
		for j := i - 2; j >= 0; j-- {
			t.reduce(i, j)
		}
		i++
	}
	return t
}

func identity(n int) [][]float64 {
	rows, cells := make([][]float64, n), make([]float64, n*n)
	for i := range rows {
		rows[i] = cells[i*n : (i+1)*n]
		rows[i][i] = 1
	}
	return rows
}

// factor sets L and D, and reports whether the matrix is positive definite.
func (t *Lattice) factor(q [][]float64) bool {
	for i, row := range t.l {
		for j := range i + 1 {
			sum := q[i][j]
			for k := range j {
				sum -= row[k] * t.l[j][k] * t.d[k]
			}
			if j < i {
				row[j] = sum / t.d[j]
			} else {
				t.d[i] = sum
			}
		}
		if !(t.d[i] > 0) || math.IsInf(t.d[i]+t.float[i], 0) || math.IsNaN(t.float[i]) {
			return false
		}
	}
	return true
}

// reduce subtracts from variable i the whole multiple of an earlier variable j
// that leaves |L[i][j]| ≤ ½. This is an integer Gauss transformation.
func (t *Lattice) reduce(i, j int) {
	multiple := math.Round(t.l[i][j])
	if multiple == 0 {
		return
	}
	for k := range j + 1 {
		t.l[i][k] -= multiple * t.l[j][k]
	}
	for k, c := range t.basis[i] {
		t.basis[j][k] += multiple * c
	}
	t.float[i] -= multiple * t.float[j]
}

// swap exchanges variables i and j = i + 1. With λ = L[j][i],
//
//	dᵢ′ = dⱼ + λ²·dᵢ,   dⱼ′ = dᵢ·dⱼ/dᵢ′,   λ′ = λ·dᵢ/dᵢ′
func (t *Lattice) swap(i int) {
	j := i + 1
	lambda := t.l[j][i]
	first := t.d[j] + lambda*lambda*t.d[i]
	share, turned := t.d[j]/first, lambda*t.d[i]/first
	t.d[i], t.d[j] = first, share*t.d[i]
	for k := range i {
		t.l[i][k], t.l[j][k] = t.l[j][k], t.l[i][k]
	}
	t.l[j][i] = turned
	for _, row := range t.l[j+1:] {
		row[i], row[j] = turned*row[i]+share*row[j], row[i]-lambda*row[j]
	}
	t.basis[i], t.basis[j] = t.basis[j], t.basis[i]
	t.float[i], t.float[j] = t.float[j], t.float[i]
}

// SuccessRate returns the probability that the variables are all rounded
// rightly, each given those before it, if their covariance is scale times that
// stated. It is a sharp lower bound for the search (Teunissen's bootstrapping):
//
//	P = ∏ (2·Φ(1/(2σᵢ)) − 1),   σᵢ² = scale·dᵢ
func (t *Lattice) SuccessRate(scale float64) float64 {
	rate := 1.0
	for _, variance := range t.d {
		rate *= math.Erf(1 / math.Sqrt(8*scale*variance))
	}
	return rate
}
