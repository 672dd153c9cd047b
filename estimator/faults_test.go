package estimator_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// hall returns six anchors, high and low, around a tag at a random place.
func hall(random *rand.Rand) sim.Scene {
	return sim.Scene{
		Anchors: []geo.Vec{{Z: 2.5}, {X: 12.5, Z: 0.3}, {X: 12.5, Y: 9.25, Z: 2.5}, {Y: 9.25, Z: 0.3}, {X: 6.1, Z: 2.9}, {X: 6.1, Y: 9.25, Z: 0.8}},
		Source:  geo.Vec{X: 0.5 + 11.5*random.Float64(), Y: 0.5 + 8.25*random.Float64(), Z: 0.5 + 1.5*random.Float64()},
		Period:  time.Second, Noise: sim.Noise{Sigma: 0.03},
	}
}

// tally counts how often each axis holds the truth.
type tally struct {
	n       int
	covered [3]int
	halves  []float64 // of x
	errors  []float64
}

func (t *tally) add(e *estimator.Estimate, truth geo.Vec) {
	t.n++
	for i, miss := range e.Position.Sub(truth).Array() {
		if math.Abs(miss) <= e.Axes[i].HalfWidth+micrometre {
			t.covered[i]++
		}
	}
	t.halves = append(t.halves, e.Axes[0].HalfWidth)
	t.errors = append(t.errors, e.Position.Sub(truth).Norm())
}

// coverage returns that of the worst axis.
func (t *tally) coverage() float64 { return float64(slices.Min(t.covered[:])) / float64(t.n) }

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func TestOneLongAnchorOfSixIsCovered(t *testing.T) {
	for _, bias := range []float64{0, 0.05} {
		for _, long := range []float64{0, 0.8, 1.3, 2, 3} {
			var got tally
			for seed := range uint64(300) {
				s := hall(sim.Random(seed))
				s.Noise.AnchorBias = bias
				l := localizer(t, estimator.Config{})
				feed(t, l, lengthen(play(s, seed, 30), func(_, k int) float64 { return long * is(k == int(seed%6)) }))
				got.add(l.Snapshot().Estimate, s.Source)
			}
			t.Logf("biases %v, one %v m long: coverage %.3f, x ± %.2f", bias, long, got.coverage(), median(got.halves))
			if got.coverage() < 0.985 || long == 0 && median(got.halves) > 0.45 {
				t.Fail()
			}
		}
	}
}

