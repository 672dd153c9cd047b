package base_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// follow plays a stretch of time while the rover has a velocity along east, north and up.
// It returns the snapshot after each of the rover's epochs, and the share of axes that missed.
func (s *scene) follow(from, to time.Duration, velocity geo.Vec) (snapshots []estimator.Snapshot, missed float64) {
	s.t.Helper()
	truths := map[int]geo.Vec{}
	s.each = func() {
		got := s.localizer.Snapshot()
		truth, known := truths[s.passed]
		if !known || got.Estimate == nil {
			return
		}
		snapshots = append(snapshots, got)
		axes := pseudorange.Earth.At(truth)
		for a, miss := range axes.Local(got.Estimate.Position).Array() {
			share := math.Abs(miss) / got.Estimate.Axes[a].HalfWidth
			if share > 1 {
				missed++
			}
			if share > 2 {
				s.t.Errorf("epoch %d, axis %d: %s and %s, %.3f m out, which is %.1f half-widths", s.passed, a, got.State, got.Solution, miss, share)
			}
		}
	}
	for elapsed := from; elapsed < to; elapsed += s.rover.every {
		s.rover.at = s.rover.at.Add(home.Global(velocity.Scale(s.rover.every.Seconds())).Sub(home.Origin))
		truths[int(elapsed/s.rover.every)+1] = s.rover.at
		s.play(elapsed, elapsed+s.rover.every)
	}
	s.each = nil
	return snapshots, missed / float64(3*len(snapshots))
}

func TestEverySpeedIsFollowed(t *testing.T) {
	for name, c := range map[string]struct {
		every time.Duration
		speed float64
	}{
		"creep":      {minute, 0.2 / (4 * 3600)},
		"slow drift": {time.Second, 0.01},
		"a walk":     {time.Second, 1},
		"a drive":    {time.Second, 30},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScene(t, 100)
			s.rover.every, s.base.every = c.every, c.every
			s.play(0, 20*c.every)
			snapshots, missed := s.follow(20*c.every, 110*c.every, geo.Vec{X: c.speed})
			if s.expect(&snapshots[len(snapshots)-1], s.rover.at, estimator.Fixed, 0.06); missed > 0.04 {
				t.Errorf("%.3f of the intervals miss", missed)
			}
		})
	}
}

func TestASlowBaseIsBridged(t *testing.T) {
	s := newScene(t, 100)
	s.rover.every = time.Second
	snapshots, missed := s.follow(0, 2*minute+time.Second, geo.Vec{Y: 2})
	between, at := &snapshots[105], &snapshots[120]
	if missed > 0.01 || between.Solution != estimator.Fixed || between.Corrections.Age.Round(time.Second) != 15*time.Second || at.Corrections.Age != 0 {
		t.Errorf("%.3f of the intervals miss, and between the base's epochs there is %+v", missed, between)
	}
	if wide, narrow := between.Estimate.Axes[0].HalfWidth, at.Estimate.Axes[0].HalfWidth; wide < 1.5*narrow {
		t.Errorf("± %.3f m at an age of 15 s, and ± %.3f m at none", wide, narrow)
	}
}

func TestWithoutItsBaseARoverFallsBackToCodes(t *testing.T) {
	s := newScene(t, 100)
	s.rover.every, s.base.every = 10*time.Second, 10*time.Second
	s.play(0, 5*minute)
	s.base.every = 0
	s.play(5*minute, 5*minute+30*time.Second)
	snapshots, missed := s.follow(5*minute+30*time.Second, 20*minute, geo.Vec{X: 0.001})
	early, last := &snapshots[3], &snapshots[len(snapshots)-1]
	if early.Solution == "" || last.Solution != "" || !last.Corrections.Lapsed || last.Corrections.Age < 10*minute || missed > 0.01 {
		t.Errorf("%.3f of the intervals miss; got %+v, and later %+v", missed, early, last)
	}
	if len(last.Warnings) != 1 || last.Warnings[0].Code != estimator.WarnCodeOnly {
		t.Errorf("got the warnings %v", last.Warnings)
	}
}

