package base

import (
	"slices"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// site is one end of a baseline at one time.
type site struct {
	geo.ENU // at the antenna's reference point
	place   geo.Geodetic
	time    gnss.Time
}

func newSite(marker geo.Vec, e *epoch) site {
	axes := geo.Tangent(geo.FromECEF(marker))
	axes.Origin = axes.Global(e.Station.Offset)
	return site{axes, geo.FromECEF(axes.Origin), e.Time}
}

// sight is the model of a path from a satellite to a site.
type sight struct {
	length                float64 // with the satellite's clock and the troposphere
	gradient              geo.Vec // of the length, by the site's position
	sinElevation, mapping float64
}

// look returns the sight of a satellite, given the site's readings of it. It
// fails if they have no code to tell the time of sending by.
func (s *site) look(e *gnss.Ephemeris, readings []reading) (v sight, ok bool) {
	const (
		scaleHeight = 8000 // of the troposphere's delay, in metres
		lowest      = 0.08 // sine of the elevation, below which that delay is not known
	)
	i := slices.IndexFunc(readings, func(r reading) bool { return r.Code != 0 })
	if i < 0 {
		return v, false
	}
	satellite, clock := e.Seen(s.Origin, s.time, readings[i].Code)
	line := s.Origin.Sub(satellite)
	down := line.Scale(1 / line.Norm())
	v.sinElevation = -down.Dot(s.Up)
	delay, mapping := gnss.SlantDelay(s.place, s.time, v.sinElevation)
	v.length, v.mapping = line.Norm()-clock+delay, mapping
	v.gradient = down.Add(s.Up.Scale(-delay / scaleHeight))
	return v, v.sinElevation > lowest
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
