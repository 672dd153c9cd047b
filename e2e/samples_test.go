package e2e_test

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"fix99/geo"
)

var update = flag.Bool("update", false, "rewrite the reports in ../testdata/expected")

const sampleFolder = "../testdata"

// sample is an input in sampleFolder, with the place at which it was simulated to end.
type sample struct {
	args   string // the input comes first
	truth  geo.Vec
	within float64 // m
}

var sampleStation = geo.Geodetic{Lat: 30, Lon: 110, Height: 100}.ECEF()

var samples = []sample{
	{"ranges.csv --every 2s", geo.Vec{X: 4.2, Y: 3.1, Z: 1.2}, 0.5},
	{"arrivals.csv --every 10s --wave-speed 343", geo.Vec{X: 130, Y: 85}, 0.5},
	{"pseudoranges.jsonl --every 1s", geo.Vec{X: 40, Y: 55, Z: 35}, 0.5},
	{"moving.csv --every 2s", geo.Vec{X: 8.84, Y: 2.14, Z: 1.2}, 0.5},
	{"dwm1001.txt --every 2s", geo.Vec{X: 2, Y: 1.5, Z: 1}, 0.1},
	{"receiver.nmea --every 20s", geo.Geodetic{Lat: 48, Lon: 11, Height: 547}.ECEF(), 2},
	{"station.obs station.nav --every 2m", sampleStation, 1},
	{"station.rtcm3 station.nav --every 20s", sampleStation, 1},
	{"station.ubx station.nav --every 2m", sampleStation, 1},
}

func TestSamples(t *testing.T) {
	t.Parallel()
	for _, s := range samples {
		args := strings.Fields(s.args)
		t.Run(args[0], func(t *testing.T) {
			p := prepare(t, append([]string{"run"}, args...)...)
			p.cmd.Dir = sampleFolder
			got := p.start().wait(0)
			lastReport(t, got).near(t, s.truth.X, s.truth.Y, s.truth.Z, s.within)

			expected := filepath.Join(sampleFolder, "expected", args[0]+".jsonl")
			if *update {
				must(t, os.WriteFile(expected, []byte(got), 0o644))
			}
			compareReports(t, got, contents(expected))
		})
	}
}

func compareReports(t *testing.T, got, want string) {
	t.Helper()
	const remedy = "if the change is meant, run: go test ./e2e -run TestSamples -update"
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	if len(gotLines) != len(wantLines) {
		t.Fatalf("got %d reports, want %d; %s", len(gotLines)-1, len(wantLines)-1, remedy)
	}
	for i, line := range gotLines {
		if !sameButForRounding(line, wantLines[i]) {
			t.Fatalf("report %d differs; %s\ngot  %s\nwant %s", i+1, remedy, line, wantLines[i])
		}
	}
}

var numberPattern = regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]?\d+)?`)

// sameButForRounding compares text exactly and numbers to within what fused
// multiply-adds can change, which an iterated fit in ECEF magnifies.
func sameButForRounding(a, b string) bool {
	const tolerance = 1e-5
	if numberPattern.ReplaceAllString(a, "0") != numberPattern.ReplaceAllString(b, "0") {
		return false
	}
	others := numberPattern.FindAllString(b, -1)
	for i, text := range numberPattern.FindAllString(a, -1) {
		x, _ := strconv.ParseFloat(text, 64)
		y, _ := strconv.ParseFloat(others[i], 64)
		if math.Abs(x-y) > tolerance {
			return false
		}
	}
	return true
}
