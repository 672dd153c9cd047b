// Package geo holds the geometry that the rest of fix99 shares: vectors, the
// WGS84 ellipsoid, and local east-north-up frames.
//
// Lengths are metres. Latitudes and longitudes are degrees.
package geo
