package stats

import "math"

// Hampel's three-part loss, in standard deviations: a residual counts fully up
// to HampelFull, pulls no harder up to hampelFlat, and not at all from
// HampelZero. On Gaussian noise that costs about 1% in RMSE.
const (
	HampelFull = 2.0
	hampelFlat = 3.5
	HampelZero = 6.0

	// HampelShare is the share of a Gaussian variance in the weighted squares,
	// over the estimate's efficiency loss: 0.954/1.01.
	HampelShare = 0.945

	// OutlierLoss is the loss of a residual beyond HampelZero.
	OutlierLoss = HampelFull * (hampelFlat + HampelZero - HampelFull)
)

// Hampel returns the weight of a residual of z ≥ 0 standard deviations, and its
// loss, which is z² while z is small.
func Hampel(z float64) (weight, loss float64) {
	switch {
	case z <= HampelFull:
		return 1, z * z
	case z <= hampelFlat:
		return HampelFull / z, HampelFull * (2*z - HampelFull)
	case z < HampelZero:
		left := (HampelZero - z) / (HampelZero - hampelFlat)
		return HampelFull * left / z, OutlierLoss - HampelFull*left*(HampelZero-z)
	default:
		return 0, OutlierLoss
	}
}

// OneSided returns the weight and loss of a residual z, in sensor biases, where
// many paths are blocked. A blocked path only ever adds to a range. So a long
// range has Cauchy's loss c²·ln(1 + z²/c²), and says the less the longer it is,
// while a short one has Hampel's, stretched so that only a wild one is rejected.
func OneSided(z float64) (weight, loss float64) {
	// Both were chosen on the recording of Wi-Fi in an office.
	const cauchyScale, shortStretch = 1.5, 3
	if z < 0 {
		weight, loss = Hampel(-z / shortStretch)
		return weight, loss * shortStretch * shortStretch
	}
	x := Square(z / cauchyScale)
	return 1 / (1 + x), cauchyScale * cauchyScale * math.Log1p(x)
}
