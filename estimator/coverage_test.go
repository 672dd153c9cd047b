package estimator_test

import (
	"testing"

	"fix99/estimator"
	"fix99/internal/sim"
	"fix99/internal/study"
)

// These are quick versions of the experiments in docs/figures.md.

func trials(t *testing.T, name string, c estimator.Config, count, n int) study.SceneResult {
	t.Helper()
	experiment := study.Coverage{Scenes: []sim.Scene{scene(t, name)}, Config: c, N: []int{n}}
	results, err := experiment.Run(t.Context(), study.Trials{Count: count, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if r := results[0]; r.NoEstimate > 0 || r.Moved > 0.02 {
		t.Errorf("%s: %v of the trials had no estimate, and %v saw movement", name, r.NoEstimate, r.Moved)
	}
	return results[0]
}

func meanCoverage(r study.SceneResult) (mean float64) {
	for _, axis := range r.Axes {
		mean += axis.Coverage / float64(len(r.Axes))
	}
	return mean
}

// A few hundred trials cannot tell 99% from 97%, but they can tell 80% from 73%
// and from 87%. So this level shows intervals that are too wide as well.
func TestIndependentNoiseIsCoveredAtTheStatedLevel(t *testing.T) {
	for _, name := range []string{"paper", "off-centre", "outside", "polled", "per-epoch"} {
		r := trials(t, name, estimator.Config{Confidence: 0.8, SensorBias: new(0.0)}, 200, 600)
		if got := meanCoverage(r); got < 0.73 || got > 0.87 || r.RMSE > 1.15*r.BatchRMSE {
			t.Errorf("%s: coverage %.3f at a level of 0.8; RMSE %.3g against least squares' %.3g", name, got, r.RMSE, r.BatchRMSE)
		}
	}
}

func TestMisbehavingSensorsAreCovered(t *testing.T) {
	for _, name := range []string{"wild", "student", "bad-anchor", "biased", "correlated", "ceiling"} {
		if got := meanCoverage(trials(t, name, estimator.Config{}, 100, 1000)); got < 0.97 {
			t.Errorf("%s: coverage %.3f", name, got)
		}
	}
}

func TestOutliersCostLittleAccuracy(t *testing.T) {
	for _, n := range []int{80, 800} {
		clean := trials(t, "room", estimator.Config{}, 100, n)
		if clean.RMSE > 1.05*clean.BatchRMSE {
			t.Errorf("N = %d: RMSE %.3g against least squares' %.3g", n, clean.RMSE, clean.BatchRMSE)
		}
		for _, name := range []string{"wild", "bad-anchor"} {
			if r := trials(t, name, estimator.Config{}, 100, n); r.RMSE > 1.4*clean.RMSE {
				t.Errorf("%s, N = %d: RMSE %.3g against %.3g on clean data", name, n, r.RMSE, clean.RMSE)
			}
		}
	}
}

func TestStoppingKeepsCoverage(t *testing.T) {
	r := trials(t, "room", estimator.Config{SensorBias: new(0.0), Until: 0.08}, 200, 4000)
	if got := meanCoverage(r); got < 0.98 || r.Stopped < 1 {
		t.Errorf("coverage %.3f; %.2f of the trials stopped", got, r.Stopped)
	}
}

// In these streams, the first dozen measurements happen to agree far too well.
func TestAChanceAgreementAtTheStartIsNoMovement(t *testing.T) {
	const first = 0x9e3779b97f4a7c15 // the seed of a study's first trial
	for name, trial := range map[string]uint64{"off-centre": 3949, "polled": 2999, "per-epoch": 1575} {
		s := scene(t, name)
		stream := s.Stream(first + trial)
		l, err := estimator.New(estimator.Config{SensorBias: new(0.0)})
		if err != nil {
			t.Fatal(err)
		}
		for range 30 {
			epoch, _ := stream.Next()
			if _, err := l.Add(epoch); err != nil {
				t.Fatal(err)
			}
		}
		if got := l.Snapshot().State; got != estimator.Static {
			t.Errorf("%s: a source at rest is %s", name, got)
		}
	}
}
