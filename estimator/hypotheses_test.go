package estimator_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// statedFix is a fix so many metres east, whose error of σ lasts.
func statedFix(second int, east, sigma float64) []pseudorange.Epoch {
	e := fixAt(east+0.01*sigma*float64(second%3), 3)
	e[0].Time = e[0].Time.Add(time.Duration(second) * time.Second)
	e[0].Errors = pseudorange.ErrorModel{Drift: geo.Vec{X: sigma, Y: sigma, Z: sigma}, DriftTime: time.Hour}
	for i := range e[0].Measurements {
		e[0].Measurements[i].Sigma = sigma
	}
	return e
}

func holdsEast(e *estimator.Estimate, east float64) bool {
	return e.Position.Sub(fixAt(east, 2)[0].Near).Norm() <= e.Axes[0].HalfWidth
}

// quality is a receiver whose σ changes at some second, and which has then moved by a step.
// Each fix is off by its σ, so the change looks like a step too.
type quality struct{ before, after, step float64 }

func (q quality) check(t *testing.T, change int) {
	l := localizer(t, estimator.Config{})
	for second := range change {
		feed(t, l, statedFix(second, q.before, q.before))
	}
	for second := change; second < change+60; second++ {
		for _, final := range feed(t, l, statedFix(second, q.step-q.after, q.after)) {
			if q.step == 0 || !holdsEast(final.Estimate, 0) {
				t.Errorf("%+v at %d s: a final estimate, ± %v", q, change, final.Estimate.Axes[0].HalfWidth)
			}
		}
		if e := l.Snapshot().Estimate; !holdsEast(e, q.step) {
			t.Errorf("%+v at %d s: at %d s, ± %v does not hold the truth", q, change, second, e.Axes[0].HalfWidth)
		}
	}
}

func TestAChangeOfAReceiversQualityIsNoMovement(t *testing.T) {
	for _, q := range []quality{{0.35, 0.02, 0}, {3, 0.02, 0}, {3, 0.5, 0}, {0.02, 3, 0}, {0.35, 0.02, 4}} {
		for _, change := range []int{3, 20, 100, 300, 2000} {
			q.check(t, change)
		}
	}
}

func TestCoarseFixesDoNotVouchForARestFoundByRTK(t *testing.T) {
	l := localizer(t, estimator.Config{})
	for second := range 300 {
		feed(t, l, statedFix(second, 0, 0.02))
	}
	for second := 300; second < 900; second++ {
		feed(t, l, statedFix(second, 1, 2))
		if e := l.Snapshot().Estimate; second >= 360 && !holdsEast(e, 2) || e.Axes[0].HalfWidth > 6 {
			t.Fatalf("at %d s, single fixes would hide a step of 2 m, and the interval is ± %v", second, e.Axes[0].HalfWidth)
		}
	}
	if s := l.Snapshot(); warning(s, estimator.WarnUnchecked) == "" {
		t.Errorf("the warnings %v do not say why it is wide", s.Warnings)
	}
	var finals []*estimator.Snapshot
	for second := 900; second < 940; second++ {
		finals = append(finals, feed(t, l, statedFix(second, 2, 0.02))...)
	}
	if len(finals) != 1 || finals[0].Time != statedFix(299, 0, 1)[0].Time || finals[0].Estimate.Axes[0].HalfWidth > 0.06 {
		t.Errorf("the rest ended with the last RTK fix, and the final estimates are %+v", finals)
	}
}

func TestASmallStepThatLastsStaysInsideTheInterval(t *testing.T) {
	for _, step := range []float64{0.12, 0.2, 0.3} {
		l := localizer(t, estimator.Config{})
		for second := range 3200 {
			east := step * is(second >= 3000)
			if feed(t, l, statedFix(second, east, 0.02)); second > 3021 && !holdsEast(l.Snapshot().Estimate, east) {
				t.Fatalf("at %d s, ± %v does not hold a step of %v", second, l.Snapshot().Estimate.Axes[0].HalfWidth, step)
			}
		}
	}
}

func TestOneAnchorDoesNotVouchForARest(t *testing.T) {
	for _, leaves := range []bool{false, true} {
		j := inDepot(func(t float64) geo.Vec { return walk(max(t-30, 0) * is(leaves)) })
		l := localizer(t, estimator.Config{Height: new(1.2)})
		var covered, n, furthest float64
		j.emit(1, 60, func(e *pseudorange.Epoch) {
			heard := *e
			if time.Duration(e.Time) > 20*time.Second {
				heard.Measurements = e.Measurements[:1]
			}
			feed(t, l, []pseudorange.Epoch{heard})
		}, func(at float64) {
			if e := l.Snapshot().Estimate; at > 20 {
				covered, n, furthest = covered+is(covers(e, j.at(at))), n+1, max(furthest, e.Position.Sub(j.at(at)).Norm())
			}
		})
		if covered < 0.95*n || !leaves && furthest > 0.3 {
			t.Errorf("leaves %v: %v of %v are covered, and up to %v m off", leaves, covered, n, furthest)
		}
	}
}

