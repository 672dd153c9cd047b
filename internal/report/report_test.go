package report

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"

	"pgregory.net/rapid"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

// sample returns a local report whose z is unbounded.
func sample() *Report {
	start := pseudorange.TimeOf(time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC))
	const elapsed = 599_990 * time.Millisecond
	inf := math.Inf(1)
	return &Report{Elapsed: elapsed, Snapshot: estimator.Snapshot{
		Source: "tag1", State: estimator.Static, Final: true, N: 60000, Rejected: 12, Confidence: 0.99,
		Start: start, Time: start.Add(elapsed), Dated: true, Clock: pseudorange.ClockConstant,
		Estimate: &estimator.Estimate{
			Position: geo.Vec{X: 50.02, Y: 49.91, Z: 50.1}, B: 5.03,
			Axes:      [3]estimator.Interval{{HalfWidth: 0.5, Noise: 0.3, Bias: 0.4}, {HalfWidth: 0.028, Noise: 0.028}, {HalfWidth: inf, Noise: inf}},
			BInterval: estimator.Interval{HalfWidth: 12, Noise: 12},
		},
	}}
}

// onEarth returns a report from a place with round coordinates.
func onEarth(g geo.Geodetic) *Report {
	r := sample()
	r.Frame, r.Geoid, r.HasGeoid = pseudorange.Earth, 47, true
	r.Estimate.Position = g.ECEF()
	// 2.5758 is the normal quantile for 99%.
	r.Estimate.Axes = [3]estimator.Interval{{HalfWidth: 2.5758}, {HalfWidth: 2 * 2.5758}, {HalfWidth: 3 * 2.5758}}
	return r
}

func render(t *testing.T, format Format, reports ...*Report) string {
	t.Helper()
	var out strings.Builder
	w := NewWriter(&out, format)
	for _, r := range reports {
		must(t, w.Write(r))
	}
	must(t, w.Close())
	return out.String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from\n%s", part, got)
		}
	}
}

func TestJSON(t *testing.T) {
	r := sample()
	expect(t, render(t, JSONL, r),
		`{"elapsed":599.99,"time":"2026-01-05T10:09:59.99Z","source":"tag1","state":"static","final":true,`+
			`"n":60000,"rejected":12,"confidence":0.99,"position":{"x":50.02,"y":49.91,"z":50.1},"b":5.03,`+
			`"interval":{"x":{"half_width":0.5,"noise":0.3,"bias":0.4},`,
		`"z":{"half_width":null,"noise":null,"bias":0},"b":{"half_width":12,`)

	r.Estimate, r.Dated, r.Waiting = nil, false, "more sensors"
	line := render(t, JSONL, r)
	expect(t, line, `"position":null`, `"waiting":"more sensors"`)
	if strings.Contains(line, `"time"`) {
		t.Errorf("an undated report has a time: %s", line)
	}
}

func TestSeaLevelNeedsAHeight(t *testing.T) {
	r := onEarth(geo.Geodetic{Height: 100})
	expect(t, render(t, JSONL, r), `"height":100,"height_msl":53,`)
	r.Estimate.Axes[2].HalfWidth = math.Inf(1)
	if line := render(t, JSONL, r); strings.Contains(line, "height_msl") {
		t.Errorf("an unbounded height is given above sea level: %s", line)
	}
}

func TestTruth(t *testing.T) {
	place := geo.Geodetic{Lat: 0, Lon: 90, Height: 10}
	for name, c := range map[string]struct {
		truth    Truth
		up       string
		distance float64
		covered  bool
	}{
		"geodetic": {Truth{Point: geo.Vec{Y: 90, Z: 1}}, "9", 9, false},
		"ECEF":     {Truth{Point: geo.Vec{Y: 6378137 + 7}}, "3", 3, true},
		"flat":     {Truth{Point: geo.Vec{Y: 90}, Flat: true}, "null", 0, true},
	} {
		r := onEarth(place)
		r.Truth = &c.truth
		var got struct {
			Error struct {
				Up       json.RawMessage
				Distance float64
				Covered  bool
			}
		}
		must(t, json.Unmarshal([]byte(render(t, JSONL, r)), &got))
		if e := got.Error; string(e.Up) != c.up || math.Abs(e.Distance-c.distance) > 1e-6 || e.Covered != c.covered {
			t.Errorf("%s: got up %s, distance %v, covered %v", name, e.Up, e.Distance, e.Covered)
		}
	}
}

