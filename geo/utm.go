package geo

import (
	"math"
	"math/cmplx"
	"strconv"
)

// UTMZone is a zone of the Universal Transverse Mercator grid.
type UTMZone struct {
	Number int // from 1 to 60
	South  bool
}

// String gives the number and the hemisphere, as in 32N. The letter is no latitude band.
func (z UTMZone) String() string {
	if z.South {
		return strconv.Itoa(z.Number) + "S"
	}
	return strconv.Itoa(z.Number) + "N"
}

// UTMZoneOf returns the zone of a place, with the wider ones of Norway and
// Svalbard. The grid ends at 80° S and 84° N.
func UTMZoneOf(g Geodetic) (zone UTMZone, ok bool) {
	if !(g.Lat >= -80 && g.Lat <= 84) {
		return zone, false
	}
	lon := math.Remainder(g.Lon, 360)
	zone = UTMZone{Number: int((lon+180)/6)%60 + 1, South: g.Lat < 0}
	switch {
	case g.Lat >= 56 && g.Lat < 64 && lon >= 3 && lon < 6:
		zone.Number = 32
	case g.Lat >= 72 && lon >= 0 && lon < 42:
		zone.Number = 31 + 2*int((lon+3)/12)
	}
	return zone, true
}

// Meridian returns the zone's central longitude.
func (z UTMZone) Meridian() float64 { return float64(6*z.Number - 183) }

// Project returns a place's easting and northing in metres, by Krüger's series in
// the third flattening n. With χ the conformal latitude and λ the longitude from
// the central meridian:
//
//	ζ = atan2(tan χ, cos λ) + i·asinh(sin λ / hypot(tan χ, cos λ))
//	northing + i·easting = k₀·A·(ζ + Σ αⱼ·sin 2jζ)
//
// Four terms hold a millimetre up to 30° from that meridian.
func (z UTMZone) Project(g Geodetic) (easting, northing float64) {
	const (
		scale                       = 0.9996 // k₀
		falseEasting, falseNorthing = 500e3, 10e6

		n      = flattening / (2 - flattening)
		n2     = n * n
		n3, n4 = n2 * n, n2 * n2
		radius = semiMajor / (1 + n) * (1 + n2/4 + n4/64) // A, of the rectifying sphere
	)
	alpha := [...]float64{n/2 - 2*n2/3 + 5*n3/16 + 41*n4/180, 13*n2/48 - 3*n3/5 + 557*n4/1440, 61*n3/240 - 103*n4/140, 49561 * n4 / 161280}

	e, sinLat := math.Sqrt(ecc2), math.Sin(g.Lat*degree)
	tanChi := math.Sinh(math.Atanh(sinLat) - e*math.Atanh(e*sinLat))
	sinLon, cosLon := math.Sincos((g.Lon - z.Meridian()) * degree)
	zeta := complex(math.Atan2(tanChi, cosLon), math.Asinh(sinLon/math.Hypot(tanChi, cosLon)))
	sum := zeta
	for j, a := range alpha {
		sum += complex(a, 0) * cmplx.Sin(complex(float64(2*j+2), 0)*zeta)
	}
	easting, northing = falseEasting+scale*radius*imag(sum), scale*radius*real(sum)
	if z.South {
		northing += falseNorthing
	}
	return easting, northing
}
