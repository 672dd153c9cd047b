package phase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fix99/estimator/internal/linalg"
)

// innovations is an epoch's rows, made independent of one another. For the
// innovations v, with covariance S = H·P·Hᵀ + R = L·Lᵀ, it holds L⁻¹v and L⁻¹·H·P.
//
// The clocks are not states. Each adds a huge variance to R that its rows share,
// which leaves only the differences between them.
type innovations struct {
	factor [][]float64 // L
	gain   [][]float64 // L⁻¹·H·P
	white  []float64   // L⁻¹v
	column []float64
}

// whiten fills w for rows. It fails if rounding has left S without a factor.
func (w *innovations) whiten(f *filter, rows []row) bool {
	w.factor = resize(w.factor, len(rows), len(rows))
	w.gain = resize(w.gain, len(rows), len(f.unknowns))
	w.white = w.white[:0]
	for i := range rows {
		r := &rows[i]
		gain, l := w.gain[i], w.factor[i]
		for _, t := range r.terms[:r.n] {
			floats.AddScaled(gain, t.coefficient, f.covariance[t.index])
		}
		for j := range i + 1 {
			l[j] = covariance(r, &rows[j], gain)
		}
		w.solve(l[:i])
		pivot := l[i] + r.variance - floats.Dot(l[:i], l[:i])
		if !(pivot > 0) {
			return false
		}
		l[i] = math.Sqrt(pivot)
		for j, earlier := range w.gain[:i] {
			floats.AddScaled(gain, -l[j], earlier)
		}
		floats.Scale(1/l[i], gain)
		w.white = append(w.white, (r.innovation-floats.Dot(l[:i], w.white))/l[i])
	}
	return true
}

// covariance returns that of two rows without their own noise, given a's hᵀP.
func covariance(a, b *row, withStates []float64) (c float64) {
	for _, t := range b.terms[:b.n] {
		c += t.coefficient * withStates[t.index]
	}
	if a.clock == b.clock {
		c += unknownClock * unknownClock
	}
	if a.track == b.track {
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

// misfit returns vᵀS⁻¹v.
func (w *innovations) misfit() float64 { return floats.Dot(w.white, w.white) }

// worst returns the row whose being wrong would explain most of the misfit, and
// how much. That is the square of Baarda's w-test, (eᵢᵀS⁻¹v)² / eᵢᵀS⁻¹eᵢ.
func (w *innovations) worst() (index int, explained float64) {
	w.column = slices.Grow(w.column[:0], len(w.white))[:len(w.white)]
	for i := range w.white {
		clear(w.column)
		w.column[i] = 1
		w.solve(w.column)
		along := floats.Dot(w.column, w.white)
		if e := along * along / floats.Dot(w.column, w.column); e > explained {
			index, explained = i, e
		}
	}
	return index, explained
}

// jump returns the sudden change of position that fits the innovations best, and
// how much of the misfit it explains. With the rows' gradients G that is
//
//	d = (GᵀS⁻¹G)⁻¹·GᵀS⁻¹v,   explained = dᵀ·GᵀS⁻¹v
func (w *innovations) jump(rows []row) (d linalg.Vec, explained float64) {
	var columns [3][]float64
	var info linalg.Mat
	var gradient linalg.Vec
	for a := range columns {
		for i := range rows {
			columns[a] = append(columns[a], rows[i].terms[a].coefficient)
		}
		w.solve(columns[a])
		gradient[a] = floats.Dot(columns[a], w.white)
		for b := range a + 1 {
			info[a][b] = floats.Dot(columns[a], columns[b])
			info[b][a] = info[a][b]
		}
	}
	inverse := info.Inverse(&spatial)
	d = inverse.Times(&gradient)
	return d, d.Dot(&gradient)
}

// spatial marks the position's axes among the four of package linalg.
var spatial = linalg.Vec{1, 1, 1}

// apply updates the filter.
func (w *innovations) apply(f *filter) {
	for i, v := range w.white {
		f.correct(w.gain[i], v)
	}
	f.mirror()
}

// resize returns a matrix of zeros in the storage of m.
func resize(m [][]float64, rows, columns int) [][]float64 {
	m = slices.Grow(m[:0], rows)[:rows]
	for i := range m {
		m[i] = slices.Grow(m[i][:0], columns)[:columns]
		clear(m[i])
	}
	return m
}
