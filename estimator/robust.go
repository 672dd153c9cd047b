package estimator

import "math"

// Hampel's three-part loss, in standard deviations: a residual counts fully up
// to hampelFull, pulls no harder up to hampelFlat, and not at all from
// hampelZero. On Gaussian noise that costs about 1% in RMSE.
const (
	hampelFull = 2.0
	hampelFlat = 3.5
	hampelZero = 6.0

	// hampelShare is the share of a Gaussian variance in the weighted squares,
	// over the estimate's efficiency loss: 0.954/1.01.
	hampelShare = 0.945

	// outlierCost is the loss of a residual beyond hampelZero.
	outlierCost = hampelFull * (hampelFlat + hampelZero - hampelFull)
)

// hampel returns the weight of a residual of z ≥ 0 standard deviations, and its
// loss, which is z² while z is small.
func hampel(z float64) (weight, loss float64) {
	switch {
	case z <= hampelFull:
		return 1, z * z
	case z <= hampelFlat:
		return hampelFull / z, hampelFull * (2*z - hampelFull)
	case z < hampelZero:
		left := (hampelZero - z) / (hampelZero - hampelFlat)
		return hampelFull * left / z, outlierCost - hampelFull*left*(hampelZero-z)
	default:
		return 0, outlierCost
	}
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

// median reorders values, of which there is at least one.
func median(values []float64) float64 {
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

// madToSigma turns a median absolute deviation into a Gaussian σ.
const madToSigma = 1.4826

// deviation returns the median of values and their robust σ about it. It
// overwrites values.
func deviation(values []float64) (level, sigma float64) {
	level = median(values)
	for i, v := range values {
		values[i] = math.Abs(v - level)
	}
	return level, madToSigma * median(values)
}

// majorityScale estimates σ from absolute residuals, which it reorders. They
// come from a fit of so many unknowns to so many sensors. Any few sensors can
// be fitted exactly, so it looks at the smallest share that is a majority of
// the redundant ones (Rousseeuw's least quantile of squares).
func majorityScale(residuals []float64, sensors, unknowns int) float64 {
	n := len(residuals)
	if n == 0 {
		return 0
	}
	share := min(float64((sensors+unknowns+1)/2)/float64(sensors), 1)
	if n > sensors {
		share = min(share, 0.85) // repeats can show each other up
	}
	k := min(int(math.Ceil(share*float64(n)-1e-9)), n)
	quantile := normalCritical(float64(k) / float64(n+1))
	fitted := math.Sqrt(float64(n) / float64(max(n-unknowns, 1)))
	return kth(residuals, k-1) / quantile * fitted
}
