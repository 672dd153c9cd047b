package base

import (
	"slices"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

// site is one end of a baseline at one time.
type site struct {
	geo.ENU     // at the antenna's reference point
	time        gnss.Time
	antenna     *antenna.Calibration
	troposphere gnss.Troposphere
}

// newSite returns that of a marker, which the tide has displaced.
func newSite(marker, tide geo.Vec, e *epoch, calibration *antenna.Calibration) site {
	place := geo.FromECEF(marker)
	axes := geo.Tangent(place)
	axes.Origin = axes.Global(e.Station.Offset).Add(tide)
	place.Height += e.Station.Offset.Z
	return site{axes, e.Time, calibration, gnss.TroposphereAt(place, e.Time)}
}

// sight is the model of a path from a satellite to a site. Wind-up and the
// satellite's antenna differ by under a millimetre in 100 km, and are left out.
type sight struct {
	gnss.Slant
	length   float64 // to the reference point, with the satellite's clock and the troposphere
	gradient geo.Vec // of the length, by the site's position in ECEF
	towards  geo.Vec // the satellite: east, north and up
}

// look returns the sight of a satellite, given the site's readings of it. It
// fails if they have no code to tell the time of sending by.
func (s *site) look(e *gnss.Ephemeris, readings []reading) (v sight, ok bool) {
	const (
		scaleHeight = 7000 // of the troposphere's delay near the ground, in metres
		lowest      = 0.08 // sine of the elevation, below which that delay is not known
	)
	i := slices.IndexFunc(readings, func(r reading) bool { return r.Code != 0 })
	if i < 0 {
		return v, false
	}
	satellite, clock := e.Seen(s.Origin, s.time, readings[i].Code)
	line := s.Origin.Sub(satellite)
	v.towards = s.Local(satellite).Unit()
	v.Slant = s.troposphere.Slant(v.towards)
	v.length = line.Norm() - clock + v.Delay
	v.gradient = line.Unit().Sub(s.Up.Scale(v.Delay / scaleHeight))
	return v, v.towards.Z > lowest
}

// lengthOn returns a sight's length to the phase centre of a band.
func (s *site) lengthOn(v *sight, system gnss.System, band byte) float64 {
	return v.length + s.antenna.Pattern(system, band).Delay(v.towards)
}

// sights models a satellite at both ends by one ephemeris, whose errors then cancel.
func (p *pair) sights(s *wire.Stream, atRover, atBase []reading) (fromRover, fromBase sight, ok bool) {
	e := wire.Shared[gnss.Navigation](s.Run).Ephemeris(atRover[0].Satellite, p.rover.Time)
	if e == nil {
		return fromRover, fromBase, false
	}
	if fromRover, ok = p.roverSite.look(e, atRover); ok {
		fromBase, ok = p.baseSite.look(e, atBase)
	}
	return fromRover, fromBase, ok
}
