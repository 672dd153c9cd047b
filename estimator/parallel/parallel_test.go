package parallel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"fix99/estimator/parallel"
)

// Expected values are from SciPy 1.10, by the function named beside each.

var sixRuns = [][]float64{
	{1.2, -0.5, 10}, {0.7, 0.1, 12.5}, {1.9, -0.9, 9}, {1.1, 0.3, 11}, {0.4, -0.2, 10.5}, {1.5, -0.8, 8.5},
}

func spreadOf(runs [][]float64) *parallel.Spread {
	var s parallel.Spread
	for _, run := range runs {
		s.Add(run, 100)
	}
	return &s
}

func agrees(got, want float64) bool { return math.Abs(got-want) <= 1e-7*math.Abs(want) }

func checkInterval(t *testing.T, got parallel.Interval, center, halfWidth float64) {
	t.Helper()
	if !agrees(got.Center, center) || !agrees(got.HalfWidth, halfWidth) {
		t.Errorf("got %v ± %v, want %v ± %v", got.Center, got.HalfWidth, center, halfWidth)
	}
}

func TestCritical(t *testing.T) {
	for _, c := range []struct {
		level float64
		dof   int
		want  float64 // stats.t.ppf
	}{
		{0.95, 1, 12.70620474},
		{0.99, 1, 63.65674116},
		{0.999, 1, 636.6192494},
		{0.99, 2, 9.924843201},
		{0.5, 5, 0.7266868438},
		{0.95, 5, 2.570581837},
		{0.99, 5, 4.032142984},
		{0.999, 5, 6.86882664},
		{0.999999, 5, 28.47847346},
		{0.99, 63, 2.65614503},
		{0.99, 1000, 2.580754698},
		{0.99, 100000, 2.57587847},
	} {
		if got := parallel.Critical(c.level, c.dof); !agrees(got, c.want) {
			t.Errorf("Critical(%v, %d) = %v, want %v", c.level, c.dof, got, c.want)
		}
	}
	if got := parallel.Critical(0.99, 0); !math.IsInf(got, 1) {
		t.Errorf("with no degree of freedom: got %v, want +Inf", got)
	}
}

