package truth

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest"
	"fix99/pseudorange"
)

func TestAnyInputIsATrack(t *testing.T) {
	// The places are those of testdata/README.md. The GPX does not say what its heights are above.
	for name, flat := range map[string]bool{
		"receiver.nmea": false, "fixes/solution.pos": false, "fixes/nav-pvt.ubx": false, "fixes/gpspipe.json": false, "fixes/fixes.csv": false,
		"fixes/track.gpx": true, "station.obs": false, "station.rtcm3": false,
	} {
		path := filepath.Join("../../testdata", name)
		table := &Table{Name: path, Files: []string{path}}
		place := geo.Tangent(geo.Geodetic{Lat: 48, Lon: 11, Height: 547})
		if strings.HasPrefix(name, "station") {
			place = geo.Tangent(geo.Geodetic{Lat: 30, Lon: 110, Height: 100})
			table.Files = append(table.Files, "../../testdata/station.nav")
		}
		if err := table.Load(t.Context(), new(ingest.Options)); err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		points := table.pointsOf("another receiver")
		if len(points) < 3 {
			t.Errorf("%s has %d points", name, len(points))
			continue
		}
		got := table.At("another receiver", points[len(points)-1].Time+1e6)
		miss := place.Local(*got.In(&estimator.Snapshot{Frame: pseudorange.Earth}))
		if got.Flat != flat || math.Hypot(miss.X, miss.Y) > 10 || !flat && math.Abs(miss.Z) > 15 {
			t.Errorf("%s: %+v is %v away", name, got, miss)
		}
	}
}
