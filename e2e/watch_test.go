package e2e_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
)

// The sample's tag rests at x = 4.2 for 15 s, and then walks to x = 8.9.
func TestZonesAndAlarmsAreReportedAtOnce(t *testing.T) {
	t.Parallel()
	zones := put(t, t.TempDir(), "zones.csv", "zone,x,y\nbay,0,0\nbay,6,0\nbay,6,6\nbay,0,6\n")
	var got []string
	for _, r := range parseReports(t, output(t, "run", filepath.Join(sampleFolder, "moving.csv"), "--headless", "--every", "0", "--zones", zones, "--alarm", "1")) {
		got = append(got, fmt.Sprint(r.Zones["bay"], " final=", r.Final, " alarm=", r.Alarm))
		if x, reach := r.Position.X, r.Interval["x"].HalfWidth; r.Zones["bay"] == "inside" && x+reach > 6 || r.Zones["bay"] == "outside" && x-reach < 6 {
			t.Errorf("%s at x = %.2f ± %.2f", r.Zones["bay"], x, reach)
		}
	}
	want := []string{
		"inside final=false alarm=false", "inside final=true alarm=false", "inside final=false alarm=true",
		"unsure final=false alarm=true", "outside final=false alarm=true", "outside final=true alarm=true",
	}
	if !slices.Equal(got, want) {
		t.Errorf("reports %q, want %q", got, want)
	}
}
