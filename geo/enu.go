package geo

import "math"

// ENU is a local frame: an origin and three unit axes, given in the
// coordinates of an outer frame, which on the Earth is ECEF.
type ENU struct{ Origin, East, North, Up Vec }

// Tangent returns the east-north-up frame whose origin is g.
func Tangent(g Geodetic) ENU {
	sinLat, cosLat := math.Sincos(g.Lat * degree)
	sinLon, cosLon := math.Sincos(g.Lon * degree)
	return ENU{
		Origin: g.ecef(sinLat, cosLat, sinLon, cosLon),
		East:   Vec{-sinLon, cosLon, 0},
		North:  Vec{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		Up:     Vec{cosLat * cosLon, cosLat * sinLon, sinLat},
	}
}

// Local returns the point p of the outer frame as east, north and up.
func (f *ENU) Local(p Vec) Vec {
	d := p.Sub(f.Origin)
	return Vec{d.Dot(f.East), d.Dot(f.North), d.Dot(f.Up)}
}

// Global is the inverse of [ENU.Local].
func (f *ENU) Global(p Vec) Vec {
	return f.Origin.Add(f.East.Scale(p.X).Add(f.North.Scale(p.Y)).Add(f.Up.Scale(p.Z)))
}
