package estimator

import (
	"math"

	"fix99/geo"
)

// vec is a parameter vector: three position axes, then b. It and mat have a
// fixed size so that the update step needs no heap and no bounds checks.
type vec [4]float64

// bAxis is the index of b.
const bAxis = 3

func spatial(p geo.Vec) vec { return vec{p.X, p.Y, p.Z} }

func (v *vec) position() geo.Vec { return geo.Vec{X: v[0], Y: v[1], Z: v[2]} }

func (v *vec) dot(u *vec) float64 { return v[0]*u[0] + v[1]*u[1] + v[2]*u[2] + v[3]*u[3] }

// add adds s·u to v.
func (v *vec) add(s float64, u *vec) {
	v[0] += s * u[0]
	v[1] += s * u[1]
	v[2] += s * u[2]
	v[3] += s * u[3]
}

func (v *vec) scale(s float64) {
	v[0] *= s
	v[1] *= s
	v[2] *= s
	v[3] *= s
}

// mat is a symmetric matrix over the parameters.
type mat [4]vec

// add adds s·n to m.
func (m *mat) add(s float64, n *mat) {
	m[0].add(s, &n[0])
	m[1].add(s, &n[1])
	m[2].add(s, &n[2])
	m[3].add(s, &n[3])
}

// addOuter adds s·vvᵀ to m.
func (m *mat) addOuter(s float64, v *vec) {
	x, y, z, b := v[0], v[1], v[2], v[3]
	sx, sy, sz := s*x, s*y, s*z
	xy, xz, xb := m[0][1]+sx*y, m[0][2]+sx*z, m[0][3]+sx*b
	yz, yb, zb := m[1][2]+sy*z, m[1][3]+sy*b, m[2][3]+sz*b
	m[0][0], m[0][1], m[0][2], m[0][3] = m[0][0]+sx*x, xy, xz, xb
	m[1][0], m[1][1], m[1][2], m[1][3] = xy, m[1][1]+sy*y, yz, yb
	m[2][0], m[2][1], m[2][2], m[2][3] = xz, yz, m[2][2]+sz*z, zb
	m[3][0], m[3][1], m[3][2], m[3][3] = xb, yb, zb, m[3][3]+s*b*b
}

// addRidge adds s to the diagonal of the position axes.
func (m *mat) addRidge(s float64) {
	for i := range bAxis {
		m[i][i] += s
	}
}

func (m *mat) times(v *vec) vec { return vec{m[0].dot(v), m[1].dot(v), m[2].dot(v), m[3].dot(v)} }

// form returns vᵀmv.
func (m *mat) form(v *vec) float64 {
	u := m.times(v)
	return u.dot(v)
}

func (m *mat) trace() float64 { return m[0][0] + m[1][1] + m[2][2] + m[3][3] }

// singular is the share of a matrix's trace that inverse adds to its diagonal.
// A direction without information so gets a huge variance, and the others keep
// theirs.
const singular = 1e-13

// inverse inverts a positive semi-definite matrix on the axes where free is 1,
// by Gauss-Jordan sweeps. The other rows and columns are zero.
func (m *mat) inverse(free *vec) mat {
	var a mat
	for i := range a {
		for j := range a {
			a[i][j] = m[i][j] * free[i] * free[j]
		}
	}
	ridge := singular*a.trace() + 1e-100
	for k := range a {
		if free[k] == 0 {
			continue
		}
		pivot := 1 / (max(a[k][k], 0) + ridge)
		a[k][k] = 1
		a[k].scale(pivot)
		for i := range a {
			if i != k {
				f := a[i][k]
				a[i][k] = 0
				a[i].add(-f, &a[k])
			}
		}
	}
	return a
}

// principal returns the unit position vector along which m is largest, by
// power iteration from v. Where m is equally large in several directions, it
// is the one nearest to v.
func (m *mat) principal(v vec) vec {
	for range 8 {
		v = m.times(&v)
		v[bAxis] = 0
		size := math.Sqrt(v.dot(&v))
		if !(size > 0 && size < math.MaxFloat64) {
			return vec{}
		}
		v.scale(1 / size)
	}
	return v
}

func square(x float64) float64 { return x * x }
