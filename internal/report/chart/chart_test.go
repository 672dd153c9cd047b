package chart

import (
	"errors"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/truth"
	"fix99/pseudorange"
)

func TestAwkwardEstimatesAreDrawn(t *testing.T) {
	inf := math.Inf(1)
	source := func(frame pseudorange.Frame, at geo.Vec, halfWidth float64, samples ...history.Sample) Source {
		i := estimator.Interval{HalfWidth: halfWidth}
		return Source{Report: &report.Report{Snapshot: estimator.Snapshot{
			Source: "\x1b<&$", Frame: frame, Clock: pseudorange.ClockConstant,
			Estimate: &estimator.Estimate{Position: at, Axes: [3]estimator.Interval{i, i, i}, BInterval: i},
		}}, History: samples}
	}
	sources := []Source{
		source(pseudorange.Plane, geo.Vec{}, 0),
		source(pseudorange.Space, geo.Vec{X: 1}, inf, history.Sample{HalfWidth: [4]float64{inf, inf, inf, inf}}),
		source(pseudorange.Space, geo.Vec{X: 1e17, Y: -1e17}, 1e-9),
		source(pseudorange.Earth, geo.Geodetic{Lat: 90}.ECEF(), 1),
	}
	path := filepath.Join(t.TempDir(), "plot.PNG")
	if err := Write(path, sources); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	if size, err := png.DecodeConfig(file); err != nil || size.Width != 1152 || size.Height != 768*len(sources) {
		t.Errorf("the picture is %d by %d, %v", size.Width, size.Height, err)
	}
}

func TestATrackIsDrawnBesideItsTruth(t *testing.T) {
	track := &ingest.Track{Timed: true}
	s := Source{Report: &report.Report{Snapshot: estimator.Snapshot{Estimate: new(estimator.Estimate)}}}
	for second := range 9 {
		p := history.Place{Time: pseudorange.Time(second) * 1e9, Position: geo.Vec{X: float64(second)}}
		s.Trail = append(s.Trail, p)
		if second != 4 {
			track.Points = append(track.Points, ingest.TrackPoint{Time: p.Time, Position: p.Position})
		}
	}
	var err error
	s.Truth, err = truth.New("track.csv", track)
	path := filepath.Join(t.TempDir(), "plot.svg")
	if err := errors.Join(err, Write(path, []Source{s})); err != nil {
		t.Fatal(err)
	}
	svg, _ := os.ReadFile(path)
	lines := func(colour string, points int) int {
		pattern := fmt.Sprintf(`d="M[^L"]+(L[^L"]+){%d}" style="fill:none;stroke:%s`, points-1, colour)
		return len(regexp.MustCompile(pattern).FindAll(svg, -1))
	}
	if estimated, known := lines("#0072B2", 9), lines("#D55E00", 4); estimated != 1 || known != 2 {
		t.Errorf("%d tracks and %d true stretches, want the truth parted at its gap", estimated, known)
	}
}
