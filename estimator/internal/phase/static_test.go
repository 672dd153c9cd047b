package phase

import (
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// The batch has every clock and ambiguity as an unknown of its own.
func TestFilterEqualsBatchLeastSquares(t *testing.T) {
	const epochs, satellites = 20, 8
	const firstAmbiguity, firstClock = 4, 4 + satellites
	s := newStation(1)
	s.noise = 0.4 // so that no row is screened out
	f := newFilter(s.axes.Origin).stopped()
	f.codeNoise = codeNoise{level: 1, assumed: 1}
	var design, observed []float64
	width := firstClock + 2*epochs
	equation := func(value, sigma float64, terms map[int]float64) {
		line := make([]float64, width)
		for i, coefficient := range terms {
			line[i] = coefficient / sigma
		}
		design, observed = append(design, line...), append(observed, value/sigma)
	}
	equation(0, 0.1, map[int]float64{3: 1})
	equation(0, 1, map[int]float64{firstAmbiguity: 1})
	for n := range epochs {
		e := s.next()
		f.step(e, nil)
		for i, p := range e.Carrier.Paths {
			g, a, b := s.axes.Local(s.axes.Origin.Add(p.Gradient)), p.Signals[0], p.Signals[1]
			fa, fb := 1/stats.Square(a.Wavelength), 1/stats.Square(b.Wavelength)
			gain := math.Hypot(fa, fb) / (fa - fb)
			equation((fa*a.Code-fb*b.Code)/(fa-fb), gain*codeSigma,
				map[int]float64{0: g.X, 1: g.Y, 2: g.Z, 3: p.Mapping, firstClock + 2*n: 1})
			equation((fa*a.Phase-fb*b.Phase)/(fa-fb), gain*phaseSigma,
				map[int]float64{0: g.X, 1: g.Y, 2: g.Z, 3: p.Mapping, firstClock + 2*n + 1: 1, firstAmbiguity + i: 1})
		}
	}
	var want mat.VecDense
	if err := want.SolveVec(mat.NewDense(len(observed), width, design), mat.NewVecDense(len(observed), observed)); err != nil {
		t.Fatal(err)
	}
	for a, got := range s.axes.Local(f.position.value()).Array() {
		if math.Abs(got-want.AtVec(a)) > 5e-4 {
			t.Errorf("axis %d is %.4f, and by least squares %.4f", a, got, want.AtVec(a))
		}
	}
}

func TestIntervalsHoldEvenIfTheNoiseIsUnderstated(t *testing.T) {
	const trials, level = 40, 0.9
	for _, noise := range []float64{1, 3} {
		held, wide := 0, 0
		for seed := range uint64(trials) {
			s, solver := newStation(seed), newSolver()
			s.noise = noise
			if s.feed(solver, 120) != nil {
				t.Fatalf("seed %d: a receiver at rest moved", seed)
			}
			errors, halves := s.errorOf(solver, level)
			for a := range errors {
				if math.Abs(errors[a]) <= halves[a] {
					held++
				}
			}
			if max(halves[0], halves[1]) > 0.04*noise { // as when the last epochs seem displaced
				wide++
			}
		}
		if share := float64(held) / (3 * trials); share < 0.87 || wide > trials/20 {
			t.Errorf("with %g times the noise, %.2f of the intervals hold, and %d are wide", noise, share, wide)
		}
	}
}

func TestUnflaggedSlipEndsItsArc(t *testing.T) {
	s, solver := newStation(2), newSolver()
	s.feed(solver, 100)
	s.slip = pseudorange.L1Wavelength
	if s.feed(solver, 100) != nil {
		t.Error("a slip was taken for movement")
	}
	if errors, _ := s.errorOf(solver, 0.99); math.Hypot(errors[0], errors[1]) > 0.01 {
		t.Errorf("the errors are %.3f m", errors)
	}
	if rows := len(solver.rest.static.filter.rows); rows != 16 {
		t.Errorf("%d of 16 rows are in use", rows)
	}
}

func TestStepOfTwentyCentimetresIsMovement(t *testing.T) {
	s, solver := newStation(3), newSolver()
	s.feed(solver, 100)
	before := solver.Estimate(0.99, 0).Position
	s.offset.X += 0.2
	if s.feed(solver, 1) != nil {
		t.Error("one epoch was enough")
	}
	if errors, halves := s.errorOf(solver, 0.99); math.Abs(errors[0]) > halves[0] {
		t.Errorf("meanwhile the interval ±%.3f misses the new place by %.3f", halves[0], errors[0])
	}
	if left := s.feed(solver, leaveStrikes); left == nil || left.Position != before {
		t.Error("the step was not seen, or it changed the estimate of the place that was left")
	}
}

func TestKnownHeightIsKept(t *testing.T) {
	s, solver := newStation(4), New(Options{Runs: 6, Level: 0.99, Height: new(505.0)})
	s.feed(solver, 30)
	if errors, halves := s.errorOf(solver, 0.99); math.Abs(errors[2]) > 1e-4 || halves[2] != 0 {
		t.Errorf("up is off by %g ± %g m", errors[2], halves[2])
	}
}

// With equal, independent epochs the runs are the means of K blocks.
func TestRunsAreTheBlocksOfAMean(t *testing.T) {
	var r runs
	var sum float64
	for i, v := range []float64{1, 3, 4, 6, 10, 12} {
		sum += v
		n := float64(i + 1)
		r.add(solution{position: linalg.Vec{sum / n}, covariance: linalg.Mat{{1 / n}, {1: 1 / n}, {2: 1 / n}}}, 3)
	}
	spreads, offsets := r.spread(3)
	for k, want := range []float64{2, 5, 11} {
		if got := 6 + offsets[k][0]; math.Abs(got-want) > 1e-9 {
			t.Errorf("run %d is %g, want %g", k, got, want)
		}
	}
	// s² = 21, K = 3, and Student's t is 4.3027 at 95%.
	if got, want := math.Sqrt(runsTerm(&spreads, 0.95)[0][0]), 4.3027*math.Sqrt(21.0/3); math.Abs(got-want) > 1e-3 {
		t.Errorf("the half-width is %g, want %g", got, want)
	}
}

func TestTerms(t *testing.T) {
	// The mean square, over all phases, of a tide's mean over three hours.
	var tide float64
	for phase := range 360 {
		var mean float64
		for minute := range 180 {
			mean += math.Sqrt2 * math.Sin(2*math.Pi*((float64(minute)+0.5)/745+float64(phase)/360)) / 180
		}
		tide += mean * mean / 360
	}
	for name, c := range map[string]struct{ got, want float64 }{
		"filter":          {filterTerm(&linalg.Mat{{4}}, 2, 0.99)[0][0], 2.5758 * 2.5758 * 8},
		"floor":           {floorTerm(0.002+0.004, 2), 0.003 * 0.003},
		"loading":         {loadingTerm(1, 3*time.Hour), tide},
		"loading at once": {loadingTerm(2, 0), 4},
		"inflation":       {inflation(time.Second, 10*time.Second), (1 + math.Exp(-0.1)) / (1 - math.Exp(-0.1))},
	} {
		if math.Abs(c.got/c.want-1) > 1e-4 {
			t.Errorf("%s is %g, want %g", name, c.got, c.want)
		}
	}
}

func TestMemoryDoesNotGrow(t *testing.T) {
	s, solver := newStation(5), newSolver()
	for n := range 600 {
		e := s.next()
		e.Carrier.Paths[0].Satellite = fmt.Sprint("E", n/20)
		solver.Add(e)
	}
	if states, kept := len(solver.filter.States), len(solver.rest.static.record.runs.kept); states > 20 || kept > 96 {
		t.Errorf("%d states and %d solutions are kept", states, kept)
	}
}
