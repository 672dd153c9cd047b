package watch

import (
	"math"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

const z99 = 2.5758293035489

func square(t *testing.T, low, high Corner) *Map {
	t.Helper()
	return mapOf(t, false, Part{Rings: [][]Corner{{low, {high[0], low[1]}, high, {low[0], high[1]}}}})
}

func mapOf(t *testing.T, earth bool, parts ...Part) *Map {
	t.Helper()
	m := &Map{Earth: earth}
	for _, p := range parts {
		if err := m.add("zone", p); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

// resting returns a snapshot with one half-width on all axes, and a correlation of x and y.
func resting(at geo.Vec, halfWidth, rho float64) *estimator.Snapshot {
	e, v := &estimator.Estimate{Position: at}, halfWidth*halfWidth/(z99*z99)
	e.Covariance = [3][3]float64{{v, rho * v}, {rho * v, v}, {2: v}}
	for i := range e.Axes {
		e.Axes[i].HalfWidth = halfWidth
	}
	return &estimator.Snapshot{State: estimator.Static, Confidence: 0.99, Epochs: 100, Estimate: e}
}

func stateOf(m *Map, s *estimator.Snapshot) State {
	p := NewPresence(m)
	p.Observe(s)
	return p.Verdicts()[0].State
}

func TestVerdicts(t *testing.T) {
	box := []Corner{{0, 0}, {10, 0}, {10, 10}, {0, 10}}
	holed := mapOf(t, false, Part{Rings: [][]Corner{box, {{3, 3}, {7, 3}, {7, 7}, {3, 7}}}})
	storey := mapOf(t, false, Part{Rings: [][]Corner{box}, Floor: new(3.0), Ceiling: new(6.0)})
	slant := mapOf(t, false, Part{Rings: [][]Corner{{{0, 0}, {10, 10}, {0, 10}}}})
	for i, c := range []struct {
		zones *Map
		at    geo.Vec
		rho   float64
		want  State
	}{
		{holed, geo.Vec{X: 1.05, Y: 5}, 0, Inside},
		{holed, geo.Vec{X: 0.95, Y: 5}, 0, Unsure},
		{holed, geo.Vec{X: -0.95, Y: 5}, 0, Unsure},
		{holed, geo.Vec{X: -1.05, Y: 5}, 0, Outside},
		{holed, geo.Vec{X: -0.8, Y: -0.8}, 0, Outside}, // 1.13 from the corner
		{holed, geo.Vec{X: 5, Y: 5}, 0, Outside},
		{holed, geo.Vec{X: 1.5, Y: 3}, 0, Inside}, // level with the hole's edge
		{storey, geo.Vec{X: 5, Y: 5, Z: 4.5}, 0, Inside},
		{storey, geo.Vec{X: 5, Y: 5, Z: 3.5}, 0, Unsure},
		{storey, geo.Vec{X: 5, Y: 5, Z: 7.5}, 0, Outside},
		{storey, geo.Vec{X: 5, Y: 5, Z: 1.5}, 0, Outside},
		// The border is 0.42 away, and the half-width along its normal is √(1 − ρ).
		{slant, geo.Vec{X: 5, Y: 5.6}, 0.85, Inside},
		{slant, geo.Vec{X: 5, Y: 5.6}, 0.8, Unsure},
		{slant, geo.Vec{X: 5.6, Y: 5}, 0.85, Outside},
		{slant, geo.Vec{X: 5, Y: 6.7}, -0.8, Unsure},
	} {
		if got := stateOf(c.zones, resting(c.at, 1, c.rho)); got != c.want {
			t.Errorf("case %d: %s, want %s", i, got, c.want)
		}
	}

	s := resting(geo.Vec{X: 1.5, Y: 5, Z: 4.5}, 1, 0)
	s.Estimate.Axes[2].HalfWidth = math.Inf(1)
	if stateOf(storey, s) != Unsure || stateOf(holed, s) != Inside || stateOf(holed, new(estimator.Snapshot)) != Unsure {
		t.Error("an unbounded height, or the want of an estimate, is misjudged")
	}
}

func TestZonesOnTheEarth(t *testing.T) {
	// At 60° N a degree of longitude is 55,800 m, and one of latitude 111,412 m.
	m := mapOf(t, true, Part{Rings: [][]Corner{{{179, 60}, {180, 60}, {180, 61}, {179, 61}}}})
	for at, want := range map[geo.Geodetic]State{
		{Lat: 60.001, Lon: 180 - 1.05/55800}:  Inside,
		{Lat: 60.001, Lon: -180 + 0.95/55800}: Unsure,
		{Lat: 60.001, Lon: -180 + 1.05/55800}: Outside,
		{Lat: 60 + 0.95/111412, Lon: 179.5}:   Unsure,
		{Lat: 60 + 1.05/111412, Lon: 179.5}:   Inside,
		{Lat: -60.5, Lon: -0.5}:               Outside,
	} {
		s := resting(at.ECEF(), 1, 0)
		if s.Frame = pseudorange.Earth; stateOf(m, s) != want || m.Warnings(s) != nil {
			t.Errorf("%+v is %s, want %s", at, stateOf(m, s), want)
		}
	}
	if local := resting(geo.Vec{X: 179.5, Y: 60.5}, 0.1, 0); stateOf(m, local) != Unsure || len(m.Warnings(local)) != 1 {
		t.Error("a local position is taken for degrees")
	}
}

func TestAVerdictIsGivenAnewOnlyWithAMargin(t *testing.T) {
	p := NewPresence(square(t, Corner{0, 0}, Corner{10, 10}))
	for second, step := range []struct {
		x    float64
		want State
	}{
		{0, Unsure}, {1.05, Unsure}, {1.05, Unsure}, {1.05, Unsure}, {1.2, Unsure}, {1.2, Inside},
		{1.05, Inside}, {0.95, Unsure}, {1.6, Inside}, {-1.2, Unsure}, {-1.6, Outside},
	} {
		s := resting(geo.Vec{X: step.x, Y: 5}, 1, 0)
		s.Time = pseudorange.Time(time.Duration(second) * time.Second)
		before := p.Verdicts()
		if changed := p.Observe(s); p.Verdicts()[0].State != step.want || changed != (before[0].State != step.want) {
			t.Fatalf("second %d: %v after %v, changed %v", second, p.Verdicts(), before, changed)
		}
	}
	if !p.Left(0) {
		t.Error("it has not left")
	}
}
