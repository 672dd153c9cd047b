package geo_test

import (
	"fmt"

	"fix99/geo"
)

// Where is one point as seen from another?
func Example() {
	here := geo.Tangent(geo.Geodetic{Lat: 55.4936, Lon: 8.4568, Height: 59.5})
	there := geo.Geodetic{Lat: 55.5, Lon: 8.47, Height: 100}

	d := here.Local(there.ECEF())
	fmt.Printf("%.2f m east, %.2f m north, %.2f m up\n", d.X, d.Y, d.Z)
	// Output: 834.20 m east, 712.62 m north, 40.41 m up
}

func ExampleFromECEF() {
	g := geo.FromECEF(geo.Vec{X: -4646984.649, Y: 2553085.717, Z: -3533279.384})
	fmt.Printf("%.6f° %.6f° %.2f m\n", g.Lat, g.Lon, g.Height)
	// Output: -33.856800° 151.215300° 22.00 m
}
