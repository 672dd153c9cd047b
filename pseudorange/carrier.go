package pseudorange

import (
	"time"

	"fix99/geo"
)

// Carrier is an epoch's carrier-phase observations, of one receiver against
// precise products or as single differences, rover less base. All that can be
// modelled has been taken off, so that for a receiver at θ a signal reads
//
//	Code  = g·(θ − Origin) + m·T + mₑ·Gₑ + mₙ·Gₙ + μ·I + R + b + ε
//	Phase = g·(θ − Origin) + m·T + mₑ·Gₑ + mₙ·Gₙ − μ·I + R + b′ + λ·N + ε′
//
// T is the troposphere's zenith delay and Gₑ, Gₙ its gradients. I is the path's
// ionospheric delay at 1575.42 MHz, and μ = (λ/[L1Wavelength])². R is the path's
// orbit and clock error. The clocks b and b′ are new in each epoch for each
// [Signal.Clock], so only differences between satellites count, and a receiver's
// own delays and clock jumps need no care. N is constant along an arc.
//
// Lengths are metres, and errors are standard deviations.
type Carrier struct {
	// Origin is the place of Point, in ECEF, for which the terms were modelled.
	// It must be within about 100 m of the truth, and may change.
	Origin geo.Vec
	Paths  []Path
	// Time is when the signals were received, in UTC: the epoch's time tag less the
	// error of the receiver's clock. It is 0 if that is not known.
	Time Time

	// Integer says that N is a whole number plus a fraction that is the same
	// for all signals of one Clock, as it is in differences between receivers.
	Integer bool
	// OneClock says that the clocks of all signals differ only by constants, as they do
	// between receivers. That leaves more to tell the position where satellites are few.
	OneClock bool

	// Zenith and Tilt are what to expect of T, and of each of Gₑ and Gₙ.
	Zenith, Tilt Process
	// NoiseTime is the correlation time of ε and ε′, which multipath sets.
	// Epochs that are closer together than twice this share their weight.
	NoiseTime time.Duration
	// Floor is the error along east, north and up that no observation shows,
	// such as that of an antenna's calibration or of the frame.
	Floor geo.Vec
	// Mounting is a further such error: where an antenna without a calibration has
	// its phase centre. It is that of a mark. A track leaves it out, since it shifts
	// all positions alike, as does an error in the position of a base.
	Mounting geo.Vec
	// Loading is how far tides that are not modelled move the ground, along the
	// same axes. It averages out over a day.
	Loading geo.Vec

	// Point is the part of the station that θ is.
	Point Point
	// Height is that of the antenna above Point, which the terms have taken off.
	Height float64
	// Datum names the reference frame of θ. If Relative, that is the frame in
	// which a base's position was given, which need not be a global one.
	Datum    string
	Relative bool
}

// L1Wavelength is that of 1575.42 MHz, in metres.
const L1Wavelength = SpeedOfLight / 1575.42e6

// Point is the part of a station to which a position refers.
type Point string

// The points.
const (
	Antenna Point = "antenna"
	Marker  Point = "marker" // the mark on the ground, below the antenna
)

// Process is an unknown that wanders: a first-order Gauss-Markov process about
// zero. Over a time t much shorter than Time it changes by Sigma·√(2t/Time).
// The zero value is known to be zero.
type Process struct {
	Sigma float64
	Time  time.Duration // the correlation time; 0 for a constant
}

// Bridge is a random walk that is known to be zero at two times, Since before the
// epoch and Until after it. Left alone for a time t, it would change by Rate·√(t/1 s).
// The zero value is known to be zero.
type Bridge struct {
	Rate         float64
	Since, Until time.Duration
}

// Path is what was observed of one satellite.
type Path struct {
	Satellite string // as in RINEX: G07, E11
	// Gradient is g, in ECEF: the unit vector from the satellite to the
	// receiver, plus any change of the modelled troposphere with height.
	Gradient geo.Vec
	// Mapping is m, and TiltEast and TiltNorth are mₑ and mₙ.
	Mapping, TiltEast, TiltNorth float64

	// Ionosphere is what to expect of I. Against a base it grows with the
	// distance. A Sigma of +Inf says that I is unknown and new in each epoch.
	Ionosphere Process
	// IonosphereChange is a further part of I: its change since, or until, the epochs
	// of a base that did not measure at this time.
	IonosphereChange Bridge
	// Orbit is what to expect of the slow part of R, Clock of the part that is the
	// error of a clock between its samples, and Jitter of the part that is new in each epoch.
	Orbit  Process
	Clock  Bridge
	Jitter float64

	// Signals holds one frequency or two. An unused entry is zero.
	Signals [2]Signal
}

// Signal is a satellite's code and phase on one frequency.
type Signal struct {
	Wavelength float64
	// Clock is the same for signals that the receiver delays alike: those of
	// one constellation on one frequency. Its value has no other meaning.
	Clock uint8
	// Arc changes whenever N may have: at a loss of lock, a cycle slip or a
	// change of tracking mode. It need only differ from this signal's last.
	Arc uint32

	Code, Phase float64
	// CodeSigma and PhaseSigma are those of ε and ε′. Zero says that the
	// observation is absent.
	CodeSigma, PhaseSigma float64
	// CodeBias is the error of Code that lasts for the satellite's whole pass, and
	// PhaseBias that of Phase, as from an antenna without a calibration.
	CodeBias, PhaseBias float64
	// Fade is by how many dB the signal is weaker than a direct one would be. Among
	// buildings that marks a reflection, whose code can be tens of metres too long.
	Fade float64
}
