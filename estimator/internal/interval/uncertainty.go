package interval

import (
	"math"
	"time"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/estimator/parallel"
	"fix99/geo"
)

// Uncertainty is covariances times their squared critical values, so that for
// a functional v
//
//	noise² = max(vᵀ·Spread·v, vᵀ·Residual·v),   bias² = vᵀ·Bias·v
type Uncertainty struct {
	Spread   linalg.Mat // noise, by the runs' spread
	Residual linalg.Mat // noise, by the residuals: a lower limit to that
	Bias     linalg.Mat

	// Condition is A⁻¹·tr(A) for the information A. It is huge along a
	// direction of which the data say nothing.
	Condition linalg.Mat
	// Unscaled says that nothing shows how large the errors are.
	Unscaled bool
}

// worstCondition is the condition number from which a direction is unbounded.
// There the ridge of [linalg.Mat.Inverse] is 0.01% of the information.
const worstCondition = 1 / (1e4 * linalg.Singular)

// Along returns the interval of vᵀx.
func (u *Uncertainty) Along(v *linalg.Vec) Interval {
	return u.interval(u.Condition.Form(v), max(u.Spread.Form(v), u.Residual.Form(v)), u.Bias.Form(v))
}

// axis is Along for one parameter.
func (u *Uncertainty) axis(i int) Interval {
	return u.interval(u.Condition[i][i], max(u.Spread[i][i], u.Residual[i][i]), u.Bias[i][i])
}

func (u *Uncertainty) interval(condition, noise, bias float64) Interval {
	if condition > worstCondition || u.Unscaled && condition > 0 {
		return Interval{HalfWidth: math.Inf(1), Noise: math.Inf(1)}
	}
	noise, bias = max(noise, 0), max(bias, 0)
	return Interval{math.Sqrt(noise + bias), math.Sqrt(noise), math.Sqrt(bias)}
}

// About returns the intervals about a position and a clock bias.
func (u *Uncertainty) About(position geo.Vec, b float64) *Estimate {
	return &Estimate{Position: position, B: b, Axes: [...]Interval{u.axis(0), u.axis(1), u.axis(2)}, BInterval: u.axis(linalg.B)}
}

// AddCommon adds z²·c to the bias part of the free axes, for the diagonal
// covariance c of errors that move all measurements together.
func (u *Uncertainty) AddCommon(c *linalg.Mat, free *linalg.Vec, level float64) {
	z2 := stats.Square(stats.Normal(level))
	for i := range linalg.B {
		u.Bias[i][i] += z2 * c[i][i] * free[i]
	}
}

// AddShared adds z²·G·D·Gᵀ to the bias part, for the covariance D of two errors, and
// the columns G of the position's response to them.
func (u *Uncertainty) AddShared(g [2]linalg.Vec, d *linalg.Mat, level float64) {
	z2 := stats.Square(stats.Normal(level))
	for j := range g {
		for k := range g {
			for i := range u.Bias {
				u.Bias[i].Add(z2*d[j][k]*g[j][i], &g[k])
			}
		}
	}
}

// Common returns the covariance of declared common errors after averaging for
// a time T. The drift is a first-order Gauss-Markov process with correlation
// time τ, so with x = T/τ
//
//	variance = drift² · 2(x − 1 + e⁻ˣ)/x² + floor²
func Common(drift, floor geo.Vec, averaged, tau time.Duration) (c linalg.Mat) {
	const negligible = 1e-3 // below this x the factor is 1, and the formula cancels
	left := 1.0
	if x := float64(averaged) / float64(tau); tau > 0 && x > negligible {
		left = 2 * (x - 1 + math.Exp(-x)) / (x * x)
	}
	d, f := drift.Array(), floor.Array()
	for i := range d {
		c[i][i] = left*d[i]*d[i] + f[i]*f[i]
	}
	return c
}

// Covariance returns that of the runs' mean, or zero for fewer than two runs.
func Covariance(spread *parallel.Spread) (c linalg.Mat) {
	if spread.Runs() < 2 {
		return c
	}
	for i := range c {
		for j := range i + 1 {
			c[i][j] = spread.Covariance(i, j)
			c[j][i] = c[i][j]
		}
	}
	return c
}
