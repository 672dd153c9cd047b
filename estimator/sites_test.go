package estimator_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// site is a hall with random anchors, whose ranges have the errors that the defaults allow for.
type site struct {
	random  *rand.Rand
	size    geo.Vec
	anchors []geo.Vec
	biases  []float64
	heard   int     // of the nearest anchors
	wild    float64 // the share of ranges that are up to 20 m long
}

const tagHeight = 1.2

// newSite has an anchor near each corner of so many bays, and one more on each side.
func newSite(seed uint64, bays int) *site {
	s := &site{random: rand.New(rand.NewPCG(seed, 18)), heard: 6}
	bay := 8 + 10*s.random.Float64()
	s.size = geo.Vec{X: float64(bays) * bay, Y: 6 + 8*s.random.Float64()}
	for k := range 4*bays + 2 {
		s.anchors = append(s.anchors, geo.Vec{X: float64(k/2)*bay/2 + s.random.NormFloat64(), Y: float64(k%2) * s.size.Y, Z: 2 + 2*s.random.Float64()})
		s.biases = append(s.biases, 0.07*s.random.NormFloat64())
	}
	return s
}

func (s *site) anywhere() geo.Vec {
	return geo.Vec{X: s.size.X * (0.1 + 0.8*s.random.Float64()), Y: s.size.Y * (0.1 + 0.8*s.random.Float64()), Z: tagHeight}
}

func (s *site) sweep(seconds float64, tag geo.Vec) *pseudorange.Epoch {
	e := &pseudorange.Epoch{Time: pseudorange.Time(seconds * float64(time.Second)), Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias}}
	var distances []float64
	for _, at := range s.anchors {
		distances = append(distances, at.Sub(tag).Norm())
	}
	furthest := slices.Sorted(slices.Values(distances))[s.heard-1]
	for k, r := range distances {
		if r > furthest {
			continue
		}
		if s.random.Float64() < s.wild {
			r += 20 * s.random.Float64()
		}
		r += s.biases[k] + 0.05*s.random.NormFloat64()
		e.Measurements = append(e.Measurements, pseudorange.Measurement{Sensor: strconv.Itoa(k), Position: s.anchors[k], Range: r})
	}
	return e
}

// toward returns the place after a step to a goal, which is drawn anew on arrival.
func (s *site) toward(from geo.Vec, goal *geo.Vec, step float64) geo.Vec {
	way := goal.Sub(from)
	if way.Norm() <= step {
		from, *goal = *goal, s.anywhere()
		return from
	}
	return from.Add(way.Scale(step / way.Norm()))
}

// habit is how a tag is heard and moved. Before each sweep, it gives the seconds
// since the last and the metres gone in them.
type habit func(s *site, sweep int) (seconds, metres float64)

func TestRandomSitesAreCovered(t *testing.T) {
	const sites, sweeps = 8, 240
	walks := func(*site, int) (float64, float64) { return 0.2, 0.25 }
	for _, c := range []struct {
		name  string
		bays  int
		wild  float64
		habit habit
		error float64 // the largest 95th percentile
	}{
		{"at rest", 1, 0, func(*site, int) (float64, float64) { return 0.2, 0 }, 0.25},
		{"across a hall", 4, 0, walks, 0.3},
		{"among wild ranges", 1, 0.2, walks, 0.6},
		{"creeping", 1, 0, func(*site, int) (float64, float64) { return 1, 0.01 }, 0.4},
		{"carried while asleep", 4, 0, func(_ *site, sweep int) (float64, float64) {
			if sweep%30 == 0 {
				return 120, 100
			}
			return 0.5, 0
		}, 0.3},
		{"heard seldom", 4, 0, func(s *site, sweep int) (float64, float64) {
			seconds := 2 + 18*s.random.Float64()
			return seconds, seconds * float64(sweep/10%2)
		}, 0.3},
	} {
		var errors, halves []float64
		var missed, lies float64
		for seed := range uint64(sites) {
			s, l := newSite(seed, c.bays), localizer(t, estimator.Config{Height: new(tagHeight)})
			s.wild = c.wild
			now, tag, goal := 0.0, s.anywhere(), s.anywhere()
			for sweep := range sweeps {
				seconds, metres := c.habit(s, sweep)
				now, tag = now+seconds, s.toward(tag, &goal, metres)
				feed(t, l, []pseudorange.Epoch{*s.sweep(now, tag)})
				e := l.Snapshot().Estimate
				d := e.Position.Sub(tag)
				worst := max(math.Abs(d.X)/e.Axes[0].HalfWidth, math.Abs(d.Y)/e.Axes[1].HalfWidth)
				missed += min(math.Floor(worst), 1) / (sites * sweeps)
				lies += min(math.Floor(worst/3), 1) / (sites * sweeps)
				errors, halves = append(errors, d.Norm()), append(halves, e.Axes[0].HalfWidth)
			}
		}
		slices.Sort(errors)
		if p95 := errors[len(errors)*95/100]; missed > 0.02 || lies > 0.002 || p95 > c.error || middle(halves) > 0.5 {
			t.Errorf("%s: %.3f missed and %.3f by far; 95th percentile %.2f m, half-width %.2f m", c.name, missed, lies, p95, middle(halves))
		}
	}
}

// Under ceiling anchors an offset hides in the height, and not every rest shows it.
func TestAnOffsetFoundAtRestIsKeptOnTheMove(t *testing.T) {
	const offset = 0.55
	var rests int
	for seed := range uint64(20) {
		j := inDepot(func(t float64) geo.Vec { return walk(max(t-10, 0)) })
		j.sensors, j.extra = ceiling, func(float64, int, float64) float64 { return offset }
		var found bool
		j.run(t, estimator.Config{Side: estimator.Below}, seed, 25, func(at float64, l *estimator.Localizer) {
			e := l.Snapshot().Estimate
			if found = found || at > 9 && at < 10 && e.Offset > 0; found && e.Offset == 0 || at > 1 && !covers(e, j.at(at)) {
				t.Fatalf("seed %d, at %.1f s: %+v", seed, at, e)
			}
		})
		if found {
			rests++
		}
	}
	if rests < 15 {
		t.Errorf("%d of 20 rests have found the offset", rests)
	}
}

// The step is too small to refute the rest at once, and later sweeps must not forget the silence.
func TestAReceiverThatWakesNearbyEndsItsRest(t *testing.T) {
	for step, rests := range map[float64]int{0: 0, 6: 0, 18: 1} {
		l := localizer(t, estimator.Config{})
		var finals []*estimator.Snapshot
		for second := range 400 {
			asleep := float64(second / 300)
			e := fixAt(step*asleep+0.01*float64(second%3), 2)
			e[0].Time = e[0].Time.Add(time.Duration(float64(second)+900*asleep) * time.Second)
			e[0].Errors = pseudorange.ErrorModel{Drift: geo.Vec{X: 4, Y: 4}, DriftTime: time.Hour}
			for i := range e[0].Measurements {
				e[0].Measurements[i].Sigma = 4
			}
			finals = append(finals, feed(t, l, e)...)
		}
		if e := l.Snapshot().Estimate; len(finals) != rests || e.Position.Sub(fixAt(step, 2)[0].Near).Norm() > e.Axes[0].HalfWidth {
			t.Errorf("a step of %v m: %d final estimates, then %+v", step, len(finals), e)
		}
	}
}