// More levels than the cache has slots, from several goroutines, against the
// closed form for two degrees of freedom.
func TestCriticalCacheMixesNothingUp(t *testing.T) {
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			for i := range 3000 {
				level := 0.5 + float64(i)/6001
				want := level * math.Sqrt(2/(1-level*level))
				if got := parallel.Critical(level, 2); !agrees(got, want) {
					t.Errorf("Critical(%v, 2) = %v, want %v", level, got, want)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestIntervals(t *testing.T) {
	s := spreadOf(sixRuns)
	joint := s.Bonferroni(0.95)
	// stats.ttest_1samp(…).confidence_interval, at 0.99 and at 1 − 0.05/3.
	for i, want := range [][3]float64{
		{1.13333333, 0.88747865, 0.77786125}, {-0.33333333, 0.79741794, 0.69892444}, {10.25, 2.37120635, 2.07832554},
	} {
		checkInterval(t, s.Coordinate(i, 0.99), want[0], want[1])
		checkInterval(t, joint[i], want[0], want[2])
	}
	checkInterval(t, s.Functional([]float64{2, -1, 0.5}, 0.999), 7.725, 2.69661596)
}

func TestUnequalShares(t *testing.T) {
	var s parallel.Spread
	for k, n := range []float64{1, 2, 4, 8, 16, 3} {
		s.Add(sixRuns[k], n)
	}
	s.Add([]float64{math.NaN(), 0, 0}, 0)
	// optimize.curve_fit of a constant, with sigma = 1/√n.
	checkInterval(t, s.Coordinate(0, 0.99), 0.87941176, 0.95596101)
	checkInterval(t, s.Functional([]float64{1, 0, 0}, 0.99), 0.87941176, 0.95596101)
}

func TestFarFromTheOrigin(t *testing.T) {
	const earth = 6.4e6
	var s parallel.Spread
	for _, run := range sixRuns {
		s.Add([]float64{earth + run[0]}, 1e9)
	}
	checkInterval(t, s.Coordinate(0, 0.99), earth+1.13333333, 0.88747865)
}

func TestTooFewRunsBoundNothing(t *testing.T) {
	for k := range 2 {
		if got := spreadOf(sixRuns[:k]).Coordinate(0, 0.99); !math.IsInf(got.HalfWidth, 1) {
			t.Errorf("%d runs gave %v", k, got)
		}
	}
}

func TestHotelling(t *testing.T) {
	region, err := spreadOf(sixRuns).Hotelling(0.99)
	if err != nil {
		t.Fatal(err)
	}
	// numpy.cov and stats.f.ppf.
	for i, row := range [][]float64{
		{7.13506615, -4.53305808, -13.74645773}, {-4.53305808, 5.76042038, 14.97382002}, {-13.74645773, 14.97382002, 50.93553532},
	} {
		for j, want := range row {
			if got := region.Shape().At(i, j); !agrees(got, want) {
				t.Errorf("S[%d][%d] = %v, want %v", i, j, got, want)
			}
		}
	}
	// The edge is 0.952033 from the centre along (1, 1, 1).
	for step, want := range map[float64]bool{0: true, 0.952: true, -0.952: true, 0.9521: false, -0.9521: false} {
		if got := region.Covers([]float64{17.0/15 + step, -1.0/3 + step, 10.25 + step}); got != want {
			t.Errorf("covers the point at %v: got %v", step, got)
		}
	}
}

func TestHotellingRefusesAFlatRegion(t *testing.T) {
	for name, runs := range map[string][][]float64{
		"no runs": nil, "K = d": sixRuns[:3], "on a line": {{1, 5}, {2, 5}, {4, 5}, {8, 5}},
	} {
		if _, err := spreadOf(runs).Hotelling(0.99); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

// average is the simplest stochastic algorithm.
type average struct{ data []float64 }

func (a *average) Update(x float64) { a.data = append(a.data, x) }

func (a *average) Estimate() []float64 {
	var sum float64
	for _, x := range a.data {
		sum += x
	}
	return []float64{sum / float64(len(a.data))}
}

func TestRunsDealInTurn(t *testing.T) {
	var made [3]average
	runs := parallel.New(3, func(k int) parallel.Algorithm[float64] { return &made[k] })
	var s parallel.Spread
	for n := 1; n <= 8; n++ {
		runs.Update(float64(n))
		runs.Spread(&s)
		if want := float64(n+1) / 2; s.Runs() != min(n, 3) || !agrees(s.Mean(0), want) {
			t.Errorf("after %d data: %d runs with mean %v, want mean %v", n, s.Runs(), s.Mean(0), want)
		}
	}
	for k, want := range [][]float64{{1, 4, 7}, {2, 5, 8}, {3, 6}} {
		if !slices.Equal(made[k].data, want) {
			t.Errorf("run %d saw %v, want %v", k, made[k].data, want)
		}
	}
}

// For Gaussian runs the level is exact, whatever their shares.
func TestCoverageIsExact(t *testing.T) {
	const trials, level = 10_000, 0.9
	random := rand.New(rand.NewPCG(3, 4))
	var s parallel.Spread
	covered := map[string]float64{}
	for range trials {
		s.Reset()
		for _, n := range []float64{1, 1, 2, 4, 30, 64} {
			x, y := random.NormFloat64()/math.Sqrt(n), random.NormFloat64()/math.Sqrt(n)
			s.Add([]float64{x, x + y/10}, n)
		}
		if s.Coordinate(1, level).Covers(0) {
			covered["interval"]++
		}
		if region, err := s.Hotelling(level); err == nil && region.Covers([]float64{0, 0}) {
			covered["region"]++
		}
	}
	for _, name := range []string{"interval", "region"} {
		if share := covered[name] / trials; math.Abs(share-level) > 3*math.Sqrt(level*(1-level)/trials) {
			t.Errorf("the %s covered %v, want %v", name, share, level)
		}
	}
}

func TestIntervalAllocatesNothing(t *testing.T) {
	s := spreadOf(sixRuns)
	allocations := testing.AllocsPerRun(10, func() {
		s.Reset()
		for _, run := range sixRuns {
			s.Add(run, 100)
		}
		s.Coordinate(0, 0.99)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
