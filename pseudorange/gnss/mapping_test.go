package gnss

import (
	"math"
	"testing"
	"time"

	"fix99/geo"
)

// Mercier and Perosanz give 10.16 and 10.75 at 5° over Le Mans on 1 January, as Orekit's
// tests quote them. Chen and Herring's gradient mapping is 92 there.
func TestMappingFunctions(t *testing.T) {
	tr := TroposphereAt(geo.Geodetic{Lat: 48, Lon: 0.2, Height: 68}, Calendar(time.Date(1994, 1, 1, 0, 0, 0, 0, time.UTC)))
	sin, cos := math.Sincos(5 * degree)
	s := tr.Slant(geo.Vec{X: cos, Z: sin})
	dry := (s.Delay - tr.wet*s.Mapping) / tr.dry
	if math.Abs(dry-10.16) > 0.01 || math.Abs(s.Mapping-10.75) > 0.01 || math.Abs(s.TiltEast-92) > 1 || s.TiltNorth != 0 {
		t.Errorf("got %+v, and a dry mapping of %v", s, dry)
	}
}
