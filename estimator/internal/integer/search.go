package integer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Candidate is a vector of integers for the ambiguities.
type Candidate struct {
	Values []float64
	// Distance is (â − z)ᵀ·Q⁻¹·(â − z). For the right integers it is χ² with
	// len(Values) degrees of freedom.
	Distance float64
}

// maxSteps bounds a search to some milliseconds. One that needs more is of a
// problem too weak for its answer to be trusted.
const maxSteps = 200_000

// Search returns the count nearest candidates, the nearest first, or nil if
// there are too many to try.
//
// It fixes one variable after another, tries each one's integers outward from
// its conditional mean (Schnorr and Euchner's order), and abandons a branch that
// is already farther than the worst candidate kept.
func (t *Lattice) Search(count int) []Candidate {
	n := len(t.d)
	s := search{Lattice: t, count: count, values: make([]float64, n), misses: make([]float64, n), radius: math.Inf(1)}
	s.descend(0, 0)
	if s.steps > maxSteps {
		return nil
	}
	for i := range s.found {
		s.found[i].Values = t.restore(s.found[i].Values)
	}
	return s.found
}

// restore returns Z⁻¹·z.
func (t *Lattice) restore(z []float64) []float64 {
	a := make([]float64, len(z))
	for i, column := range t.basis {
		floats.AddScaled(a, z[i], column)
	}
	return a
}

type search struct {
	*Lattice
	count  int
	values []float64 // of the branch in hand
	misses []float64 // their conditional means less the values
	found  []Candidate
	radius float64 // the distance within which a candidate is kept
	steps  int
}

// descend tries the values of variable i, on a branch that has come so far.
func (s *search) descend(i int, distance float64) {
	if i == len(s.values) {
		s.keep(distance)
		return
	}
	mean := s.float[i]
	for j, miss := range s.misses[:i] {
		mean -= s.l[i][j] * miss
	}
	value := math.Round(mean)
	for step := math.Copysign(1, mean-value); s.steps <= maxSteps; step = -step - math.Copysign(1, step) {
		s.steps++
		miss := mean - value
		further := distance + miss*miss/s.d[i]
		if further >= s.radius {
			return
		}
		s.values[i], s.misses[i] = value, miss
		s.descend(i+1, further)
		value += step
	}
}

func (s *search) keep(distance float64) {
	at, _ := slices.BinarySearchFunc(s.found, distance, func(c Candidate, d float64) int { return cmp.Compare(c.Distance, d) })
	var storage []float64
	if last := s.count - 1; len(s.found) > last { // the worst makes way
		storage, s.found = s.found[last].Values[:0], s.found[:last]
	}
	s.found = slices.Insert(s.found, at, Candidate{append(storage, s.values...), distance})
	if len(s.found) == s.count {
		s.radius = s.found[s.count-1].Distance
	}
}
