// Package earth models the Sun, the Moon, and the tide that they raise in the
// solid Earth. Positions are ECEF, in metres.
//
// Formulas cite these documents:
//
//   - IERS: Petit and Luzum (eds.), IERS Conventions (2010), Technical Note 36
//   - Montenbruck and Gill, Satellite Orbits (2000), section 3.3.2
package earth

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
)

const (
	degree    = math.Pi / 180
	arcsecond = degree / 3600
)

// Sky is where the Sun and the Moon are at one time, to about 0.1°.
type Sky struct {
	Sun, Moon geo.Vec
	// Angles in radians, which are the arguments of the tides.
	sidereal, sunLongitude, moonLongitude, node float64
}

// noon2000 is J2000.0, in whichever scale reads it.
var noon2000 = time.Date(2000, time.January, 1, 12, 0, 0, 0, time.UTC)

// SkyAt returns the sky at a time. It takes UTC for UT1, which turns it by less than 0.004°.
func SkyAt(t gnss.Time) Sky {
	const terrestrialLead = 51184 * time.Millisecond // TT less GPS time
	centuries := t.Calendar().Add(terrestrialLead).Sub(noon2000).Hours() / 24 / 36525
	days := time.Unix(0, int64(t.UTC())).Sub(noon2000).Hours() / 24
	s := Sky{
		sidereal:      math.Mod(280.46061837+360.98564736629*days, 360) * degree,
		sunLongitude:  (280.46646 + 36000.76983*centuries) * degree,
		moonLongitude: (218.31617 + 481267.88088*centuries) * degree,
		node:          (125.04452 - 1934.13626*centuries) * degree,
	}
	obliquity := (23.43929111 - 0.0130042*centuries) * degree
	sunAnomaly := (357.52543 + 35999.04944*centuries) * degree
	s.Sun = sun(s.sunLongitude, sunAnomaly).fixed(obliquity, s.sidereal)
	s.Moon = moon(s.moonLongitude, sunAnomaly, centuries).fixed(obliquity, s.sidereal)
	return s
}

// ecliptic is a place against the ecliptic and equinox of the date.
type ecliptic struct{ longitude, latitude, distance float64 }

// fixed turns a place onto the equator, and then with the Earth.
func (e ecliptic) fixed(obliquity, sidereal float64) geo.Vec {
	sinLon, cosLon := math.Sincos(e.longitude)
	sinLat, cosLat := math.Sincos(e.latitude)
	sinTilt, cosTilt := math.Sincos(obliquity)
	sinTurn, cosTurn := math.Sincos(sidereal)
	x := cosLat * cosLon
	y := cosTilt*cosLat*sinLon - sinTilt*sinLat
	z := sinTilt*cosLat*sinLon + cosTilt*sinLat
	return geo.Vec{X: cosTurn*x + sinTurn*y, Y: cosTurn*y - sinTurn*x, Z: z}.Scale(e.distance)
}

// sun is on a Kepler ellipse, given its mean longitude and anomaly (Montenbruck 3.43).
func sun(mean, m float64) ecliptic {
	return ecliptic{
		longitude: mean + (6892*math.Sin(m)+72*math.Sin(2*m))*arcsecond,
		distance:  (149.619 - 2.499*math.Cos(m) - 0.021*math.Cos(2*m)) * 1e9,
	}
}

// moon sums the largest terms of Brown's theory (Montenbruck 3.47 to 3.50), given
// the Moon's mean longitude and the Sun's mean anomaly m.
func moon(mean, m, centuries float64) ecliptic {
	l := (134.96292 + 477198.86753*centuries) * degree // its mean anomaly
	f := (93.27283 + 483202.01873*centuries) * degree  // its angle from the node
	d := (297.85027 + 445267.11135*centuries) * degree // and from the Sun
	sin, cos := math.Sin, math.Cos
	ahead := (22640*sin(l) + 769*sin(2*l) - 4586*sin(l-2*d) + 2370*sin(2*d) - 668*sin(m) - 412*sin(2*f) -
		212*sin(2*l-2*d) - 206*sin(l+m-2*d) + 192*sin(l+2*d) - 165*sin(m-2*d) + 148*sin(l-m) - 125*sin(d) -
		110*sin(l+m) - 55*sin(2*f-2*d)) * arcsecond
	return ecliptic{
		longitude: mean + ahead,
		latitude: (18520*sin(f+ahead+(412*sin(2*f)+541*sin(m))*arcsecond) - 526*sin(f-2*d) + 44*sin(l+f-2*d) -
			31*sin(f-l-2*d) - 25*sin(f-2*l) - 23*sin(m+f-2*d) + 21*sin(f-l) + 11*sin(f-m-2*d)) * arcsecond,
		distance: (385000 - 20905*cos(l) - 3699*cos(2*d-l) - 2956*cos(2*d) - 570*cos(2*l) + 246*cos(2*l-2*d) -
			205*cos(m-2*d) - 171*cos(l+2*d) - 152*cos(l+m-2*d)) * 1e3,
	}
}
