package calibration

import (
	"math"

	"fix99/estimator/internal/stats"
)

// Errors at a place are taken to follow Student's t, as some paths are blocked.
const (
	tailDof = 4
	// gaussianShare is E[w·z²] for Gaussian z, which makes the scale its σ.
	gaussianShare = 0.785
)

// studentWeight returns (ν + 1)/(ν + z²).
func studentWeight(z2 float64) float64 { return (tailDof + 1) / (tailDof + z2) }

// huberWeight returns min(1, k/|z|). Its loss is convex, so it gives a start
// that does not depend on another.
func huberWeight(z2 float64) float64 {
	const k = 1.345 // 95% efficient on Gaussian errors
	return min(1, k/math.Sqrt(z2))
}

// spread returns a robust σ of residuals about zero: the fixed point of
//
//	σ² = mean(w·r²) / gaussianShare,   w = studentWeight(r²/σ²)
func spread(residuals []float64) float64 {
	const iterations = 20
	if len(residuals) == 0 {
		return resolution
	}
	sizes := make([]float64, len(residuals))
	for i, r := range residuals {
		sizes[i] = math.Abs(r)
	}
	variance := stats.Square(max(stats.MADToSigma*stats.Median(sizes), resolution))
	for range iterations {
		var sum float64
		for _, r := range residuals {
			sum += studentWeight(r*r/variance) * r * r
		}
		variance = max(sum/float64(len(residuals))/gaussianShare, resolution*resolution)
	}
	return math.Sqrt(variance)
}

// clearSpread is [spread] for the paths that are clear. A blocked path only ever
// adds to a range, so where the residuals below their median spread far less than
// all do, those count. A run then finds the blocked paths as it does uncalibrated.
func clearSpread(residuals []float64) float64 {
	const allowance, fewest = 1.4, 6 // for chance, among few residuals
	if len(residuals) < fewest {
		return spread(residuals)
	}
	middle := median(residuals)
	var short []float64
	for _, r := range residuals {
		if r < middle {
			short = append(short, middle-r)
		}
	}
	if 3*len(short) < len(residuals) { // most are equal
		return spread(residuals)
	}
	return min(spread(residuals), allowance*math.Hypot(spread(short), middle))
}

// median leaves values as they are. It returns 0 for none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return stats.Median(append([]float64(nil), values...))
}

// centred returns values less their median.
func centred(values []float64) []float64 {
	m, less := median(values), make([]float64, len(values))
	for i, v := range values {
		less[i] = v - m
	}
	return less
}
