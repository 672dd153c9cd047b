// Package kalman is a Kalman filter whose states come and go. Carrier phase and
// free clocks both stand on it.
package kalman

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"fix99/pseudorange"
)

// State is one state of a filter, in metres or metres a second.
type State struct {
	Index   int // of its row in the covariance
	Value   float64
	Process pseudorange.Process
}

// Term is a state with its coefficient.
type Term struct {
	*State
	Coefficient float64
}

// Times returns the state with a coefficient.
func (u *State) Times(coefficient float64) Term { return Term{u, coefficient} }

// Filter is the states of a Kalman filter, which come and go.
type Filter struct {
	States     []*State
	Covariance [][]float64 // symmetric, a row for each state
	scratch    []float64
}

// Add returns a new state that is independent of the others.
func (k *Filter) Add(value float64, p pseudorange.Process) *State {
	u := &State{Index: len(k.States), Value: value, Process: p}
	for i, row := range k.Covariance {
		k.Covariance[i] = append(row, 0)
	}
	k.Covariance = slices.Grow(k.Covariance, 1)[:u.Index+1]
	row := slices.Grow(k.Covariance[u.Index][:0], u.Index+1)[:u.Index+1] // that of a removed state, if there is one
	clear(row)
	row[u.Index] = p.Sigma * p.Sigma
	k.Covariance[u.Index] = row
	k.States = append(k.States, u)
	return u
}

// Follow returns the state for a process: u with that process from here on, or
// a new one if u is nil. A process that has always been zero needs none.
func (k *Filter) Follow(u *State, p pseudorange.Process) *State {
	switch {
	case u != nil:
		u.Process = p
	case p.Sigma > 0:
		return k.Add(0, p)
	}
	return u
}

// Widen is Follow for a process whose size is being learnt. If that has grown, the
// state gains the difference at once.
func (k *Filter) Widen(u *State, p pseudorange.Process) *State {
	if u != nil && p.Sigma > u.Process.Sigma {
		k.Disturb(u, p.Sigma*p.Sigma-u.Process.Sigma*u.Process.Sigma)
	}
	return k.Follow(u, p)
}

// Remove marginalises states, and sets them to nil. What they have told of the others stays.
func (k *Filter) Remove(states ...**State) {
	for _, state := range states {
		if *state == nil {
			continue
		}
		at, last := (*state).Index, len(k.States)-1
		*state = nil
		k.States[at] = k.States[last]
		k.States[at].Index = at
		k.Covariance[at], k.Covariance[last] = k.Covariance[last], k.Covariance[at]
		k.States, k.Covariance = k.States[:last], k.Covariance[:last]
		for i, row := range k.Covariance {
			row[at] = row[last]
			k.Covariance[i] = row[:last]
		}
	}
}

// Clone returns a copy that shares nothing. Each state keeps its index.
func (k *Filter) Clone() (c Filter) {
	for i, u := range k.States {
		c.States = append(c.States, new(*u))
		c.Covariance = append(c.Covariance, slices.Clone(k.Covariance[i]))
	}
	return c
}

// Variance returns that of a state.
func (k *Filter) Variance(u *State) float64 { return k.Covariance[u.Index][u.Index] }

// Predict lets time pass. With φ = exp(−Δt/τ), a Gauss-Markov state becomes
//
//	x ← φ·x,   P ← φ²·P + σ²·(1 − φ²)
func (k *Filter) Predict(elapsed time.Duration) {
	phis := k.scratch[:0]
	for _, u := range k.States {
		phi := 1.0
		if u.Process.Time > 0 {
			phi = math.Exp(-float64(elapsed) / float64(u.Process.Time))
		}
		phis = append(phis, phi)
	}
	for i, u := range k.States {
		phi, row := phis[i], k.Covariance[i][:len(phis)]
		for j, other := range phis {
			row[j] *= phi * other
		}
		u.Value *= phi
		row[i] += u.Process.Sigma * u.Process.Sigma * (1 - phi*phi)
	}
	k.scratch = phis
}

