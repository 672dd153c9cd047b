package phase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fix99/estimator/internal/linalg"
	"fix99/internal/kalman"
)

// joint is the position, along a filter's axes, and then the open ambiguities at one
// time, with their covariance. Lengths are metres.
type joint struct {
	mean        []float64
	covariance  [][]float64
	ambiguities []*ambiguity
}

// ambiguity is the N of one arc.
type ambiguity struct {
	state      *unknown // tells the arc from all others, at any time
	satellite  *satellite
	clock      clockID
	wavelength float64
	index      int     // in its joint
	standing   float64 // see [arc.standing]
	used       bool    // its phase was, in the joint's epoch, and came directly
}

// standingPhase is the error, in metres, that a phase keeps for its whole arc,
// from reflections near the antenna and from its calibration. A float ambiguity
// takes it up, and so stays that far from its integer however long the arc.
const standingPhase = 0.002

func (f *filter) joint() *joint {
	j := new(joint)
	for _, s := range f.satellites {
		for k := range s.arcs {
			if a := &s.arcs[k]; a.ambiguity != nil && a.wavelength > 0 {
				j.ambiguities = append(j.ambiguities, &ambiguity{a.ambiguity, s, a.clock, a.wavelength, 3 + len(j.ambiguities), a.standing, a.used == f.time && !a.reflected()})
			}
		}
	}
	float, axes := f.solution(), axesOf(&f.axes)
	j.mean, j.covariance = slices.Clone(float.position[:3]), matrix(3+len(j.ambiguities), 3+len(j.ambiguities))
	for a := range axes {
		copy(j.covariance[a], float.covariance[a][:3])
	}
	for _, a := range j.ambiguities {
		j.mean = append(j.mean, a.state.Value)
		row, withPosition := j.covariance[a.index], f.withPosition(a.state)
		for k, axis := range axes {
			row[k] = axis.Dot(withPosition)
			j.covariance[k][a.index] = row[k]
		}
		for _, b := range j.ambiguities {
			row[b.index] = f.Covariance[a.state.Index][b.state.Index]
		}
		row[a.index] += a.standing
	}
	return j
}

func matrix(rows, columns int) [][]float64 {
	return slices.AppendSeq(make([][]float64, 0, rows), slices.Chunk(make([]float64, rows*columns), max(columns, 1)))
}

func (j *joint) solution() (s solution) {
	for a := range 3 {
		s.position[a] = j.mean[a]
		copy(s.covariance[a][:3], j.covariance[a])
	}
	return s
}

// varianceBetween returns that of the difference of two ambiguities.
func (j *joint) varianceBetween(a, b *ambiguity) float64 {
	return j.covariance[a.index][a.index] - 2*j.covariance[a.index][b.index] + j.covariance[b.index][b.index]
}

// doubleDifference is an ambiguity less a reference of the same clock. The
// receivers' own fractions of a cycle cancel in it, which leaves an integer.
type doubleDifference struct{ of, less *ambiguity }

// in returns the difference in cycles, of a vector that is ordered like a joint.
func (d doubleDifference) in(v []float64) float64 {
	return (v[d.of.index] - v[d.less.index]) / d.of.wavelength
}

// differences is a set of double differences.
type differences []doubleDifference

// differencesOf takes each ambiguity against the first of its clock. Any other
// choice of references gives the same fixed solution.
func differencesOf(set []*ambiguity) differences {
	d := make(differences, 0, len(set))
	for _, a := range set {
		if first := set[slices.IndexFunc(set, func(b *ambiguity) bool { return b.clock == a.clock })]; first != a {
			d = append(d, doubleDifference{a, first})
		}
	}
	return d
}

// withStates returns the covariance of each difference with all of a joint.
func (j *joint) withStates(ds differences) [][]float64 {
	c := matrix(len(ds), len(j.mean))
	for k, d := range ds {
		floats.Scale(1/d.of.wavelength, floats.SubTo(c[k], j.covariance[d.of.index], j.covariance[d.less.index]))
	}
	return c
}

