package motion

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/geo"
)

func TestABeliefFollowsBayesAndRelaxesInSilence(t *testing.T) {
	b := Undecided()
	b.Update([...]float64{Rests: math.Log(0.9), Moves: math.Log(0.001), Elsewhere: math.Log(0.001)})
	if want := 0.45 / 0.4505; math.Abs(b[Rests]-want) > 1e-12 || !b.AtRest() {
		t.Errorf("after the update: %v", b)
	}
	brief, long := b, b
	brief.Relax(Hazard(0.1, 60))
	long.Relax(Hazard(3600, 60))
	if !brief.AtRest() || math.Abs(long[Rests]-Undecided()[Rests]) > 0.01 {
		t.Errorf("after a moment %v, and after an hour %v", brief, long)
	}
}

// Along one axis, the likelihood of an unknown step is ∫ N(x̂; x, 1/A)·N(x; 0, Σ) dx.
func TestAnUnknownStepIsIntegratedOut(t *testing.T) {
	const shift, sigma = 0.5, 0.4
	d := displacement{shift: linalg.Vec{shift}, free: linalg.Vec{1}, info: linalg.Mat{{1 / (sigma * sigma)}}, rows: 1, dof: 1e7}
	moment := func(power, spread float64) float64 {
		return quad.Fixed(func(x float64) float64 {
			return math.Pow(x, power) * distuv.Normal{Mu: x, Sigma: sigma}.Prob(shift) * distuv.Normal{Sigma: spread}.Prob(x)
		}, -8, 8, 500, nil, 0)
	}
	near, _ := d.went([...]float64{0.09, 0, 0})
	far, where := d.went([...]float64{4, 0, 0})
	if want := math.Log(moment(0, 2) / moment(0, 0.3)); math.Abs(far-near-want) > 1e-5 {
		t.Errorf("log-likelihood ratio %v, want %v", far-near, want)
	}
	mean := moment(1, 2) / moment(0, 2)
	if variance := moment(2, 2)/moment(0, 2) - mean*mean; math.Abs(where.Offset.X-mean) > 1e-6 || math.Abs(where.Variance.X-variance) > 1e-6 {
		t.Errorf("%+v, want %v with the variance %v", where, mean, variance)
	}
}

func TestRestIsEarnedWithTimeAndRefutedByDoppler(t *testing.T) {
	still := displacement{free: linalg.Vec{1, 1}, info: linalg.Mat{{100}, {0, 100}}, rows: 2, dof: errorDof}
	moment, minute := still.sinceStart(0.05, new(Velocity)), still.sinceStart(60, new(Velocity))
	driving := still.sinceStart(0.05, &Velocity{V: geo.Vec{X: 10}, Sigma: geo.Vec{X: 0.1, Y: 0.1}})
	if moment.AtRest() || !minute.AtRest() || !driving.Left() {
		t.Errorf("after a moment %v, after a minute %v, and at 10 m/s %v", moment, minute, driving)
	}
}

func TestAStreakEndsAYoungRestSoonerThanAnOldOne(t *testing.T) {
	against := Verdict{Belief: Belief{Rests: 0.02, Moves: 0.98}, displaced: true}
	for rested, want := range map[int]int{1: 1, 5: 5, 1000: sensors.MaxSweep} {
		var s Streak
		for !s.Ends(&against, rested) {
			s.Extend(&against)
		}
		if s.Sweeps != want {
			t.Errorf("a rest of %d sweeps ends after a streak of %d, want %d", rested, s.Sweeps, want)
		}
	}
}
