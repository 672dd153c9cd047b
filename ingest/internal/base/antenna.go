package base

import "fix99/geo"

// antennaTerm returns the error of a position from the antennas' phase centres.
// Those of one type cancel. Those of different types lie a few centimetres apart
// in height.
func antennaTerm(p *pair) geo.Vec {
	if p.rover.Station.Antenna == p.base.Station.Antenna {
		return geo.Vec{}
	}
	return geo.Vec{X: 0.002, Y: 0.002, Z: 0.04}
}
