package sensors

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fix99/estimator/internal/solve"
	"fix99/geo"
	"fix99/pseudorange"
)

func newWindow() *Window {
	w := new(Window)
	w.Reset(new(solve.NewModel(pseudorange.Anchors, pseudorange.Plane, pseudorange.ClockNone, nil)))
	return w
}

func TestOnlyASensorThatRepeatsAgainstItsHabitIsStuck(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	noisy := func(int) float64 { return 5 + 0.05*random.NormFloat64() }
	for name, c := range map[string]struct {
		first, others func(epoch int) float64
		stuck         bool
	}{
		"frozen": {func(i int) float64 {
			if i > 100 {
				return 5
			}
			return noisy(i)
		}, noisy, true},
		"rounded to 10 cm": {func(i int) float64 { return math.Round(10*noisy(i)) / 10 }, noisy, false},
		"all exact":        {func(int) float64 { return 5 }, func(int) float64 { return 6 }, false},
	} {
		w := newWindow()
		var kept int
		for i := range 300 {
			kept = len(w.Add([]pseudorange.Measurement{{Sensor: "A", Range: c.first(i)}, {Sensor: "B", Range: c.others(i)}, {Sensor: "C", Range: c.others(i)}}, 0))
		}
		if w.List[0].Stuck() != c.stuck || (kept == 2) != c.stuck {
			t.Errorf("%s: stuck is %v, and %d of 3 ranges count", name, w.List[0].Stuck(), kept)
		}
	}
}

func TestASweepThatComesAsABurstEndsWithIt(t *testing.T) {
	const anchors = 4
	w, work := newWindow(), new(solve.Workspace)
	var under []bool
	for i := range 5 * anchors {
		w.Time = pseudorange.Time(time.Duration(i/anchors)*10*time.Second + time.Duration(i%anchors)*10*time.Millisecond)
		w.Add([]pseudorange.Measurement{{Position: geo.Vec{X: float64(i % anchors)}, Range: float64(i)}}, i)
		w.Resize(new(w.Problem(w.Samples, work)))
		under = append(under, w.MidSweep())
	}
	if last := under[len(under)-anchors:]; !slices.Equal(last, []bool{true, true, true, false}) {
		t.Errorf("under way: %v", last)
	}
}
