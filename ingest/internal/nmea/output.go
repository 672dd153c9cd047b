package nmea

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/nmea/sentence"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// output turns finished epochs into fixes.
type output struct {
	separated bool // a fix has stated a separation, if only 0
	stream    *wire.Stream
	writer    fix.Writer
	latest    fix.Fix
	begun     bool   // a fix has been delivered
	datum     string // if not WGS84
}

var qualities = [...]fix.Quality{
	sentence.Autonomous: fix.Autonomous, sentence.Differential: fix.Differential,
	sentence.RTKFloat: fix.RTKFloat, sentence.RTKFixed: fix.RTKFixed,
}

// fix delivers a measured position.
func (o *output) fix(e *epoch, sky []pseudorange.Satellite) {
	out, f := &o.latest, &e.fix
	o.setTime(e)
	o.setGeoid(f.Separation)
	out.Quality, out.Datum, out.Sky = qualities[e.vouch], o.datum, sky
	out.Lat, out.Lon, out.AngleStep = f.Lat, f.Lon, f.AngleStep
	out.Height, out.Level, out.HeightStep = f.Altitude+out.Geoid, e.level(out.HasGeoid, o.separated), f.AltitudeStep
	out.Stated = geo.Vec{X: e.gst.East, Y: e.gst.North, Z: e.gst.Up}
	if out.HDOP, out.VDOP = e.hdop, e.vdop; f.HDOP > 0 {
		out.HDOP = f.HDOP
	}
	out.Satellites, out.Listed, out.Strength = f.Satellites, e.used, e.strength
	out.Age, out.HasAge = f.Age, f.HasAge
	out.Velocity = fix.OverGround(e.motion.Speed, e.motion.Course, 0)
	o.begun = true
	o.writer.Write(o.stream, out)
}

// level says what the epoch's altitude is worth.
func (e *epoch) level(hasGeoid, separated bool) fix.Level {
	const needed = 4 // satellites; GGA may count only those of GPS, and 0 may mean unknown
	few := e.fix.Satellites > 0 && e.fix.Satellites < needed && e.used < needed
	switch {
	case math.IsNaN(e.fix.Altitude):
		return fix.NoHeight
	case e.dimensions == 2 || few:
		return fix.Assumed
	case hasGeoid:
		return fix.Ellipsoid
	case separated: // by 0
		return fix.Unsure
	}
	return fix.SeaLevel
}

// noFix delivers the sky alone.
func (o *output) noFix(sky []pseudorange.Satellite) { o.writer.WriteSky(o.stream, sky) }

// setGeoid takes in a stated separation. A receiver without a geoid model writes
// 0, beside an altitude that some take from the ellipsoid and others from sea
// level. So 0 counts only where the separation was already about to pass it.
func (o *output) setGeoid(separation float64) {
	const nearZero = 1 // m: the coarsest last digit that receivers write
	out := &o.latest
	if !math.IsNaN(separation) {
		out.HasGeoid = separation != 0 || out.HasGeoid && math.Abs(out.Geoid) <= nearZero
		out.Geoid, o.separated = separation, true
	}
}

// setTime never lets a late date make time jump. Fixes without a time get that
// of their arrival, or else a second each.
func (o *output) setTime(e *epoch) {
	out := &o.latest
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
