package estimator_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
)

func TestAGoalIsUnreachableOnlyForErrorsThatLast(t *testing.T) {
	goal := located(t, scene(t, "uwb"), estimator.Config{Until: 0.05}, 500).Goal
	if !goal.Unreachable || goal.Limit < 0.05 || !strings.Contains(goal.Remedy, "calibration") {
		t.Errorf("5 cm among biased anchors: %+v", goal)
	}

	// A drift of 1 m leaves ±2.6 m at first, and averages out in some minutes.
	epochs := play(scene(t, "paper"), 1, 40_000)
	l := localizer(t, estimator.Config{Until: 1.5})
	for i := 0; i < len(epochs) && !l.Reached(); i++ {
		epochs[i].Errors.Drift, epochs[i].Errors.DriftTime = geo.Vec{X: 1, Y: 1, Z: 1}, 15*time.Second
		feed(t, l, epochs[i:i+1])
		if i%500 == 0 && l.Snapshot().Goal.Unreachable {
			t.Fatalf("after %d epochs: %+v", i, l.Snapshot().Goal)
		}
	}
	if !l.Reached() {
		t.Errorf("the goal was not reached: %+v", l.Snapshot().Estimate.Axes)
	}
}

func TestCovarianceShowsAThinDiagonalEllipse(t *testing.T) {
	const z = 2.5758293035489 // the normal quantile of 99%
	s := scene(t, "room")
	s.Source = geo.Vec{X: 46, Y: 44, Z: 1.2} // far out on the diagonal, where the bearing is the worse known
	e := located(t, s, estimator.Config{Height: new(1.2)}, 200).Estimate
	c := e.Covariance
	for i, axis := range e.Axes {
		if got := z * math.Sqrt(c[i][i]); math.Abs(got-axis.HalfWidth) > 1e-9 {
			t.Errorf("axis %d: the covariance gives ±%v, and the interval ±%v", i, got, axis.HalfWidth)
		}
	}
	if rho := c[0][1] / math.Sqrt(c[0][0]*c[1][1]); rho > -0.8 || rho < -1 || c[0][1] != c[1][0] {
		t.Errorf("the correlation is %v in %v", rho, c)
	}
}
