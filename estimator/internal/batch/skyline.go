package batch

import (
	"math"
	"slices"

	"fix99/estimator/internal/linalg"
)

// skyline is a symmetric matrix of which row i is kept from column first[i] to
// the diagonal. Cholesky's factor fills nothing outside that envelope, so a chain
// of places with a border of m unknowns costs m² for each place.
type skyline struct {
	first, origin []int // element (i, j) is values[origin[i]+j]
	values        []float64
}

func newSkyline(first []int) skyline {
	s, size := skyline{first: first, origin: make([]int, len(first))}, 0
	for i, j := range first {
		s.origin[i] = size - j
		size += i - j + 1
	}
	s.values = make([]float64, size)
	return s
}

func (s *skyline) at(i, j int) *float64 { return &s.values[s.origin[max(i, j)]+min(i, j)] }

// span returns row i from column j up to column end.
func (s *skyline) span(i, j, end int) []float64 { return s.values[s.origin[i]+j : s.origin[i]+end] }

func dot(a, b []float64) (sum float64) {
	for i, v := range b[:len(a)] {
		sum += a[i] * v
	}
	return sum
}

// factor replaces A = LLᵀ by L, with the reciprocals on its diagonal. A direction
// without information gets a huge variance, as in [linalg.Mat.Inverse].
func (s *skyline) factor() {
	for i, first := range s.first {
		row := s.span(i, first, i+1)
		for j := first; j < i; j++ {
			k := max(first, s.first[j])
			other := s.span(j, k, j+1)
			row[j-first] = (row[j-first] - dot(row[k-first:j-first], other)) * other[j-k]
		}
		diagonal := &row[i-first]
		*diagonal = 1 / math.Sqrt(max(*diagonal-dot(row[:i-first], row), linalg.Singular**diagonal, linalg.Tiny))
	}
}

// solve replaces b by A⁻¹b, after factor.
func (s *skyline) solve(b []float64) {
	for i, first := range s.first {
		b[i] = (b[i] - dot(s.span(i, first, i), b[first:])) * *s.at(i, i)
	}
	for i, first := range slices.Backward(s.first) {
		b[i] *= *s.at(i, i)
		for k, l := range s.span(i, first, i) {
			b[first+k] -= l * b[i]
		}
	}
}

// invert replaces L by the elements of Z = A⁻¹ within the envelope. With l the
// column below Lⱼⱼ, divided by it, Takahashi's recursion runs from the last column:
//
//	Z₍ᵢ,ⱼ₎ = −Σₖ Z₍ᵢ,ₖ₎·lₖ,   Z₍ⱼ,ⱼ₎ = 1/Lⱼⱼ² − Σₖ Z₍ₖ,ⱼ₎·lₖ
func (s *skyline) invert() {
	var below []int // the rows that reach column j, descending
	l, z := make([]float64, len(s.first)), make([]float64, len(s.first))
	for j := range slices.Backward(s.first) {
		below = slices.DeleteFunc(below, func(i int) bool { return s.first[i] > j })
		reciprocal := *s.at(j, j)
		for a, i := range below {
			l[a], z[a] = *s.at(i, j)*reciprocal, 0
		}
		for a, i := range below {
			origin, sum := s.origin[i], *s.at(i, i)*l[a]
			for b := a + 1; b < len(below); b++ {
				v := s.values[origin+below[b]]
				sum += v * l[b]
				z[b] -= v * l[a]
			}
			z[a] -= sum
		}
		for a, i := range below {
			*s.at(i, j) = z[a]
		}
		*s.at(j, j) = reciprocal*reciprocal - dot(z[:len(below)], l)
		below = append(below, j)
	}
}
