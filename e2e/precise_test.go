//go:build unix

package e2e_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fix99/geo"
)

// Sutherland's marker on 13 February 2016, by the IGS.
var sutherlandTruth = geo.Vec{X: 5041274.8869, Y: 1916054.3685, Z: -3397075.7587}

// sutherland returns files of its first hours, of that day's orbits, and of the antennas.
func sutherland(t *testing.T) (observations, orbits, antennas string) {
	t.Helper()
	observations = filepath.Join(t.TempDir(), "suth.crx")
	must(t, os.WriteFile(observations, unpacked(t, "precise/suth0440.16d.gz", 200_000), 0o600))
	return observations, sharedData(t, "precise/esa18836.sp3.gz"), sharedData(t, "precise/2016_044.atx.gz")
}

func TestProductsNeedNoNavigationFileAndReplayExactly(t *testing.T) {
	t.Parallel()
	observations, orbits, antennas := sutherland(t)
	recording := filepath.Join(t.TempDir(), "run.f99")
	log := output(t, "run", "--every", "0", observations, orbits, antennas, "--record", recording)
	r := lastReport(t, log)
	if off := r.holds(t, sutherlandTruth, 0.008); off > 0.03 || r.Interval["east"].HalfWidth > 0.06 ||
		!strings.Contains(log, `"frame":"IGS08"`) || !strings.Contains(log, `"point":"marker","solution":"float"`) {
		t.Errorf("%.3f m off: %s", off, log)
	}
	if replayed := output(t, "run", "--every", "0", recording); replayed != log {
		t.Errorf("replayed as %s, not %s", replayed, log)
	}
}

func TestMissingProductsAreNamedAndAllowedFor(t *testing.T) {
	t.Parallel()
	observations, orbits, antennas := sutherland(t)
	short := filepath.Join(t.TempDir(), "short.sp3")
	text, _, _ := strings.Cut(string(unpacked(t, "precise/esa18836.sp3.gz", 100_000)), "*  2016  2 13  2 45")
	must(t, os.WriteFile(short, []byte(text+"EOF\n"), 0o600))
	for want, products := range map[string][]string{
		"add a clock file, such as igs18836.clk_30s":   {orbits, antennas},
		"there is no antenna file":                     {orbits},
		`the antenna file lacks "ASH701945G_M    NONE`: {orbits, sharedData(t, "precise/2018_001.atx.gz")},
		"miss observations from 2016-02-13 02:30:30":   {short, antennas},
	} {
		p := start(t, append([]string{"run", "--every", "0", observations}, products...)...)
		lastReport(t, p.wait(0)).holds(t, sutherlandTruth, 0.008)
		if !strings.Contains(p.stderr.String(), want) {
			t.Errorf("%q is not in %s", want, &p.stderr)
		}
	}
	p := start(t, "run", observations, sharedData(t, "precise/esa18835.sp3.gz"))
	if p.wait(1); !strings.Contains(p.stderr.String(), "such as igs18836.sp3") {
		t.Errorf("with the orbits of the day before: %s", &p.stderr)
	}
}
