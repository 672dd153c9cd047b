// Package antenna says where in an antenna a signal is sent or received.
//
// A calibration, as an ANTEX file gives it, has for each frequency an offset from
// the reference point to the mean phase centre, and variations about that centre
// that depend on the direction. A receiver's reference point is the bottom of its
// antenna, and a satellite's is its centre of mass.
//
// Directions and offsets are along the antenna's own axes. Those of a receiver are
// east, north and up. Those of a satellite are the IGS's: z to the Earth, y along
// the solar panels' axle, and x to the side that the Sun lights.
package antenna

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange/gnss"
)

// Pattern is a calibration at one frequency. Lengths are metres.
type Pattern struct {
	System gnss.System
	Band   byte // as in RINEX
	// Offset leads from the reference point to the mean phase centre.
	Offset geo.Vec
	// Variations has a row for each azimuth, evenly spaced from 0 to 360° and
	// counted from y towards x, or one row for all. A row's values are at First,
	// First + Step, … degrees from z.
	Variations  [][]float32
	First, Step float64
}

// Delay returns by how much a range exceeds that to the reference point, given
// the unit vector u from the antenna towards the other end:
//
//	−Offset·u + variation(u)
//
// It is 0 for a nil Pattern.
func (p *Pattern) Delay(u geo.Vec) float64 {
	if p == nil {
		return 0
	}
	return p.variation(u) - p.Offset.Dot(u)
}

// variation interpolates bilinearly. Beyond the table it keeps the edge's value.
func (p *Pattern) variation(u geo.Vec) float64 {
	if len(p.Variations) == 0 {
		return 0
	}
	column := (math.Acos(min(max(u.Z, -1), 1))*180/math.Pi - p.First) / p.Step
	if len(p.Variations) == 1 {
		return along(p.Variations[0], column)
	}
	turn := math.Atan2(-u.X, -u.Y)/(2*math.Pi) + 0.5
	row, next, share := between(turn*float64(len(p.Variations)-1), len(p.Variations))
	return (1-share)*along(p.Variations[row], column) + share*along(p.Variations[next], column)
}

func along(row []float32, at float64) float64 {
	i, next, share := between(at, len(row))
	return (1-share)*float64(row[i]) + share*float64(row[next])
}

// between returns the entries, of n, on either side of a place, and the second's weight.
func between(at float64, n int) (i, next int, share float64) {
	if !(at > 0) {
		return 0, 0, 0
	}
	at = min(at, float64(n-1))
	i = int(at)
	return i, min(i+1, n-1), at - float64(i)
}

// Calibration is that of a type of receiver antenna, or of one satellite's.
type Calibration struct {
	// Type is a model and radome, "LEIAR25.R3      NONE", or a kind of satellite, "BLOCK IIF".
	Type string
	// Serial is that of a receiver antenna that was calibrated by itself.
	Serial string
	// Satellite is the number under which a satellite sent, From one time Until
	// another. Either time may be 0, for no limit.
	Satellite   gnss.Satellite
	From, Until gnss.Time
	Patterns    []Pattern
}

// Pattern returns that of a band. Failing that it returns the one nearest in
// frequency, as the IGS does: GPS L2 stands in for Galileo E5a. It is nil if there
// is none, or if the Calibration is.
func (c *Calibration) Pattern(system gnss.System, band byte) *Pattern {
	if c == nil {
		return nil
	}
	var nearest *Pattern
	least := math.Inf(1)
	for i := range c.Patterns {
		p := &c.Patterns[i]
		if p.System == system && p.Band == band {
			return p
		}
		if apart := math.Abs(p.System.Frequency(p.Band) - system.Frequency(band)); apart < least {
			nearest, least = p, apart
		}
	}
	return nearest
}
