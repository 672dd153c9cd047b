package phase

import (
	"testing"

	"fix99/geo"
)

// smoothed drives a rover for some epochs, and scores the live estimates and the smoother's.
func smoothed(t *testing.T, s *station, trouble string, epochs int) (live, after score) {
	t.Helper()
	smoother := Smoother{limit: 3000}
	var truths []geo.Vec
	solver := newSolver()
	for n := range epochs {
		e := s.troubled(trouble)
		solver.Add(e)
		smoother.Add(solver, e, n)
		if smoother.paths > smoother.limit {
			t.Fatalf("%d paths are held", smoother.paths)
		}
		estimate := solver.Estimate(0.99, 0)
		live.add(estimate, s.outside(estimate))
		truths = append(truths, s.offset)
	}
	smoother.Conclude()
	for n, truth := range truths {
		e := smoother.At(n, 0.99)
		after.add(e, s.outsideOf(e, truth))
	}
	return live, after
}

// Neither direction fixes within half of such a log, so its middle needs the integers carried in.
func TestIntegersFoundLaterFixTheEpochsBefore(t *testing.T) {
	s := newRover(1, 8, 1)
	solver, needed := newSolver(), 0
	for ; needed == 0 || !solver.now.fixed; needed++ {
		solver.Add(s.drive())
	}
	live, after := smoothed(t, newRover(1, 8, 1), "none", needed+3*leadIn)
	if live.Fixed > live.N/2 || after.Fixed < after.N || after.Missed > 0.03*after.N {
		t.Errorf("live %+v, and smoothed %+v", live, after)
	}
}

func TestSmoothingHoldsThroughTrouble(t *testing.T) {
	for name := range troubles {
		live, after := smoothed(t, newRover(2, 10, 1), name, 200)
		if after.Fixed < 0.99*live.Fixed || after.Missed > 0.03*after.N || after.Far > 0 {
			t.Errorf("%s: live %+v, and smoothed %+v", name, live, after)
		}
	}
}

func TestALongLogIsSmoothedInPieces(t *testing.T) {
	if _, after := smoothed(t, newRover(3, 11, 1), "none", 700); after.Fixed < after.N || after.Missed > 0.03*after.N {
		t.Errorf("got %+v", after)
	}
}

func TestSolversThatDisagreeClaimNoFix(t *testing.T) {
	s, solver := newRover(4, 11, 2), newSolver()
	solver.Add(s.drive())
	p := pending{best: solver.moving(0.99, 0)}
	p.best.Position = p.best.Position.Add(s.axes.East.Scale(0.3))
	if p.fuse(solver, false); !solver.now.fixed || p.best.Fixed || s.outside(p.best) > 1 {
		t.Errorf("got %+v", p.best)
	}
}
