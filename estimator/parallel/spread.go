package parallel

import "math"

// Spread is the estimates of K runs. The zero value is empty and ready to use.
//
// Runs may have seen different amounts of data n_k, with sum N. Then
//
//	x̄ = Σ n_k x_k / N,   s² = Σ n_k (x_k − x̄)² / (K − 1)
//
// and the standard error is s/√N, which for equal shares is the paper's.
type Spread struct {
	estimates []float64 // one run after another
	shares    []float64
	total     float64
	dim       int
}

// Interval is a confidence interval. HalfWidth is +Inf with fewer than two runs.
type Interval struct{ Center, HalfWidth float64 }

// Covers reports whether the interval holds v.
func (i Interval) Covers(v float64) bool { return math.Abs(v-i.Center) <= i.HalfWidth }

// Reset empties s and keeps its storage.
func (s *Spread) Reset() { *s = Spread{estimates: s.estimates[:0], shares: s.shares[:0]} }

// Add copies in the estimate of a run that has seen n data. All estimates have
// the same length. A run that has seen nothing is left out.
func (s *Spread) Add(estimate []float64, n float64) {
	s.dim = len(estimate)
	if n > 0 {
		s.estimates = append(s.estimates, estimate...)
		s.shares = append(s.shares, n)
		s.total += n
	}
}

// Runs returns K.
func (s *Spread) Runs() int { return len(s.shares) }

// Mean returns coordinate i of x̄.
func (s *Spread) Mean(i int) float64 {
	var sum float64
	for k, n := range s.shares {
		sum += n * s.estimates[k*s.dim+i]
	}
	return sum / s.total
}

// Covariance estimates that of coordinates i and j of x̄, with K − 1 degrees of
// freedom.
func (s *Spread) Covariance(i, j int) float64 {
	mi, mj := s.Mean(i), s.Mean(j)
	var sum float64
	for k, n := range s.shares {
		x := s.estimates[k*s.dim:]
		sum += n * (x[i] - mi) * (x[j] - mj)
	}
	return sum / (float64(s.Runs()-1) * s.total)
}

// Coordinate returns the t interval for coordinate i at a level such as 0.99.
func (s *Spread) Coordinate(i int, level float64) Interval {
	return s.interval(s.Mean(i), s.Covariance(i, i), level)
}

// Functional returns the t interval for vᵀx.
func (s *Spread) Functional(v []float64, level float64) Interval {
	var projected Spread
	for k, n := range s.shares {
		var sum float64
		for i, x := range s.estimates[k*s.dim : (k+1)*s.dim] {
			sum += v[i] * x
		}
		projected.Add([]float64{sum}, n)
	}
	return projected.Coordinate(0, level)
}

// Bonferroni returns an interval for each coordinate. They hold all at once
// with at least the given probability.
func (s *Spread) Bonferroni(level float64) []Interval {
	intervals := make([]Interval, s.dim)
	for i := range intervals {
		intervals[i] = s.Coordinate(i, 1-(1-level)/float64(s.dim))
	}
	return intervals
}

func (s *Spread) interval(mean, variance, level float64) Interval {
	if s.Runs() < 2 {
		return Interval{mean, math.Inf(1)}
	}
	return Interval{mean, Critical(level, s.Runs()-1) * math.Sqrt(variance)}
}
