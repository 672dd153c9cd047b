// Package geo holds the geometry that the rest of fix99 shares: vectors, the
// WGS84 ellipsoid, local east-north-up frames, datums and the UTM grid.
//
// Lengths are metres. Latitudes and longitudes are degrees.
package geo
