package precise

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
	"fix99/pseudorange/gnss/earth"
)

// site is a receiver's antenna at one time.
type site struct {
	geo.ENU     // at its reference point, where the tide has moved that
	time        gnss.Time
	sun         geo.Vec
	troposphere gnss.Troposphere
	antenna     *antenna.Calibration // or nil
}

// newSite returns the site of an antenna at an offset from its marker.
func newSite(marker, offset geo.Vec, t gnss.Time) site {
	sky := earth.SkyAt(t)
	s := site{ENU: geo.Tangent(geo.FromECEF(marker)), time: t, sun: sky.Sun}
	s.Origin = s.Global(offset).Add(sky.Tide(marker))
	s.troposphere = gnss.TroposphereAt(geo.FromECEF(s.Origin), t)
	return s
}

// sight is a satellite as a site sees it.
type sight struct {
	state                        // at the time of sending, along the axes of the reception
	down    geo.Vec              // the unit vector from it to the site
	towards geo.Vec              // the opposite, as east, north and up
	antenna *antenna.Calibration // or nil
	pair    pair
	track   *track
}

// look returns a satellite's sight, given a pseudorange of it. Reception less that
// is the time of sending by the satellite's clock, whatever the error of the receiver's.
func (s *site) look(p *Products, satellite gnss.Satellite, code float64) (v sight, ok bool) {
	sent := s.time.Add(-nanoseconds(code / light))
	if v.state, ok = p.state(satellite, sent); ok {
		v.state, ok = p.state(satellite, sent.Add(-nanoseconds(v.ahead)))
	}
	if !ok {
		return v, false
	}
	flight := v.position.Sub(s.Origin).Norm() / light
	flight = turned(v.position, flight).Sub(s.Origin).Norm() / light
	v.motion = motion{turned(v.position, flight), turned(v.velocity, flight)}
	v.down = s.Origin.Sub(v.position).Unit()
	v.towards = s.Local(v.position).Unit()
	return v, true
}

func nanoseconds(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }

// path takes the model off a sight's codes and phases.
func (s *site) path(v *sight, biases [2]float64) pseudorange.Path {
	const scaleHeight = 8000 // of the troposphere's delay, in metres
	t := v.track
	slant := s.troposphere.Slant(v.towards)
	common := v.position.Sub(s.Origin).Norm() - light*(v.ahead+v.relativity()) + shapiro(v.position, s.Origin) + slant.Delay
	attitude := nominalAttitude(v.position, s.sun)
	t.windUp = windUp(&attitude, &s.ENU, v.down, t.windUp)

	path := pseudorange.Path{
		Satellite: t.name, Gradient: v.down.Sub(s.Up.Scale(slant.Delay / scaleHeight)),
		Mapping: slant.Mapping, TiltEast: slant.TiltEast, TiltNorth: slant.TiltNorth,
	}
	for k, c := range v.pair.channels {
		system, band := t.satellite.System, c.phase.Signal.Band
		modelled := common + s.antenna.Pattern(system, band).Delay(v.towards) + v.antenna.Pattern(system, band).Delay(attitude.Local(v.down))
		path.Signals[k] = pseudorange.Signal{
			Wavelength: c.wavelength(), Clock: clockOf(t.satellite, band), Arc: t.arc.number,
			Code:  c.code.Code - modelled - biases[k],
			Phase: c.metres() - modelled - t.windUp*c.wavelength(),
		}
	}
	return path
}
