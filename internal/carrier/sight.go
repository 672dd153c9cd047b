package carrier

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

// Recentre returns the origin for which terms are modelled: the one so far, unless
// the receiver is now far from it.
func Recentre(origin, near geo.Vec) geo.Vec {
	const farthest = 30 // metres, over which the model is straight to under 1 mm
	if near.Sub(origin).Norm() > farthest {
		return near
	}
	return origin
}

// Site is a receiver's antenna at one time.
type Site struct {
	geo.ENU     // at its reference point
	Time        gnss.Time
	Antenna     *antenna.Calibration // or nil
	troposphere gnss.Troposphere
}

// NewSite returns that of an epoch's antenna, given its marker and how far the tide has moved that.
func NewSite(e *Epoch, marker, tide geo.Vec, calibration *antenna.Calibration) Site {
	place := geo.FromECEF(marker)
	axes := geo.Tangent(place)
	axes.Origin = axes.Global(e.Station.Offset).Add(tide)
	place.Height += e.Station.Offset.Z
	return Site{axes, e.Time, calibration, gnss.TroposphereAt(place, e.Time)}
}

// Sight is the line from a satellite to a site.
type Sight struct {
	gnss.Slant
	Length   float64 // to the reference point, with the troposphere's delay
	Gradient geo.Vec // of the length, by the site's position in ECEF
	Towards  geo.Vec // the satellite: a unit vector of east, north and up
}

// Look returns the sight of a satellite, given where it was at the time of sending
// in the frame of the reception.
func (s *Site) Look(satellite geo.Vec) Sight {
	const scaleHeight = 7500 // of the troposphere's delay near the ground, in metres
	line := s.Origin.Sub(satellite)
	v := Sight{Towards: s.Local(satellite).Unit()}
	v.Slant = s.troposphere.Slant(v.Towards)
	v.Length = line.Norm() + v.Delay
	v.Gradient = line.Unit().Sub(s.Up.Scale(v.Delay / scaleHeight))
	return v
}

// LengthOn returns a sight's length to the phase centre of a band.
func (s *Site) LengthOn(v *Sight, system gnss.System, band byte) float64 {
	return v.Length + s.Antenna.Pattern(system, band).Delay(v.Towards)
}

// The errors of one receiver overhead, as standard deviations in metres. They
// are mostly multipath, which changes over NoiseTime.
const (
	PhaseNoise = 0.002
	CodeNoise  = 0.3
	NoiseTime  = 40 * time.Second
)

// NoiseFactor returns how many times noisier than overhead a signal is at the elevation e:
//
//	√((1 + 1/sin²e) / 2)
func NoiseFactor(sinElevation float64) float64 {
	return math.Sqrt((1 + 1/(sinElevation*sinElevation)) / 2)
}
