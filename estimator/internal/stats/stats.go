// Package stats holds the estimator's statistics of plain numbers: critical
// values, probabilities and robust scales.
package stats

import (
	"math"
	"slices"

	"fix99/estimator/parallel"
)

// Square returns x².
func Square(x float64) float64 { return x * x }

// Normal returns the two-sided critical value z of the normal distribution.
func Normal(level float64) float64 { return math.Sqrt2 * math.Erfinv(level) }

// Student returns the two-sided critical value t. Many degrees of freedom are
// rounded down, as t then hardly changes and each value is cached.
func Student(level float64, dof int) float64 {
	const exactDof, mostDof, valuesPerOctave = 16, 512, 4
	for octave := exactDof; octave < mostDof; octave *= 2 {
		if dof > octave {
			dof -= dof % (octave / valuesPerOctave)
		}
	}
	return parallel.Critical(level, min(max(dof, 1), mostDof))
}

// Beyond returns the probability that a normal variable lies outside ±half.
func Beyond(half, mean, sigma float64) float64 {
	width := math.Sqrt2*sigma + math.SmallestNonzeroFloat64
	return (math.Erfc((half-mean)/width) + math.Erfc((half+mean)/width)) / 2
}

// Normalise turns the logarithms of weights into probabilities.
func Normalise(weights []float64) {
	most, total := slices.Max(weights), 0.0
	for i, w := range weights {
		weights[i] = math.Exp(w - most)
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
}

// LogSum returns ln(eᵃ + eᵇ).
func LogSum(a, b float64) float64 {
	if math.IsInf(min(a, b), -1) {
		return max(a, b)
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}

// kth returns the k-th smallest value, from 0, and reorders values.
func kth(values []float64, k int) float64 {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[k], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	return values[k]
}

// Median reorders values, of which there is at least one.
func Median(values []float64) float64 {
	half := len(values) / 2
	upper := kth(values, half)
	if len(values)%2 == 1 {
		return upper
	}
	lower := values[0]
	for _, v := range values[1:half] {
		if v > lower {
			lower = v
		}
	}
	return (lower + upper) / 2
}

// MADToSigma turns a median absolute deviation into a Gaussian σ.
const MADToSigma = 1.4826

// MedianAndSigma returns the median of values and their robust σ about it. It
// overwrites values.
func MedianAndSigma(values []float64) (median, sigma float64) {
	median = Median(values)
	for i, v := range values {
		values[i] = math.Abs(v - median)
	}
	return median, MADToSigma * Median(values)
}

// MajorityScale estimates σ from absolute residuals, which it reorders. They
// come from a fit of so many unknowns to so many sensors. Any few sensors can
// be fitted exactly, so it looks at the smallest share that is a majority of
// the redundant ones (Rousseeuw's least quantile of squares).
func MajorityScale(residuals []float64, sensors, unknowns int) float64 {
	// A sensor's repeats show each other up, so with repeats this share is enough.
	const shareWithRepeats = 0.85
	const rounding = 1e-9
	n := len(residuals)
	if n == 0 {
		return 0
	}
	share := min(float64((sensors+unknowns+1)/2)/float64(sensors), 1)
	if n > sensors {
		share = min(share, shareWithRepeats)
	}
	k := min(int(math.Ceil(share*float64(n)-rounding)), n)
	quantile := Normal(float64(k) / float64(n+1))
	fitted := math.Sqrt(float64(n) / float64(max(n-unknowns, 1)))
	return kth(residuals, k-1) / quantile * fitted
}
