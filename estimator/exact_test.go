package estimator_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

var clocks = []pseudorange.Clock{pseudorange.ClockNone, pseudorange.ClockConstant, pseudorange.ClockPerEpoch}

const micrometre = 1e-6

// located runs a scene and returns the last snapshot, which has an estimate.
func located(t *testing.T, s sim.Scene, c estimator.Config, epochs int) estimator.Snapshot {
	t.Helper()
	l := localizer(t, c)
	feed(t, l, play(s, 1, epochs))
	got := l.Snapshot()
	if got.Estimate == nil {
		t.Fatalf("no estimate: %s", got.Waiting)
	}
	return got
}

// transformed returns the noise-free room with every position mapped by f.
func transformed(t *testing.T, f func(geo.Vec) geo.Vec) sim.Scene {
	t.Helper()
	s := scene(t, "room")
	s.Noise, s.Source = sim.Noise{}, f(s.Source)
	for i, a := range s.Anchors {
		s.Anchors[i] = f(a)
	}
	return s
}

func TestNoiseFreeInputIsExact(t *testing.T) {
	site := geo.Tangent(geo.Geodetic{Lat: 48.2, Lon: 16.4, Height: 200})
	layouts := []struct {
		name  string
		frame pseudorange.Frame
		place func(geo.Vec) geo.Vec
	}{
		{"1 m", pseudorange.Space, func(p geo.Vec) geo.Vec { return p.Scale(0.08) }},
		{"kilometres", pseudorange.Space, func(p geo.Vec) geo.Vec { return p.Scale(1e3) }},
		{"20,000 km", pseudorange.Space, func(p geo.Vec) geo.Vec { return p.Scale(2e6) }},
		{"plane", pseudorange.Plane, func(p geo.Vec) geo.Vec { return geo.Vec{X: p.X, Y: p.Y} }},
		{"ECEF as x, y, z", pseudorange.Space, site.Global},
		{"Earth", pseudorange.Earth, func(p geo.Vec) geo.Vec { return site.Global(p.Scale(500)) }},
	}
	for _, layout := range layouts {
		for _, clock := range clocks {
			t.Run(fmt.Sprint(layout.name, "/", clock), func(t *testing.T) {
				s := transformed(t, layout.place)
				s.Frame, s.Clock = layout.frame, clock
				if clock != pseudorange.ClockNone {
					s.B = 1234.5
				}
				checkExact(t, s)
			})
		}
	}
}

func checkExact(t *testing.T, s sim.Scene) {
	t.Helper()
	height := s.Source.Z
	if s.Frame == pseudorange.Earth {
		height = geo.FromECEF(s.Source).Height
	}
	for _, epochs := range []int{1, 5, 300} {
		for _, c := range []estimator.Config{{}, {SensorBias: new(0.0)}, {Height: &height}} {
			got := located(t, s, c, epochs)
			if miss := got.Estimate.Position.Sub(s.Source).Norm(); !(miss < micrometre) || got.Rejected > 0 {
				t.Errorf("%d epochs, %+v: off by %g m, %d rejected", epochs, c, miss, got.Rejected)
			}
			if miss := math.Abs(got.Estimate.B - s.B); s.Clock == pseudorange.ClockConstant && !(miss < micrometre) {
				t.Errorf("%d epochs, %+v: b is off by %g m", epochs, c, miss)
			}
		}
	}
}

func TestSourceOnASensor(t *testing.T) {
	s := transformed(t, func(p geo.Vec) geo.Vec { return p })
	s.Source = s.Anchors[2]
	for _, c := range []estimator.Config{{}, {Paper: &estimator.Paper{Start: &s.Source}}} {
		e := located(t, s, c, 200).Estimate
		if miss := e.Position.Sub(s.Source).Norm(); !(miss < micrometre) || !(e.Axes[0].HalfWidth < 1) {
			t.Errorf("off by %g m, ±%g", miss, e.Axes[0].HalfWidth)
		}
	}
}

// Whatever the sensors say, a localizer neither panics nor reports NaN, and
// each interval is the sum of its parts.
func TestNonsenseGivesNoNaN(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	length := rapid.OneOf(rapid.SampledFrom([]float64{0, 0, 1, -1, 5, 1e-9, 1e7, 1e15}), rapid.Float64Range(-20, 20))
	measurement := rapid.Custom(func(t *rapid.T) pseudorange.Measurement {
		return pseudorange.Measurement{
			Sensor:   rapid.SampledFrom([]string{"", "a", "b", "c", "d", "e"}).Draw(t, "sensor"),
			Position: geo.Vec{X: length.Draw(t, "x"), Y: length.Draw(t, "y"), Z: length.Draw(t, "z")},
			Range:    length.Draw(t, "range"),
			Sigma:    rapid.SampledFrom([]float64{0, 0, 0, 0, 0, 0, 1, 1e-30, 1e15}).Draw(t, "sigma"),
			Group:    rapid.SampledFrom([]uint8{0, 0, 0, 7}).Draw(t, "group"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		l, err := estimator.New(estimator.Config{
			Clock:      rapid.SampledFrom(clocks).Draw(t, "clock"),
			Motion:     rapid.SampledFrom([]estimator.Motion{"auto", "static", "moving"}).Draw(t, "motion"),
			Height:     rapid.SampledFrom([]*float64{nil, new(1.0)}).Draw(t, "height"),
			SensorBias: rapid.SampledFrom([]*float64{new(0.0), new(0.15)}).Draw(t, "bias"),
			Until:      rapid.SampledFrom([]float64{0, 1}).Draw(t, "until"),
		})
		if err != nil {
			t.Fatal(err)
		}
		e := pseudorange.Epoch{Frame: pseudorange.Frame(rapid.IntRange(0, 2).Draw(t, "frame"))}
		e.Near.X = rapid.SampledFrom([]float64{0, 0, 6.4e6}).Draw(t, "near")
		for _, e.Measurements = range rapid.SliceOfN(rapid.SliceOfN(measurement, 0, 7), 1, 6).Draw(t, "epochs") {
			for range rapid.SampledFrom([]int{1, 1, 12}).Draw(t, "repeats") {
				if _, err := l.Add(&e); err != nil {
					t.Fatal(err)
				}
			}
			checkNumbers(t, l.Snapshot())
		}
	})
}

func checkNumbers(t *rapid.T, s estimator.Snapshot) {
	e := s.Estimate
	if e == nil {
		if s.Waiting == "" {
			t.Fatal("no estimate and no reason")
		}
		return
	}
	for _, i := range append(e.Axes[:], e.BInterval) {
		parts := math.Hypot(i.Noise, i.Bias)
		if math.IsNaN(0*(e.Position.Norm()+e.B)) || parts != i.HalfWidth && !(math.Abs(parts/i.HalfWidth-1) < 1e-9) {
			t.Fatalf("%+v", e)
		}
	}
}
