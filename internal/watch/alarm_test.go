package watch

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestRestQuantileIsThatOfChiSquared(t *testing.T) {
	for _, level := range []float64{0.9, 0.99, 0.9999} {
		want := math.Sqrt(distuv.ChiSquared{K: 3}.Quantile(1 - (1-level)/looksADay))
		if got := restQuantile(level); math.Abs(got-want) > 0.01 {
			t.Errorf("at %v: %v, want %v", level, got, want)
		}
	}
}

func TestAnAlarmIsRaisedAndCleared(t *testing.T) {
	var a Alarm
	for i, step := range []struct {
		x, halfWidth, limit float64
		times               int
		want                bool
	}{
		{1.5, 1, 0.1, 9, false}, // beyond the limit at the level, as a rest may be now and then
		{10.9, 1, 10, 9, false},
		{50, 1, 10, 2, false},
		{0, 1, 10, 1, false},
		{11.1, 1, 10, 3, true},
		{10.1, 1, 10, 9, true},
		{0, 30, 10, 9, true}, // an outage shows nothing
		{9, 1, 10, 3, false},
	} {
		for range step.times {
			a.Observe(resting(geo.Vec{X: step.x}, step.halfWidth, 0), step.limit, new(geo.Vec))
		}
		if a.Raised() != step.want {
			t.Fatalf("step %d: raised is %v at %v", i, a.Raised(), a.Displacement())
		}
	}
}

func TestAPoorHeightDoesNotHideAStep(t *testing.T) {
	var a Alarm
	s := resting(geo.Vec{X: 0.5, Z: 2}, 0.1, 0)
	s.Estimate.Covariance[2][2] = 4
	for range confirmations {
		a.Observe(s, 0.2, new(geo.Vec))
	}
	if got := a.Displacement().String(); !a.Raised() || got != "moved 0.50 ± 0.10 m along +x from the reference" {
		t.Errorf("raised is %v: %s", a.Raised(), got)
	}
	s.Estimate.Position = geo.Vec{X: 0.01, Z: 0.1}
	for range confirmations {
		a.Observe(s, 0.2, new(geo.Vec))
	}
	if a.Raised() {
		t.Error("nor should it hide the way back")
	}
}

func TestTheReferenceIsTheFirstRestAtItsBest(t *testing.T) {
	home := geo.Tangent(geo.Geodetic{Lat: 47, Lon: 8})
	began := pseudorange.Time(time.Date(2026, 1, 5, 3, 0, 0, 0, time.UTC).UnixNano())
	var a Alarm
	observe := func(state estimator.State, east, halfWidth float64) *Displacement {
		s := resting(home.Global(geo.Vec{X: east}), halfWidth, 0)
		s.State, s.Frame, s.Dated, s.Start, s.Time = state, pseudorange.Earth, true, began, began.Add(time.Hour)
		a.Observe(s, 0.01, nil)
		return a.Displacement()
	}
	if observe(estimator.Moving, -5, 0.1) != nil {
		t.Error("a moving source has a reference")
	}
	observe(estimator.Static, 0.5, 2)
	observe(estimator.Static, 0, 0.0072)
	observe(estimator.Static, 0.002, 0.007) // no better, so a creep does not drag it
	if got := observe(estimator.Static, 0.031, 0.0054).String(); got != "moved 31 ± 9 mm east since 03:00" {
		t.Errorf("got %q", got)
	}
}
