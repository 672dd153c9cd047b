package estimator_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

func TestAJumpIsNoticedWithinTenEpochs(t *testing.T) {
	const before, after = 200, 400
	// One epoch in the room is off by about σ/2 along x.
	for _, c := range []struct{ sigma, bias, jump float64 }{{0.1, 0, 0.5}, {0.05, 0.15, 0.4}, {0.1, 0.1, 5}, {1, 0, 5}, {0.1, 0, 20}} {
		for _, clock := range clocks {
			t.Run(fmt.Sprint(c, clock), func(t *testing.T) {
				s := scene(t, "room")
				s.Noise, s.Clock = sim.Noise{Sigma: c.sigma, AnchorBias: c.bias}, clock
				to := s.Source.Add(geo.Vec{X: c.jump})
				s.Path = []sim.Leg{{Rest: before * s.Period, To: to}, {Rest: time.Hour, To: to}}
				epochs := play(s, 1, before+after)
				l := localizer(t, estimator.Config{})
				left := feed(t, l, epochs[:before])
				rest := l.Snapshot().Estimate.Position
				left = append(left, feed(t, l, epochs[before:before+10])...)
				if len(left) != 1 || !left[0].Final || left[0].Estimate.Position.Sub(rest).Norm() > c.sigma/4 {
					t.Fatalf("final snapshots %+v", left)
				}
				if got := l.Snapshot(); got.State != estimator.Moving || !covers(got.Estimate, to) {
					t.Errorf("after the jump: %s, %+v", got.State, got.Estimate)
				}
				left = feed(t, l, epochs[before+10:])
				if got := l.Snapshot(); len(left) > 0 || got.State == estimator.Moving || !covers(got.Estimate, to) {
					t.Errorf("at rest again: %s, %+v", got.State, got.Estimate)
				}
			})
		}
	}
}

// From 25 times the anchors' extent the position is so vague that rest takes long to earn.
func TestAFarJumpIsNoticedAndCoveredUntilRestIsEarned(t *testing.T) {
	const before, longest = 200, 3000
	for _, clock := range clocks {
		s := scene(t, "room")
		s.Noise, s.Clock = sim.Noise{Sigma: 0.1}, clock
		to := s.Source.Add(geo.Vec{X: 300})
		s.Path = []sim.Leg{{Rest: before * s.Period, To: to}, {Rest: time.Hour, To: to}}
		epochs, l := play(s, 1, longest), localizer(t, estimator.Config{})
		if left := feed(t, l, epochs[:before+10]); len(left) != 1 || !covers(left[0].Estimate, s.Source) {
			t.Fatalf("%s: final snapshots %+v", clock, left)
		}
		for i := before + 10; l.Snapshot().State == estimator.Moving; i += 10 {
			if i == longest {
				t.Fatalf("%s: it never rests", clock)
			}
			if left := feed(t, l, epochs[i:i+10]); len(left) > 0 || !covers(l.Snapshot().Estimate, to) {
				t.Fatalf("%s, epoch %d: %+v", clock, i, l.Snapshot().Estimate)
			}
		}
	}
}

func TestFaultsAreNotMovement(t *testing.T) {
	faults := map[string]func(epoch, sensor int) float64{
		"a blocked anchor": func(epoch, sensor int) float64 {
			if epoch >= 150 && sensor == 1 {
				return 1.5
			}
			return 0
		},
		"a burst of outliers": func(epoch, sensor int) float64 {
			if epoch >= 150 && epoch < 158 {
				return 20 * math.Abs(math.Sin(float64(epoch*sensor+epoch)))
			}
			return 0
		},
	}
	for name, fault := range faults {
		for _, anchors := range []int{5, 8} {
			t.Run(fmt.Sprint(name, anchors), func(t *testing.T) {
				s := scene(t, "room")
				s.Anchors = s.Anchors[:anchors]
				epochs := lengthen(play(s, 1, 400), fault)
				l := localizer(t, estimator.Config{})
				left := feed(t, l, epochs)
				if got := l.Snapshot(); len(left) > 0 || got.State == estimator.Moving || !covers(got.Estimate, s.Source) {
					t.Errorf("%d final snapshots, then %s, %+v", len(left), got.State, got.Estimate)
				}
			})
		}
	}
}

func TestAWalkIsFollowed(t *testing.T) {
	for _, perEpoch := range []int{8, 1} {
		s := scene(t, "moving")
		s.PerEpoch, s.Period = perEpoch, s.Period*time.Duration(perEpoch)/8
		stream, l := s.Stream(1), localizer(t, estimator.Config{})
		var states []estimator.State
		var reports, missed int
		for i := range 550 * 8 / perEpoch {
			e, truth := stream.Next()
			feed(t, l, []pseudorange.Epoch{*e})
			if got := l.Snapshot(); i*perEpoch%8 == 0 && i*perEpoch > 80 {
				if reports++; !covers(got.Estimate, truth.Position) {
					missed++
				}
				if len(states) == 0 || states[len(states)-1] != got.State {
					states = append(states, got.State)
				}
			}
		}
		if fmt.Sprint(states) != "[static moving static moving]" || missed > reports/33 {
			t.Errorf("%d an epoch: states %v; %d of %d reports missed", perEpoch, states, missed, reports)
		}
	}
}

func TestMotionCanBeDeclared(t *testing.T) {
	static := located(t, scene(t, "moving"), estimator.Config{Motion: estimator.MotionStatic}, 200)
	if static.State == estimator.Moving || warning(static, estimator.WarnMovement) == "" {
		t.Errorf("a walk taken as static is %s, with warnings %v", static.State, static.Warnings)
	}
	room := scene(t, "room")
	moving := located(t, room, estimator.Config{Motion: estimator.MotionMoving}, 200)
	if moving.State != estimator.Moving || !covers(moving.Estimate, room.Source) {
		t.Errorf("a rest taken as moving is %s, %+v", moving.State, moving.Estimate)
	}
}
