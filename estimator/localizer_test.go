package estimator_test

import (
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestSnapshotsDoNotAlterResults(t *testing.T) {
	for _, name := range []string{"uwb", "moving", "ceiling", "off-centre"} {
		epochs := play(scene(t, name), 1, 450)
		watched, alone := localizer(t, estimator.Config{}), localizer(t, estimator.Config{})
		feed(t, watched, epochs[100:300])
		watched.Restart()
		for i := range epochs {
			feed(t, watched, epochs[i:i+1])
			watched.SnapshotAt(0.95)
		}
		feed(t, alone, epochs)
		if a, b := watched.Snapshot(), alone.Snapshot(); !reflect.DeepEqual(a, b) {
			t.Errorf("%s:\n%+v\n%+v", name, a.Estimate, b.Estimate)
		}
	}
}

func TestAddAllocatesNothingAndMemoryIsFlat(t *testing.T) {
	for _, name := range []string{"paper", "uwb", "per-epoch"} {
		stream := new(scene(t, name)).Stream(1)
		l := localizer(t, estimator.Config{})
		add := func() {
			if e, _ := stream.Next(); e != nil {
				_, _ = l.Add(e)
			}
		}
		heapAfter := func(epochs int) int64 {
			for range epochs {
				add()
			}
			var stats runtime.MemStats
			runtime.GC()
			runtime.GC() // the second empties the pools
			runtime.ReadMemStats(&stats)
			return int64(stats.HeapAlloc)
		}
		if early, late := heapAfter(4000), heapAfter(20_000); late > early+20_000 {
			t.Errorf("%s: the heap grew from %d to %d bytes", name, early, late)
		}
		if n := testing.AllocsPerRun(2000, add); n > 0 || l.Snapshot().N < 26_000 {
			t.Errorf("%s: %v allocations an epoch", name, n)
		}
	}
}

func TestStatedSigmasWeighTheRows(t *testing.T) {
	s := scene(t, "paper")
	s.Noise.Sigma = 0.1
	epochs := play(s, 1, 4000)
	for i, e := range epochs {
		m := &e.Measurements[0]
		if m.Sigma = 0.1; i%4 > 0 {
			exact := m.Position.Sub(s.Source).Norm() + s.B
			m.Range, m.Sigma = exact+100*(m.Range-exact), 10
		}
	}
	l := localizer(t, estimator.Config{})
	feed(t, l, epochs)
	// The 1,000 good rows alone give σ = 0.1·√(3/1000) = 5.5 mm an axis.
	if e := l.Snapshot().Estimate; !covers(e, s.Source) || e.Axes[0].HalfWidth > 0.05 {
		t.Errorf("%v ± %v", e.Position, e.Axes)
	}
}

func TestBadEpochsAreRefusedAndChangeNothing(t *testing.T) {
	l := localizer(t, estimator.Config{})
	feed(t, l, play(scene(t, "room"), 1, 5))
	before := l.Snapshot()
	for want, e := range map[string]pseudorange.Epoch{
		"NaN":     {Measurements: []pseudorange.Measurement{{Range: math.NaN()}}},
		"sigma -": {Measurements: []pseudorange.Measurement{{Sigma: -1}}},
		"east":    {Frame: pseudorange.Earth, Measurements: make([]pseudorange.Measurement, 1)},
		"--clock": {Clock: pseudorange.ClockPerEpoch, Measurements: make([]pseudorange.Measurement, 1)},
	} {
		if _, err := l.Add(&e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	if !reflect.DeepEqual(before, l.Snapshot()) {
		t.Error("the snapshot changed")
	}
}

func TestBadConfigurationsAreRefused(t *testing.T) {
	for want, c := range map[string]estimator.Config{
		"0.99":        {Confidence: 99},
		"runs":        {Runs: 1},
		"clock":       {Clock: "atomic"},
		"motion":      {Motion: "fast"},
		"side":        {Side: "left"},
		"height":      {Height: new(math.NaN())},
		"sensor bias": {SensorBias: new(-1.0)},
		"beta":        {Paper: &estimator.Paper{Beta: 2}},
		"each epoch":  {Paper: &estimator.Paper{}, Clock: pseudorange.ClockPerEpoch},
	} {
		if _, err := estimator.New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestGoalForecast(t *testing.T) {
	epochs := play(scene(t, "paper"), 1, 40_000)
	l := localizer(t, estimator.Config{Until: 0.8})
	feed(t, l, epochs[:1000])
	goal := l.Snapshot().Goal
	n := 1000
	for ; n < len(epochs) && !l.Reached(); n++ {
		feed(t, l, epochs[n:n+1])
	}
	took := epochs[n-1].Time.Sub(epochs[999].Time)
	if !l.Reached() || goal.Unreachable || goal.Remaining < took/4 || goal.Remaining > 4*took {
		t.Errorf("forecast %+v; it took %v", goal, took)
	}
	for _, axis := range l.Snapshot().Estimate.Axes {
		if axis.HalfWidth > 0.8 {
			t.Errorf("stopped at ±%v", axis.HalfWidth)
		}
	}
	if got := located(t, scene(t, "uwb"), estimator.Config{Until: 0.05}, 500).Goal; !got.Unreachable || got.Reached {
		t.Errorf("5 cm among biased anchors: %+v", got)
	}
}

// The expected values come from the paper's formulas, written out plainly.
func TestPaperMethodIsThePublishedRecursion(t *testing.T) {
	const k, t995 = 6, 4.032143 // Student's t with 5 degrees of freedom, from tables
	epochs := play(scene(t, "paper"), 1, 600)
	var x, mean [k][4]float64
	for n, e := range epochs {
		run, i, m := n%k, float64(n/k+1), e.Measurements[0]
		d := geo.Vec{X: x[run][0], Y: x[run][1], Z: x[run][2]}.Sub(m.Position)
		residual := m.Range - d.Norm() - x[run][3]
		for j, slope := range [4]float64{d.X / d.Norm(), d.Y / d.Norm(), d.Z / d.Norm(), 1} {
			x[run][j] += 0.5 * math.Pow(i, -0.505) * residual * slope
			mean[run][j] += (x[run][j] - mean[run][j]) / i
		}
	}
	l := localizer(t, estimator.Config{Paper: &estimator.Paper{Start: &geo.Vec{}}})
	feed(t, l, epochs)
	e := l.Snapshot().Estimate
	centres := [4]float64{e.Position.X, e.Position.Y, e.Position.Z, e.B}
	for j, interval := range append(e.Axes[:], e.BInterval) {
		var centre, squares float64
		for run := range k {
			centre += mean[run][j] / k
		}
		for run := range k {
			squares += (mean[run][j] - centre) * (mean[run][j] - centre)
		}
		half := t995 * math.Sqrt(squares/(k-1)/k)
		if math.Abs(centres[j]-centre) > 1e-9 || math.Abs(interval.HalfWidth-half) > 1e-5 {
			t.Errorf("parameter %d: %v ± %v, want %v ± %v", j, centres[j], interval.HalfWidth, centre, half)
		}
	}
}

func TestAWildValueInTheFirstEpochHasNoInfluence(t *testing.T) {
	for _, clock := range clocks {
		s := transformed(t, func(p geo.Vec) geo.Vec { return p })
		s.Clock, s.Noise.BadAnchor = clock, 40
		if got := located(t, s, estimator.Config{}, 1); got.Estimate.Position.Sub(s.Source).Norm() > micrometre || got.Rejected != 1 {
			t.Errorf("clock %s: %v with %d rejected", clock, got.Estimate.Position, got.Rejected)
		}
	}
}
