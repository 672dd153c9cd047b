package phase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fix99/estimator/internal/linalg"
	"fix99/internal/kalman"
)

// innovations is an epoch's rows, made independent of one another. For the
// innovations v, with covariance S = H·P·Hᵀ + R = L·Lᵀ, it holds L and L⁻¹v.
//
// The clocks are not states. Each adds a huge variance to R that its rows share,
// which leaves only the differences between them.
type innovations struct {
	gain    [][]float64 // H·P
	factor  [][]float64 // L
	white   []float64   // L⁻¹v
	inverse [][]float64 // the columns of L⁻¹
	tests   []test      // of each row alone
	// likeliest is that, or the test of the row with its satellite's other frequency, which
	// a reflection lengthens alike, if that explains more.
	likeliest []test
}

// test is what the other rows and the states say of a fault in one row.
type test struct {
	weighted    float64 // (S⁻¹v)ᵢ
	information float64 // (S⁻¹)ᵢᵢ, the inverse of the variance of fault
}

// fault returns the size of the fault, if this row alone has one.
func (t test) fault() float64 { return t.weighted / t.information }

// explained returns how much of the misfit that would explain: Baarda's w-test, squared.
func (t test) explained() float64 { return t.weighted * t.fault() }

// whiten fills w for rows. It fails if rounding has left S without a factor.
func (w *innovations) whiten(k *states, rows []row) bool {
	w.factor = resize(w.factor, len(rows), len(rows))
	w.gain = resize(w.gain, len(rows), len(k.States))
	w.white = w.white[:0]
	for i := range rows {
		r, l := &rows[i], w.factor[i]
		k.WithStates(w.gain[i], r.terms[:r.n])
		for j := range i + 1 {
			l[j] = covariance(r, &rows[j], w.gain[i])
		}
		w.solve(l[:i])
		pivot := l[i] + r.noise() - floats.Dot(l[:i], l[:i])
		if !(pivot > 0) {
			return false
		}
		l[i] = math.Sqrt(pivot)
		w.white = append(w.white, (r.innovation-floats.Dot(l[:i], w.white))/l[i])
	}
	w.test(rows)
	return true
}

// covariance returns that of two rows without their own noise, given a's hᵀP.
func covariance(a, b *row, withStates []float64) (c float64) {
	for _, t := range b.terms[:b.n] {
		c += t.Coefficient * withStates[t.Index]
	}
	if a.clock == b.clock {
		c += unknownClock * unknownClock
	}
	if a.satellite == b.satellite {
		c += a.jitter*b.jitter + a.ionosphere*b.ionosphere
	}
	return c
}

// solve replaces x with L⁻¹x, by as many rows of L as x is long.
func (w *innovations) solve(x []float64) {
	for i := range x {
		x[i] = (x[i] - floats.Dot(w.factor[i][:i], x[:i])) / w.factor[i][i]
	}
}

// test fills the tests, from the columns of L⁻¹.
func (w *innovations) test(rows []row) {
	n := len(w.white)
	w.inverse, w.tests, w.likeliest = resize(w.inverse, n, n), w.tests[:0], w.likeliest[:0]
	for i := range n {
		column := w.inverse[i][i:]
		column[0] = 1 / w.factor[i][i]
		for j := 1; j < len(column); j++ {
			l := w.factor[i+j][i:]
			column[j] = -floats.Dot(l[:j], column[:j]) / l[j]
		}
		own := test{floats.Dot(column, w.white[i:]), floats.Dot(column, column)}
		w.tests, w.likeliest = append(w.tests, own), append(w.likeliest, own)
		for j := i - 1; j >= 0 && rows[j].satellite == rows[i].satellite; j-- {
			other := w.tests[j]
			both := test{own.weighted + other.weighted, own.information + other.information + 2*floats.Dot(column, w.inverse[j][i:])}
			if rows[j].clock.phase == rows[i].clock.phase && both.explained() > max(own.explained(), other.explained()) {
				w.likeliest[i], w.likeliest[j] = both, both
			}
		}
	}
}

// worst returns the row whose being wrong would explain most of the misfit. A code
// that is too long is blamed at half as many standard deviations, as reflections are.
func (w *innovations) worst(rows []row) (index int, explained float64) {
	const longBlame = 4
	for i, t := range w.likeliest {
		e := t.explained()
		if !rows[i].clock.phase && t.weighted > 0 {
			e *= longBlame
		}
		if e > explained && !rows[i].rejected {
			index, explained = i, e
		}
	}
	return index, explained
}

// jump returns how much of the misfit a sudden change of position explains. With the
// rows' gradients G that is
//
//	vᵀS⁻¹G·(GᵀS⁻¹G)⁻¹·GᵀS⁻¹v
func (w *innovations) jump(rows []row) (explained float64) {
	var columns [3][]float64
	var info linalg.Mat
	var gradient linalg.Vec
	for a := range columns {
		for i := range rows {
			columns[a] = append(columns[a], rows[i].terms[a].Coefficient)
		}
		w.solve(columns[a])
		gradient[a] = floats.Dot(columns[a], w.white)
		for b := range a + 1 {
			info[a][b] = floats.Dot(columns[a], columns[b])
			info[b][a] = info[a][b]
		}
	}
	inverse := info.Inverse(&spatial)
	return inverse.Form(&gradient)
}

// spatial marks the position's axes among the four of package linalg.
var spatial = linalg.Vec{1, 1, 1}

// apply updates the states, by L⁻¹·H·P and L⁻¹v.
func (w *innovations) apply(k *states) {
	for i, gain := range w.gain {
		kalman.SubtractRows(gain, w.factor[i][:i], w.gain)
		floats.Scale(1/w.factor[i][i], gain)
	}
	k.Correct(w.gain, w.white)
}

// resize returns a matrix in the storage of m, whose values are left over.
func resize(m [][]float64, rows, columns int) [][]float64 {
	m = slices.Grow(m[:0], rows)[:rows]
	for i := range m {
		m[i] = slices.Grow(m[i][:0], columns)[:columns]
	}
	return m
}
