package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func surveyAt(position geo.Vec, east, north, up float64) *Report {
	noon := pseudorange.TimeOf(time.Date(2021, 7, 2, 12, 0, 0, 0, time.UTC))
	r := &Report{Snapshot: estimator.Snapshot{
		State: estimator.Static, Kind: pseudorange.Satellites, Frame: pseudorange.Earth, Confidence: 0.99, Dated: true, Start: noon, Time: noon,
		Estimate: &estimator.Estimate{Position: position, Axes: [3]estimator.Interval{{HalfWidth: east}, {HalfWidth: north}, {HalfWidth: up}}},
	}}
	for i, axis := range r.Estimate.Axes {
		r.Estimate.Covariance[i][i] = axis.HalfWidth * axis.HalfWidth / (2.5758 * 2.5758)
	}
	return r
}

func TestASheetGivesEachFormItsInterval(t *testing.T) {
	// At 0° N 3° E, on the meridian of zone 31, Z is north and the grid's scale is 0.9996.
	r := surveyAt(geo.Geodetic{Lon: 3, Lat: 1e-12}.ECEF(), 0.02, 0.03, 0.5)
	c := &r.Estimate.Covariance
	c[0][2] = math.Sqrt(c[0][0] * c[2][2]) // east and up err as one
	c[2][0] = c[0][2]
	s := SheetOf(r)
	for _, want := range []Coordinate{
		{Name: "Longitude", Value: "3° 00′ 00.00000″ E", HalfWidth: "± 0.020 m"},
		{Name: "UTM 31N easting", Value: "500000.000 m", HalfWidth: "± 0.020 m"},
		{Name: "ECEF Y", Value: "333805.899 m", HalfWidth: "± 0.046 m"}, // a·sin 3°, and 0.02·cos 3° + 0.5·sin 3°
		{Name: "ECEF Z", Value: "0.000 m", HalfWidth: "± 0.030 m"},
	} {
		if !slices.Contains(s.Forms, want) {
			t.Errorf("%v is not among %v", want, s.Forms)
		}
	}
	if !slices.Contains(s.Facts, Fact{"Epoch", "2021.50, the middle of the observations"}) {
		t.Errorf("the facts are %v", s.Facts)
	}
}

func TestASheetHasNoHeightThatWasNotMeasured(t *testing.T) {
	r := surveyAt(geo.Geodetic{Lat: 50, Lon: 8}.ECEF(), 2, 2, math.Inf(1))
	s := SheetOf(r)
	derived := slices.ContainsFunc(s.Forms, func(c Coordinate) bool {
		return strings.Contains(c.Name, "ECEF") || strings.Contains(c.Name, "Height") || c.HalfWidth == "unbounded"
	})
	if s.Position[2].Value != "not measured" || derived || FixedMode(r) != nil {
		t.Errorf("the sheet has %v and %v, and the base %v", s.Position, s.Forms, FixedMode(r))
	}
}

func TestARoundedZeroHasNoSign(t *testing.T) {
	if zero, small := coordinate("y", "-0.00", estimator.Interval{}), coordinate("y", "-0.01", estimator.Interval{}); zero.Value != "0.00 m" || small.Value != "-0.01 m" {
		t.Error(zero, small)
	}
}

func TestSecondsOfArcCarry(t *testing.T) {
	for degrees, want := range map[float64]string{-0.5: "0° 30′ 00.00″ S", 51.9999999: "52° 00′ 00.00″ N", 10.26: "10° 15′ 36.00″ N"} {
		if got := sexagesimal(degrees, "NS", 2); got != want {
			t.Errorf("%v is written %s, want %s", degrees, got, want)
		}
	}
}

func TestFixedModeIsOfTheAntenna(t *testing.T) {
	// At 0° N 180° E, up is −X and east is −Y.
	stated := pseudorange.Mount{Offset: geo.Vec{X: 0.1, Z: 1.5}}
	for name, c := range map[string]struct {
		point    pseudorange.Point
		solution estimator.Solution
		height   *float64
		want     string
	}{
		"an antenna":             {pseudorange.Antenna, "", nil, "2 0 -637813712 -34 0 0 0 0 1300"},
		"a marker by the header": {pseudorange.Marker, estimator.Float, nil, "2 0 -637813862 -34 -10 0 0 0 1300"},
		"a marker by the user":   {pseudorange.Marker, "", new(2.0), "2 0 -637813912 -34 0 0 0 0 1300"},
	} {
		r := surveyAt(geo.Vec{X: -6378137.1234}, 0.03, 0.04, 0.11999)
		r.Point, r.Solution, r.Antenna, r.AntennaHeight = c.point, c.solution, stated, c.height
		var values []string
		for _, s := range FixedMode(r) {
			values = append(values, s.Value)
		}
		if got := strings.Join(values, " "); got != c.want {
			t.Errorf("%s: the values are %s, want %s", name, got, c.want)
		}
	}
}
