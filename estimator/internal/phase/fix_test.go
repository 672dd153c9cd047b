package phase

import (
	"testing"
	"time"

	"fix99/pseudorange"
)

// surveyed returns the solver after a rover has rested for some epochs, 30 s apart.
func surveyed(s *station, epochs int) *Solver {
	solver := newSolver()
	s.step, s.noiseTime = 30*time.Second, 0
	s.feed(solver, epochs)
	return solver
}

func TestFixingGivesMillimetres(t *testing.T) {
	for _, fraction := range []float64{0, 0.25, 0.5} { // a satellite that is no integer stays float
		s := newRover(7, 8, 2)
		s.signals[0][0].cycles, s.signals[0][1].cycles = fraction, fraction
		e := surveyed(s, 18).Estimate(0.99, 0)
		if !e.Fixed || e.Widest().HalfWidth > 0.01 || s.outside(e) > 1 || len(e.Runs) != 6 {
			t.Errorf("%v cycles out: fixed %v, ±%.4f m, with an error of %.1f half-widths", fraction, e.Fixed, e.Widest().HalfWidth, s.outside(e))
		}
	}
}

// One frequency, with noise that is understated, is where wrong integers pass for right.
func TestWeakDataIsNeverFixedWrongly(t *testing.T) {
	var got score
	for seed := range uint64(150) {
		s, solver := newRover(seed, 8, 1), newSolver()
		s.noise, s.step = 1.5, 10*time.Second
		for range 20 {
			solver.Add(s.drive())
			e := solver.Estimate(0.99, 0)
			got.add(e, s.outside(e))
		}
	}
	if t.Logf("%+v", got); got.Fixed < got.N/10 || got.Far > 0 {
		t.Fail()
	}
}

func TestAHigherLevelFixesLater(t *testing.T) {
	first := func(level float64) (epochs int) {
		for epochs = 1; !surveyed(newRover(3, 8, 1), epochs).Estimate(level, 0).Fixed && epochs < 40; {
			epochs++
		}
		return epochs
	}
	if lax, strict := first(0.9), first(1-1e-6); lax >= strict || strict == 40 {
		t.Errorf("fixed after %d epochs at 90%%, and after %d at six nines", lax, strict)
	}
}

// troubles are laid over a drive. Each alters the station before an epoch, or the epoch.
var troubles = map[string]struct {
	before func(*station)
	after  func(*station, *pseudorange.Carrier)
}{
	"none":            {},
	"flagged slips":   {before: func(s *station) { slipAtRandom(s, 0.02, true) }},
	"unflagged slips": {before: func(s *station) { slipAtRandom(s, 0.02, false) }},
	"bridges": {before: func(s *station) {
		if s.time%(40*time.Second) == 0 {
			s.time += 5 * time.Second
			slipAtRandom(s, 0.7, s.random.IntN(2) == 0)
		}
	}},
	"reflections": {after: func(s *station, c *pseudorange.Carrier) {
		const spell = 15 * time.Second
		for _, i := range []int{int(s.time / spell), int(s.time/spell) + 4} {
			extra := 10 + 0.03*(s.time%spell).Seconds() // metres
			for k := range s.frequencies {
				signal := &c.Paths[i%len(c.Paths)].Signals[k]
				signal.Code, signal.Phase = signal.Code+extra, signal.Phase+extra
				signal.Fade = float64(i % 2 * 8) // half of them are as strong as a direct signal
			}
		}
	}},
}

func slipAtRandom(s *station, chance float64, flagged bool) {
	for i := range s.signals {
		if s.random.Float64() < chance {
			s.loseLock(i, flagged)
		}
	}
}

// troubled returns a drive's next epoch.
func (s *station) troubled(name string) *pseudorange.Epoch {
	trouble := troubles[name]
	if trouble.before != nil {
		trouble.before(s)
	}
	e := s.drive()
	if trouble.after != nil {
		trouble.after(s, e.Carrier)
	}
	return e
}

func TestADriveHoldsThroughTrouble(t *testing.T) {
	for name := range troubles {
		for frequencies, leastFixed := range map[int]float64{1: 0.6, 2: 0.9} {
			var got score
			for seed := range uint64(5) {
				s, solver := newRover(seed, 11, frequencies), newSolver()
				for range 150 {
					solver.Add(s.troubled(name))
					e := solver.Estimate(0.99, 0)
					got.add(e, s.outside(e))
				}
			}
			if t.Logf("%s on %d frequencies: %+v", name, frequencies, got); got.Fixed < leastFixed*got.N || got.Missed > 0.03*got.N || got.Far > 0 {
				t.Fail()
			}
		}
	}
}

func TestAnotherMarkIsFoundAtOnceAfterAnUnflaggedGap(t *testing.T) {
	s, solver := newRover(1, 9, 2), newSolver()
	s.feed(solver, 100)
	s.time, s.offset.X = s.time+2*time.Minute, s.offset.X+3
	slipAtRandom(s, 1, false)
	s.feed(solver, 1)
	if e := solver.Estimate(0.99, 0); !e.Fixed || s.outside(e) > 1 {
		t.Errorf("got %+v", e)
	}
}

// A detour that grows by 5 mm an epoch passes every epoch's tests.
func TestAReflectedPhaseDoesNotDragThePosition(t *testing.T) {
	var got score
	s, solver := newRover(1, 9, 1), newSolver()
	for n := range 200 {
		e := s.drive()
		signal, detour := &e.Carrier.Paths[2].Signals[0], 12+0.005*float64(n)
		signal.Code, signal.Phase = signal.Code+detour, signal.Phase+detour
		solver.Add(e)
		estimate := solver.Estimate(0.99, 0)
		got.add(estimate, s.outside(estimate))
	}
	if t.Logf("%+v", got); got.Missed > 0.03*got.N {
		t.Fail()
	}
}

// Without integers the position rests on codes, whose multipath lasts for hundreds of epochs at 10 Hz.
func TestLastingNoiseDoesNotAverageOut(t *testing.T) {
	for _, o := range []Options{{Runs: 6, Level: 0.99, Moving: true}, {Runs: 6, Level: 0.99, Static: true}} {
		var got score
		for seed := range uint64(20) {
			s, solver := newRover(seed, 7, 1), New(o)
			s.step, s.noise = 100*time.Millisecond, 1.5
			if o.Static {
				s.step = 4 * time.Second
			}
			for range 60 {
				e := s.next()
				e.Carrier.Integer = false
				solver.Add(e)
			}
			e := solver.Estimate(0.99, 0)
			got.add(e, s.outside(e))
		}
		if t.Logf("%+v: %+v", o, got); got.Missed > 2 {
			t.Fail()
		}
	}
}

// By the stated errors, the next integer is 10¹⁰ times less likely when a quarter of a cycle
// is left over. Multipath does that far more often.
func TestValidationIsMoreCautiousThanTheStatedErrors(t *testing.T) {
	const n, sigma = 5, 0.1 // cycles
	for fraction, want := range map[float64]bool{0.05: true, 0.25: false} {
		j := &joint{mean: make([]float64, 4+n), covariance: matrix(4+n, 4+n)}
		for i := 3; i <= 3+n; i++ {
			j.ambiguities = append(j.ambiguities, &ambiguity{index: i, wavelength: 1})
			if i > 3 { // the first is the reference
				j.covariance[i][i] = sigma * sigma
			}
		}
		j.mean[4] = fraction
		if v, _ := j.validate(differencesOf(j.ambiguities), 1e-3, 1); v.decided() != want {
			t.Errorf("%v cycles from an integer: decided is %v", fraction, !want)
		}
	}
}
