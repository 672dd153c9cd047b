package bias

import "fix99/pseudorange"

// Prior is what to expect of an error that may be absent: with some probability,
// it is Gaussian.
type Prior struct{ Probability, Mean, Sigma float64 }

// The priors. Those of lengths are in units of [Unit].
var (
	// Offset is shared by all ranges: an uncalibrated DW1000 reads about 0.5 m long.
	Offset = Prior{0.2, 3.5, 2}
	// GrossOffset is that of one with no antenna delay set, which reads 154 m long.
	GrossOffset = Prior{0.01, 0, 1000}
	// Scale is the share of their length by which all ranges are off. The speed of
	// sound changes by 5% with the weather, and by 2% in the sea.
	Scale = Prior{0.1, 0, 0.04}
	// LongRange is one sensor's error if it is blocked or wrongly surveyed: mostly 0.5 to 3 m.
	LongRange = Prior{0.03, 9, 7}
)

// What to expect of one sensor's own standing error.
const (
	// AnchorDof is how many sensors the expected bias counts as. Little is known of an anchor.
	AnchorDof = 2
	// MeasuredDof is that for a satellite or a calibrated anchor, whose errors were measured.
	MeasuredDof = 8
	// TypicalShare of the expected bias is what most sites show.
	TypicalShare = 0.75
	// Refraction is the share of its length by which one path's delay in the air
	// differs from another's. It matters from kilometres on.
	Refraction = 1e-4
	// WanderShare of the expected bias is how far a sensor's error wanders while the
	// source rests, as things move about.
	WanderShare = 0.25
)

// Pool returns a variance from what is expected and what is seen, each with its
// degrees of freedom:
//
//	(ν₀·σ₀² + ν·s²) / (ν₀ + ν)
func Pool(expected, expectedDof, seen, seenDof float64) float64 {
	return (expectedDof*expected + seenDof*seen) / (expectedDof + seenDof)
}

// Unit returns the length in which priors are stated, in metres, for sensors of
// an expected bias.
func Unit(expected float64) float64 { return max(expected, pseudorange.AnchorBias) }

// In returns the prior in metres.
func (p Prior) In(unit float64) Prior { return Prior{p.Probability, p.Mean * unit, p.Sigma * unit} }

// Directional returns the variance, along each axis, of the hidden bias: a standing
// error that varies smoothly with direction, as an antenna's or the wind's does, and
// so moves the position without leaving a residual. It is taken to be as large as
// the sensors' visible disagreement, and half as large where that far exceeds the
// expected bias. All UWB and acoustic recordings with a surveyed truth show one.
// Where the errors were measured, as a satellite's or a calibrated anchor's are,
// only half of the excess is left. The arguments are variances.
func Directional(visible, expected float64, measured bool) float64 {
	if measured {
		return max(visible-expected, 0) / 2
	}
	return max(min(visible, expected), visible/4)
}
