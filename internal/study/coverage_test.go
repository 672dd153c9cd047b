package study

import (
	"math"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

func scene(t *testing.T, name string) sim.Scene {
	t.Helper()
	s, err := sim.Named(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestLeastSquares(t *testing.T) {
	s := scene(t, "per-epoch")
	var ms []pseudorange.Measurement
	for i, d := range []float64{81.9, 110.2, 86.4, 93.0, 90.9, 66.1, 95.3, 126.0, 103.2, 108.8, 104.7, 82.5} {
		ms = append(ms, pseudorange.Measurement{Position: s.Anchors[i%6], Range: d})
	}
	// From SciPy's optimize.least_squares.
	for clock, want := range map[pseudorange.Clock]geo.Vec{
		pseudorange.ClockNone:     {X: 36.352207, Y: 54.910290, Z: 34.086198},
		pseudorange.ClockConstant: {X: 39.636484, Y: 55.431893, Z: 34.150362},
		pseudorange.ClockPerEpoch: {X: 39.636484, Y: 55.431893, Z: 34.150362},
	} {
		s.Clock = clock
		checkNear(t, "clock "+string(clock), leastSquares(&s, ms).Sub(want).Norm(), 0, 1e-3)
	}
}

func TestSummaryKeepsMissingEstimatesApart(t *testing.T) {
	s := scene(t, "acoustic")
	r := summarize(&s, 10, []verdict{
		{estimated: true, axes: [4]axisVerdict{{0.5, 1}, {-2, 1}, {9, math.Inf(1)}}, squared: 1},
		{estimated: true, axes: [4]axisVerdict{{-1, 3}, {1, 2}, {1, 0}}, squared: 7, moved: true},
		{estimated: true, axes: [4]axisVerdict{{0, 2}, {math.NaN(), 4}, {1, 5}}, squared: 4},
		{},
	})
	if r.NoEstimate != 0.25 || r.Moved != 0.25 || r.RMSE != 2 || len(r.Axes) != 3 {
		t.Fatalf("got %+v", r)
	}
	for i, want := range []AxisResult{{"x", 1, 2}, {"y", 1.0 / 3, 2}, {"b", 2.0 / 3, 5}} {
		if r.Axes[i] != want {
			t.Errorf("got %v, want %v", r.Axes[i], want)
		}
	}
}

func cover(t *testing.T, c Coverage, trials int) SceneResult {
	t.Helper()
	results, err := c.Run(t.Context(), Trials{Count: trials, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

func TestBatchErrorMeetsTheory(t *testing.T) {
	// Directions from the cube's centre have covariance I/3, so each axis has
	// the variance 3σ²/N.
	quick := estimator.Config{Paper: &estimator.Paper{}}
	r := cover(t, Coverage{Scenes: []sim.Scene{scene(t, "paper")}, N: []int{400}, Config: quick}, 200)
	checkNear(t, "RMSE", r.BatchRMSE, math.Sqrt(3*3*100/400.0), 0.13)
}

func TestCoverageSeesFailure(t *testing.T) {
	// The published recursion cannot know that an anchor reads 2 m too long.
	config := estimator.Config{Paper: &estimator.Paper{}, Runs: 3}
	r := cover(t, Coverage{Scenes: []sim.Scene{scene(t, "bad-anchor")}, N: []int{8000}, Config: config}, 20)
	if r.NoEstimate > 0 || r.Axes[0].Coverage > 0.5 {
		t.Errorf("got %+v", r)
	}
}

func TestCoverageSeesStopsAndMovement(t *testing.T) {
	config := estimator.Config{Until: 0.2, SensorBias: new(float64)}
	if r := cover(t, Coverage{Scenes: []sim.Scene{scene(t, "room")}, Config: config}, 5); r.Stopped != 1 || r.MedianN >= float64(r.N) {
		t.Errorf("with a loose goal: got %+v", r)
	}
	if r := cover(t, Coverage{Scenes: []sim.Scene{scene(t, "moving")}, N: []int{2000}}, 5); r.Moved != 1 {
		t.Errorf("with a walking tag: got %+v", r)
	}
}
