package geo_test

import (
	"math"
	"testing"

	"fix99/geo"
)

// The coordinates are PROJ's.
func TestUTM(t *testing.T) {
	for name, c := range map[string]struct {
		lat, lon          float64
		zone              string
		easting, northing float64
	}{
		"New York":        {40.7, -74, "18N", 584482.3523, 4505935.8694},
		"Sydney":          {-33.86, 151.21, "56S", 334416.3940, 6251925.3604},
		"the date line":   {-16, 180, "1S", 178900.0032, 8228745.9817},
		"Bergen":          {60.39, 5.32, "32N", 297230.2202, 6700510.1753},
		"south of Norway": {52, 5.3, "31N", 657886.0244, 5763535.9914},
		"north of it":     {64, 5, "31N", 597812.1101, 7098548.7489},
		"Longyearbyen":    {78.22, 15.65, "33N", 514813.5273, 8683004.1533},
		"west of it":      {79, 8.9, "31N", 625470.4643, 8776321.4656},
		"east of it":      {80, 33, "37N", 383885.3487, 8887579.0077},
	} {
		g := geo.Geodetic{Lat: c.lat, Lon: c.lon}
		zone, ok := geo.UTMZoneOf(g)
		if e, n := zone.Project(g); !ok || zone.String() != c.zone || math.Hypot(e-c.easting, n-c.northing) > 1e-4 {
			t.Errorf("%s: %v %.4f %.4f", name, zone, e, n)
		}
	}
	for _, lat := range []float64{84.01, -80.01, math.NaN()} {
		if zone, ok := geo.UTMZoneOf(geo.Geodetic{Lat: lat}); ok {
			t.Errorf("%v° is in zone %v", lat, zone)
		}
	}
}
