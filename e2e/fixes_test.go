package e2e_test

import (
	"path/filepath"
	"testing"

	"fix99/geo"
)

// The lists were simulated at one place. The GPX has only its height above sea level, to which EGM96 adds.
func TestListsOfFixes(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"fixes.csv", "gpspipe.json", "nav-pvt.ubx", "solution.pos", "track.gpx"} {
		t.Run(name, func(t *testing.T) {
			want := geo.Geodetic{Lat: 48, Lon: 11, Height: 547}.ECEF()
			got := prepare(t, "run", "--every", "0", filepath.Join(sampleFolder, "fixes", name)).start().wait(0)
			lastReport(t, got).near(t, want.X, want.Y, want.Z, 5)
		})
	}
}

// The phone's own fixes are 7 m from the surveyed point.
func TestAPhonesRawRanges(t *testing.T) {
	t.Parallel()
	log := sharedData(t, "sites/android/pseudoranges_log_2016_06_30_21_26_07.txt.gz")
	got := prepare(t, "run", "--every", "0", log, sharedData(t, "sites/android/hour1820.16n.gz")).start().wait(0)
	lastReport(t, got).near(t, -2693671.749, -4297132.643, 3854726.439, 4)
}
