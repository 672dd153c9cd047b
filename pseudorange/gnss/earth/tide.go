package earth

import (
	"math"

	"fix99/geo"
)

// Constants of IERS table 1.1.
const (
	radius   = 6378136.6    // of the equator, in metres
	sunMass  = 332946.0482  // in masses of the Earth
	moonMass = 0.0123000371 // likewise
)

// Tide returns how far the solid Earth's tide has moved a place, to 1.5 mm
// (IERS 7.1.1). It includes the permanent tide, as coordinates in the ITRF require.
func (s *Sky) Tide(place geo.Vec) geo.Vec {
	up := place.Unit()
	shift := elastic(up, s.Sun, sunMass).Add(elastic(up, s.Moon, moonMass))
	rise := lag(up, s.Sun, sunMass) + lag(up, s.Moon, moonMass) + s.resonance(up)
	return shift.Add(up.Scale(rise))
}

// amplitude returns the scale of a body's tide of degree 2, (Mⱼ/M)·R⁴/Rⱼ³.
func amplitude(distance, mass float64) float64 {
	parallax := radius / distance
	return mass * radius * parallax * parallax * parallax
}

// elastic returns the shift that is in phase with a body (IERS 7.5 and 7.6). With
// the unit vectors r to the place and b to the body, and c = r·b, degrees 2 and 3 are
//
//	A·[h₂·(3c² − 1)/2·r + 3·l₂·c·(b − c·r)]
//	A·(R/Rⱼ)·[h₃·(5c³ − 3c)/2·r + l₃·(15c² − 3)/2·(b − c·r)]
func elastic(up, body geo.Vec, mass float64) geo.Vec {
	const h3, l3 = 0.292, 0.015
	flattening := (3*up.Z*up.Z - 1) / 2
	h2, l2 := 0.6078-0.0006*flattening, 0.0847+0.0002*flattening

	distance, towards := body.Norm(), body.Unit()
	c := up.Dot(towards)
	second := amplitude(distance, mass)
	third := second * radius / distance
	radial := second*h2*(3*c*c-1)/2 + third*h3*(5*c*c-3)*c/2
	level := second*3*l2*c + third*l3*(15*c*c-3)/2
	return up.Scale(radial - level*c).Add(towards.Scale(level))
}

// lag returns the rise that is out of phase with a body, because the mantle is not
// quite elastic (IERS 7.10a and 7.11a). With latitudes φ and Φ, and the hour angle H,
//
//	−¾·A·(h′·sin 2φ·sin 2Φ·sin H + h″·cos²φ·cos²Φ·sin 2H)
func lag(up, body geo.Vec, mass float64) float64 {
	const diurnal, semidiurnal = -0.0025, -0.0022 // h′ and h″
	b := body.Unit()
	sin, cos := up.Y*b.X-up.X*b.Y, up.X*b.X+up.Y*b.Y // of H, times cos φ·cos Φ
	return -0.75 * amplitude(body.Norm(), mass) * (diurnal*4*up.Z*b.Z*sin + semidiurnal*2*sin*cos)
}

// resonance returns the rise by which daily tides differ from the above, since the
// fluid core resonates near their frequency (IERS 7.12a, and table 7.3a from 0.5 mm).
func (s *Sky) resonance(up geo.Vec) float64 {
	k1 := s.sidereal + math.Pi + math.Atan2(up.Y, up.X)
	millimetres := 12.00*math.Sin(k1) - 0.78*math.Cos(k1) + // K1
		1.73*math.Sin(k1-s.node) + // its companion, which follows the Moon's node
		-1.23*math.Sin(k1-2*s.sunLongitude) + // P1
		-0.51*math.Sin(k1-2*s.moonLongitude) // O1
	return 1e-3 * millimetres * 2 * up.Z * math.Hypot(up.X, up.Y)
}
