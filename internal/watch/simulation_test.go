package watch

import (
	"cmp"
	"flag"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/sim"
)

var days = flag.Int("days", 0, "simulate so many whole days of a tag, in place of a few short spells")

// spells returns how many trials to make, and how long each lasts.
func spells() (n int, length time.Duration) {
	if *days > 0 {
		return *days, 24 * time.Hour
	}
	return 2, 20 * time.Minute
}

// tag is one among biased anchors, with outliers and lasting noise, heard once a second.
type tag struct {
	t         *testing.T
	stream    *sim.Stream
	localizer *estimator.Localizer
	alarm     Alarm
	home      geo.Vec
}

func newTag(t *testing.T, seed int) *tag {
	t.Helper()
	scene, err := sim.Named("uwb")
	scene.Period, scene.Noise.Correlation = time.Second, 0.5
	localizer, failure := estimator.New(estimator.Config{})
	if err := cmp.Or(err, failure); err != nil {
		t.Fatal(err)
	}
	return &tag{t: t, stream: scene.Stream(uint64(seed)), localizer: localizer, home: scene.Source}
}

// next returns the snapshot after a second in which the tag is so far from its home.
func (g *tag) next(offset geo.Vec) *estimator.Snapshot {
	e, _ := g.stream.Next()
	for i := range e.Measurements {
		m := &e.Measurements[i]
		m.Range += m.Position.Sub(g.home.Add(offset)).Norm() - m.Position.Sub(g.home).Norm()
	}
	if _, err := g.localizer.Add(e); err != nil {
		g.t.Fatal(err)
	}
	return new(g.localizer.Snapshot())
}

// play moves the tag evenly between two offsets, and reports whether that raised an alarm.
func (g *tag) play(length time.Duration, from, to geo.Vec, limit float64) bool {
	for at := time.Duration(0); at < length; at += time.Second {
		share := float64(at) / float64(length)
		if g.alarm.Observe(g.next(from.Add(to.Sub(from).Scale(share))), limit, nil); g.alarm.Raised() {
			return true
		}
	}
	return false
}

func TestARestingTagRaisesNoAlarm(t *testing.T) {
	const limit = 0.001 // far within the interval, so that only the allowance for testing again protects
	n, length := spells()
	alarms := 0
	for seed := range n {
		if newTag(t, seed).play(length, geo.Vec{}, geo.Vec{}, limit) {
			alarms++
		}
	}
	if t.Logf("%d of %d spells of %v have a false alarm", alarms, n, length); alarms > n/100 {
		t.Fail()
	}
}

func TestAStepOrACreepOfATagIsCaught(t *testing.T) {
	const limit = 0.3
	n, length := spells()
	for name, lasts := range map[string]time.Duration{"step": 0, "creep": length / 2} {
		missed := 0
		for seed := range (n + 3) / 4 {
			g := newTag(t, seed)
			early := g.play(length/4, geo.Vec{}, geo.Vec{}, limit)
			widths := g.alarm.Displacement().HalfWidths
			to := geo.Vec{X: 0.8, Y: 0.6}.Scale(limit + 2*max(widths[0], widths[1]))
			if early || !g.play(lasts, geo.Vec{}, to, limit) && !g.play(5*time.Minute, to, to, limit) {
				missed++
				t.Logf("seed %d: %v, and truly %.2f m", seed, g.alarm.Displacement(), to.Norm())
			}
		}
		if t.Logf("%d of %d are missed: a %s", missed, (n+3)/4, name); missed > 0 {
			t.Fail()
		}
	}
}

func TestATagNearABorderDoesNotFlap(t *testing.T) {
	for seed := range 8 {
		g := newTag(t, seed)
		border := g.home.X + 0.05*float64(seed) // from under the tag to beyond its interval
		p := NewPresence(square(t, Corner{border, -10}, Corner{20, 20}))
		changes := 0
		for range 300 {
			if p.Observe(g.next(geo.Vec{})) {
				changes++
			}
			if p.Verdicts()[0].State == Inside {
				t.Fatalf("seed %d: the tag is called inside", seed)
			}
		}
		if changes > 3 {
			t.Errorf("seed %d: the verdict changed %d times", seed, changes)
		}
	}
}
