package phase

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// joint is the position and the open ambiguities at one time, with their covariance.
type joint struct {
	solution
	ambiguities []ambiguity
}

// ambiguity is the N of one arc. Lengths are metres.
type ambiguity struct {
	state      *unknown // tells the arc from all others, at any time
	track      *track
	clock      clockID
	wavelength float64

	index      int // among its joint's ambiguities
	value      float64
	covariance []float64 // with the position's three axes, and then those ambiguities
}

// standingPhase is the error, in metres, that a phase keeps for its whole arc,
// from reflections near the antenna and from its calibration. A float ambiguity
// takes it up, and so stays that far from its integer however long the arc.
const standingPhase = 0.002

func (m *model) joint() *joint {
	j := &joint{solution: m.solution()}
	for _, t := range m.tracks {
		for k := range t.arcs {
			if a := &t.arcs[k]; a.ambiguity != nil && a.wavelength > 0 {
				j.ambiguities = append(j.ambiguities, ambiguity{
					state: a.ambiguity, track: t, clock: a.clock, wavelength: a.wavelength, index: len(j.ambiguities), value: a.ambiguity.value,
				})
			}
		}
	}
	for i := range j.ambiguities {
		a := &j.ambiguities[i]
		row := m.covariance[a.state.index]
		a.covariance = append(make([]float64, 0, 3+len(j.ambiguities)), row[:3]...)
		for k := range j.ambiguities {
			a.covariance = append(a.covariance, row[j.ambiguities[k].state.index])
		}
		a.covariance[3+i] += standingPhase * standingPhase
	}
	return j
}

// with returns the covariance of two ambiguities.
func (a *ambiguity) with(b *ambiguity) float64 { return a.covariance[3+b.index] }

// doubleDifference is an ambiguity less a reference of the same clock. The
// receivers' own fractions of a cycle cancel in it, which leaves an integer.
type doubleDifference struct{ of, less *ambiguity }

// differences is a set of double differences, in cycles.
type differences struct {
	list       []doubleDifference
	float      []float64   // â
	covariance [][]float64 // Q
}

// differencesOf takes each ambiguity against the first of its clock. Any other
// choice of references gives the same fixed solution.
func differencesOf(ambiguities []*ambiguity) *differences {
	n := len(ambiguities)
	d := &differences{list: make([]doubleDifference, 0, n), float: make([]float64, 0, n), covariance: make([][]float64, 0, n)}
	for _, a := range ambiguities {
		first := ambiguities[slices.IndexFunc(ambiguities, func(b *ambiguity) bool { return b.clock == a.clock })]
		if first != a {
			d.list = append(d.list, doubleDifference{a, first})
			d.float = append(d.float, (a.value-first.value)/a.wavelength)
		}
	}
	for _, p := range d.list {
		row := make([]float64, len(d.list))
		for k, q := range d.list {
			row[k] = (p.of.with(q.of) - p.of.with(q.less) - p.less.with(q.of) + p.less.with(q.less)) / (p.of.wavelength * q.of.wavelength)
		}
		d.covariance = append(d.covariance, row)
	}
	return d
}

// solve replaces each column b of a matrix with Q⁻¹·b. It fails if Q has no inverse.
// It does without [mat.Cholesky], whose condition number would double its time.
func (d *differences) solve(columns *mat.Dense) bool {
	factor, ok := lapack64.Potrf(mat.NewSymDense(len(d.list), slices.Concat(d.covariance...)).RawSymmetric())
	if ok {
		lapack64.Potrs(factor, columns.RawMatrix())
	}
	return ok
}

// conditioner returns the function that gives a float solution x, with the
// covariance P, once the differences are known to be the integers z. With C the
// covariance of x and â, that is
//
//	x̌ = x − C·Q⁻¹·(â − z),   P̌ = P − C·Q⁻¹·Cᵀ
func (d *differences) conditioner(float solution) func(z []float64) solution {
	unchanged := func([]float64) solution { return float }
	if len(d.list) == 0 {
		return unchanged
	}
	c := mat.NewDense(3, len(d.list), nil)
	for k, p := range d.list {
		for a := range 3 {
			c.Set(a, k, (p.of.covariance[a]-p.less.covariance[a])/p.of.wavelength)
		}
	}
	solved := mat.DenseCopyOf(c.T())
	if !d.solve(solved) {
		return unchanged
	}
	gain := mat.DenseCopyOf(solved.T())
	for a := range 3 {
		for b := range 3 {
			float.covariance[a][b] -= floats.Dot(gain.RawRowView(a), c.RawRowView(b))
		}
	}
	return func(z []float64) solution {
		fixed, miss := float, floats.SubTo(make([]float64, len(z)), d.float, z)
		for a := range 3 {
			fixed.position[a] -= floats.Dot(gain.RawRowView(a), miss)
		}
		return fixed
	}
}

// integers holds the whole cycles of some arcs, up to a constant for each clock.
type integers map[*unknown]float64

func (d *differences) integers(z []float64) integers {
	known := integers{}
	for k, p := range d.list {
		known[p.of.state], known[p.less.state] = z[k], 0
	}
	return known
}

// given returns the solution with as many of the integers as were open at its time.
func (j *joint) given(known integers) solution {
	var open []*ambiguity
	for i := range j.ambiguities {
		if _, ok := known[j.ambiguities[i].state]; ok {
			open = append(open, &j.ambiguities[i])
		}
	}
	d := differencesOf(open)
	z := make([]float64, len(d.list))
	for k, p := range d.list {
		z[k] = known[p.of.state] - known[p.less.state]
	}
	return d.conditioner(j.solution)(z)
}
