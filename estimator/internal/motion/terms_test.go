package motion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/geo"
	"fix99/pseudorange"
)

// stroll is a source that crosses a plane at 1 m/s, within sight of some sensors.
type stroll struct {
	sensors  int
	arc      float64 // radians of a circle of 100 m over which they are spread
	declared pseudorange.ErrorModel

	noise, bias float64 // σ of a range's white and standing error
	offset      float64 // σ of an error that all ranges share
	shift       float64 // σ of an error that looks like a shifted source
	silence     time.Duration
}

// coverage returns the share of axes that hold the truth at the end of many strolls.
func (s stroll) coverage(level float64) float64 {
	const trials, epochs = 150, 30
	var covered float64
	for seed := range uint64(trials) {
		random := rand.New(rand.NewPCG(seed, 7))
		model := solve.NewModel(pseudorange.Anchors, pseudorange.Plane, pseudorange.ClockNone, nil)
		model.Errors = s.declared
		var window sensors.Window
		window.Reset(&model)
		tracker := NewTracker(&model, &window, new(bias.Shared), geo.Vec{})

		ms, standing := make([]pseudorange.Measurement, s.sensors), make([]float64, s.sensors)
		offset := s.offset * random.NormFloat64()
		for k := range ms {
			sin, cos := math.Sincos(s.arc * float64(k) / float64(s.sensors))
			ms[k].Position, standing[k] = geo.Vec{X: 100 * cos, Y: 100 * sin}, offset+s.bias*random.NormFloat64()
		}
		shift := geo.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}.Scale(s.shift)
		velocity := geo.Vec{X: 0.6, Y: 0.8}
		for i := range epochs {
			window.Time = pseudorange.Time(i) * 1e8
			apparent := velocity.Scale(float64(i) / 10).Add(shift)
			for k := range ms {
				ms[k].Range = ms[k].Position.Sub(apparent).Norm() + standing[k] + s.noise*random.NormFloat64()
			}
			tracker.Add(window.Add(ms, 1), new(Velocity))
		}
		e := tracker.Estimate(level, s.silence)
		miss := e.Position.Sub(velocity.Scale((epochs-1)/10.0 + s.silence.Seconds())).Array()
		for i := range 2 {
			if math.Abs(miss[i]) <= e.Axes[i].HalfWidth {
				covered++
			}
		}
	}
	return covered / (2 * trials)
}

func TestEachTermIsNeeded(t *testing.T) {
	const level, round = 0.9, 2 * math.Pi // a low level lets few trials tell a term's worth
	anchors := pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias}
	cases := []struct {
		name string
		stroll
	}{
		{"filterNoise", stroll{sensors: 8, arc: round, noise: 0.1}},
		{"unheardTravel", stroll{sensors: 8, arc: round, noise: 0.1, silence: 3 * time.Second}},
		{"lastingErrors", stroll{sensors: 4, arc: round, declared: anchors, noise: 0.01, bias: 0.15}},
		{"sharedErrors", stroll{sensors: 8, arc: 0.6, declared: anchors, noise: 0.01, offset: 0.4}},
		{"hiddenErrors", stroll{sensors: 8, arc: round, declared: pseudorange.ErrorModel{Floor: geo.Vec{X: 1, Y: 1}}, noise: 0.1, shift: 1}},
	}
	all := terms
	t.Cleanup(func() { terms = all })
	if len(cases) != len(all) {
		t.Fatalf("%d cases for %d terms", len(cases), len(all))
	}
	for i, c := range cases {
		terms = all
		with := c.coverage(level)
		terms = slices.Delete(slices.Clone(all), i, i+1)
		if without := c.coverage(level); with < level-0.04 || without > level-0.08 {
			t.Errorf("%s: coverage %.2f with it, and %.2f without", c.name, with, without)
		}
	}
}
