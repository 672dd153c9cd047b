package bias

import "math"

// Loss is the law of a residual z, in standard deviations. A range is either clear,
// with Huber's density, or an outlier, whose density is flat:
//
//	f(z) = exp(−huber(z)/2) + tail(z),   loss = −2·ln(f(z)/f(0))
//
// A blocked path (NLOS) only ever adds to a range, so the tail is the higher on
// that side. The zero value is for sensors in line of sight, and costs about 1% in
// RMSE on Gaussian noise.
type Loss struct {
	// Long is the odds that a range is lengthened, and Wild that it is wrong either way.
	Long, Wild float64
}

const (
	// Full is the z up to which a residual counts in full.
	Full = 2.0
	// Rejected is the z from which it has no weight.
	Rejected = 6.0
	// OutlierLoss is the zero value's loss from Rejected on.
	OutlierLoss = 15
	// GaussianShare is the share of a Gaussian variance that is in the weighted
	// squares, over the estimate's loss of efficiency: 0.954/1.01.
	GaussianShare = 0.945

	// outlierDensity is that of an outlier over the peak of a clear range's: √(2π)
	// over the 20 standard deviations that most outliers spread across.
	outlierDensity = 0.125
)

var leastTail = math.Exp(-OutlierLoss / 2.0)

// Weigh returns a residual's weight, from 0 to 1, and its loss, which is z² while z is small.
func (l Loss) Weigh(z float64) (weight, loss float64) {
	if l.Negligible(z) {
		return 1, z * z
	}
	weight, density := Clear(z)
	tail := l.tail(z)
	return weight * density / (density + tail), -2 * math.Log((density+tail)/(1+tail))
}

// Negligible reports whether a residual is so small that it is surely no outlier.
func (l Loss) Negligible(z float64) bool {
	const rare = 0.05 // odds, at which the tail is 5% of the density at Full
	return z*z <= Full*Full && (z <= 0 || l.Long < rare) && l.Wild < rare
}

// Clear returns Huber's weight of a residual, and its density relative to the peak.
func Clear(z float64) (weight, density float64) {
	switch size := math.Abs(z); {
	case size <= Full:
		return 1, math.Exp(-z * z / 2)
	case size < Rejected:
		return Full / size, math.Exp(Full * (Full/2 - size))
	}
	return 0, 0
}

func (l Loss) tail(z float64) float64 {
	if z > 0 {
		return leastTail + outlierDensity*(l.Wild+l.Long)
	}
	return leastTail + outlierDensity*l.Wild
}

// Outlier returns the density of an outlier, relative to the peak of [Clear]. A fit
// may take it as flat, but hypotheses that are weighed against each other may not:
// outliers come in all sizes, so beyond Rejected it falls as 1/z.
func (l Loss) Outlier(z float64) float64 {
	return l.tail(z) * Rejected / max(math.Abs(z), Rejected)
}

// Probability returns the probability that a residual is an outlier.
func (l Loss) Probability(z float64) float64 {
	_, density := Clear(z)
	return l.tail(z) / (density + l.tail(z))
}

// Blocked reports whether so many paths are blocked that the shortest ranges are
// the ones to believe.
func (l Loss) Blocked() bool { return l.Long >= MostBlocked.Long }

// MostBlocked is the loss where three paths in four are blocked, as Wi-Fi's are indoors.
var MostBlocked = Loss{Long: 3}

// density returns that of a residual, relative to the peak of a Gaussian's, given its
// density by [Clear].
func (l Loss) density(z, ofClear float64) float64 {
	return (ofClear + l.Outlier(z)) / (1 + l.Long + 2*l.Wild)
}

// Fit is how well some residuals fit, by three accounts of them.
type Fit struct {
	logDensity float64 // Σ ln f(z): each is clear or an outlier, at the scale presumed
	burst      float64 // the same, if every other one is an outlier
	squares    float64 // Σ z²: all are Gaussian, at some other scale
}

// Add adds a residual.
func (f *Fit) Add(l Loss, z float64) {
	_, ofClear := Clear(z)
	f.logDensity += math.Log(l.density(z, ofClear))
	f.burst += math.Log(Loss{Long: 1}.density(z, ofClear))
	f.squares += z * z
}

// AddGaussian adds the χ² of errors that have no outliers.
func (f *Fit) AddGaussian(squares float64) {
	f.logDensity -= squares / 2
	f.burst -= squares / 2
	f.squares += squares
}

// Squares returns Σz².
func (f Fit) Squares() float64 { return f.squares }

// Robust returns the log-likelihood by the first account.
func (f Fit) Robust() float64 { return f.logDensity }

// Burst returns that by the second.
func (f Fit) Burst() float64 { return f.burst }

// Rescaled returns that by the third, for n residuals whose presumed scale has ν
// degrees of freedom. It is Student's:
//
//	ln Γ((ν + n)/2) − ln Γ(ν/2) − n/2·ln(ν/2) − (ν + n)/2·ln(1 + Σz²/ν)
func (f Fit) Rescaled(n, nu float64) float64 {
	all, _ := math.Lgamma((nu + n) / 2)
	prior, _ := math.Lgamma(nu / 2)
	return all - prior - n/2*math.Log(nu/2) - (nu+n)/2*math.Log1p(f.squares/nu)
}