func csvCells(t *testing.T, r *Report) map[string]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(render(t, CSV, r))).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	cells := map[string]string{}
	for i, name := range rows[0] {
		cells[name] = rows[1][i]
	}
	return cells
}

func TestCSV(t *testing.T) {
	r := sample()
	r.Dropped, r.Truth = 7, &Truth{Point: geo.Vec{X: 50.02, Y: 49.91, Z: 52.1}}
	r.Estimate.Candidates = []geo.Vec{r.Estimate.Position, {X: 1, Y: 2, Z: 3}}
	r.Sensors = []estimator.Sensor{{Name: "A1", Fault: "long"}, {Name: "A2"}, {Name: "A3", SetAside: true}}
	r.Warnings = []estimator.Warning{{Code: estimator.WarnMirror}}
	cells := csvCells(t, r)
	for name, want := range map[string]string{
		"elapsed": "599.99", "y": "49.91", "b": "5.03", "lat": "", "x_half_width": "0.5", "z_half_width": "", "x_noise": "0.3",
		"x_bias": "0.4", "b_half_width": "12", "dropped": "7", "frame": "local", "other_z": "3", "error": "2", "covered": "true",
		"faulty_sensors": "A1|A3", "warnings": "mirror",
	} {
		if cells[name] != want {
			t.Errorf("%s is %q, want %q", name, cells[name], want)
		}
	}
}

func TestNumbersReadBackExactly(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r := sample()
		r.Estimate.Position.X = rapid.Float64().Draw(rt, "x")
		var got struct{ Position struct{ X float64 } }
		must(t, json.Unmarshal([]byte(render(t, JSONL, r)), &got))
		cell, err := strconv.ParseFloat(csvCells(t, r)["x"], 64)
		if x := r.Estimate.Position.X; err != nil || got.Position.X != x || cell != x {
			rt.Fatalf("%v became %v in JSON and %v in CSV", x, got.Position.X, cell)
		}
	})
}

func TestNamesStayText(t *testing.T) {
	letters := rapid.SampledFrom([]rune("=+-@ \t\r\n\x00\x1b\x7f\u009b\u202e\u2028\U000e0001\"\\,;aé塔"))
	rapid.Check(t, func(rt *rapid.T) {
		r, name := sample(), rapid.StringOf(letters).Draw(rt, "name")
		r.Source, r.Sensors, r.Warnings = name, []estimator.Sensor{{Name: name, Fault: name}}, []estimator.Warning{{Message: name}}
		for _, format := range []Format{JSONL, CSV, Text} {
			if out := render(t, format, r); strings.ContainsFunc(out, func(c rune) bool { return c != '\n' && !unicode.IsGraphic(c) }) {
				rt.Fatalf("%s has a control character: %q", format, out)
			}
		}
		var got struct{ Source string }
		if err := json.Unmarshal([]byte(render(t, JSONL, r)), &got); err != nil || got.Source != name {
			rt.Fatalf("JSON gives back %q, %v", got.Source, err)
		}
		for _, column := range []string{"source", "faulty_sensors"} {
			if cell := strings.TrimSpace(csvCells(t, r)[column]); strings.IndexAny(cell, "=+-@") == 0 {
				rt.Fatalf("%s is the formula %q", column, cell)
			}
		}
	})
}

func TestTextRoundsToTheInterval(t *testing.T) {
	r := sample()
	expect(t, render(t, Text, r), "tag1: static after 9m59.99s: 60000 measurements, 12 rejected\n",
		" 50.02 ± 0.50 m at 99%  (noise 0.30, bias 0.40)\n", "49.910 ± 0.028 m", " unbounded\n", " 5 ± 12 m")
	r = onEarth(geo.Geodetic{Lat: 48.5, Lon: -2.25, Height: 100})
	expect(t, render(t, Text, r), "48.500000° ± 5.2 m", "-2.250000° ± 2.6 m", "100.0 ± 7.7 m", " m above sea level, by the receiver's geoid")
	r.Final = false
	if line := render(t, Text, r); strings.Count(line, "\n") != 1 {
		t.Errorf("a report on the way is not one line: %q", line)
	}
}

func BenchmarkJSON(b *testing.B) {
	w, r := NewWriter(io.Discard, JSONL), sample()
	for b.Loop() {
		if err := w.Write(r); err != nil {
			b.Fatal(err)
		}
	}
}
