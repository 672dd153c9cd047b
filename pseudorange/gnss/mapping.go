package gnss

import (
	"math"

	"fix99/geo"
)

// Troposphere is the usual troposphere over a place, in the detail that carrier
// phase needs. Its mapping functions are those of Niell, "Global mapping functions
// for the atmosphere delay at radio wavelengths" (1996).
type Troposphere struct {
	dry, wet       float64 // the delays overhead, in metres
	dryMap, wetMap fraction
	height         float64 // in kilometres
}

// fraction holds a, b and c of the continued fraction in the elevation e
//
//	m(e) = f(1) / f(sin e),   f(x) = x + a/(x + b/(x + c))
type fraction [3]float64

func (f *fraction) at(sinElevation float64) float64 {
	of := func(x float64) float64 { return x + f[0]/(x+f[1]/(x+f[2])) }
	return of(1) / of(sinElevation)
}

// niell holds his tables 3 and 4, at 15°, 30°, … 75°.
var niell = [len(climate)]struct{ dry, swing, wet fraction }{
	{fraction{1.2769934e-3, 2.9153695e-3, 62.610505e-3}, fraction{}, fraction{5.8021897e-4, 1.4275268e-3, 4.3472961e-2}},
	{fraction{1.2683230e-3, 2.9152299e-3, 62.837393e-3}, fraction{1.2709626e-5, 2.1414979e-5, 9.0128400e-5}, fraction{5.6794847e-4, 1.5138625e-3, 4.6729510e-2}},
	{fraction{1.2465397e-3, 2.9288445e-3, 63.721774e-3}, fraction{2.6523662e-5, 3.0160779e-5, 4.3497037e-5}, fraction{5.8118019e-4, 1.4572752e-3, 4.3908931e-2}},
	{fraction{1.2196049e-3, 2.9022565e-3, 63.824265e-3}, fraction{3.4000452e-5, 7.2562722e-5, 84.795348e-5}, fraction{5.9727542e-4, 1.5007428e-3, 4.4626982e-2}},
	{fraction{1.2045996e-3, 2.9024912e-3, 64.258455e-3}, fraction{4.1202191e-5, 11.723375e-5, 170.37206e-5}, fraction{6.1641693e-4, 1.7599082e-3, 5.4736038e-2}},
}

// perKilometre gives the change of the dry mapping with height, as 1/sin e − m(e).
var perKilometre = fraction{2.53e-5, 5.49e-3, 1.14e-3}

// TroposphereAt returns the troposphere of a place and season.
func TroposphereAt(place geo.Geodetic, t Time) Troposphere {
	tr := Troposphere{height: place.Height / 1000}
	tr.dry, tr.wet = zenithDelays(place, t)
	row, share, winter := season(place.Lat, t)
	low, high := &niell[row], &niell[row+1]
	for i := range tr.dryMap {
		tr.dryMap[i] = (1-share)*(low.dry[i]-low.swing[i]*winter) + share*(high.dry[i]-high.swing[i]*winter)
		tr.wetMap[i] = (1-share)*low.wet[i] + share*high.wet[i]
	}
	return tr
}

// Slant is the troposphere along one path.
type Slant struct {
	// Delay is the usual one, in metres.
	Delay float64
	// Mapping is what a metre more of wet delay overhead adds to it, and TiltEast
	// and TiltNorth what a metre of gradient does.
	Mapping, TiltEast, TiltNorth float64
}

// Slant returns the troposphere along a unit vector of east, north and up. The
// gradients map as 1/(sin e·tan e + 0.0032), after Chen and Herring (1997).
func (tr *Troposphere) Slant(towards geo.Vec) Slant {
	const lowest = 0.02 // the sine of about 1°, below which the fractions fail
	sin := max(towards.Z, lowest)
	dry := tr.dryMap.at(sin) + (1/sin-perKilometre.at(sin))*tr.height
	wet := tr.wetMap.at(sin)
	tilt := 1 / (sin*sin + 0.0032*math.Hypot(towards.X, towards.Y))
	return Slant{Delay: tr.dry*dry + tr.wet*wet, Mapping: wet, TiltEast: tilt * towards.X, TiltNorth: tilt * towards.Y}
}
