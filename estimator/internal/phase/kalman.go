package phase

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"fix99/pseudorange"
)

// unknown is one state of a filter, in metres or metres a second.
type unknown struct {
	index   int // of its row in the covariance
	value   float64
	process pseudorange.Process
}

// term is a state with its coefficient.
type term struct {
	*unknown
	coefficient float64
}

// kalman is the states of a Kalman filter, which come and go.
type kalman struct {
	unknowns   []*unknown
	covariance [][]float64 // symmetric, a row for each unknown
	scratch    []float64
}

// add returns a new state that is independent of the others.
func (k *kalman) add(value float64, p pseudorange.Process) *unknown {
	u := &unknown{index: len(k.unknowns), value: value, process: p}
	for i, row := range k.covariance {
		k.covariance[i] = append(row, 0)
	}
	k.covariance = slices.Grow(k.covariance, 1)[:u.index+1]
	row := slices.Grow(k.covariance[u.index][:0], u.index+1)[:u.index+1] // that of a removed state, if there is one
	clear(row)
	row[u.index] = p.Sigma * p.Sigma
	k.covariance[u.index] = row
	k.unknowns = append(k.unknowns, u)
	return u
}

// follow returns the state for a process: u with that process from here on, or
// a new one if u is nil. A process that has always been zero needs none.
func (k *kalman) follow(u *unknown, p pseudorange.Process) *unknown {
	switch {
	case u != nil:
		u.process = p
	case p.Sigma > 0:
		return k.add(0, p)
	}
	return u
}

// widen is follow for a process whose size is being learnt. If that has grown, the
// state gains the difference at once.
func (k *kalman) widen(u *unknown, p pseudorange.Process) *unknown {
	if u != nil && p.Sigma > u.process.Sigma {
		k.disturb(u, p.Sigma*p.Sigma-u.process.Sigma*u.process.Sigma)
	}
	return k.follow(u, p)
}

// remove marginalises states, and sets them to nil. What they have told of the others stays.
func (k *kalman) remove(states ...**unknown) {
	for _, state := range states {
		if *state == nil {
			continue
		}
		at, last := (*state).index, len(k.unknowns)-1
		*state = nil
		k.unknowns[at] = k.unknowns[last]
		k.unknowns[at].index = at
		k.covariance[at], k.covariance[last] = k.covariance[last], k.covariance[at]
		k.unknowns, k.covariance = k.unknowns[:last], k.covariance[:last]
		for i, row := range k.covariance {
			row[at] = row[last]
			k.covariance[i] = row[:last]
		}
	}
}

// clone returns a copy that shares nothing. Each state keeps its index.
func (k *kalman) clone() (c kalman) {
	for i, u := range k.unknowns {
		c.unknowns = append(c.unknowns, new(*u))
		c.covariance = append(c.covariance, slices.Clone(k.covariance[i]))
	}
	return c
}

func (k *kalman) variance(u *unknown) float64 { return k.covariance[u.index][u.index] }

// predict lets time pass. With φ = exp(−Δt/τ), a Gauss-Markov state becomes
//
//	x ← φ·x,   P ← φ²·P + σ²·(1 − φ²)
func (k *kalman) predict(elapsed time.Duration) {
	phis := k.scratch[:0]
	for _, u := range k.unknowns {
		phi := 1.0
		if u.process.Time > 0 {
			phi = math.Exp(-float64(elapsed) / float64(u.process.Time))
		}
		phis = append(phis, phi)
	}
	for i, u := range k.unknowns {
		phi, row := phis[i], k.covariance[i][:len(phis)]
		for j, other := range phis {
			row[j] *= phi * other
		}
		u.value *= phi
		row[i] += u.process.Sigma * u.process.Sigma * (1 - phi*phi)
	}
	k.scratch = phis
}

// transform replaces a state by φ·u + c·from, and adds new noise of some variance.
// from may be nil.
func (k *kalman) transform(u *unknown, phi float64, from term, variance float64) {
	own := k.covariance[u.index]
	u.value *= phi
	floats.Scale(phi, own)
	diagonal := phi * own[u.index]
	if from.unknown != nil {
		u.value += from.coefficient * from.value
		floats.AddScaled(own, from.coefficient, k.covariance[from.index])
		diagonal = phi*own[u.index] + from.coefficient*own[from.index]
	}
	for i, row := range k.covariance {
		row[u.index] = own[i]
	}
	own[u.index] = diagonal + variance
}

// disturb adds new noise to a state.
func (k *kalman) disturb(u *unknown, variance float64) { k.covariance[u.index][u.index] += variance }

// withStates sets c to the covariance of a sum of terms with each state.
func (k *kalman) withStates(c []float64, terms []term) {
	clear(c)
	for _, t := range terms {
		floats.AddScaled(c, t.coefficient, k.covariance[t.index])
	}
}

// expect returns the mean and the variance of a sum of terms.
func (k *kalman) expect(terms []term) (mean, variance float64) {
	for _, a := range terms {
		mean += a.coefficient * a.value
		for _, b := range terms {
			variance += a.coefficient * b.coefficient * k.covariance[a.index][b.index]
		}
	}
	return mean, variance
}

// measure takes in one observation of a sum of terms, with the variance of its noise.
func (k *kalman) measure(terms []term, value, noise float64) {
	mean, variance := k.expect(terms)
	sigma := math.Sqrt(variance + noise)
	c := make([]float64, len(k.unknowns))
	k.withStates(c, terms)
	floats.Scale(1/sigma, c)
	k.correct([][]float64{c}, []float64{(value - mean) / sigma})
}

// correct takes in observations of unit variance that are independent of one another,
// given their innovations v and, as the rows of C, their covariances with the states:
//
//	x ← x + Cᵀ·v,   P ← P − Cᵀ·C
func (k *kalman) correct(c [][]float64, v []float64) {
	for i, u := range k.unknowns {
		k.scratch = k.scratch[:0]
		for _, row := range c {
			k.scratch = append(k.scratch, row[i])
		}
		u.value += floats.Dot(k.scratch, v)
		subtractRows(k.covariance[i][:i+1], k.scratch, c)
	}
	for i, row := range k.covariance {
		for j, p := range row[:i] {
			k.covariance[j][i] = p
		}
	}
}

// subtractRows takes Σ wᵢ·rowsᵢ off x. Most of the filter's time is spent here, and
// four rows in one pass spare three quarters of the stores.
func subtractRows(x, w []float64, rows [][]float64) {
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
