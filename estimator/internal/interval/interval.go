// Package interval turns covariances into the intervals of an estimate.
package interval

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// Interval is a half-width in metres, with its two parts:
//
//	HalfWidth² = Noise² + Bias²
type Interval struct{ HalfWidth, Noise, Bias float64 }

// Bounded reports whether the half-width is finite.
func (i Interval) Bounded() bool { return !math.IsInf(i.HalfWidth, 1) }

// Stretch widens both parts alike, to a half-width of at least half.
func (i *Interval) Stretch(half float64) {
	switch factor := half / i.HalfWidth; {
	case !(half > i.HalfWidth):
	case math.IsInf(factor, 1):
		*i = Interval{half, half, 0}
	default:
		*i = Interval{half, factor * i.Noise, factor * i.Bias}
	}
}

// Allow widens the bias part, to a half-width of at least half.
func (i *Interval) Allow(half float64) {
	if half > i.HalfWidth {
		i.HalfWidth = half
		i.Bias = math.Sqrt(stats.Square(half) - stats.Square(i.Noise))
	}
}

// Limit narrows both parts alike, to a half-width of at most half.
func (i *Interval) Limit(half float64) {
	switch factor := half / i.HalfWidth; {
	case !(half < i.HalfWidth):
	case factor == 0:
		*i = Interval{half, 0, half}
	default:
		*i = Interval{half, factor * i.Noise, factor * i.Bias}
	}
}

// Estimate is a position with its intervals. The estimator's public type of
// that name explains the fields.
type Estimate struct {
	Position   geo.Vec
	Velocity   *geo.Vec
	B          float64
	Axes       [3]Interval
	BInterval  Interval
	Runs       []geo.Vec
	Candidates []geo.Vec
	Moving     bool // it is of a source on the move
	Mixed      bool // the intervals were widened for other hypotheses of its movement
	Fixed      bool // it rests on integer ambiguities

	// Standing is the bias part of each axis by the model of errors alone, before any
	// allowance for rival explanations, which more data may rule out.
	Standing [3]float64

	correlation [3][3]float64 // of the axes' errors
	joint       float64       // the joint region's size over the intervals', squared

	Rival     *Rival // an explanation for which the intervals were widened
	Unscaled  bool   // they are wide because little shows how large the noise is
	WrongSide bool   // the data put the source against the configured side
}

// Rival is another explanation of the data.
type Rival struct {
	Culprit  int // the index of the sensor that it blames, or below 0 for all
	Position geo.Vec
}

// Widest returns the widest interval of the position.
func (e *Estimate) Widest() (widest Interval) {
	for _, axis := range e.Axes {
		if axis.HalfWidth > widest.HalfWidth {
			widest = axis
		}
	}
	return widest
}

// Reach widens the intervals to at least some half-widths.
func (e *Estimate) Reach(least geo.Vec) {
	for i, half := range least.Array() {
		e.Axes[i].Stretch(half)
	}
}

// Outline sets the joint region: an ellipse with the errors' correlation, as
// much larger than the intervals as Hotelling's is than Student's. For two axes
// and ν degrees of freedom that is, squared,
//
//	ν·((1 − level)^(−2/ν) − 1) / t(ν)²
func (e *Estimate) Outline(u *Uncertainty, level float64, dof int) {
	nu := float64(dof)
	e.joint = nu * (math.Pow(1-level, -2/nu) - 1) / stats.Square(stats.Student(level, dof))
	c := u.Residual
	if c.Trace() == 0 {
		c = u.Spread
	}
	c.Add(1, &u.Bias)
	for i := range e.correlation {
		for j := range i {
			if e.Candidates == nil {
				e.correlation[i][j] = c[i][j] / (math.Sqrt(c[i][i]*c[j][j]) + linalg.Tiny)
			}
			e.correlation[j][i] = e.correlation[i][j]
		}
		e.correlation[i][i], e.Standing[i] = 1, math.Sqrt(max(u.Bias[i][i], 0))
	}
}

// Shape returns S of the joint region dᵀS⁻¹d ≤ 1, for any two bounded axes.
func (e *Estimate) Shape() (s [3][3]float64) {
	for i, a := range e.Axes {
		for j, b := range e.Axes {
			if a.Bounded() && b.Bounded() {
				s[i][j] = e.joint * e.correlation[i][j] * a.HalfWidth * b.HalfWidth
			}
		}
	}
	return s
}

// Covariance returns that of the normal error which has these intervals at their level:
//
//	Cᵢⱼ = ρᵢⱼ·hᵢ·hⱼ / z²
func (e *Estimate) Covariance(level float64) (c [3][3]float64) {
	z := stats.Normal(level)
	for i, a := range e.Axes {
		c[i][i] = stats.Square(a.HalfWidth / z)
		for j, b := range e.Axes[:i] {
			if a.Bounded() && b.Bounded() {
				c[i][j] = e.correlation[i][j] * a.HalfWidth * b.HalfWidth / (z * z)
				c[j][i] = c[i][j]
			}
		}
	}
	return c
}
