package pseudorange

import (
	"time"

	"fix99/geo"
)

// SpeedOfLight is in metres a second.
const SpeedOfLight = 299792458.0

// Measurement is one range or pseudorange between a sensor and the source.
type Measurement struct {
	// Sensor names the anchor, microphone or satellite. A sensor without a
	// name is recognised by its position.
	Sensor   string
	Position geo.Vec
	// Range is in metres and includes the clock bias. It may be negative.
	Range float64
	// Sigma is the standard deviation of Range, or 0 if the input states none.
	Sigma float64
	// Group, below [Groups], tells apart the clocks within an epoch under
	// [ClockPerEpoch], such as those of satellite constellations.
	Group uint8
	// PositionSigma is the standard deviation of Position along each axis, as a
	// survey of the anchors states it, or 0.
	PositionSigma float64
}

// Groups is the number of separate clocks that an epoch can have.
const Groups = 8

// Epoch is what one source measured at one time. Whoever produces epochs may
// reuse the slices, so a receiver copies what it keeps.
type Epoch struct {
	Source       string
	Time         Time
	Dated        bool // Time is UTC, not merely counted from some start
	Kind         Kind
	Frame        Frame
	Clock        Clock // the model that suits this kind of measurement
	Errors       ErrorModel
	Measurements []Measurement

	// Velocity is the source's own, in metres a second along [Frame.Axes], as
	// Doppler shifts or a receiver's speed and course give it. It is measured
	// along each axis where VelocitySigma, its standard deviation, is above 0.
	Velocity, VelocitySigma geo.Vec

	// Height is the source's known z, or on the Earth its ellipsoidal height, if
	// HasHeight. It is for [Anchors], and holds until another epoch gives one.
	Height    float64
	HasHeight bool

	// WaveSpeed is the speed, in metres a second, by which times of arrival were
	// turned into the ranges. It is 0 for other measurements.
	WaveSpeed float64
	// Heard is the first of those times, if the input states no Time and is not live.
	Heard Time
	// Arrival is set if the sensors' clocks run free. The epoch then has one
	// measurement, without a range, and is not fit for a localizer.
	Arrival *Arrival

	// Supersedes says that the source's earlier epochs were stand-ins for ones
	// like this, as a receiver's fixes are for its raw ranges, and are void.
	Supersedes bool

	// The remaining fields are optional and for [Earth] only.

	// Near is a rough position of the source, or zero. It spares the search
	// for a start and rules out mirror solutions. [Satellites] and [Fixes]
	// need it.
	Near geo.Vec
	// Datum names the reference frame of the coordinates.
	Datum string
	// Geoid is the height of sea level above the ellipsoid, if HasGeoid.
	Geoid    float64
	HasGeoid bool
	// Antenna is what the input says of the receiver's.
	Antenna Mount
	// Sky lists the satellites in view, for display.
	Sky []Satellite
	// Carrier is the carrier phase of [Satellites], by which a source is placed
	// to centimetres. Measurements serve whenever it is absent.
	Carrier *Carrier
	// SatellitesUsed is the receiver's own count for one of its [Fixes], or 0.
	SatellitesUsed int
	// Quality is how the receiver found one of its [Fixes], and HDOP is its
	// horizontal dilution of precision, or 0.
	Quality Quality
	HDOP    float64
	// Corrections describes those of a base station, for [Satellites] or [Fixes].
	Corrections Corrections
}

// Quality says how a receiver found its position. The zero value is unknown.
type Quality uint8

// The qualities.
const (
	Single       Quality = iota + 1 // from its own codes
	Differential                    // from corrected codes, as by SBAS
	Float                           // from carrier phase, with ambiguities that are real numbers
	Fixed                           // with ambiguities that are integers
)

// Corrections is what a receiver last had from a base station.
type Corrections struct {
	Known  bool          // it has had some, so the other fields are set
	Age    time.Duration // from the base's nearest epoch to the receiver's
	Base   geo.Vec       // the base's marker in ECEF, or zero if that is not known
	Lapsed bool          // they are no longer used
}

// Mount is a GNSS antenna over its marker. Either field may be zero, for unknown.
type Mount struct {
	Type   string  // with its radome, as the IGS writes them
	Offset geo.Vec // from the marker to the antenna, in metres east, north and up
}

// Kind says what an epoch's measurements are. An epoch of the zero Kind is of
// [Anchors], unless its sensors are over 1,000 km from its Near. It is then of
// [Fixes] if it has no clock and at most three measurements, or else of [Satellites].
type Kind uint8

// The kinds.
const (
	// Anchors is ranges or arrival times at sensors on or near the ground.
	Anchors Kind = iota + 1
	// Satellites is GNSS pseudoranges, corrected for orbits and the atmosphere.
	Satellites
	// Fixes is a receiver's own position, Near, restated as true ranges from
	// far points to its east, north and, if it has a height, above it. Without
	// the third it bounds east and north only.
	Fixes
)

// String returns "anchors", "satellites" or "fixes".
func (k Kind) String() string {
	switch k {
	case Satellites:
		return "satellites"
	case Fixes:
		return "fixes"
	default:
		return "anchors"
	}
}

// Satellite is a satellite as the receiver sees it.
type Satellite struct {
	Name               string  // as in RINEX: G07, E11
	Azimuth, Elevation float64 // degrees; NaN if unknown
	Strength           float64 // carrier to noise density in dB-Hz; 0 if unknown
	Used               bool
}

// Time is data time in nanoseconds: since 1970 in UTC where an epoch is dated,
// and otherwise since an arbitrary start.
type Time int64

// TimeOf converts a calendar time.
func TimeOf(t time.Time) Time { return Time(t.UnixNano()) }

// UTC returns the calendar time of a dated epoch.
func (t Time) UTC() time.Time { return time.Unix(0, int64(t)).UTC() }

// Add returns t + d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns t − u.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// Frame is the kind of coordinates in which positions are given.
type Frame uint8

// The frames.
const (
	Space Frame = iota // local x, y and z
	Plane              // local x and y; z is 0
	Earth              // ECEF, with intervals along east, north and up
)

// Axes names the axes along which the frame's intervals are stated.
func (f Frame) Axes() []string {
	switch f {
	case Plane:
		return []string{"x", "y"}
	case Earth:
		return []string{"east", "north", "up"}
	default:
		return []string{"x", "y", "z"}
	}
}

// At returns those axes as a local frame whose origin is p.
func (f Frame) At(p geo.Vec) geo.ENU {
	axes := geo.ENU{East: geo.Vec{X: 1}, North: geo.Vec{Y: 1}, Up: geo.Vec{Z: 1}}
	if f == Earth {
		axes = geo.Tangent(geo.FromECEF(p))
	}
	axes.Origin = p
	return axes
}
