// Package fix turns a receiver's own positions, in whatever format, into epochs.
//
// A fix becomes three ranges from distant points along east, north and up, with
// errors that follow what the input shows of its quality.
package fix

import (
	"bytes"
	"cmp"
	"math"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// Fix is a measured position. Lengths are metres, and zero means unknown in all
// fields from Datum on.
type Fix struct {
	Source   string
	Time     pseudorange.Time
	Dated    bool
	Quality  Quality
	Lat, Lon float64 // degrees
	Height   float64
	Level    Level
	// Geoid is the height of sea level above the ellipsoid, if HasGeoid.
	Geoid    float64
	HasGeoid bool

	Datum string // if not WGS84
	// Stated is the receiver's own standard deviations along east, north and up.
	Stated geo.Vec
	// AngleStep, in degrees, and HeightStep are the units of the last digits.
	AngleStep, HeightStep float64
	HDOP, VDOP            float64
	Age                   float64 // of the corrections, in seconds, if HasAge
	HasAge                bool
	// Satellites is the receiver's count of those in use, which may leave out
	// some systems. Listed is how many it names.
	Satellites, Listed int
	Strength           float64 // the mean of the signals in use, in dB-Hz
	Velocity           Velocity
	Sky                []pseudorange.Satellite
}

// Quality says how a position was found.
type Quality uint8

// The qualities.
const (
	Autonomous Quality = iota
	Differential
	PPP
	RTKFloat
	RTKFixed
)

// Level says what a height is above.
type Level uint8

// The levels.
const (
	NoHeight  Level = iota
	Assumed         // the ellipsoid, but the height is not measured
	Ellipsoid       // the ellipsoid
	Unsure          // the ellipsoid, or else sea level
	SeaLevel        // sea level, or else the ellipsoid; no separation is stated
)

// SetAltitude takes a height above sea level and the separation of that from the
// ellipsoid. Either may be NaN. Writers without a geoid model give a separation of 0.
func (f *Fix) SetAltitude(altitude, separation float64) {
	f.HasGeoid = separation != 0 && math.Abs(separation) <= maxSeparation
	if f.HasGeoid {
		f.Geoid = separation
	}
	switch {
	case math.IsNaN(altitude):
	case f.HasGeoid:
		f.Height, f.Level = altitude+separation, Ellipsoid
	case math.IsNaN(separation):
		f.Height, f.Level = altitude, SeaLevel
	default:
		f.Height, f.Level = altitude, Unsure
	}
}

// Limits beyond which a number is nonsense.
const (
	maxSeparation   = 200
	lowest, highest = -20e3, 50e6 // from below the sea bed to beyond the satellites
	maxError        = 1e7
)

// Placed reports whether the fix is a place on or near the Earth. Receivers
// write 0° N 0° E for none.
func (f *Fix) Placed() bool {
	return math.Abs(f.Lat) <= 90 && math.Abs(f.Lon) <= 360 && (f.Lat != 0 || f.Lon != 0) &&
		(f.Level == NoHeight || f.Height >= lowest && f.Height <= highest)
}

// Digits learns the unit of the last digit that a writer gives. Some drop
// trailing zeros, so the longest number so far counts.
type Digits struct{ decimals int }

// Step takes in numbers as written, and returns that unit.
func (d *Digits) Step(numbers ...[]byte) float64 {
	const most = 15
	for _, n := range numbers {
		if len(bytes.Trim(n, "+-0123456789.,")) > 0 {
			d.decimals = most // an exponent, or minutes and seconds
		} else if mark := bytes.LastIndexAny(n, ".,"); mark >= 0 {
			d.decimals = max(d.decimals, min(len(n)-mark-1, most))
		}
	}
	return math.Pow10(-d.decimals)
}

// far is the distance in metres to the points from which a fix is ranged. A
// kilometre aside bends such a range by 5 mm, and it still resolves 0.02 µm.
const far = 1e8

// Writer delivers the fixes of one receiver. Its zero value is ready for use.
type Writer struct {
	epoch       pseudorange.Epoch
	ranges      [3]pseudorange.Measurement
	height      float64 // the latest, to stand in for a missing one
	hold        hold
	speedometer speedometer
}

// Write delivers a fix on a stream.
func (w *Writer) Write(s *wire.Stream, f *Fix) {
	out := &w.epoch
	out.Time, out.Dated, out.Geoid, out.HasGeoid = f.Time, f.Dated, f.Geoid, f.HasGeoid
	separation := f.doubtfulSeparation()
	switch f.Level {
	case NoHeight:
	case SeaLevel:
		w.height = f.Height + separation
	default:
		w.height = f.Height
	}
	axes := geo.Tangent(geo.Geodetic{Lat: f.Lat, Lon: f.Lon, Height: w.height})
	horizontal, up := f.dilution()
	reception := f.reception()
	sigma := f.sigma(horizontal, up, reception)
	f.setErrors(&out.Errors, sigma, w.hold.frozen(axes.Origin, &axes.Up, f.Time, sigma.X))
	out.Velocity, out.VelocitySigma = w.speedometer.judge(&f.Velocity, f.Time, horizontal*reception)

	place(&w.ranges[0], "east", axes.Origin, axes.East, sigma.X)
	place(&w.ranges[1], "north", axes.Origin, axes.North, sigma.Y)
	place(&w.ranges[2], "up", axes.Origin, axes.Up, sigma.Z)
	out.Measurements = w.ranges[:]
	switch f.Level {
	case NoHeight, Assumed:
		out.Measurements = w.ranges[:2]
	case Unsure, SeaLevel:
		out.Errors.Floor.Z = widened(out.Errors.Floor.Z, sigma.Z, separation)
		s.Notice(f.whyDoubtful() + " may be above sea level or above the ellipsoid; the interval of up is widened to hold either")
	}
	out.Near, out.Datum = axes.Origin, cmp.Or(f.Datum, "WGS84")
	if f.Quality >= RTKFloat {
		out.Datum = cmp.Or(f.Datum, wire.RTKDatum)
		s.Notice("RTK fixes are relative to their base: the interval leaves out any error in the base's coordinates")
	}
	f.describeReception(out)
	w.deliver(s, f.Source, f.Sky)
}

// describeReception passes on what the receiver says of how it found the fix.
func (f *Fix) describeReception(out *pseudorange.Epoch) {
	const oldest = 1e6 // seconds
	qualities := [...]pseudorange.Quality{
		Autonomous: pseudorange.Single, Differential: pseudorange.Differential,
		PPP: pseudorange.Float, RTKFloat: pseudorange.Float, RTKFixed: pseudorange.Fixed,
	}
	out.Quality, out.SatellitesUsed = qualities[f.Quality], max(f.Satellites, 0)
	out.HDOP, out.Corrections = 0, pseudorange.Corrections{}
	if f.HDOP > 0 && f.HDOP < maxError {
		out.HDOP = f.HDOP
	}
	if f.Quality == Autonomous && out.SatellitesUsed == 0 && out.HDOP == 0 { // the format has no word for it
		out.Quality = 0
	}
	if f.HasAge && f.Quality != Autonomous && math.Abs(f.Age) < oldest {
		out.Corrections = pseudorange.Corrections{Known: true, Age: time.Duration(math.Abs(f.Age) * float64(time.Second))}
	}
}

// place makes m the range to a fix along one axis.
func place(m *pseudorange.Measurement, name string, fix, axis geo.Vec, sigma float64) {
	m.Sensor, m.Position, m.Range, m.Sigma = name, fix.Add(axis.Scale(far)), far, sigma
}

// WriteSky delivers the sky alone, at the time of the latest fix.
func (w *Writer) WriteSky(s *wire.Stream, sky []pseudorange.Satellite) {
	w.epoch.Measurements, w.epoch.Near = nil, geo.Vec{}
	w.epoch.Velocity, w.epoch.VelocitySigma = geo.Vec{}, geo.Vec{}
	w.deliver(s, "", sky)
}

func (w *Writer) deliver(s *wire.Stream, source string, sky []pseudorange.Satellite) {
	out := &w.epoch
	out.Source, out.Sky = cmp.Or(source, s.Source), sky
	out.Kind, out.Frame, out.Clock = pseudorange.Fixes, pseudorange.Earth, pseudorange.ClockNone
	s.Epoch(out)
}

// MeanStrength returns that of the signals in use or, if none is marked so, of all.
func MeanStrength(sky []pseudorange.Satellite) float64 {
	var all, used struct{ sum, n float64 }
	for i := range sky {
		if s := &sky[i]; s.Strength > 0 {
			all.sum, all.n = all.sum+s.Strength, all.n+1
			if s.Used {
				used.sum, used.n = used.sum+s.Strength, used.n+1
			}
		}
	}
	if used.n > 0 {
		return used.sum / used.n
	}
	return all.sum / max(all.n, 1)
}
