package gnss

import (
	"cmp"
	"math"

	"fix99/geo"
	"fix99/internal/signal"
)

// channel is a tracking channel: what one receiver knows of one satellite. Lengths are metres.
type channel struct {
	satellite Satellite
	name      string
	family    int
	sendsB2I  bool // in this pass

	epoch    int  // the latest that had it, by count
	time     Time // of that epoch
	readings [maxCodes]reading
	strength float64 // in dB-Hz; 0 if unknown
	weakness float64 // see [weighStrengths]
	rate     float64 // of the range by its Doppler shift, in metres a second; 0 if absent

	single, dual smoother
	ephemeris    *Ephemeris
	sent         geo.Vec // where the satellite was, in the frame of that instant
	clock        float64 // how far its clock was ahead

	// As seen from the rough position.
	position  geo.Vec
	distance  float64
	direction geo.Vec // a unit vector: east, north, up
	elevation float64 // in radians, like azimuth; NaN if unknown
	azimuth   float64

	// Its measurement.
	combination *combination // nil if it gives none
	group       uint8
	corrected   float64
	ionosphere  float64 // the delay that was taken from the model
	standing    float64 // variance of the errors that last for hours
	reflected   float64 // variance of reflections
	variance    float64 // of all errors
	was         trace   // its latest before this epoch
}

// reading is the best signal of one code.
type reading struct {
	code, phase         float64 // metres; 0 if absent
	codeRank, phaseRank int
	carrier             Signal
	slip                bool
}

// take notes an observation, if it is of use and better than one already noted.
func (t *channel) take(o *Observation) {
	const largestShift = 1e6 // Hz: an oscillator that is 600 ppm out
	if !t.sendsB2I && o.isB2I() {
		t.sendsB2I, t.family = true, t.satellite.family(t.time, true)
	}
	i, rank := families[t.family].find(o.Signal)
	if rank == 0 {
		return
	}
	r := &t.readings[i]
	if o.Code != 0 && signal.Possible(o.Code, 0) && (r.code == 0 || rank < r.codeRank) {
		r.code, r.codeRank = o.Code, rank
	}
	if o.Phase != 0 && signal.Possible(0, o.Phase) && (r.phase == 0 || rank < r.phaseRank) {
		r.phase = o.Phase * light / t.satellite.System.Frequency(o.Signal.Band)
		r.phaseRank, r.carrier, r.slip = rank, o.Signal, o.Slip
	}
	if o.Doppler != 0 && math.Abs(o.Doppler) < largestShift && (t.rate == 0 || i == 0) {
		t.rate = -o.Doppler * light / t.satellite.System.Frequency(o.Signal.Band)
	}
	if i == 0 && o.Strength > t.strength && o.Strength < 100 {
		t.strength = o.Strength
	}
}

// offers reports whether the satellite has the codes of a combination.
func (t *channel) offers(c *combination) bool {
	return c != nil && t.readings[c.first].code != 0 && (c.second == none || t.readings[c.second].code != 0)
}

func (t *channel) band(code int) byte { return families[t.family].codes[code].Number }

func (t *channel) frequency(code int) float64 { return t.satellite.System.Frequency(t.band(code)) }

// carrier returns the reading whose phase goes with a code. Any of the band's
// will do, and receivers often give only one.
func (t *channel) carrier(code int) *reading {
	for i, c := range families[t.family].codes {
		if c.Number == t.band(code) && t.readings[i].phase != 0 {
			return &t.readings[i]
		}
	}
	return &t.readings[code]
}

// sample forms a combination. It is zero if the satellite does not offer it.
func (t *channel) sample(c *combination, variance float64) sample {
	if !t.offers(c) {
		return sample{}
	}
	first := t.carrier(c.first)
	s := sample{code: t.readings[c.first].code, phase: first.phase, slip: first.slip, variance: variance}
	var second reading
	if c.second != none {
		second = *t.carrier(c.second)
		k := ionosphereFree(t.frequency(c.first), t.frequency(c.second))
		s.code += k * (s.code - t.readings[c.second].code)
		s.spread = first.phase - second.phase
		s.phase += k * s.spread
		s.slip = s.slip || second.slip
		s.variance *= square(1+k) + square(k)
	}
	if first.phase != 0 && (c.second == none || second.phase != 0) {
		s.source = source{c, first.carrier, second.carrier}
	}
	return s
}

// locate finds where the satellite was when it sent what was received at a time.
func (t *channel) locate(reception Time) { t.sent, t.clock = t.sender(reception) }

// sender returns that position, and how far the satellite's clock was ahead.
func (t *channel) sender(reception Time) (position geo.Vec, clock float64) {
	const usualRange = 2.4e7 // near enough to draw a satellite that gave no code
	code := cmp.Or(t.dual.now.code, t.single.now.code, usualRange)
	position, clock = t.ephemeris.At(t.ephemeris.transmission(reception, code))
	return position, clock * light
}

// look finds the satellite as seen from a site.
func (t *channel) look(s *site) {
	t.position = received(t.sent, s.Origin)
	local := s.Local(t.position)
	t.distance = local.Norm()
	t.direction = local.Scale(1 / t.distance)
	t.elevation = math.Atan2(local.Z, math.Sqrt(local.X*local.X+local.Y*local.Y))
	t.azimuth = math.Atan2(-local.X, -local.Y) + math.Pi
}

// smoother returns the one behind the measurement.
func (t *channel) smoother() *smoother {
	if t.combination.second == none {
		return &t.single
	}
	return &t.dual
}

// clocked returns the smoothed range, corrected for the satellite's clock and
// group delay.
func (t *channel) clocked() float64 {
	c := t.combination
	delay := t.ephemeris.groupDelay(t.band(c.first))
	if c.second != none {
		delay += ionosphereFree(t.frequency(c.first), t.frequency(c.second)) * (delay - t.ephemeris.groupDelay(t.band(c.second)))
	}
	return t.smoother().value + t.clock - light*delay
}

// correct completes the measurement for a receiver at a site.
func (t *channel) correct(s *site) {
	t.ionosphere = 0
	if t.combination.second == none {
		t.ionosphere = s.klobuchar.delay(s.place, t.azimuth, max(t.elevation, 0), s.time) * dispersion(t.frequency(t.combination.first))
	}
	t.corrected = t.clocked() - t.ionosphere - (s.dry+s.wet)*airMass(t.direction.Z)
	t.standing = t.standingVariance(s)
	t.variance = t.standing + t.smoother().variance + t.reflected
}

// residual returns the measurement less the distance from the rough position.
func (t *channel) residual() float64 { return t.corrected - t.distance }

// site is a receiver's rough position and its atmosphere at one time.
type site struct {
	geo.ENU
	place     geo.Geodetic
	time      Time
	dry, wet  float64 // the troposphere's delays overhead
	klobuchar *Klobuchar
}

func newSite(position geo.Vec, t Time, nav *Navigation) site {
	s := site{place: geo.FromECEF(position), time: t, klobuchar: nav.klobuchar(t)}
	s.ENU = geo.Tangent(s.place)
	s.dry, s.wet = zenithDelays(s.place, t)
	return s
}
