package estimator

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// State is what a localizer can say of its source.
type State string

// The states. A [Localizer] reports Stale only when too few of its sensors are
// still heard: only whoever feeds it knows that all have gone silent.
const (
	Acquiring State = "acquiring" // no position yet
	Static    State = "static"    // at rest and converging
	Moving    State = "moving"    // followed from recent data
	Ambiguous State = "ambiguous" // two places fit the data
	Stale     State = "stale"     // the last estimate, with no new data
)

// Snapshot is a localizer's knowledge at one moment. It shares no memory with
// the localizer.
type Snapshot struct {
	Source string
	State  State
	Final  bool // the estimate is closed
	// Live is the state without hindsight. It is empty unless a [Smoother] made the snapshot.
	Live State

	Start, Time pseudorange.Time // the estimate's first and latest epochs
	Dated       bool
	N           int // measurements received since Start
	Rejected    int // those of them that were given no weight
	Epochs      int // in which they came

	Confidence float64
	Kind       pseudorange.Kind // 0 until there are measurements
	Frame      pseudorange.Frame
	Clock      pseudorange.Clock
	Datum      string
	Geoid      float64 // sea level above the ellipsoid, if HasGeoid
	HasGeoid   bool

	// Point is the part of a GNSS station that the estimate is of, if that is known.
	Point pseudorange.Point
	// Solution is empty unless the estimate comes from carrier phase. For a
	// receiver's own fixes it is what the receiver says of the latest.
	Solution Solution
	Reception

	Estimate *Estimate // nil until there is one
	Waiting  string    // why there is none
	Goal     *Goal     // nil without [Config.Until]
	Warnings []Warning
	Sensors  []Sensor // in the order first heard
	Sky      []pseudorange.Satellite
}

// Solution says how an estimate from carrier phase treats the ambiguities: the
// unknown numbers of whole wavelengths between satellite and antenna.
type Solution string

// The solutions.
const (
	Float Solution = "float" // they are estimated as real numbers
	Fixed Solution = "fixed" // they are known as integers, surely enough for the snapshot's level
)

// Estimate is a position with its intervals.
type Estimate struct {
	// Position is in the frame of the input, which on the Earth is ECEF.
	Position geo.Vec
	// Velocity is in metres a second along [pseudorange.Frame.Axes]. It is nil
	// for a source at rest.
	Velocity *geo.Vec
	// Offset and Scale are errors that all ranges were found to share, and that
	// have been taken off: each read Offset + Scale·distance metres too long.
	Offset, Scale float64
	// B is the clock bias in metres; for a clock that is new in each epoch,
	// the latest.
	B float64
	// Axes holds the intervals about Position in the order of
	// [pseudorange.Frame.Axes]. Known quantities have zero width.
	Axes      [3]Interval
	BInterval Interval
	// Covariance is that of Position over the same axes, in m². Its diagonal is
	// (HalfWidth/z)² for the normal quantile z of the snapshot's level, so it holds the
	// bias part too. An unbounded axis has +Inf there, and 0 beside it.
	Covariance [3][3]float64

	Runs       []geo.Vec // each run's own position; none while moving
	Candidates []geo.Vec // both places, where the data leave a mirror solution

	shape [3][3]float64 // S of the joint region dᵀS⁻¹d ≤ 1, for any two axes
}

// Interval is the uncertainty of one axis, in metres at the snapshot's level.
type Interval struct {
	// HalfWidth is Noise and Bias added in quadrature. It is +Inf for an axis
	// that the data cannot bound.
	HalfWidth float64
	Noise     float64 // the part that more data shrinks
	Bias      float64 // the part from standing errors and mirror solutions
}

// Bounded reports whether the data bound the axis.
func (i Interval) Bounded() bool { return !math.IsInf(i.HalfWidth, 1) }

// Region outlines where axes i and j lie together at the snapshot's level, as
// offsets from Position in metres. It runs anticlockwise and ends where it
// begins. It is nil if either axis is unbounded.
func (e *Estimate) Region(i, j int) [][2]float64 {
	if !e.Axes[i].Bounded() || !e.Axes[j].Bounded() {
		return nil
	}
	// The Cholesky factor of S maps the unit circle onto the ellipse.
	a, b := math.Sqrt(e.shape[i][i]), 0.0
	if a > 0 {
		b = e.shape[i][j] / a
	}
	c := math.Sqrt(max(e.shape[j][j]-b*b, 0))
	const corners = 64
	outline := make([][2]float64, corners+1)
	for k := range outline {
		sin, cos := math.Sincos(2 * math.Pi * float64(k%corners) / corners)
		outline[k] = [2]float64{a * cos, b*cos + c*sin}
	}
	return outline
}

// Sensor is what is known of one sensor. Lengths are metres.
type Sensor struct {
	Name     string
	Position geo.Vec // the latest
	N        int
	Rate     float64 // measurements a second of data time
	Residual float64 // the latest measurement less its prediction
	Bias     float64 // the median of its recent residuals
	Scatter  float64 // their robust standard deviation about it
	Fault    string  // why it is not trusted, or empty
	SetAside bool    // its measurements have no weight
}

// Goal is the progress toward [Config.Until].
type Goal struct {
	HalfWidth float64 // the target
	Progress  float64 // from 0 to 1
	Reached   bool
	// Unreachable says that errors which no more data averages out exceed the target.
	// Limit is then the half-width that they leave, and Remedy what would narrow it.
	Unreachable bool
	Limit       float64
	Remedy      string
	// Remaining is the data time still needed, or 0 where it is not known.
	Remaining time.Duration
}

// Warning names something that makes the result doubtful.
type Warning struct {
	Code    WarningCode
	Message string // the cause and the remedy, for an operator
}

// WarningCode identifies a kind of warning to programs.
type WarningCode string

// The kinds of warning.
const (
	WarnMirror        WarningCode = "mirror"         // two places fit the data
	WarnSensor        WarningCode = "sensor"         // a sensor disagrees with the rest, or repeats itself
	WarnBlocked       WarningCode = "blocked"        // many ranges are lengthened by obstacles
	WarnClockDrift    WarningCode = "clock-drift"    // b is taken as constant and is not
	WarnDegrees       WarningCode = "degrees"        // x and y look like degrees
	WarnUnits         WarningCode = "units"          // ranges look like another unit than metres
	WarnOnePlace      WarningCode = "one-place"      // all sensors have the same position
	WarnTimeBackwards WarningCode = "time-backwards" // epochs are out of order
	WarnPoorFit       WarningCode = "poor-fit"       // no position explains the measurements
	WarnDatum         WarningCode = "datum"          // the position cannot be given in the frame asked for
	WarnMovement      WarningCode = "movement"       // a source taken as static has moved
	WarnCodeOnly      WarningCode = "code-only"      // carrier phase has been given, and is not used
	WarnHeight        WarningCode = "height"         // the given height is unused, or contradicted
	WarnSilent        WarningCode = "silent"         // too few of the sensors are still heard
	WarnSide          WarningCode = "side"           // the data contradict the given side
	WarnJump          WarningCode = "jump"           // a receiver's position has jumped further than it can have moved
	WarnUnchecked     WarningCode = "unchecked"      // the latest measurements could not show that a resting source has moved
	WarnSigma         WarningCode = "sigma"          // the interval is wide because the input states no σ
	WarnOffset        WarningCode = "offset"         // all ranges share an offset or a scale, or may
)
