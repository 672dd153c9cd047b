package chart

import (
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/pseudorange"
)

func TestAwkwardEstimatesAreDrawn(t *testing.T) {
	inf := math.Inf(1)
	source := func(frame pseudorange.Frame, at geo.Vec, halfWidth float64, samples ...history.Sample) Source {
		i := estimator.Interval{HalfWidth: halfWidth}
		return Source{&report.Report{Snapshot: estimator.Snapshot{
			Source: "\x1b<&$", Frame: frame, Clock: pseudorange.ClockConstant,
			Estimate: &estimator.Estimate{Position: at, Axes: [3]estimator.Interval{i, i, i}, BInterval: i},
		}}, samples}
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
