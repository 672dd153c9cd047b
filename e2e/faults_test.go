package e2e_test

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fix99/geo"
)

// inFault starts a run in a folder of testdata/faults, with a report each second.
func inFault(t *testing.T, name, args string) *process {
	t.Helper()
	p := prepare(t, append([]string{"run", "--headless", "--format", "jsonl", "--every", "1s"}, strings.Fields(args)...)...)
	p.cmd.Dir = filepath.Join("testdata", "faults", name)
	return p.start()
}

// timedReport is a report of a log without dates.
type timedReport struct {
	report
	DataTime float64 `json:"data_time"`
}

func timedReports(t *testing.T, log string) (reports []timedReport) {
	t.Helper()
	for line := range strings.Lines(log) {
		var r timedReport
		must(t, json.Unmarshal([]byte(line), &r))
		if r.Position != nil {
			reports = append(reports, r)
		}
	}
	return reports
}

// widest returns the larger horizontal half-width.
func (r report) widest() float64 {
	return max(r.Interval["x"].HalfWidth, r.Interval["y"].HalfWidth)
}

// misses returns the largest error along the first so many axes, in half-widths.
func (r report) misses(truth geo.Vec, axes int) (worst float64) {
	d := geo.Vec{X: r.Position.X, Y: r.Position.Y, Z: r.Position.Z}.Sub(truth).Array()
	for i, axis := range []string{"x", "y", "z"}[:axes] {
		worst = max(worst, math.Abs(d[i])/r.Interval[axis].HalfWidth)
	}
	return worst
}

func TestOldEvidenceDoesNotOutliveNew(t *testing.T) {
	carried := func(from, to geo.Vec) func(float64) geo.Vec {
		return func(t float64) geo.Vec {
			if t < 100 {
				return from
			}
			return to
		}
	}
	walker := func(t float64) geo.Vec { return geo.Vec{X: 4 + 2.5*math.Cos(t/3), Y: 3 + 2*math.Sin(t/3)} }
	for _, c := range []struct {
		name, args string
		truth      func(seconds float64) geo.Vec
		halfWidth  float64 // the largest median
		warning    string
	}{
		{"wake-tight", "in.csv.gz --height 1.2", carried(geo.Vec{X: 29.5, Y: 7.5}, geo.Vec{X: 55.7, Y: 7}), 0.5, ""},
		{"wake-new-room", "in.csv.gz --height 1.2", carried(geo.Vec{X: 5, Y: 5}, geo.Vec{X: 45, Y: 10}), 0.5, ""},
		{"wild-ranges", "ranges.csv.gz --anchors anchors.csv --height 1", walker, 0.6, ""},
		{"frozen-range", "ranges.csv.gz --anchors anchors.csv --height 1", walker, 3, `sensor "1" repeats its last range`},
		{"aircraft-called-static", "toa.csv --anchors anchors.csv --height 10000 --sensor-bias 20",
			func(t float64) geo.Vec { return geo.Vec{X: 5000 + 220*t, Y: 20000 + 60*t} }, 100, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := inFault(t, c.name, c.args)
			var halves []float64
			for _, r := range timedReports(t, p.wait(0)) {
				halves = append(halves, r.widest())
				if miss := r.misses(c.truth(r.DataTime), 2); miss > 1 {
					t.Errorf("at %v s it is %s, and %.1f half-widths off", r.DataTime, r.State, miss)
				}
			}
			if len(halves) < 15 || slices.Sorted(slices.Values(halves))[len(halves)/2] > c.halfWidth || !strings.Contains(p.stderr.String(), c.warning) {
				t.Errorf("half-widths %.2f\n%s", halves, &p.stderr)
			}
		})
	}
}

func TestABadStartIsLeft(t *testing.T) {
	const args = "in.csv.gz --anchors anchors.csv"
	auto, moving := lastReport(t, inFault(t, "tdoa3-moving", args).wait(0)), lastReport(t, inFault(t, "tdoa3-moving", args+" --motion moving").wait(0))
	moving.near(t, auto.Position.X, auto.Position.Y, auto.Position.Z, 0.02)
	if moving.widest() > 1.5*auto.widest() {
		t.Errorf("± %v with the flag, and ± %v without", moving.widest(), auto.widest())
	}
}

func TestAnErrorThatAllRangesShareIsAllowedFor(t *testing.T) {
	for _, c := range []struct {
		name, args string
		truth      geo.Vec
		halfWidth  float64 // horizontal
	}{
		{"other-tag", "tag.csv.gz --anchors anchors.csv --calibration site.json --side below", geo.Vec{X: 5, Y: 3.5, Z: 1}, 0.15},
		{"water-speed", "pings.csv --side below --sensor-bias 5", geo.Vec{X: -290, Y: -170, Z: -4740}, 20},
	} {
		if r := lastReport(t, inFault(t, c.name, c.args).wait(0)); r.misses(c.truth, 3) > 1 || r.widest() > c.halfWidth {
			t.Errorf("%s: %+v ± %v", c.name, r.Position, r.Interval)
		}
	}
}

func TestAnIntervalIsPossible(t *testing.T) {
	for _, r := range timedReports(t, inFault(t, "wider-than-ranges", "ranges.csv.gz").wait(0)) {
		if z := r.Interval["z"].HalfWidth; z == 0 || z > 7 {
			t.Errorf("at %v s z is ± %v, and no range exceeds 7 m", r.DataTime, z)
		}
	}
	p := inFault(t, "huge-numbers", "in.csv --wave-speed 343")
	if len(timedReports(t, p.wait(1))) > 0 || !strings.Contains(p.stderr.String(), "check the clocks") {
		t.Errorf("clocks that differ give\n%s\n%s", &p.stdout, &p.stderr)
	}
}

func TestAFixThatJumpsIsNotBelieved(t *testing.T) {
	p := inFault(t, "float-jump", "rtk.nmea.gz")
	if r := lastReport(t, p.wait(0)); r.Interval["north"].HalfWidth < 40 || r.Interval["east"].HalfWidth > 3 || !strings.Contains(p.stderr.String(), "jumped by 40 m") {
		t.Errorf("%v\n%s", r.Interval, &p.stderr)
	}
}

func TestFourMicrophonesNeedNoSigmaColumn(t *testing.T) {
	for _, flag := range []string{"", " --sigma 0.001"} {
		if r := lastReport(t, inFault(t, "four-mics", "in.csv.gz --wave-speed 343 --columns ignore=sigma"+flag).wait(0)); r.widest() < 0.5 || r.widest() > 2 {
			t.Errorf("with %q: %v", flag, r.Interval)
		}
	}
}
