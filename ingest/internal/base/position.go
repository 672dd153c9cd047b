package base

import (
	"fmt"
	"math"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// position settles where the base is, and holds that against its own ranges.
type position struct {
	marker geo.Vec
	agreed bool // they have put it near enough

	epochs  int     // since then
	offset  geo.Vec // the recent mean, from the marker to where the ranges put it
	scatter float64 // the mean square about that
	moved   int     // epochs in a row in which they have put it elsewhere

	successor bool // it has taken over from the station whose position the user may have given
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
	// movedEpochs in a row are no passing fault.
	movedEpochs = 3
)

const movedRemedy = ", and it still states the same position; it is not used, so the position is from code alone, to metres; survey the base again"

// of returns the base's marker, or says why there is none to use.
func (p *position) of(s *wire.Stream, o *gnss.Observations, coarse *pseudorange.Epoch) (marker geo.Vec, ok bool) {
	const remedy = "give --base-position as lat,lon,height above the ellipsoid, or as ECEF x,y,z"
	marker, whence := o.Station.Marker, "the position that the base states"
	given := s.BasePosition != nil && (!p.successor || marker == geo.Vec{})
	if given {
		marker, whence = *s.BasePosition, "--base-position"
	}
	if marker == (geo.Vec{}) {
		s.Notice("the base states no position; give --base-position, or have it send RTCM 1005 or 1006")
		return marker, false
	}
	if marker != p.marker {
		*p = position{marker: marker, successor: p.successor}
		if !given {
			g := geo.FromECEF(marker)
			s.Notice(fmt.Sprintf("the base is taken to be where it says, at %.9f,%.9f,%.4f; "+
				"the result is only as good as that, so give --base-position if you know better", g.Lat, g.Lon, g.Height))
		}
	}
	if len(coarse.Measurements) == 0 {
		return marker, p.moved == 0
	}
	offset := coarse.Near.Sub(marker)
	switch {
	case p.agreed && p.hasMoved(offset):
		if p.moved++; p.moved == movedEpochs {
			s.Notice(fmt.Sprintf("the base's ranges show that it has moved by %.0f m%s", offset.Sub(p.offset).Norm(), movedRemedy))
		}
		return marker, false
	case offset.Norm() < farthestOff:
		p.average(offset)
		if p.epochs == enoughEpochs && p.misplaced() > 0 {
			s.Notice(fmt.Sprintf("%s is %.0f m from where the base's ranges put it, and the result will be as far out; %s", whence, p.misplaced(), remedy))
		}
	case !p.agreed:
		s.Notice(fmt.Sprintf("%s is over %d m from where the base's ranges put it, and is not used; %s", whence, farthestOff, remedy))
	}
	return marker, p.agreed
}

// average takes in where an epoch's ranges put the base.
func (p *position) average(offset geo.Vec) {
	p.agreed, p.moved = true, 0
	p.epochs++
	share, miss := 1/float64(min(p.epochs, enoughEpochs)), offset.Sub(p.offset)
	if p.offset = p.offset.Add(miss.Scale(share)); p.epochs > 1 {
		p.scatter += share * (miss.Dot(miss) - p.scatter)
	}
}

// hasMoved reports whether an epoch's ranges put the base far both from its marker
// and from where they have lately put it.
func (p *position) hasMoved(offset geo.Vec) bool {
	const sigmas = 6
	limit := max(usuallyOff, sigmas*math.Sqrt(p.scatter))
	if p.epochs < enoughEpochs {
		limit = farthestOff
	}
	return offset.Norm() > usuallyOff && offset.Sub(p.offset).Norm() > limit
}

// misplaced returns how far the marker is from its true place, or 0 if the ranges
// cannot show that it is. A height above sea level is the usual cause.
func (p *position) misplaced() float64 {
	if off := p.offset.Norm(); off > usuallyOff && p.epochs >= enoughEpochs {
		return off
	}
	return 0
}
