package earth_test

import (
	"fmt"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/earth"
)

// With the Sun and the Moon both nearly overhead, the ground rises the most.
func ExampleSky_Tide() {
	sky := earth.SkyAt(gnss.Calendar(time.Date(2024, time.April, 8, 18, 18, 0, 0, time.UTC)))
	axes := geo.Tangent(geo.Geodetic{Lat: 8, Lon: -94})
	fmt.Printf("%.1f m\n", sky.Tide(axes.Origin).Dot(axes.Up))
	// Output: 0.4 m
}
