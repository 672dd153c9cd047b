package pseudorange

import (
	"time"

	"fix99/geo"
)

// Clock is a model of the clock bias b. The zero value leaves the choice open:
// a configuration then follows its epochs, and an epoch means [ClockNone].
type Clock string

// The clock models.
const (
	ClockNone     Clock = "none"      // b is zero: the measurements are true ranges
	ClockConstant Clock = "constant"  // b is one unknown constant
	ClockPerEpoch Clock = "per-epoch" // b is new in each epoch
)

// AnchorBias is the standing error in metres to expect of a fixed sensor of
// which nothing else is known. UWB anchors show about 0.1 m in a laboratory
// and more in the field.
const AnchorBias = 0.15

// ErrorModel states the errors that averaging removes slowly or never. All
// lengths are standard deviations in metres.
type ErrorModel struct {
	// SensorBias is the standing error to expect of one sensor. The estimator
	// pools it with the disagreement that it sees between sensors. Zero says
	// that sensors have none.
	SensorBias float64

	// Drift and Floor are position errors, along the frame's axes, that move
	// all of an epoch's measurements together, so that no residual shows them.
	// Drift forgets its past over DriftTime and averages out over many times
	// that; Floor never does.
	Drift, Floor geo.Vec
	DriftTime    time.Duration
}
