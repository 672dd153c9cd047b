package study

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"

	"fix99/estimator/parallel"
)

// scaledRun is a single run with the random scaling interval of Lee, Liao, Seo
// and Shin (2022). With S_s the sum of the first s iterates,
//
//	V = n⁻² Σ (S_s − s·x̄)²,   interval = x̄ ± q·√(V/n)
//
// Intervals for single coordinates need only the diagonal of V.
type scaledRun struct {
	*asgd
	squares, moments []float64 // Σ S_s² and Σ s·S_s
}

func (r *scaledRun) Update(s sample) {
	r.asgd.Update(s)
	n, squares, moments := float64(r.n), r.squares[:len(r.sum)], r.moments[:len(r.sum)]
	for i, sum := range r.sum {
		squares[i] += sum * sum
		moments[i] += n * sum
	}
}

func (r *scaledRun) interval(i int, critical float64) parallel.Interval {
	n := float64(r.n)
	mean := r.sum[i] / n
	v := (r.squares[i] - 2*mean*r.moments[i] + mean*mean*n*(n+1)*(2*n+1)/6) / (n * n)
	return parallel.Interval{Center: mean, HalfWidth: critical * math.Sqrt(max(v, 0)/n)}
}

func (r *regression) randomScaling(random *rand.Rand, critical map[float64]float64) method[sample] {
	run := &scaledRun{r.start(random), make([]float64, len(r.truth)), make([]float64, len(r.truth))}
	return method[sample]{"random-scaling", 1, each(run.Update), func(level float64) ([]score, error) {
		return marginal(r.truth, func(i int) parallel.Interval { return run.interval(i, critical[level]) }), nil
	}}
}

// scalingCritical returns the q for which |T| ≤ q with probability level, where
// T = W(1)/√Q and Q is the integral of the squared Brownian bridge.
//
// W(1) is independent of Q, and E exp(−λ²Q/2) = √(λ/sinh λ). Craig's form of the
// normal tail then gives, with λ = q/sin φ,
//
//	P(|T| > q) = 2/π ∫ √(λ/sinh λ) dφ   over 0 < φ < π/2
func scalingCritical(level float64) float64 {
	const nodes, halvings = 64, 50
	low, high := 0.0, 100.0
	for range halvings {
		q := (low + high) / 2
		tail := 2 / math.Pi * quad.Fixed(func(phi float64) float64 {
			lambda := q / math.Sin(phi)
			return math.Sqrt(lambda / math.Sinh(lambda))
		}, 0, math.Pi/2, nodes, nil, 0)
		if tail > 1-level {
			low = q
		} else {
			high = q
		}
	}
	return low
}
