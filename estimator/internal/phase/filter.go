package phase

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"fix99/pseudorange"
)

// unknown is one state of a filter, in metres.
type unknown struct {
	index   int // of its row in the covariance
	value   float64
	process pseudorange.Process
}

// filter is a Kalman filter whose states come and go.
type filter struct {
	unknowns   []*unknown
	covariance [][]float64 // symmetric, a row for each unknown
}

// add returns a new state that is independent of the others.
func (f *filter) add(value float64, p pseudorange.Process) *unknown {
	u := &unknown{index: len(f.unknowns), value: value, process: p}
	for i, row := range f.covariance {
		f.covariance[i] = append(row, 0)
	}
	row := make([]float64, u.index+1)
	row[u.index] = p.Sigma * p.Sigma
	f.unknowns = append(f.unknowns, u)
	f.covariance = append(f.covariance, row)
	return u
}

// follow returns the state for a process: u with that process from here on, or
// a new one if u is nil. A process that has always been zero needs none.
func (f *filter) follow(u *unknown, p pseudorange.Process) *unknown {
	switch {
	case u != nil:
		u.process = p
	case p.Sigma > 0:
		return f.add(0, p)
	}
	return u
}

// remove marginalises a state, if it is not nil. What it has told of the others stays.
func (f *filter) remove(u *unknown) {
	if u == nil {
		return
	}
	last := len(f.unknowns) - 1
	f.unknowns[u.index] = f.unknowns[last]
	f.covariance[u.index] = f.covariance[last]
	f.unknowns[u.index].index = u.index
	f.unknowns, f.covariance = f.unknowns[:last], f.covariance[:last]
	for i, row := range f.covariance {
		row[u.index] = row[last]
		f.covariance[i] = row[:last]
	}
}

// predict lets time pass. With φ = exp(−Δt/τ), a Gauss-Markov state becomes
//
//	x ← φ·x,   P ← φ²·P + σ²·(1 − φ²)
func (f *filter) predict(elapsed time.Duration) {
	for _, u := range f.unknowns {
		if u.process.Time > 0 {
			phi := math.Exp(-float64(elapsed) / float64(u.process.Time))
			f.shrink(u, phi, u.process.Sigma*u.process.Sigma*(1-phi*phi))
		}
	}
}

// shrink multiplies a state by φ, and adds new noise of some variance.
func (f *filter) shrink(u *unknown, phi, variance float64) {
	u.value *= phi
	floats.Scale(phi, f.covariance[u.index])
	for _, row := range f.covariance {
		row[u.index] *= phi
	}
	f.covariance[u.index][u.index] += variance
}

// correct takes in one observation of unit variance that is independent of
// those before it, given its innovation v and its covariance c with the states:
//
//	x ← x + c·v,   P ← P − c·cᵀ
//
// It writes the lower triangle only, so mirror must follow.
func (f *filter) correct(c []float64, v float64) {
	for i, u := range f.unknowns {
		u.value += c[i] * v
		floats.AddScaled(f.covariance[i][:i+1], -c[i], c[:i+1])
	}
}

// mirror copies the covariance's lower triangle to the upper.
func (f *filter) mirror() {
	for i, row := range f.covariance {
		for j, c := range row[:i] {
			f.covariance[j][i] = c
		}
	}
}
