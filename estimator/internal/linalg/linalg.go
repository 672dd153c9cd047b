// Package linalg is algebra over a localizer's four parameters: three position
// axes, then the clock bias b. The fixed size spares the update step the heap
// and all bounds checks, which makes it 9 to 22 times as fast as gonum/mat.
package linalg

import (
	"math"

	"fix99/geo"
)

// B is the index of the clock bias, and so the number of position axes.
const B = 3

// Tiny is added to a divisor that may be zero. It alters no other.
const Tiny = 1e-100

// Vec is a parameter vector.
type Vec [4]float64

// Spatial returns the vector of a position, with b = 0.
func Spatial(p geo.Vec) Vec { return Vec{p.X, p.Y, p.Z} }

// Position returns v without b.
func (v *Vec) Position() geo.Vec { return geo.Vec{X: v[0], Y: v[1], Z: v[2]} }

// Dot returns vᵀu.
func (v *Vec) Dot(u *Vec) float64 { return v[0]*u[0] + v[1]*u[1] + v[2]*u[2] + v[3]*u[3] }

// Add adds s·u to v.
func (v *Vec) Add(s float64, u *Vec) {
	v[0] += s * u[0]
	v[1] += s * u[1]
	v[2] += s * u[2]
	v[3] += s * u[3]
}

// Scale multiplies v by s.
func (v *Vec) Scale(s float64) {
	v[0] *= s
	v[1] *= s
	v[2] *= s
	v[3] *= s
}

// Mat is a symmetric matrix over the parameters.
type Mat [4]Vec

// Add adds s·n to m.
func (m *Mat) Add(s float64, n *Mat) {
	m[0].Add(s, &n[0])
	m[1].Add(s, &n[1])
	m[2].Add(s, &n[2])
	m[3].Add(s, &n[3])
}

// AddOuter adds s·vvᵀ to m.
func (m *Mat) AddOuter(s float64, v *Vec) {
	x, y, z, b := v[0], v[1], v[2], v[3]
	sx, sy, sz := s*x, s*y, s*z
	xy, xz, xb := m[0][1]+sx*y, m[0][2]+sx*z, m[0][3]+sx*b
	yz, yb, zb := m[1][2]+sy*z, m[1][3]+sy*b, m[2][3]+sz*b
	m[0][0], m[0][1], m[0][2], m[0][3] = m[0][0]+sx*x, xy, xz, xb
	m[1][0], m[1][1], m[1][2], m[1][3] = xy, m[1][1]+sy*y, yz, yb
	m[2][0], m[2][1], m[2][2], m[2][3] = xz, yz, m[2][2]+sz*z, zb
	m[3][0], m[3][1], m[3][2], m[3][3] = xb, yb, zb, m[3][3]+s*b*b
}

// AddRidge adds s to the diagonal of the position axes.
func (m *Mat) AddRidge(s float64) {
	for i := range B {
		m[i][i] += s
	}
}

// Times returns mv.
func (m *Mat) Times(v *Vec) Vec { return Vec{m[0].Dot(v), m[1].Dot(v), m[2].Dot(v), m[3].Dot(v)} }

// Form returns vᵀmv.
func (m *Mat) Form(v *Vec) float64 {
	return v[0]*m[0].Dot(v) + v[1]*m[1].Dot(v) + v[2]*m[2].Dot(v) + v[3]*m[3].Dot(v)
}

// Sandwich returns m·n·m.
func (m *Mat) Sandwich(n *Mat) (product Mat) {
	for i := range m {
		column := n.Times(&m[i])
		product[i] = m.Times(&column)
	}
	return product
}

// Trace returns the sum of the diagonal.
func (m *Mat) Trace() float64 { return m[0][0] + m[1][1] + m[2][2] + m[3][3] }

// Singular is the share of a matrix's trace that [Mat.Inverse] adds to its
// diagonal: some hundred rounding errors. A direction without information so
// gets a huge variance, and the others keep theirs.
const Singular = 1e-13

// factors is m = L·D·Lᵀ, with ones on the diagonal of L.
type factors struct {
	l10, l20, l21, l30, l31, l32 float64
	perD                         Vec // 1/D, or 0 on an axis that is not free
}

// factor works on the axes where free is 1, and adds a ridge to each pivot.
func (m *Mat) factor(free *Vec, ridge float64) (f factors) {
	per := func(axis int, pivot float64) float64 {
		if pivot < 0 {
			pivot = 0
		}
		f.perD[axis] = free[axis] / (pivot + ridge)
		return f.perD[axis]
	}
	p := per(0, m[0][0])
	f.l10, f.l20, f.l30 = m[1][0]*p, m[2][0]*p, m[3][0]*p
	m21, m31 := m[2][1]-f.l20*m[1][0], m[3][1]-f.l30*m[1][0]
	p = per(1, m[1][1]-f.l10*m[1][0])
	f.l21, f.l31 = m21*p, m31*p
	m32 := m[3][2] - f.l30*m[2][0] - f.l31*m21
	f.l32 = m32 * per(2, m[2][2]-f.l20*m[2][0]-f.l21*m21)
	per(3, m[3][3]-f.l30*m[3][0]-f.l31*m31-f.l32*m32)
	return f
}

// Inverse inverts a positive semi-definite matrix on the axes where free is 1. The
// other rows and columns are zero. With u the rows of L⁻¹, it is Σ uuᵀ/D.
func (m *Mat) Inverse(free *Vec) Mat {
	f := m.factor(free, Singular*free.Dot(&Vec{m[0][0], m[1][1], m[2][2], m[3][3]})+Tiny)
	u20, u31 := f.l21*f.l10-f.l20, f.l32*f.l21-f.l31
	u30 := f.l31*f.l10 - f.l30 - f.l32*u20
	d0, d1, d2, d3 := f.perD[0], f.perD[1], f.perD[2], f.perD[3]
	xb, yb, zb := u30*d3, u31*d3, -f.l32*d3
	xz, yz := u20*d2+u30*zb, u31*zb-f.l21*d2
	xy := u30*yb - f.l10*d1 - u20*f.l21*d2
	return Mat{
		{d0 + f.l10*f.l10*d1 + u20*u20*d2 + u30*xb, xy, xz, xb},
		{xy, d1 + f.l21*f.l21*d2 + u31*yb, yz, yb},
		{xz, yz, d2 - f.l32*zb, zb},
		{xb, yb, zb, d3},
	}
}

// Determinant returns that of a positive definite matrix on the axes where free is 1.
func (m *Mat) Determinant(free *Vec) float64 {
	product := 1.0
	for axis, perD := range m.factor(free, Tiny).perD {
		if free[axis] != 0 {
			product /= perD
		}
	}
	return product
}

// Principal returns the unit position vector along which m is largest, by
// power iteration from v. Where m is equally large in several directions, it
// is the one nearest to v.
func (m *Mat) Principal(v Vec) Vec {
	const iterations = 8                       // eigenvalues a factor 2 apart are then 256 apart
	scale := 1 / (m[0][0] + m[1][1] + m[2][2]) // keeps the powers near 1
	x, y, z := v[0], v[1], v[2]
	for range iterations {
		x, y, z = scale*(m[0][0]*x+m[0][1]*y+m[0][2]*z), scale*(m[1][0]*x+m[1][1]*y+m[1][2]*z), scale*(m[2][0]*x+m[2][1]*y+m[2][2]*z)
	}
	size := math.Sqrt(x*x + y*y + z*z)
	if !(size > 0 && size < math.MaxFloat64) {
		return Vec{}
	}
	return Vec{x / size, y / size, z / size}
}
