package geo

import "math"

// The WGS84 ellipsoid (NGA.STND.0036, table 3.1).
const (
	semiMajor  = 6378137.0
	flattening = 1 / 298.257223563
	semiMinor  = semiMajor * (1 - flattening)
	ecc2       = flattening * (2 - flattening) // first eccentricity, squared
)

const degree = math.Pi / 180

// Geodetic is a position relative to the WGS84 ellipsoid.
type Geodetic struct {
	Lat, Lon float64 // degrees north and east
	Height   float64 // metres above the ellipsoid, not above sea level
}

// ECEF returns g in Earth-centred, Earth-fixed coordinates.
func (g Geodetic) ECEF() Vec {
	sinLat, cosLat := math.Sincos(g.Lat * degree)
	sinLon, cosLon := math.Sincos(g.Lon * degree)
	return g.ecef(sinLat, cosLat, sinLon, cosLon)
}

func (g Geodetic) ecef(sinLat, cosLat, sinLon, cosLon float64) Vec {
	n := semiMajor / math.Sqrt(1-ecc2*sinLat*sinLat)
	out := (n + g.Height) * cosLat
	return Vec{out * cosLon, out * sinLon, (n*(1-ecc2) + g.Height) * sinLat}
}

// FromECEF is the inverse of [Geodetic.ECEF]. It iterates Bowring's formula,
// which reaches rounding error in two passes from below the ground to beyond
// the satellites' orbits.
func FromECEF(v Vec) Geodetic {
	p := math.Hypot(v.X, v.Y)
	if p == 0 {
		return Geodetic{Lat: math.Copysign(90, v.Z), Height: math.Abs(v.Z) - semiMinor}
	}
	sinLat, cosLat := v.Z, p*(1-ecc2)
	for range 2 {
		s, c := unit((1-flattening)*sinLat, cosLat) // reduced latitude
		sinLat, cosLat = unit(v.Z+ecc2/(1-ecc2)*semiMinor*s*s*s, math.Abs(p-ecc2*semiMajor*c*c*c))
	}
	return Geodetic{
		Lat:    math.Atan2(sinLat, cosLat) / degree,
		Lon:    math.Atan2(v.Y, v.X) / degree,
		Height: p*cosLat + v.Z*sinLat - semiMajor*math.Sqrt(1-ecc2*sinLat*sinLat),
	}
}

// unit scales a direction to the sine and cosine of its angle.
func unit(y, x float64) (sin, cos float64) {
	r := math.Sqrt(y*y + x*x) // Hypot takes three times as long
	if r == 0 {
		return 0, 1
	}
	return y / r, x / r
}
