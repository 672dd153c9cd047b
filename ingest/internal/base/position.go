package base

import (
	"fmt"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// position settles where the base is, and holds that against its own ranges.
type position struct {
	marker geo.Vec
	agreed bool // they have put it near enough

	epochs int     // since then
	offset geo.Vec // the sum over those, from the marker to where the ranges put it
}

// Distances, in metres, from a base's stated position to where its ranges put it.
const (
	// farthestOff is too far. No frame is so far from the orbits', and an error of
	// that size would bend a baseline by 5 mm a kilometre.
	farthestOff = 100
	// usuallyOff is as far as the ranges' own errors go, on average over some epochs.
	usuallyOff = 10
	// enoughEpochs make that average.
	enoughEpochs = 10
)

// of returns the base's marker, or says why there is none to use.
func (p *position) of(s *wire.Stream, o *gnss.Observations, coarse *pseudorange.Epoch) (marker geo.Vec, ok bool) {
	const remedy = "give --base-position as lat,lon,height above the ellipsoid, or as ECEF x,y,z"
	marker, whence := o.Station.Marker, "the position that the base states"
	if s.BasePosition != nil {
		marker, whence = *s.BasePosition, "--base-position"
	}
	if marker == (geo.Vec{}) {
		s.Notice("the base states no position; give --base-position, or have it send RTCM 1005 or 1006")
		return marker, false
	}
	if marker != p.marker {
		*p = position{marker: marker}
		if s.BasePosition == nil {
			g := geo.FromECEF(marker)
			s.Notice(fmt.Sprintf("the base is taken to be where it says, at %.9f,%.9f,%.4f; "+
				"the result is only as good as that, so give --base-position if you know better", g.Lat, g.Lon, g.Height))
		}
	}
	if len(coarse.Measurements) == 0 {
		return marker, true
	}
	offset := coarse.Near.Sub(marker)
	switch {
	case offset.Norm() < farthestOff:
		p.agreed = true
		p.epochs++
		p.offset = p.offset.Add(offset)
		if p.epochs == enoughEpochs && p.misplaced() > 0 {
			s.Notice(fmt.Sprintf("%s is %.0f m from where the base's ranges put it, and the result will be as far out; %s", whence, p.misplaced(), remedy))
		}
	case !p.agreed:
		s.Notice(fmt.Sprintf("%s is over %d m from where the base's ranges put it, and is not used; %s", whence, farthestOff, remedy))
	}
	return marker, p.agreed
}

// misplaced returns how far the marker is from its true place, or 0 if the ranges
// cannot show that it is. A height above sea level is the usual cause.
func (p *position) misplaced() float64 {
	if off := p.offset.Norm() / float64(max(p.epochs, enoughEpochs)); off > usuallyOff {
		return off
	}
	return 0
}