func is(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func TestACommonOffsetUnderCeilingAnchors(t *testing.T) {
	for _, bias := range []float64{0, 0.03, 0.05} {
		for _, offset := range []float64{0, 0.4, 0.6, 0.8} {
			var got tally
			for seed := range uint64(150) {
				random := sim.Random(seed)
				s := sim.Scene{
					Anchors: []geo.Vec{{Z: 2.5}, {X: 6, Z: 2.5}, {X: 6, Y: 5, Z: 2.5}, {Y: 5, Z: 2.5}, {X: 3, Y: 2.5, Z: 2.5}},
					Source:  geo.Vec{X: 0.5 + 5*random.Float64(), Y: 0.5 + 4*random.Float64(), Z: 1},
					Period:  time.Second / 10, Noise: sim.Noise{Sigma: 0.03, AnchorBias: bias},
				}
				l := localizer(t, estimator.Config{Side: estimator.Below})
				feed(t, l, lengthen(play(s, seed, 50), func(int, int) float64 { return offset }))
				got.add(l.Snapshot().Estimate, s.Source)
			}
			t.Logf("biases %v, offset %v: coverage %.3f, x ± %.2f, error %.2f", bias, offset, got.coverage(), median(got.halves), median(got.errors))
			if got.coverage() < 0.97 || median(got.errors) > 0.35 {
				t.Fail()
			}
		}
	}
}

func TestACommonOffsetIsNamedAndNotBlamedOnWalls(t *testing.T) {
	for _, offset := range []float64{0.5, -0.4, 154} {
		s := scene(t, "room")
		l := localizer(t, estimator.Config{Height: &s.Source.Z})
		feed(t, l, lengthen(play(s, 1, 200), func(int, int) float64 { return offset }))
		got := l.Snapshot()
		if e := got.Estimate; len(got.Warnings) != 1 || warning(got, estimator.WarnOffset) == "" || math.Abs(e.Offset-offset) > 0.1 || !covers(e, s.Source) {
			t.Errorf("offset %v: %+v, warnings %v", offset, e, got.Warnings)
		}
	}
}

func TestSilentAnchorsMakeTheEstimateStale(t *testing.T) {
	epochs := play(scene(t, "room"), 1, 200)
	for i := 100; i < len(epochs); i++ {
		epochs[i].Measurements = epochs[i].Measurements[2:4]
	}
	l := localizer(t, estimator.Config{})
	feed(t, l, epochs)
	got := l.Snapshot()
	if message := warning(got, estimator.WarnSilent); got.State != estimator.Stale || !strings.Contains(message, "A8") || strings.Contains(message, "A3") {
		t.Errorf("%s with warnings %v", got.State, got.Warnings)
	}
}

func TestLaterFixesOverruleABadFirstOne(t *testing.T) {
	for _, bad := range []int{1, 20, 150} {
		l := localizer(t, estimator.Config{Motion: estimator.MotionStatic})
		for i := range 600 {
			feed(t, l, fixAt(100*is(i < bad)+float64(i%3), 3))
		}
		if miss := l.Snapshot().Estimate.Position.Sub(fixAt(1, 3)[0].Near).Norm(); miss > 0.5 {
			t.Errorf("%d bad fixes: off by %v m", bad, miss)
		}
	}
}

func TestTimeWithoutDataAveragesNothing(t *testing.T) {
	const month = 30 * 24 * time.Hour
	halfWidth := func(late func(i int) bool) float64 {
		l := localizer(t, estimator.Config{})
		for i := range 60 {
			e := fixAt(float64(i%3), 3)
			e[0].Time = e[0].Time.Add(time.Duration(i)*time.Second + time.Duration(is(late(i)))*month)
			e[0].Errors = pseudorange.ErrorModel{Drift: geo.Vec{X: 2, Y: 2, Z: 2}, DriftTime: time.Hour}
			feed(t, l, e)
		}
		return l.Snapshot().Estimate.Axes[0].HalfWidth
	}
	steady := halfWidth(func(int) bool { return false })
	for name, late := range map[string]func(int) bool{
		"a gap": func(i int) bool { return i >= 30 }, "a late first": func(i int) bool { return i == 0 },
		"a late one": func(i int) bool { return i == 30 }, "a late last": func(i int) bool { return i == 59 },
	} {
		if got := halfWidth(late); math.Abs(got/steady-1) > 0.01 {
			t.Errorf("%s: ±%v, and ±%v without", name, got, steady)
		}
	}
}

func TestOneRoundIsNoNarrowerThanTwo(t *testing.T) {
	for seed := range uint64(20) {
		s := hall(sim.Random(seed))
		s.Anchors, s.Noise.Sigma = s.Anchors[:4+seed%3], 0.003
		one, two := located(t, s, estimator.Config{}, 1).Estimate, located(t, s, estimator.Config{}, 2).Estimate
		if one.Axes[0].HalfWidth < 0.99*two.Axes[0].HalfWidth || one.Axes[0].Bias < 0.15 {
			t.Errorf("seed %d: %+v, and then %+v", seed, one.Axes[0], two.Axes[0])
		}
	}
}

// One message of an aircraft leaves one spare receiver, and by chance its image
// under the ground often fits far better.
func TestTheSideAlwaysBinds(t *testing.T) {
	for seed := range uint64(200) {
		random := sim.Random(seed)
		s := sim.Scene{
			Frame: pseudorange.Earth, Clock: pseudorange.ClockPerEpoch, B: 1e4, Noise: sim.Noise{Sigma: 30},
			Source: geo.Geodetic{Lat: 40, Lon: -3.8, Height: 10_000}.ECEF(),
		}
		for range 5 {
			s.Anchors = append(s.Anchors, geo.Geodetic{Lat: 39 + 2*random.Float64(), Lon: -5 + 2.4*random.Float64(), Height: 900 * random.Float64()}.ECEF())
		}
		l := localizer(t, estimator.Config{Side: estimator.Above})
		feed(t, l, play(s, seed, 1))
		got := l.Snapshot()
		if h, up := geo.FromECEF(got.Estimate.Position).Height, got.Estimate.Axes[2]; h+up.HalfWidth < 0 {
			t.Errorf("seed %d: height %.0f ± %.0f", seed, h, up.HalfWidth)
		}
	}
}

func TestAnImpossibleRangeIsNamedWithNoSensorToSpare(t *testing.T) {
	for _, by := range []float64{-4500, 65, -12} {
		s := scene(t, "room")
		s.Anchors = []geo.Vec{{Z: 2.5}, {X: 6, Z: 0.3}, {X: 6, Y: 5, Z: 2.5}}
		l := localizer(t, estimator.Config{Height: &s.Source.Z})
		feed(t, l, lengthen(play(s, 1, 30), func(_, k int) float64 { return by * is(k == 2) }))
		got := l.Snapshot()
		if e := got.Estimate; !strings.Contains(warning(got, estimator.WarnSensor), "A3") || !covers(e, s.Source) || e.Axes[0].HalfWidth > 20 {
			t.Errorf("%v m: %+v, warnings %v", by, e, got.Warnings)
		}
	}
}

func TestAContradictedHeightIsNamed(t *testing.T) {
	room := located(t, scene(t, "room"), estimator.Config{Height: new(5.0)}, 100)
	l := localizer(t, estimator.Config{Height: new(40 - 47.0)})
	for i := range 100 {
		feed(t, l, fixAt(float64(i%3), 3))
	}
	if a, b := warning(room, estimator.WarnHeight), warning(l.Snapshot(), estimator.WarnHeight); !strings.Contains(a, "lower") || !strings.Contains(b, "sea level") {
		t.Errorf("in a room %v, and on the Earth %q", room.Warnings, b)
	}
}
