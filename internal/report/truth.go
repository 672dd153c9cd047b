package report

import (
	"math"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Truth is a known point as the operator wrote it. What its numbers mean
// depends on the frame of the input, which is not known until then.
type Truth struct {
	Point geo.Vec // x, y and z; on the Earth also latitude, longitude and height
	Flat  bool    // the third number was left out
}

// In returns the point in a snapshot's frame, or nil if t is. A flat point is
// put level with the estimate.
func (t *Truth) In(s *estimator.Snapshot) *geo.Vec {
	if t == nil {
		return nil
	}
	const highest = 1e6 // metres; in ECEF, such a point would be deep in the Earth
	p, level := t.Point, t.Flat && s.Estimate != nil
	if s.Frame == pseudorange.Earth && math.Abs(p.X) <= 90 && math.Abs(p.Y) <= 360 && math.Abs(p.Z) < highest {
		if level {
			p.Z = geo.FromECEF(s.Estimate.Position).Height
		}
		return new(geo.Geodetic{Lat: p.X, Lon: p.Y, Height: p.Z}.ECEF())
	}
	if level {
		p.Z = s.Estimate.Position.Z
	}
	return &p
}
