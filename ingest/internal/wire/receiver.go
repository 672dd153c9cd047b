package wire

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// Sighting is what one epoch shows of a satellite receiver that has no name.
type Sighting struct {
	Time pseudorange.Time
	// Station is the receiver's number as a name, such as "station 7", if it has
	// one. Many share a number, so it only tells them apart.
	Station string
	// Either of these shows that two logs hold the same epoch: the position of a
	// fix, or the last of the pseudoranges in metres.
	Fix  geo.Vec
	Code float64
}

// Same reports whether two sightings are of one epoch of one receiver. Heights
// are not compared, since a log may begin after the sentence that has it.
func (s Sighting) Same(other Sighting) bool {
	const tolerance = 0.001 // metres
	if s.Time != other.Time || s.Code != other.Code {
		return false
	}
	return s.Code != 0 || s.Fix != geo.Vec{} && Aside(s.Fix, other.Fix) < tolerance
}

// Aside returns the horizontal distance between two points on the Earth, in metres.
func Aside(p, q geo.Vec) float64 {
	axes, d := pseudorange.Earth.At(p), q.Sub(p)
	return math.Hypot(d.Dot(axes.East), d.Dot(axes.North))
}

// RTKDatum is the datum of fixes that are relative to a base station.
const RTKDatum = "RTK base's"

// Preference is the user's choice for a stream that has both fixes and raw
// ranges. The zero value leaves it to the data.
type Preference string

// The preferences.
const (
	PreferRanges Preference = "ranges"
	PreferFixes  Preference = "fixes"
)
