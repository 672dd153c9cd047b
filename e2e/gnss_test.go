package e2e_test

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fix99/geo"
	"fix99/internal/sim"
)

// holds fails unless a report's intervals hold a point known to some accuracy,
// and returns the point's horizontal distance.
func (r report) holds(t *testing.T, truth geo.Vec, accuracy float64) float64 {
	t.Helper()
	if r.Position == nil || r.State != "static" {
		t.Fatalf("got %+v", r)
	}
	axes := geo.Tangent(geo.FromECEF(truth))
	off := axes.Local(geo.Vec{X: r.Position.X, Y: r.Position.Y, Z: r.Position.Z})
	for i, axis := range []string{"east", "north", "up"} {
		if d, half := off.Array()[i], r.Interval[axis].HalfWidth; math.Abs(d) > half+accuracy {
			t.Errorf("%s is off by %.2f m, beyond the half-width of %.2f m", axis, d, half)
		}
	}
	return math.Hypot(off.X, off.Y)
}

func TestGPSDemo(t *testing.T) {
	scene, err := sim.Named("gps")
	must(t, err)
	log := output(t, "demo", "gps", "--every", "0")
	r := lastReport(t, log)
	if off := r.holds(t, scene.Source, 0); off > 0.6 || r.Interval["east"].HalfWidth > 1.5 || !strings.Contains(log, "ITRF") {
		t.Errorf("%.2f m off, in %s", off, log)
	}
}

// TestStations surveys stations of each era and version, whose antennas'
// positions the data's table of cases gives.
func TestStations(t *testing.T) {
	limits := map[string]float64{ // metres, horizontally
		"bell_2002_030": 0.5, "delf_2021_001": 0.25, "nya1_2024_124": 0.25,
		"arl_1999_213": 1.5, "gsi0759_2005_092": 1, "flrs_2021_001": 1.5, "kms3_2022_159": 1, "sept_2021_078": 0.5,
	}
	cases := sharedData(t, "cases.tsv")
	for line := range strings.Lines(contents(cases)) {
		row := strings.Split(strings.TrimSpace(line), "\t")
		group, name, inputs, flags, truth, accuracy := row[0], row[1], row[2], row[3], strings.Fields(row[5]), row[6]
		if !strings.HasPrefix(group, "gnss") || flags != "" || limits[name] == 0 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			args := []string{"run", "--every", "0"}
			for input := range strings.FieldsSeq(inputs) {
				args = append(args, filepath.Join(filepath.Dir(cases), input))
			}
			reports := parseReports(t, output(t, args...))
			if len(reports) != 1 {
				t.Fatalf("a station at rest gave %d estimates", len(reports))
			}
			point := geo.Vec{X: decimal(truth[0]), Y: decimal(truth[1]), Z: decimal(truth[2])}
			if off := reports[0].holds(t, point, decimal(accuracy)); off > limits[name] {
				t.Errorf("%.2f m off, want at most %v", off, limits[name])
			}
		})
	}
}

func TestAntennaThatIsMoved(t *testing.T) {
	scene, err := sim.Named("gps")
	must(t, err)
	axes := geo.Tangent(geo.FromECEF(scene.Source))
	there := axes.Global(geo.Vec{X: 2000, Y: -500, Z: 150})
	scene.Period, scene.Path = time.Second, []sim.Leg{{Rest: 3 * time.Minute, To: there, Travel: 2 * time.Minute}, {Rest: time.Hour, To: there}}
	feed, err := scene.Feed(1, "")
	must(t, err)
	data, err := io.ReadAll(feed.Reader(600 * scene.PerEpoch))
	must(t, err)
	path := filepath.Join(t.TempDir(), "drive.rnx")
	must(t, os.WriteFile(path, data, 0o600))

	var finals []report
	for _, r := range parseReports(t, output(t, "run", "--every", "10s", path)) {
		if r.Final {
			finals = append(finals, r)
		} else if r.Elapsed > 190 && r.Elapsed < 300 {
			at := scene.At(time.Duration(r.Elapsed * float64(time.Second)))
			r.near(t, at.X, at.Y, at.Z, 5)
		}
	}
	if len(finals) != 2 {
		t.Fatalf("got %d final estimates, want one for each place", len(finals))
	}
	finals[0].holds(t, scene.Source, 0)
	finals[1].holds(t, there, 0)
}
