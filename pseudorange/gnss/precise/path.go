package precise

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/internal/carrier"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

// site is a receiver's antenna at one time, with the Sun by which satellites steer.
type site struct {
	carrier.Site
	sun geo.Vec
}

// sight is a satellite as a site sees it.
type sight struct {
	state // at the time of sending, along the axes of the reception
	carrier.Sight
	antenna *antenna.Calibration // or nil
	pair    pair
	pass    *pass
}

// look returns a satellite's sight, given a pseudorange of it. Reception less that
// is the time of sending by the satellite's clock, whatever the error of the receiver's.
func (s *site) look(p *Products, satellite gnss.Satellite, code float64) (v sight, ok bool) {
	sent := s.Time.Add(-nanoseconds(code / light))
	if v.state, ok = p.state(satellite, sent); ok {
		v.state, ok = p.state(satellite, sent.Add(-nanoseconds(v.ahead)))
	}
	if !ok {
		return v, false
	}
	flight := v.position.Sub(s.Origin).Norm() / light
	flight = turned(v.position, flight).Sub(s.Origin).Norm() / light
	v.motion = motion{turned(v.position, flight), turned(v.velocity, flight)}
	v.Sight = s.Look(v.position)
	return v, true
}

func nanoseconds(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }

// path takes the model off a sight's codes and phases.
func (s *site) path(v *sight, biases [2]float64, clocks *carrier.Clocks) pseudorange.Path {
	t, down := v.pass, s.Origin.Sub(v.position).Unit()
	common := shapiro(v.position, s.Origin) - light*(v.ahead+v.relativity())
	attitude := nominalAttitude(v.position, s.sun)
	t.windUp = windUp(&attitude, &s.ENU, down, t.windUp)

	path := pseudorange.Path{Satellite: v.pair.Name, Gradient: v.Gradient, Mapping: v.Mapping, TiltEast: v.TiltEast, TiltNorth: v.TiltNorth}
	for k, c := range v.pair.channels {
		system, band, wavelength := v.pair.System, c.phase.Signal.Band, c.phase.Wavelength()
		modelled := common + s.LengthOn(&v.Sight, system, band) + v.antenna.Pattern(system, band).Delay(attitude.Local(down))
		clock, _ := clocks.Number(v.pair.Satellite, carrier.Channel{Rover: gnss.Signal{Band: band}}) // float phases of all modes share one, so there are few
		path.Signals[k] = pseudorange.Signal{
			Wavelength: wavelength, Clock: clock, Arc: t.arc.number,
			Code:  c.code.Code - modelled - biases[k],
			Phase: c.phase.Phase - modelled - t.windUp*wavelength,
		}
	}
	return path
}