func TestATagThatMillsAboutIsNotPinnedToItsMeanPlace(t *testing.T) {
	j := journey{
		sensors: []geo.Vec{{}, {X: 6}, {X: 7, Y: 4}, {X: 3, Y: 7}, {X: -1, Y: 4}}, period: 1, polled: true, sigma: 0.3, bias: 0.05,
		at: func(t float64) geo.Vec { return geo.Vec{X: 3 + 1.1*math.Cos(0.9*t), Y: 3 + 1.1*math.Sin(0.9*t)} },
	}
	if s := j.judge(t, estimator.Config{Height: new(0.0)}, 6, 300); min(s.covered[0], s.covered[1]) < 0.97 {
		t.Error(s)
	}
}

// The first two anchors leave a mirror image, in which the third is an outlier.
func TestATrackerLeavesAMirrorImageOfItsFirstAnchors(t *testing.T) {
	for _, x := range []float64{-60, 100} {
		j := journey{
			sensors: []geo.Vec{{X: 23, Y: 139}, {X: 18, Y: 15}, {X: 20 + 1.7*(x-20), Y: 96}}, period: 1, polled: true, sigma: 0.1,
			at: func(float64) geo.Vec { return geo.Vec{X: x, Y: 89} },
		}
		j.run(t, estimator.Config{Height: new(0.0), Motion: estimator.MotionMoving}, 1, 30, func(at float64, l *estimator.Localizer) {
			if e := l.Snapshot().Estimate; at > 10 && e.Position.Sub(j.at(at)).Norm() > 2 {
				t.Fatalf("at %v s the tag is at %v, want %v", at, e.Position, j.at(at))
			}
		})
	}
}

// With an unknown clock, a wave from far away fits a few sweeps nearly as well as the source.
func TestAFarSolutionNeitherEndsARestNorHoldsATracker(t *testing.T) {
	for _, c := range []struct {
		scene  string
		motion estimator.Motion
		seeds  []uint64
	}{
		{"off-centre", estimator.MotionAuto, []uint64{11, 47, 58, 82}},
		{"off-centre", estimator.MotionMoving, []uint64{1, 42, 56, 86}},
		{"outside", estimator.MotionMoving, []uint64{5, 16, 48, 80}},
	} {
		s := scene(t, c.scene)
		lost := slices.DeleteFunc(c.seeds, func(seed uint64) bool {
			l := localizer(t, estimator.Config{Motion: c.motion})
			feed(t, l, play(s, seed, 2000))
			got := l.Snapshot()
			return got.Estimate != nil && got.Estimate.Position.Sub(s.Source).Norm() < 30 && (c.motion == estimator.MotionMoving || got.N == 2000)
		})
		if len(lost) > 0 {
			t.Errorf("%s, %v: seeds %v lose the source", c.scene, c.motion, lost)
		}
	}
}

func TestAnEpochsDopplerReachesTheTracker(t *testing.T) {
	l := localizer(t, estimator.Config{Motion: estimator.MotionMoving})
	for second := range 3 {
		e := statedFix(second, 0, 50)
		e[0].Velocity, e[0].VelocitySigma = geo.Vec{X: 2}, geo.Vec{X: 0.05, Y: 0.05, Z: 0.1}
		feed(t, l, e)
	}
	if v := l.Snapshot().Estimate.Velocity; math.Abs(v.X-2) > 0.1 {
		t.Errorf("velocity %v, want 2 m/s east", v)
	}
}

var triangle = []geo.Vec{{X: 40, Y: 22}, {X: 8, Y: 40}, {X: 10, Y: 1}}

// Where most arrivals of an epoch are late, their median is no clock.
func TestLateArrivalsEndNoRest(t *testing.T) {
	for _, clock := range []pseudorange.Clock{pseudorange.ClockConstant, pseudorange.ClockPerEpoch} {
		j := journey{
			sensors: []geo.Vec{{X: 16, Y: 7}, {X: 9, Y: 16}, {X: 0, Y: 12}, {X: 1, Y: 2}, {X: 11, Y: 0}}, period: 0.25, clock: clock,
			sigma: 0.02, bias: 0.05, wild: 0.15, at: func(float64) geo.Vec { return geo.Vec{X: 6, Y: 9} },
		}
		var ended int
		for seed := range uint64(10) {
			ended += len(j.run(t, estimator.Config{Height: new(0.0)}, seed, 250, func(float64, *estimator.Localizer) {}))
		}
		if ended > 0 {
			t.Errorf("clock %s: %d rests were ended", clock, ended)
		}
	}
}

// After a silence the prediction is far off, and rows that are linearised elsewhere do not hold there.
func TestATrackerAmongWildRangesFindsItsSourceAgain(t *testing.T) {
	j := journey{
		sensors: triangle, period: 0.25, sigma: 0.05, wild: 0.1, outage: [2]float64{20, 21},
		at: func(t float64) geo.Vec { return geo.Vec{X: 5 + 1.2*t - 300*is(t > 20.5), Y: 20} },
	}
	var lost float64
	for seed := range uint64(20) {
		j.run(t, estimator.Config{Height: new(0.0)}, seed, 30, func(at float64, l *estimator.Localizer) {
			e := l.Snapshot().Estimate
			lost += is(at > 23 && (e == nil || e.Position.Sub(j.at(at)).Norm() > 100))
		})
	}
	if lost > 10 {
		t.Errorf("%v of 560 estimates are over 100 m off", lost)
	}
}
