package nmea

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/nmea/sentence"
	"fix99/pseudorange"
)

// class is the errors of one quality of fix. Lengths are metres, as standard
// deviations along east or north.
type class struct {
	typical float64 // under an open sky, at an HDOP of 1
	unseen  float64 // what GST leaves out: a receiver sees its noise, but not its biases
	memory  time.Duration
}

// classes is in line with makers' data sheets: 2 to 2.5 m CEP alone, somewhat
// less with SBAS, decimetres for float RTK, and 1 cm + 1 ppm for fixed RTK. Code
// errors last as long as the ionosphere's and a satellite's pass; those of the
// carrier as long as multipath.
var classes = [...]class{
	sentence.Autonomous:   {1.8, 1.0, 90 * time.Minute},
	sentence.Differential: {1.4, 0.6, 90 * time.Minute},
	sentence.RTKFloat:     {0.5, 0.3, 30 * time.Minute},
	sentence.RTKFixed:     {0.025, 0.015, 15 * time.Minute},
}

const (
	// vertical is the ratio of vertical to horizontal errors: no satellite is below.
	vertical = 2
	// floorShare of a fix's error outlasts any averaging: the ionosphere model's
	// bias, and multipath, which repeats each day.
	floorShare = 0.45
	// unknownDOP stands in where no sentence gives one.
	unknownDOP = 2
	// geoidSigma makes a 99% interval hold any geoid separation on Earth, from
	// −106 m to 85 m.
	geoidSigma = 42
	// digitShare of the last digit's unit makes a 99% interval hold a whole unit,
	// as is needed if the receiver truncates.
	digitShare = 0.4
	// metresADegree is that of latitude, which no degree of longitude exceeds.
	metresADegree = 111e3
)

// sigma returns the whole error of a fix along east, north and up.
func (e *epoch) sigma() geo.Vec {
	c := &classes[e.vouch]
	horizontal, up := e.dilution()
	s := geo.Vec{X: horizontal, Y: horizontal, Z: vertical * up}.Scale(c.typical * e.reception())
	if g := &e.gst; g.East > 0 && g.North > 0 {
		unseen := c.unseen * max(e.reception(), 1)
		s.X, s.Y = quadrature(g.East, unseen), quadrature(g.North, unseen)
		if g.Up > 0 {
			s.Z = quadrature(g.Up, vertical*unseen)
		} else {
			s.Z = max(s.Z, vertical*max(s.X, s.Y))
		}
	}
	digits := e.rounding()
	return geo.Vec{X: quadrature(s.X, digits.X), Y: quadrature(s.Y, digits.Y), Z: quadrature(s.Z, digits.Z)}
}

func quadrature(a, b float64) float64 { return math.Sqrt(a*a + b*b) }

// rounding returns the error that comes of a position's few digits.
func (e *epoch) rounding() geo.Vec {
	angle := e.fix.AngleStep * metresADegree
	return geo.Vec{X: angle, Y: angle, Z: e.fix.AltitudeStep}.Scale(digitShare)
}

// dilution returns how much the geometry multiplies the typical errors. A DOP
// below 1 is not believed, since the errors that all satellites share remain.
func (e *epoch) dilution() (horizontal, up float64) {
	switch horizontal = unknownDOP; {
	case e.fix.HDOP > 0:
		horizontal = max(e.fix.HDOP, 1)
	case e.hdop > 0:
		horizontal = max(e.hdop, 1)
	}
	if up = horizontal; e.vdop > vertical*up {
		up = e.vdop / vertical
	}
	return horizontal, up
}

// reception returns how much the signals multiply the typical errors.
func (e *epoch) reception() float64 {
	const (
		usual, most = 10, 20 // satellites: more average their own errors, up to a point
		strong      = 42     // dB-Hz, the mean under open sky: weaker signals came through or around something
		worst       = 10
	)
	factor := math.Sqrt(usual / float64(min(max(e.fix.Satellites, e.used, usual), most)))
	if e.strength > 0 && e.strength < strong {
		// Tracking noise and reflections go as the inverse of the signal's amplitude.
		factor *= min(math.Exp((strong-e.strength)*math.Ln10/20), worst)
	}
	return factor
}

// measuresHeight reports whether a fix has an altitude that is not just assumed.
func (e *epoch) measuresHeight() bool {
	const needed = 4 // satellites; GGA may count only those of GPS, and 0 may mean unknown
	few := e.fix.Satellites > 0 && e.fix.Satellites < needed && e.used < needed
	return !math.IsNaN(e.fix.Altitude) && e.dimensions != 2 && !few
}

// setErrors splits a fix's error into what averages out and what never does.
func (e *epoch) setErrors(m *pseudorange.ErrorModel, sigma geo.Vec, frozen bool) {
	m.Drift, m.Floor, m.DriftTime = geo.Vec{}, sigma, classes[e.vouch].memory
	if !frozen {
		digits := e.rounding()
		m.Drift.X, m.Floor.X = split(sigma.X, digits.X)
		m.Drift.Y, m.Floor.Y = split(sigma.Y, digits.Y)
		m.Drift.Z, m.Floor.Z = split(sigma.Z, digits.Z)
	}
}

func split(sigma, rounding float64) (drift, floor float64) {
	floor = max(floorShare*sigma, rounding)
	return math.Sqrt(max(sigma*sigma-floor*floor, 0)), floor
}

// hold notices a receiver that freezes its position at rest. It repeats one
// error, which no averaging reduces.
type hold struct {
	at    geo.Vec
	since pseudorange.Time
	moves int // up to 2; the first is to the first fix
}

// frozen takes in a fix. A receiver counts as frozen until it first moves.
func (h *hold) frozen(p geo.Vec, up *geo.Vec, now pseudorange.Time, sigma float64) bool {
	const (
		creep = 0.03 // of σ; a free fix wanders further than that within the time
		long  = time.Minute
	)
	d := p.Sub(h.at)
	if rise := d.Dot(*up); h.moves == 0 || d.Dot(d)-rise*rise > creep*creep*sigma*sigma {
		h.at, h.since, h.moves = p, now, min(h.moves+1, 2)
	}
	return h.moves < 2 || now.Sub(h.since) > long
}
