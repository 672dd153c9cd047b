package gnss

import (
	"fix99/geo"
	"fix99/internal/signal"
)

// Signal is a band's digit and a tracking mode's letter, as in RINEX 3.04:
// {'1', 'C'} is GPS L1 C/A, and {'2', 'I'} is BeiDou B1I.
type Signal struct{ Band, Mode byte }

// String gives a code such as 1C.
func (s Signal) String() string { return string([]byte{s.Band, s.Mode}) }

// Observation is what a receiver measured on one signal of one satellite.
type Observation struct {
	Satellite Satellite
	Signal    Signal
	// Slip says that the receiver may have lost count of the phase since it
	// last gave one.
	Slip     bool
	Code     float64 // pseudorange in metres; 0 if absent
	Phase    float64 // carrier phase in cycles, growing with the range; 0 if absent
	Doppler  float64 // shift in hertz, positive as the satellite nears; 0 if absent
	Strength float64 // carrier to noise density in dB-Hz; 0 if unknown
}

// Observations is what a receiver measured at one time.
type Observations struct {
	// Time is that of reception, by the receiver's clock.
	Time Time
	// Signals may come in any order, and be of any system.
	Signals []Observation
	// Station is what the input has said of the antenna so far.
	Station Station
}

// Station describes where and how an antenna is set up. Any field may be zero,
// for unknown.
type Station struct {
	// Antenna is its type and radome as the IGS writes them, such as
	// "LEIAR25.R3      NONE".
	Antenna string
	// Offset leads from the marker to the antenna's reference point, in metres
	// east, north and up.
	Offset geo.Vec
	// Marker is the position that the input states, in ECEF. It is often stale or
	// rough, so it serves only for a base that is given no other.
	Marker geo.Vec
}

// Frequency returns the carrier frequency of a band in hertz, or 0 if the
// system is unsupported or has no such band. Bands are numbered as in RINEX 3.04.
func (s System) Frequency(band byte) float64 {
	if !s.Supported() {
		return 0
	}
	return signal.Frequency(byte(s), band)
}
