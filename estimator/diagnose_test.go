package estimator_test

import (
	"math"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestWrongModelsAreNamed(t *testing.T) {
	type spoil func(epoch int, m *pseudorange.Measurement)
	cases := []struct {
		name  string
		clock pseudorange.Clock
		spoil spoil
		code  estimator.WarningCode
		says  string
	}{
		{"slow drift", "constant", func(i int, m *pseudorange.Measurement) { m.Range += 0.001 * float64(i) }, "clock-drift", "per-epoch"},
		{"fast drift", "constant", func(i int, m *pseudorange.Measurement) { m.Range += 30 * float64(i) }, "clock-drift", "per-epoch"},
		{"degrees", "", func(_ int, m *pseudorange.Measurement) {
			m.Position.X, m.Position.Y = 16.4+m.Position.X/74e3, 48.2+m.Position.Y/111e3
		}, "degrees", "lat, lon"},
		{"millimetres", "", func(_ int, m *pseudorange.Measurement) { m.Range *= 1000 }, "units", "range_mm"},
		{"centimetres", "", func(_ int, m *pseudorange.Measurement) { m.Range *= 100 }, "units", "range_cm"},
		{"feet", "", func(_ int, m *pseudorange.Measurement) { m.Range /= 0.3048 }, "units", "range_ft"},
		{"anchors in feet", "", func(_ int, m *pseudorange.Measurement) { m.Position = m.Position.Scale(1 / 0.3048) }, "units", "x_ft"},
		{"anchors in millimetres", "", func(_ int, m *pseudorange.Measurement) { m.Position = m.Position.Scale(1000) }, "units", "x_mm"},
		{"all anchors misplaced", "per-epoch", func(_ int, m *pseudorange.Measurement) {
			sin, cos := math.Sincos(float64(m.Sensor[1]) * 5)
			m.Position = m.Position.Add(geo.Vec{X: 4 * sin, Y: 4 * cos})
		}, "poor-fit", "positions"},
		{"one place", "", func(_ int, m *pseudorange.Measurement) { m.Position = geo.Vec{} }, "one-place", "0,0,0"},
		{"a long anchor", "", func(_ int, m *pseudorange.Measurement) {
			if m.Sensor == "A3" {
				m.Range += 2
			}
		}, "sensor", "A3"},
		{"a misplaced anchor", "per-epoch", func(_ int, m *pseudorange.Measurement) {
			if m.Sensor == "A4" {
				m.Position.X = 21
			}
		}, "sensor", "A4"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			epochs := play(scene(t, "room"), 1, 400)
			for i, e := range epochs {
				for k := range e.Measurements {
					c.spoil(i, &e.Measurements[k])
				}
			}
			l := localizer(t, estimator.Config{Clock: c.clock})
			feed(t, l, epochs)
			if got := l.Snapshot(); !strings.Contains(warning(got, c.code), c.says) || len(got.Warnings) != 1 {
				t.Errorf("%s with warnings %v, want one that says %q", got.State, got.Warnings, c.says)
			}
		})
	}
}

func TestTimeRunningBackwardsIsNamed(t *testing.T) {
	epochs := play(scene(t, "room"), 1, 20)
	l := localizer(t, estimator.Config{})
	feed(t, l, append(epochs, epochs[:5]...))
	if got := l.Snapshot(); warning(got, estimator.WarnTimeBackwards) == "" {
		t.Errorf("warnings %v", got.Warnings)
	}
}

func TestSoundScenesDrawNoWarning(t *testing.T) {
	for _, name := range []string{"paper", "outside", "polled", "per-epoch", "uwb", "acoustic", "wild", "student", "correlated"} {
		if got := located(t, scene(t, name), estimator.Config{}, 2000); len(got.Warnings) > 0 || got.State != estimator.Static {
			t.Errorf("%s: %s with warnings %v", name, got.State, got.Warnings)
		}
	}
}

func TestTooFewSensorsGiveAReason(t *testing.T) {
	few := scene(t, "room")
	few.Anchors = few.Anchors[:2]
	alone := scene(t, "per-epoch")
	alone.PerEpoch = 1
	for want, epochs := range map[string][]pseudorange.Epoch{
		"no measurements": nil, "2 of the 3": play(few, 1, 900), "same time": play(alone, 1, 900),
	} {
		l := localizer(t, estimator.Config{})
		feed(t, l, epochs)
		if got := l.Snapshot(); got.Estimate != nil || got.State != estimator.Acquiring || !strings.Contains(got.Waiting, want) {
			t.Errorf("%s, waiting for %q, want %q", got.State, got.Waiting, want)
		}
	}
}