func TestASurveyGoesOnAfterAnOutageOfTheBase(t *testing.T) {
	s := newScene(t, 100)
	s.play(0, 20*minute)
	s.base.every = 0
	s.play(20*minute, 30*minute)
	s.base.every = s.rover.every
	s.play(30*minute, 35*minute)
	got := s.finish()
	if s.expect(got, s.rover.at, estimator.Fixed, 0.02); len(s.finals) != 1 || got.Time.Sub(got.Start) < 34*minute {
		t.Errorf("%d earlier reports, and the last spans %v", len(s.finals), got.Time.Sub(got.Start))
	}
}

func TestAPoleGivesAReportForEachMark(t *testing.T) {
	for _, lockLost := range []bool{false, true} {
		s := newScene(t, 100)
		s.rover.every, s.base.every = time.Second, time.Second
		var marks []geo.Vec
		for mark := range 3 {
			arrived := time.Duration(mark) * 40 * time.Second
			s.rover.alter = func(elapsed time.Duration, o *gnss.Observation) {
				if lockLost {
					o.Slip, o.Phase = elapsed == arrived, o.Phase+float64(mark)*float64(o.Satellite.Number)
				}
			}
			s.follow(arrived, arrived+5*time.Second, geo.Vec{X: 0.6, Y: 0.4})
			s.follow(arrived+5*time.Second, arrived+40*time.Second, geo.Vec{})
			marks = append(marks, s.rover.at)
		}
		last := s.finish()
		finals := append(slices.Clone(s.finals), last)
		if len(finals) != len(marks) {
			t.Fatalf("lock lost %v: %d reports of %d marks", lockLost, len(finals), len(marks))
		}
		for i, final := range finals {
			s.expect(final, marks[i], estimator.Fixed, 0.04)
		}
	}
}

func TestABaseThatIsMovedIsNotUsed(t *testing.T) {
	for _, metres := range []float64{0.5, 150} {
		s := newScene(t, 500)
		s.rover.every, s.base.every = 10*time.Second, 10*time.Second
		s.play(0, 5*minute)
		s.base.at = s.base.at.Add(home.North.Scale(metres))
		snapshots, _ := s.follow(5*minute, 12*minute, geo.Vec{})
		if last := &snapshots[len(snapshots)-1]; last.Solution != "" || !strings.Contains(strings.Join(s.notices, "\n"), "it has moved") {
			t.Errorf("after %v m the solution is %q, with the notices %q", metres, last.Solution, s.notices)
		}
	}
}

func TestAnotherStationTakesOver(t *testing.T) {
	s := newScene(t, 500)
	s.rover.every, s.base.every = 10*time.Second, 10*time.Second
	s.play(0, 5*minute)
	s.base.at = s.base.at.Add(home.North.Scale(900))
	s.base.Marker, s.base.receiver = s.base.at, s.secondBase
	snapshots, _ := s.follow(5*minute, 8*minute, geo.Vec{})
	last := &snapshots[len(snapshots)-1]
	if s.expect(last, s.rover.at, estimator.Fixed, 0.03); last.Corrections.Base != s.base.at {
		t.Errorf("the base is given as %v", last.Corrections.Base)
	}
}

func TestAMovingRoverIsReportedAtTheTrueTime(t *testing.T) {
	s := newScene(t, 100)
	s.rover.every, s.base.every = time.Second, time.Second
	snapshots, _ := s.follow(0, 20*time.Second, geo.Vec{X: 20})
	for _, got := range snapshots[5:] { // its tags are up to a millisecond late
		if off := got.Time.Sub(start.UTC()); (off - off.Round(time.Second)).Abs() > 2*time.Microsecond {
			t.Errorf("a report is at %v", off)
		}
	}
}
