package sensors

import (
	"math"

	"fix99/estimator/internal/solve"
)

// Noise is how a sensor's measurements vary about its standing error while the
// source rests. Variances are those of a row of weight 1.
type Noise struct {
	White  float64 // of the part that averages out
	Dof    int     // that White rests on
	Wander float64 // of the part that does not, within minutes
	// Autocorrelation is τ: the successive white errors of a sensor that count as one.
	Autocorrelation float64

	sigma float64
}

// Set sets the variances.
func (n *Noise) Set(white, wander float64, dof int) {
	n.White, n.Wander, n.Dof, n.sigma = white, wander, dof, math.Sqrt(white+wander)
}

// Sigma returns the σ of one row of weight 1.
func (n *Noise) Sigma() float64 { return n.sigma }

// Relative returns the variance of the mean of so many successive rows of weight 1:
//
//	White·min(τ/count, 1) + Wander
func (n *Noise) Relative(count int) float64 {
	if tau := max(n.Autocorrelation, 1); float64(count) > tau {
		return n.White*tau/float64(count) + n.Wander
	}
	return n.White + n.Wander
}

// Variance is Relative for samples like s, in m².
func (n *Noise) Variance(s *solve.Sample, count int) float64 {
	precision := float64(s.Precision)
	return n.Relative(count) / (precision * precision)
}
