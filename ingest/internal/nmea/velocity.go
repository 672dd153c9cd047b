package nmea

import (
	"math"

	"fix99/geo"
	"fix99/ingest/internal/nmea/sentence"
	"fix99/pseudorange"
)

// speedometer judges the speeds and courses that a receiver states.
type speedometer struct {
	works bool // it has stated a speed other than 0
	last  geo.Vec
	at    pseudorange.Time
}

// velocity returns that along east and north, and its standard deviations, or
// zeros if none is stated. The conditions multiply the error under open sky.
func (s *speedometer) velocity(m sentence.Motion, now pseudorange.Time, conditions float64) (v, sigma geo.Vec) {
	const (
		typical = 0.08 // m/s; data sheets give 0.05 to 0.1
		lag     = 0.3  // s by which a receiver's filter trails an acceleration
		slow    = 1    // m/s, below which receivers hold their last course
		clamped = 0.3  // m/s that may hide behind a speed of exactly 0
	)
	// Software that has no Doppler shifts writes 0 at any speed.
	if s.works = s.works || m.Speed > 0; !s.works || !(m.Speed >= 0) {
		return geo.Vec{}, geo.Vec{}
	}
	spread := typical * conditions
	if !math.IsNaN(m.Course) {
		sin, cos := math.Sincos(m.Course * math.Pi / 180)
		v = geo.Vec{X: m.Speed * sin, Y: m.Speed * cos}
	}
	switch {
	case m.Speed == 0:
		spread = max(spread, clamped)
	case m.Speed < slow || math.IsNaN(m.Course):
		spread = quadrature(spread, m.Speed)
	}
	if dt := now.Sub(s.at).Seconds(); dt > 0 {
		spread = quadrature(spread, v.Sub(s.last).Norm()*min(lag/dt, 1))
	}
	s.last, s.at = v, now
	return v, geo.Vec{X: spread, Y: spread}
}
