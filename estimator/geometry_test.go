package estimator_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// covers reports whether every axis holds a point of a local frame.
func covers(e *estimator.Estimate, p geo.Vec) bool {
	for i, miss := range e.Position.Sub(p).Array() {
		if !(math.Abs(miss) <= e.Axes[i].HalfWidth+micrometre) {
			return false
		}
	}
	return true
}

// warning returns the message with a code, or nothing.
func warning(s estimator.Snapshot, code estimator.WarningCode) string {
	for _, w := range s.Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func TestMirrorSolutionsAreBothGiven(t *testing.T) {
	corridor := sim.Scene{
		Frame: pseudorange.Plane, Source: geo.Vec{X: 7, Y: 3}, Noise: sim.Noise{Sigma: 0.05},
		Anchors: []geo.Vec{{}, {X: 5}, {X: 10}, {X: 15}}, Period: 1e8,
	}
	cases := []struct {
		name, remedy string
		scene        sim.Scene
		image        geo.Vec
		sides        [2]estimator.Side // of the source and of its image
	}{
		{"ceiling", "--height", scene(t, "ceiling"), geo.Vec{X: 4.2, Y: 3.1, Z: 4.8}, [2]estimator.Side{"below", "above"}},
		{"corridor", "--side +y", corridor, geo.Vec{X: 7, Y: -3}, [2]estimator.Side{"+y", "-y"}},
	}
	for _, c := range cases {
		got := located(t, c.scene, estimator.Config{}, 500)
		e := got.Estimate
		if got.State != estimator.Ambiguous || !strings.Contains(warning(got, estimator.WarnMirror), c.remedy) {
			t.Fatalf("%s: state %s, warnings %v", c.name, got.State, got.Warnings)
		}
		for i, want := range []geo.Vec{c.scene.Source, c.image} {
			if min(e.Candidates[0].Sub(want).Norm(), e.Candidates[1].Sub(want).Norm()) > 0.05 || !covers(e, want) {
				t.Errorf("%v is not among %v ± %v", want, e.Candidates, e.Axes)
			}
			sided := located(t, c.scene, estimator.Config{Side: c.sides[i]}, 500)
			if sided.State != estimator.Static || sided.Estimate.Position.Sub(want).Norm() > 0.05 {
				t.Errorf("side %s: %s at %v", c.sides[i], sided.State, sided.Estimate.Position)
			}
		}
		if e.Axes[0].HalfWidth > 0.5 {
			t.Errorf("x is ±%v, though both candidates share it", e.Axes[0].HalfWidth)
		}
	}
}

func TestALateSensorResolvesTheMirror(t *testing.T) {
	s := scene(t, "ceiling")
	s.Source.Z = 5 // not the candidate that leads
	l := localizer(t, estimator.Config{})
	feed(t, l, play(s, 1, 200))
	s.Anchors = append(s.Anchors, geo.Vec{X: 4, Y: 4})
	if left := feed(t, l, play(s, 2, 400)[200:]); len(left) > 0 {
		t.Errorf("taken for a movement")
	}
	if got := l.Snapshot(); got.State != estimator.Static || got.Estimate.Position.Sub(s.Source).Norm() > 0.1 {
		t.Errorf("%s at %v, want %v", got.State, got.Estimate.Position, s.Source)
	}
}

// Sensors in a line leave a ring open. True ranges bound it, and arrival times do not.
func TestAnAxisThatTheDataCannotFixIsAsWideAsTheRangesAllow(t *testing.T) {
	s := scene(t, "room")
	s.Anchors = []geo.Vec{{Z: 3}, {X: 4, Z: 3}, {X: 8, Z: 3}, {X: 12, Z: 3}}
	e := located(t, s, estimator.Config{}, 300).Estimate
	radius := math.Hypot(s.Source.Y, s.Source.Z-3)
	for _, angle := range []float64{0, 1, 2, 3, 4, 5} {
		sin, cos := math.Sincos(angle)
		if on := (geo.Vec{X: s.Source.X, Y: radius * cos, Z: 3 + radius*sin}); !covers(e, on) {
			t.Errorf("%v ± %v leaves out %v", e.Position, e.Axes, on)
		}
	}
	if e.Axes[0].HalfWidth > 1.5 || e.Axes[1].HalfWidth > 3*radius || e.Axes[2].HalfWidth > 3*radius {
		t.Errorf("± %v for a ring of %.1f m", e.Axes, radius)
	}

	s.Clock = pseudorange.ClockConstant
	if e = located(t, s, estimator.Config{}, 300).Estimate; e.Axes[1].Bounded() && e.Axes[2].Bounded() {
		t.Errorf("± %v with a free clock", e.Axes)
	}
}

func TestWeakGeometryGivesWideIntervals(t *testing.T) {
	cases := map[string]func(*sim.Scene){
		"far outside":           func(s *sim.Scene) { s.Source = geo.Vec{X: 400, Y: 300, Z: 1} },
		"far with a free b":     func(s *sim.Scene) { s.Source, s.Clock = geo.Vec{X: 90, Y: 40}, pseudorange.ClockConstant },
		"far with epoch clocks": func(s *sim.Scene) { s.Source, s.Clock = geo.Vec{X: 400, Y: 40}, pseudorange.ClockPerEpoch },
		"four sensors and a b":  func(s *sim.Scene) { s.Anchors, s.Clock = s.Anchors[2:6], pseudorange.ClockConstant },
		"in the sensors' plane": func(s *sim.Scene) { s.Anchors, s.Source.Z = scene(t, "ceiling").Anchors, 3 },
		"just below that plane": func(s *sim.Scene) { s.Anchors, s.Source.Z = scene(t, "ceiling").Anchors, 2.5 },
	}
	for name, vary := range cases {
		t.Run(name, func(t *testing.T) {
			s := scene(t, "biased")
			vary(&s)
			const trials = 100
			var missed int
			for seed := range uint64(trials) {
				l := localizer(t, estimator.Config{})
				feed(t, l, play(s, seed, 120))
				if e := l.Snapshot().Estimate; !covers(e, s.Source) {
					t.Logf("seed %d: %v ± %v", seed, e.Position, e.Axes)
					missed++
				}
			}
			if missed > 6 { // three axes at 99% miss 3
				t.Errorf("some axis missed the source in %d of %d trials", missed, trials)
			}
		})
	}
}

// fixAt returns a receiver's fix with so many axes, some way east of a site
// that is 40 m high.
func fixAt(east float64, axes int) []pseudorange.Epoch {
	site := geo.Tangent(geo.Geodetic{Lat: 52, Lon: 5, Height: 40})
	fix := pseudorange.Earth.At(site.Global(geo.Vec{X: east}))
	e := pseudorange.Epoch{Frame: pseudorange.Earth, Near: fix.Origin}
	for i, far := range []geo.Vec{{X: 1e8}, {Y: 1e8}, {Z: 1e8}}[:axes] {
		e.Measurements = append(e.Measurements,
			pseudorange.Measurement{Sensor: e.Frame.Axes()[i], Position: fix.Global(far), Range: 1e8, Sigma: 2})
	}
	return []pseudorange.Epoch{e}
}

func TestAFixWithoutHeightBoundsEastAndNorthOnly(t *testing.T) {
	l := localizer(t, estimator.Config{})
	add := func(east float64, axes int) *estimator.Estimate {
		feed(t, l, fixAt(east, axes))
		return l.Snapshot().Estimate
	}
	var e *estimator.Estimate
	for i := range 50 {
		e = add(float64(i%3), 2)
	}
	if h := geo.FromECEF(e.Position).Height; e.Axes[0].HalfWidth > 2 || e.Axes[2].Bounded() || math.Abs(h-40) > 0.01 {
		t.Errorf("height %v ± %v", h, e.Axes)
	}
	if e = add(1, 3); !e.Axes[2].Bounded() {
		t.Errorf("a fix with a height left it unbounded")
	}
}

// Early wild values can make a plane wave fit best, far beyond rounding error.
func TestWildValuesWithAFreeClockNeverRunAway(t *testing.T) {
	s := scene(t, "wild")
	s.Clock, s.B = pseudorange.ClockPerEpoch, 100
	for seed := range uint64(100) {
		l := localizer(t, estimator.Config{SensorBias: new(0.0)})
		feed(t, l, play(s, seed, 50))
		if e := l.Snapshot().Estimate; e.Position.Sub(s.Source).Norm() > 0.2 || e.Axes[0].HalfWidth < 0.005 {
			t.Errorf("seed %d: %v ± %v", seed, e.Position, e.Axes)
		}
	}
}

// Opposite corners' anchors cannot show which of them is wrong.
func TestTwoPossibleCulpritsAreBothAllowedFor(t *testing.T) {
	s := sim.Scene{
		Frame: pseudorange.Plane, Source: geo.Vec{X: 4, Y: 3.2}, Noise: sim.Noise{Sigma: 0.05, BadAnchor: 2},
		Anchors: []geo.Vec{{}, {X: 10}, {X: 10, Y: 8}, {Y: 8}}, Period: 1e8,
	}
	for seed := range uint64(20) {
		l := localizer(t, estimator.Config{})
		feed(t, l, play(s, seed, 100))
		if got := l.Snapshot(); got.State != estimator.Ambiguous || !covers(got.Estimate, s.Source) {
			t.Errorf("seed %d: %s at %v ± %v", seed, got.State, got.Estimate.Position, got.Estimate.Axes)
		}
	}
}

func TestBlockedPathsAreToldFromNoise(t *testing.T) {
	s := scene(t, "room")
	s.Noise.Sigma = 0.05
	epochs := play(s, 1, 100)
	for _, e := range epochs {
		for k, detour := range []float64{0, 2.5, 0, 0.9, 3, 0, 1.7, 0} {
			e.Measurements[k].Range += detour
		}
	}
	l := localizer(t, estimator.Config{Height: &s.Source.Z})
	feed(t, l, epochs)
	got := l.Snapshot()
	if e := got.Estimate; warning(got, estimator.WarnBlocked) == "" || e.Position.Sub(s.Source).Norm() > 0.2 || !covers(e, s.Source) {
		t.Errorf("half the paths blocked: %v ± %v, warnings %v", e.Position, e.Axes, got.Warnings)
	}
	s.Noise.Sigma, s.Source.X = 1, 30
	if got := located(t, s, estimator.Config{Height: &s.Source.Z}, 100); len(got.Warnings) > 0 {
		t.Errorf("mere noise: %v", got.Warnings)
	}
}

func TestSensorsMayBeReadOneAfterAnother(t *testing.T) {
	s := scene(t, "biased")
	for seed := range uint64(10) {
		l := localizer(t, estimator.Config{})
		epochs, tick := play(s, seed, 700), pseudorange.Time(0)
		for k := range s.Anchors {
			for _, e := range epochs {
				tick++
				e.Time, e.Measurements = tick, e.Measurements[k:k+1]
				if left := feed(t, l, []pseudorange.Epoch{e}); len(left) > 0 {
					t.Errorf("seed %d: anchor %d was taken for a movement", seed, k)
				}
			}
		}
		got := l.Snapshot()
		if e := got.Estimate; e == nil || !covers(e, s.Source) || e.Axes[0].HalfWidth > 1.5 {
			t.Errorf("seed %d: %s %+v", seed, got.State, e)
		}
	}
}

func TestAMovingReceiverThatLosesItsHeightStopsClimbing(t *testing.T) {
	l := localizer(t, estimator.Config{Motion: estimator.MotionMoving})
	for i := range 200 {
		e := fixAt(float64(i+i%3), 2+int(is(i < 50)))
		axes := pseudorange.Earth.At(e[0].Near)
		climb := axes.Global(geo.Vec{Z: float64(min(i, 49))}).Sub(e[0].Near)
		e[0].Near = e[0].Near.Add(climb)
		for k := range e[0].Measurements {
			e[0].Measurements[k].Position = e[0].Measurements[k].Position.Add(climb)
		}
		e[0].Time = e[0].Time.Add(time.Duration(i) * time.Second)
		feed(t, l, e)
	}
	if h := geo.FromECEF(l.Snapshot().Estimate.Position).Height; math.Abs(h-89) > 0.1 {
		t.Errorf("at a height of %v", h)
	}
}

func TestAReceiverThatLosesItsHeightAndMovesStaysOnTheGround(t *testing.T) {
	l := localizer(t, estimator.Config{})
	for i := range 200 {
		e := fixAt(float64(i%3), 3)
		if i >= 50 {
			e = fixAt(500+float64(i%3), 2)
		}
		e[0].Time = e[0].Time.Add(time.Duration(i) * time.Second)
		feed(t, l, e)
	}
	got := l.Snapshot()
	e := got.Estimate
	if h := geo.FromECEF(e.Position).Height; got.State != estimator.Static || e.Axes[0].HalfWidth > 2 || e.Axes[2].Bounded() || math.Abs(h-40) > 0.1 {
		t.Errorf("%s at a height of %v ± %v", got.State, h, e.Axes)
	}
}