// float returns â and its covariance Q, in cycles.
func (j *joint) float(ds differences) (float []float64, covariance [][]float64) {
	c := j.withStates(ds)
	covariance = matrix(len(ds), len(ds))
	for k, d := range ds {
		float = append(float, d.in(j.mean))
		for i := range ds {
			covariance[i][k] = d.in(c[i])
		}
	}
	return float, covariance
}

// conditioner gives a joint x, with the covariance P, once some differences are known
// to be the integers z. With C the covariance of â with x, and Q = L·Lᵀ, that is
//
//	x̌ = x − (L⁻¹C)ᵀ·L⁻¹(â − z),   P̌ = P − (L⁻¹C)ᵀ·L⁻¹C
type conditioner struct {
	*joint
	differences differences
	gain        [][]float64 // L⁻¹C
}

func (j *joint) conditioner(ds differences) conditioner {
	gain, l := j.withStates(ds), make([]float64, len(ds))
	for k, d := range ds {
		for i := range k {
			l[i] = d.in(gain[i])
		}
		kalman.SubtractRows(gain[k], l[:k], gain)
		floats.Scale(1/math.Sqrt(d.in(gain[k])), gain[k]) // which standingPhase keeps above 0
	}
	return conditioner{j, ds, gain}
}

// meanGiven returns x̌, and the misfit (â − z)ᵀ·Q⁻¹·(â − z).
func (c conditioner) meanGiven(z []float64) (mean []float64, misfit float64) {
	mean = slices.Clone(c.mean)
	for k, d := range c.differences {
		white := (d.in(mean) - z[k]) / d.in(c.gain[k])
		floats.AddScaled(mean, -white, c.gain[k])
		misfit += white * white
	}
	return mean, misfit
}

// integers holds the whole cycles of some arcs, up to a constant for each clock.
type integers map[*unknown]float64

// among returns the ambiguities of a set that are known.
func (known integers) among(set []*ambiguity) []*ambiguity {
	return slices.DeleteFunc(slices.Clone(set), func(a *ambiguity) bool { _, ok := known[a.state]; return !ok })
}

func (known integers) of(ds differences) []float64 {
	z := make([]float64, len(ds))
	for k, d := range ds {
		z[k] = known[d.of.state] - known[d.less.state]
	}
	return z
}

// misfit returns that of a set's integers, with its degrees of freedom.
func (j *joint) misfit(known integers, set []*ambiguity) (misfit float64, dof int) {
	ds := differencesOf(set)
	_, misfit = j.conditioner(ds).meanGiven(known.of(ds))
	return misfit, len(ds)
}

// solutionGiven is given for the position alone, which costs far less.
func (j *joint) solutionGiven(known integers) solution {
	s, ds := j.solution(), differencesOf(known.among(j.ambiguities))
	c := j.conditioner(ds)
	mean, _ := c.meanGiven(known.of(ds))
	copy(s.position[:3], mean)
	for _, g := range c.gain {
		s.covariance.AddOuter(-1, &linalg.Vec{g[0], g[1], g[2]})
	}
	return s
}

// given returns the joint with as many of the integers as were open at its time, and their misfit.
func (j *joint) given(known integers) (fixed *joint, misfit float64) {
	ds := differencesOf(known.among(j.ambiguities))
	if len(ds) == 0 {
		return j, 0
	}
	c, column := j.conditioner(ds), make([]float64, len(ds))
	fixed = &joint{covariance: matrix(len(j.mean), len(j.mean)), ambiguities: j.ambiguities}
	fixed.mean, misfit = c.meanGiven(known.of(ds))
	for i, row := range fixed.covariance {
		for k := range column {
			column[k] = c.gain[k][i]
		}
		copy(row, j.covariance[i])
		kalman.SubtractRows(row[:i+1], column, c.gain)
		for k, v := range row[:i] {
			fixed.covariance[k][i] = v
		}
	}
	return fixed, misfit
}
