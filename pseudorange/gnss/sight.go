package gnss

import "fix99/geo"

// Seen returns where the satellite was when it sent a signal that an antenna
// received with some pseudorange, in the Earth-fixed frame of the reception, and
// how many metres its clock was ahead. The receiver's clock need not be right.
func (e *Ephemeris) Seen(antenna geo.Vec, reception Time, code float64) (position geo.Vec, clock float64) {
	position, clock = e.At(e.transmission(reception, code))
	return received(position, antenna), clock * light
}
