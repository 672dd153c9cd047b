package batch

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/stats"
)

// Component is the size of one kind of error.
type Component struct {
	Sigma float64
	// Expected is the prior σ, which counts as Dof degrees of freedom. With a Dof
	// of zero, an error that the data do not show shrinks to nothing.
	Expected, Dof float64
	Held          bool // Sigma is given

	squares, redundancy float64 // Σwr² and Σ(1 − leverage), since the last update
}

// update is Förstner's, which for a prior is MacKay's:
//
//	σ² ← (ν₀·σ₀² + σ²·Σwr²) / (ν₀ + Σ redundancy)
//
// Where the data say nothing, σ stays. It at most halves, as an early round's
// rough weights may hide a term.
func (c *Component) update() {
	const inertia = 0.01 // degrees of freedom
	if !c.Held && c.squares+c.redundancy != 0 {
		variance := (c.Dof*c.Expected*c.Expected + c.Sigma*c.Sigma*(c.squares+inertia)) / (c.Dof + max(c.redundancy, 0) + inertia)
		c.Sigma = max(math.Sqrt(variance), c.Sigma/2)
	}
	c.squares, c.redundancy = 0, 0
}

// weigh returns a constraint's weight and loss. Beyond [bias.Full] its σ grows with
// the residual, so that one sensor far off, or one sharp turn, is followed in full
// and does not loosen the rest.
func (c *Component) weigh(residual float64) (weight, loss float64) {
	const full = bias.Full * bias.Full
	z2 := stats.Square(residual / c.Sigma)
	if z2 <= full {
		return 1 / (c.Sigma * c.Sigma), z2
	}
	return full / (residual * residual), full * (1 + math.Log(z2/full))
}

// Noise is the law of the ranges' errors: the σ of a clear path, and the odds of
// a blocked or wild one.
type Noise struct {
	Component
	Loss bias.Loss
	// LeastLong is the least that Loss.Long is learnt to be.
	LeastLong float64
	// Convex keeps Huber's weight however large a residual is, so that a poor start
	// rejects nothing. Long ranges get it the sooner the more are blocked.
	Convex bool

	short, long tally // of the residuals below and above zero, since the last update
}

// tally is the expected counts of clear paths and of outliers, and Σwz².
type tally struct{ clear, outliers, squares float64 }

// Of returns the variance of a range whose path is clear.
func (n *Noise) Of(r *Range) float64 { return (1+r.Excess)*n.Sigma*n.Sigma + r.Variance }

// Weigh returns the weight, from 0 to 1, and the loss of a residual of z standard deviations.
func (n *Noise) Weigh(z float64) (weight, loss float64) {
	if !n.Convex {
		return n.Loss.Weigh(z)
	}
	const skew = 12 // times the odds, a short range pulls harder than a long one
	full := bias.Full
	if z > 0 {
		full /= 1 + skew*n.Loss.Long
	}
	if size := math.Abs(z); size > full {
		return full / size, full * (2*size - full)
	}
	return 1, z * z
}

// observe counts a residual by the probability that its path is clear.
func (n *Noise) observe(z float64) {
	weight, _ := n.Loss.Weigh(z)
	side, isClear := &n.short, weight*max(math.Abs(z)/bias.Full, 1)
	if z > 0 {
		side = &n.long
	}
	side.clear += isClear
	side.outliers += 1 - isClear
	side.squares += weight * z * z / bias.GaussianShare
}

// update is a step of expectation maximisation for σ and the odds. Many blocked
// paths can pass for a large σ. They then pull the fit, so that most residuals are
// short, and small. So σ is at most what those show, with an allowance for chance.
func (n *Noise) update() {
	short, long := n.short, n.long
	all := short.clear + long.clear
	n.squares, n.redundancy = short.squares+long.squares, n.redundancy+all
	if short.clear > long.clear {
		n.squares = min(n.squares, short.squares*all/short.clear*stats.Square(1+bias.Full/math.Sqrt(short.clear)))
	}
	n.Component.update()
	n.Sigma = max(n.Sigma, Resolution)
	n.Loss = bias.Loss{Long: min(max((long.outliers-short.outliers)/(all+1), n.LeastLong), 1), Wild: min(short.outliers/(all+1), 1)}
	n.short, n.long = tally{}, tally{}
}

// Spread returns the σ about zero of those residuals whose paths are clear.
func Spread(residuals []float64) float64 {
	if len(residuals) == 0 {
		return Resolution
	}
	magnitudes := make([]float64, len(residuals))
	for i, r := range residuals {
		magnitudes[i] = math.Abs(r)
	}
	n := Noise{Component: Component{Sigma: max(stats.MADToSigma*stats.Median(magnitudes), Resolution)}}
	for range Rounds {
		for _, r := range residuals {
			n.observe(r / n.Sigma)
		}
		n.update()
	}
	return n.Sigma
}