// Transform replaces a state by φ·u + c·from, and adds new noise of some variance.
// from may be nil.
func (k *Filter) Transform(u *State, phi float64, from Term, variance float64) {
	own := k.Covariance[u.Index]
	u.Value *= phi
	floats.Scale(phi, own)
	diagonal := phi * own[u.Index]
	if from.State != nil {
		u.Value += from.Coefficient * from.Value
		floats.AddScaled(own, from.Coefficient, k.Covariance[from.Index])
		diagonal = phi*own[u.Index] + from.Coefficient*own[from.Index]
	}
	for i, row := range k.Covariance {
		row[u.Index] = own[i]
	}
	own[u.Index] = diagonal + variance
}

// Reset forgets a state, and begins it anew.
func (k *Filter) Reset(u *State, value, variance float64) {
	k.Transform(u, 0, Term{}, variance)
	u.Value = value
}

// Disturb adds new noise to a state.
func (k *Filter) Disturb(u *State, variance float64) { k.Covariance[u.Index][u.Index] += variance }

// WithStates sets c to the covariance of a sum of terms with each state.
func (k *Filter) WithStates(c []float64, terms []Term) {
	clear(c)
	for _, t := range terms {
		floats.AddScaled(c, t.Coefficient, k.Covariance[t.Index])
	}
}

// Expect returns the mean and the variance of a sum of terms.
func (k *Filter) Expect(terms []Term) (mean, variance float64) {
	for _, a := range terms {
		mean += a.Coefficient * a.Value
		for _, b := range terms {
			variance += a.Coefficient * b.Coefficient * k.Covariance[a.Index][b.Index]
		}
	}
	return mean, variance
}

// Measure takes in one observation of a sum of terms, with the variance of its noise.
// A negative variance takes back information that an earlier one, or the prior, gave.
func (k *Filter) Measure(terms []Term, value, noise float64) {
	mean, variance := k.Expect(terms)
	sigma, sign := math.Sqrt(math.Abs(variance+noise)), math.Copysign(1, variance+noise)
	c := make([]float64, len(k.States))
	k.WithStates(c, terms)
	floats.Scale(1/sigma, c)
	for i, u := range k.States {
		u.Value += sign * c[i] * (value - mean) / sigma
		floats.AddScaled(k.Covariance[i], -sign*c[i], c)
	}
}

// Correct takes in observations of unit variance that are independent of one another,
// given their innovations v and, as the rows of C, their covariances with the states:
//
//	x ← x + Cᵀ·v,   P ← P − Cᵀ·C
func (k *Filter) Correct(c [][]float64, v []float64) {
	for i, u := range k.States {
		k.scratch = k.scratch[:0]
		for _, row := range c {
			k.scratch = append(k.scratch, row[i])
		}
		u.Value += floats.Dot(k.scratch, v)
		SubtractRows(k.Covariance[i][:i+1], k.scratch, c)
	}
	for i, row := range k.Covariance {
		for j, p := range row[:i] {
			k.Covariance[j][i] = p
		}
	}
}

// SubtractRows takes Σ wᵢ·rowsᵢ off x. Most of the filter's time is spent here, and
// four rows in one pass spare three quarters of the stores.
func SubtractRows(x, w []float64, rows [][]float64) {
	for ; len(w) >= 4; w, rows = w[4:], rows[4:] {
		a, b, c, d := rows[0][:len(x)], rows[1][:len(x)], rows[2][:len(x)], rows[3][:len(x)]
		wa, wb, wc, wd := w[0], w[1], w[2], w[3]
		for j := range x {
			x[j] -= (wa*a[j] + wb*b[j]) + (wc*c[j] + wd*d[j])
		}
	}
	for i, weight := range w {
		floats.AddScaled(x, -weight, rows[i][:len(x)])
	}
}
