package nmea

import (
	"cmp"
	"math"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/nmea/sentence"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// far is the distance in metres to the points from which a fix is ranged. A
// kilometre aside bends such a range by 5 mm, and it still resolves 0.02 µm.
const far = 1e8

// output turns finished epochs into measurements.
type output struct {
	stream *wire.Stream
	epoch  pseudorange.Epoch
	ranges [3]pseudorange.Measurement

	begun       bool    // a fix has been delivered
	height      float64 // the latest, to stand in for a missing one
	datum       string  // if not WGS84
	hold        hold
	speedometer speedometer
}

func newOutput(s *wire.Stream) output {
	return output{stream: s, ranges: [...]pseudorange.Measurement{
		{Sensor: "east", Range: far}, {Sensor: "north", Range: far}, {Sensor: "up", Range: far},
	}}
}

// place makes m the range to a fix along one axis.
func place(m *pseudorange.Measurement, fix, axis geo.Vec, sigma float64) {
	m.Position, m.Sigma = fix.Add(axis.Scale(far)), sigma
}

// fix delivers a measured position.
func (o *output) fix(e *epoch, sky []pseudorange.Satellite) {
	out, f := &o.epoch, &e.fix
	o.setTime(e)
	o.setGeoid(f.Separation)
	if !math.IsNaN(f.Altitude) {
		o.height = f.Altitude + out.Geoid
	}
	axes := geo.Tangent(geo.Geodetic{Lat: f.Lat, Lon: f.Lon, Height: o.height})
	sigma := e.sigma()
	e.setErrors(&out.Errors, sigma, o.hold.frozen(axes.Origin, &axes.Up, out.Time, sigma.X))

	place(&o.ranges[0], axes.Origin, axes.East, sigma.X)
	place(&o.ranges[1], axes.Origin, axes.North, sigma.Y)
	place(&o.ranges[2], axes.Origin, axes.Up, sigma.Z)
	out.Measurements = o.ranges[:]
	if !e.measuresHeight() {
		out.Measurements = o.ranges[:2]
	} else if !out.HasGeoid {
		out.Errors.Floor.Z = math.Hypot(out.Errors.Floor.Z, geoidSigma)
		o.stream.Notice("the receiver gives no geoid separation, or 0, so its altitude may be above sea level or above the ellipsoid; " +
			"the interval of up is widened to hold either")
	}
	out.Near, out.Datum = axes.Origin, cmp.Or(o.datum, "WGS84")
	if e.vouch >= sentence.RTKFloat {
		out.Datum = cmp.Or(o.datum, wire.RTKDatum)
		o.stream.Notice("RTK fixes are relative to their base: the interval leaves out any error in the base's coordinates")
	}
	horizontal, _ := e.dilution()
	out.Velocity, out.VelocitySigma = o.speedometer.velocity(e.motion, out.Time, horizontal*e.reception())
	out.SatellitesUsed = max(f.Satellites, 0)
	o.begun = true
	o.deliver(sky)
}

// setGeoid takes in a stated separation. A receiver without a geoid model writes
// 0, beside an altitude that some take from the ellipsoid and others from sea
// level. So 0 counts only where the separation was already about to pass it.
func (o *output) setGeoid(separation float64) {
	const nearZero = 1 // m: the coarsest last digit that receivers write
	out := &o.epoch
	if !math.IsNaN(separation) {
		out.HasGeoid = separation != 0 || out.HasGeoid && math.Abs(out.Geoid) <= nearZero
		out.Geoid = separation
	}
}

// noFix delivers the sky alone, at the time of the latest fix.
func (o *output) noFix(sky []pseudorange.Satellite) {
	o.epoch.Measurements, o.epoch.Near = nil, geo.Vec{}
	o.epoch.Velocity, o.epoch.VelocitySigma = geo.Vec{}, geo.Vec{}
	o.deliver(sky)
}

func (o *output) deliver(sky []pseudorange.Satellite) {
	out := &o.epoch
	out.Source, out.Sky = o.stream.Source, sky
	out.Kind, out.Frame, out.Clock = pseudorange.Fixes, pseudorange.Earth, pseudorange.ClockNone
	o.stream.Epoch(out)
}

// setTime never lets a late date make time jump. Fixes without a time get that
// of their arrival, or else a second each.
func (o *output) setTime(e *epoch) {
	out := &o.epoch
	switch {
	case e.at.step == 0 && o.stream.Live:
		out.Time = o.stream.Now
	case e.at.step == 0:
		if o.begun {
			out.Time = out.Time.Add(time.Second)
		}
	case e.dating.known && (!o.begun || out.Dated || e.dating.days == 0):
		out.Time, out.Dated = e.at.count.Add(time.Duration(e.dating.days)*day), true
	default:
		if out.Time = e.at.count; e.dating.known {
			o.stream.Notice("the first date came long after the first fix, so reports have no calendar time; set the receiver to send RMC with each fix")
		}
	}
}
