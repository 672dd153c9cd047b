package estimator_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestEpochsThatAreNotNumbersAreRefused(t *testing.T) {
	l := localizer(t, estimator.Config{})
	feed(t, l, fixAt(0, 3))
	before := l.Snapshot()
	for want, spoil := range map[string]func(*pseudorange.Epoch){
		"Near":       func(e *pseudorange.Epoch) { e.Near.X = math.NaN() },
		"Drift":      func(e *pseudorange.Epoch) { e.Errors.Drift.Y = math.NaN() },
		"Floor":      func(e *pseudorange.Epoch) { e.Errors.Floor.Z = math.Inf(1) },
		"SensorBias": func(e *pseudorange.Epoch) { e.Errors.SensorBias = -0.15 },
		"Geoid":      func(e *pseudorange.Epoch) { e.Geoid, e.HasGeoid = math.NaN(), true },
		"anchors":    func(e *pseudorange.Epoch) { e.Kind = pseudorange.Anchors },
	} {
		e := fixAt(1, 3)[0]
		spoil(&e)
		if _, err := l.Add(&e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	if !reflect.DeepEqual(before, l.Snapshot()) {
		t.Error("the snapshot changed")
	}
}

func TestALevelThatIsNoProbabilityGivesAReason(t *testing.T) {
	l := localizer(t, estimator.Config{})
	feed(t, l, play(scene(t, "room"), 1, 50))
	for _, level := range []float64{99, 1, 0, -1, math.NaN()} {
		if got := l.SnapshotAt(level); got.Estimate != nil || !strings.Contains(got.Waiting, "0.99") {
			t.Errorf("level %v: %+v, waiting for %q", level, got.Estimate, got.Waiting)
		}
	}
}

func TestTrueRangesWithARoughPositionAreNoFixes(t *testing.T) {
	site := geo.Tangent(geo.Geodetic{Lat: 48.2, Lon: 16.4, Height: 200})
	for _, name := range []string{"room", "ceiling"} {
		s := scene(t, name)
		s.Frame, s.Source = pseudorange.Earth, site.Global(s.Source)
		for i, a := range s.Anchors {
			s.Anchors[i] = site.Global(a)
		}
		epochs := play(s, 1, 200)
		for i := range epochs {
			epochs[i].Near = s.Source.Add(site.East.Scale(5.6))
		}
		l := localizer(t, estimator.Config{})
		feed(t, l, epochs)
		got := l.Snapshot()
		if miss := got.Estimate.Position.Sub(s.Source).Norm(); miss > 0.05 || got.Rejected > 0 || got.State != estimator.Static {
			t.Errorf("%s: %s, off by %v m, with %d rejected", name, got.State, miss, got.Rejected)
		}
	}
}
