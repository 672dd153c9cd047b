// Package interval turns covariances into the intervals of an estimate.
package interval

import (
	"math"

	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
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
	Fixed      bool          // it rests on integer ambiguities
	Shape      [3][3]float64 // S of the joint region dᵀS⁻¹d ≤ 1, for any two axes

	Rival     *Rival // an explanation for which the intervals were widened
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

// Outline sets the joint region: an ellipse with the errors' correlation, as
// much larger than the intervals as Hotelling's is than Student's. For two axes
// and ν degrees of freedom that is, squared,
//
//	ν·((1 − level)^(−2/ν) − 1) / t(ν)²
func (e *Estimate) Outline(u *Uncertainty, level float64, dof int) {
	const tiny = 1e-300
	nu := float64(dof)
	joint := nu * (math.Pow(1-level, -2/nu) - 1) / stats.Square(stats.Student(level, dof))
	c := u.Residual
	if c.Trace() == 0 {
		c = u.Spread
	}
	c.Add(1, &u.Bias)
	for i := range e.Shape {
		for j := range e.Shape {
			correlation := c[i][j] / (math.Sqrt(c[i][i]*c[j][j]) + tiny)
			if i == j {
				correlation = 1
			} else if e.Candidates != nil {
				correlation = 0
			}
			if e.Axes[i].Bounded() && e.Axes[j].Bounded() {
				e.Shape[i][j] = joint * correlation * e.Axes[i].HalfWidth * e.Axes[j].HalfWidth
			}
		}
	}
}

// Span widens the intervals and the region to hold another estimate's.
func (e *Estimate) Span(other *Estimate, frame pseudorange.Frame) {
	axes := frame.At(e.Position)
	offset := axes.Local(other.Position)
	e.Reach(geo.Vec{
		X: math.Abs(offset.X) + other.Axes[0].HalfWidth,
		Y: math.Abs(offset.Y) + other.Axes[1].HalfWidth,
		Z: math.Abs(offset.Z) + other.Axes[2].HalfWidth,
	})
}

// Reach widens the intervals and the region to at least some half-widths.
func (e *Estimate) Reach(least geo.Vec) {
	for i, before := range e.Axes {
		half := max(before.HalfWidth, least.Array()[i])
		if before.HalfWidth > 0 && before.Bounded() {
			e.Shape[i][i] *= stats.Square(half / before.HalfWidth)
		}
		e.Axes[i].Stretch(half)
	}
}
