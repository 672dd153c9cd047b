package e2e_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

// TestTenMinutesFromCold cuts station days into files, so that no survey inherits
// the carrier smoothing of an earlier one. Run it with -v for the figures.
func TestTenMinutesFromCold(t *testing.T) {
	for _, station := range []struct {
		observations, navigation string
		truth                    geo.Vec
		accuracy                 float64 // of the truth, in metres
	}{
		{"algo_2006_001/arl2800.06o", "algo_2006_001/arl2800.06n", geo.Vec{X: 918129.3661, Y: -4346071.3439, Z: 4561977.9419}, 0.03},
		{"bell_2002_030/bell0300.02o", "bell_2002_030/brdc0300.02n", geo.Vec{X: 4775849.4637, Y: 116814.3110, Z: 4213018.9475}, 0.1},
		{
			"esbc_2020_177/expanded.rnx.gz", "esbc_2020_177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
			geo.Vec{X: 3582104.8888, Y: 532590.1920, Z: 5232755.3216}, 0.2,
		},
		{
			"tlse_2022_001/TLSE00FRA_R_20220010000_01D_30S_GO.rnx.gz", "tlse_2022_001/BRDC00IGS_R_20220010000_01D_MN.rnx.gz",
			geo.Vec{X: 4627852.3840, Y: 119640.3638, Z: 4372994.4717}, 0.03,
		},
	} {
		args := []string{"run", "--every", "0", sharedData(t, "gnss/"+station.navigation)}
		reports := parseReports(t, output(t, append(args, cutIntoWindows(t, "gnss/"+station.observations)...)...))
		axes := pseudorange.Earth.At(station.truth)
		var errors, widths [2][]float64 // horizontal, vertical
		var coverage float64
		for _, r := range reports {
			miss := axes.Local(geo.Vec{X: r.Position.X, Y: r.Position.Y, Z: r.Position.Z})
			errors[0] = append(errors[0], math.Hypot(miss.X, miss.Y))
			errors[1] = append(errors[1], math.Abs(miss.Z))
			for i, axis := range pseudorange.Earth.Axes() {
				half := r.Interval[axis].HalfWidth
				widths[i/2] = append(widths[i/2], half)
				if math.Abs(miss.Array()[i]) <= half+station.accuracy {
					coverage += 1 / float64(3*len(reports))
				}
			}
		}
		t.Logf("%s: %d surveys, coverage %.3f, median half-width %.2f / %.2f m, median error %.2f / %.2f m",
			station.observations, len(reports), coverage, median(widths[0]), median(widths[1]), median(errors[0]), median(errors[1]))
		if len(reports) != 144 || coverage < 0.985 {
			t.Error("want every window, and a coverage of 0.985")
		}
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

var (
	epochStart = regexp.MustCompile(`(?m)^(> \d{4}| [ \d]\d)( [ \d]\d){5}\.\d{7}  0`) // of RINEX 2 or 3
	markerName = regexp.MustCompile(`(?m)^.{60}MARKER NAME`)
)

// cutIntoWindows writes each ten minutes of a RINEX file under a marker name of its own.
func cutIntoWindows(t *testing.T, name string) (paths []string) {
	t.Helper()
	text := contents(sharedData(t, name))
	if strings.HasSuffix(name, ".gz") {
		text = string(unpacked(t, name, math.MaxInt64))
	}
	const epochs = 20 // of 30 s
	var starts []int
	for window := range slices.Chunk(epochStart.FindAllStringIndex(text, -1), epochs) {
		starts = append(starts, window[0][0])
	}
	starts = append(starts, len(text))
	folder := t.TempDir()
	for i, start := range starts[:len(starts)-1] {
		header := markerName.ReplaceAllString(text[:starts[0]], fmt.Sprintf("%-60dMARKER NAME", i))
		path := filepath.Join(folder, fmt.Sprintf("%03d.obs", i))
		must(t, os.WriteFile(path, []byte(header+text[start:starts[i+1]]), 0o600))
		paths = append(paths, path)
	}
	return paths
}
