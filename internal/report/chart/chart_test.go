package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/truth"
	"fix99/pseudorange"
)

// sourceAt returns one that has been at a place for nine seconds.
func sourceAt(name string, frame pseudorange.Frame, at geo.Vec, x, y, z float64) Source {
	s := Source{Report: &report.Report{Elapsed: 9 * time.Second, Snapshot: estimator.Snapshot{
		Source: name, Frame: frame, Confidence: 0.99, Time: 9e9,
		Estimate: &estimator.Estimate{Position: at, Axes: [3]estimator.Interval{{HalfWidth: x}, {HalfWidth: y}, {HalfWidth: z}}},
	}}}
	for second := range 9 {
		s.History = append(s.History, history.Sample{Time: pseudorange.Time(second) * 1e9, Position: at, HalfWidth: [4]float64{x, y, z}})
	}
	return s
}

func svgOf(t *testing.T, run Run) string {
	t.Helper()
	svg, err := stack(run.Pictures()).SVG()
	if err != nil {
		t.Fatal(err)
	}
	return string(svg)
}

func TestAwkwardEstimatesAreDrawn(t *testing.T) {
	const name = "\x1b<&$"
	inf := math.Inf(1)
	run := Run{Sources: []Source{
		sourceAt(name, pseudorange.Plane, geo.Vec{}, 0, 0, 0),
		sourceAt(name, pseudorange.Space, geo.Vec{X: 1}, inf, inf, inf),
		sourceAt(name, pseudorange.Space, geo.Vec{X: 1e17, Y: -1e17}, 1e-9, 1e-9, 1e-9),
		sourceAt(name, pseudorange.Earth, geo.Geodetic{Lat: 90}.ECEF(), 1, 1, inf),
	}}
	path := filepath.Join(t.TempDir(), "plot.PNG")
	err := Write(path, run.Pictures()...)
	data, readErr := os.ReadFile(path)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(bytes.NewReader(data)); err != nil || size.Width != 1320 {
		t.Errorf("the picture is %d by %d, %v", size.Width, size.Height, err)
	}
}

func TestAnAxisThatWasNotMeasuredHasNoPanel(t *testing.T) {
	for z, want := range map[float64]bool{0: false, math.Inf(1): false, 1: true} {
		svg := svgOf(t, Run{Sources: []Source{sourceAt("", pseudorange.Space, geo.Vec{}, 1, 1, z)}})
		if !strings.Contains(svg, "Convergence") || strings.Contains(svg, ">z (m)<") != want {
			t.Errorf("with a half-width of %v, z should have a panel: %v", z, want)
		}
	}
}

func TestATrackIsDrawnBesideItsTruth(t *testing.T) {
	track := &ingest.Track{Timed: true}
	s := sourceAt("", pseudorange.Space, geo.Vec{}, 3, 3, 3)
	s.Report.Estimate.Velocity = new(geo.Vec)
	for second := range 9 {
		p := history.Place{Time: pseudorange.Time(second) * 1e9, Position: geo.Vec{X: float64(second)}}
		s.Trail = append(s.Trail, p)
		if second != 4 {
			track.Points = append(track.Points, ingest.TrackPoint{Time: p.Time, Position: p.Position})
		}
	}
	table, err := truth.New("track.csv", track)
	if err != nil {
		t.Fatal(err)
	}
	svg := svgOf(t, Run{Sources: []Source{s}, Truth: table})
	lines := func(colour string, points int) int {
		pattern := fmt.Sprintf(`d="M[^L"]+(L[^L"]+){%d}" style="fill:none;stroke:%s`, points-1, colour)
		return len(regexp.MustCompile(pattern).FindAllString(svg, -1))
	}
	if estimated, known := lines("#0072B2", 9), lines("#D55E00", 4); estimated != 1 || known != 2 {
		t.Errorf("%d tracks and %d true stretches, want the truth parted at its gap", estimated, known)
	}
	if !strings.Contains(svg, "outside the interval") || strings.Contains(svg, "Convergence") {
		t.Error("a track that misses its truth should show that, and no convergence")
	}
}

func TestASiteHasOnePlanWithTheNamesThatFit(t *testing.T) {
	var run Run
	for i := range 50 {
		run.Sources = append(run.Sources, sourceAt(fmt.Sprint("apart", i), pseudorange.Plane, geo.Vec{X: float64(i % 10), Y: float64(i / 10)}, 1, 1, 0),
			sourceAt(fmt.Sprint("heaped", i), pseudorange.Plane, geo.Vec{X: 4.5, Y: 5}, 1, 1, 0))
	}
	svg := svgOf(t, run)
	if apart, heaped := strings.Count(svg, ">apart"), strings.Count(svg, ">heaped"); apart != 50 || heaped < 2 || heaped > 8 || len(run.Pictures()) != 2 {
		t.Errorf("%d pictures name %d sources that are apart and %d in a heap", len(run.Pictures()), apart, heaped)
	}
}

func TestTicksAreRound(t *testing.T) {
	midnight := time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		ticker    plot.Ticker
		low, high float64
		want      string
	}{
		{roundTicks(6), -0.011, 0.012, "-0.010 -0.005 0.000 0.005 0.010"},
		{plot.TickerFunc(logTicks), 0.015, 1.1, "0.02 0.05 0.1 0.2 0.5 1"},
		{timeAxis{span: 7 * time.Hour}, 0, 7 * 3600, "0 1 2 3 4 5 6 7"},
		{timeAxis{origin: midnight}, 86000, 87500, "23:55 00:00 00:05 00:10 00:15"},
		{timeAxis{origin: midnight}, 0, 3 * 86400, "Jan 5 00:00 Jan 5 12:00 Jan 6 00:00 Jan 6 12:00 Jan 7 00:00 Jan 7 12:00 Jan 8 00:00"},
	} {
		var labels []string
		for _, tick := range c.ticker.Ticks(c.low, c.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("from %v to %v the ticks are %s, want %s", c.low, c.high, got, c.want)
		}
	}
}
