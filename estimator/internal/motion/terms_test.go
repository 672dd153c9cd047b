package motion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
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
	doppler     float64 // σ of a measured velocity, or 0 for none
	silence     time.Duration
}

// strollVelocity is the source's.
var strollVelocity = geo.Vec{X: 0.6, Y: 0.8}

// track returns a tracker that has followed one draw of the stroll, at ten epochs a
// second, and where the source is by then.
func (s stroll) track(seed uint64, epochs int) (*Tracker, geo.Vec) {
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
	for i := range epochs {
		window.Time = pseudorange.Time(i) * 1e8
		apparent := strollVelocity.Scale(float64(i) / 10).Add(shift)
		for k := range ms {
			ms[k].Range = ms[k].Position.Sub(apparent).Norm() + standing[k] + s.noise*random.NormFloat64()
		}
		tracker.Add(window.Add(ms, 1), &Velocity{V: strollVelocity, Sigma: geo.Vec{X: s.doppler, Y: s.doppler}})
	}
	return tracker, strollVelocity.Scale(float64(epochs-1)/10 + s.silence.Seconds())
}

// coverage returns the share of axes that hold the truth at the end of many strolls.
func (s stroll) coverage(level float64) (covered float64) {
	const trials, epochs = 150, 30
	for seed := range uint64(trials) {
		tracker, truth := s.track(seed, epochs)
		e := tracker.Estimate(level, s.silence)
		for i, miss := range e.Position.Sub(truth).Array() {
			if i < 2 && math.Abs(miss) <= e.Axes[i].HalfWidth {
				covered += 1.0 / (2 * trials)
			}
		}
	}
	return covered
}

func TestDopplerGivesTheVelocityAtOnce(t *testing.T) {
	tracker, _ := stroll{sensors: 8, arc: 2 * math.Pi, noise: 3, doppler: 0.05}.track(1, 5)
	if v := tracker.Estimate(0.99, 0).Velocity; v.Sub(strollVelocity).Norm() > 0.1 {
		t.Errorf("the velocity is %v, want %v", v, strollVelocity)
	}
}

// At 5 m/s the lag is bounded by the error that the receiver believes in, 1.3 × 4 m.
func TestAReceiversFixesMayTrailAlongItsWay(t *testing.T) {
	model := solve.NewModel(pseudorange.Fixes, pseudorange.Earth, pseudorange.ClockNone, nil)
	model.Errors.Drift = geo.Vec{X: 4, Y: 4}
	for speed, want := range map[float64]float64{0: 0, 1: 2, 5: 5.2} {
		b := basis{tracker: &Tracker{model: &model}, level: 0.6826895}
		b.state.x[velocity+1] = speed
		var u interval.Uncertainty
		if trailingFix(&b, &u); u.Bias[0][0] != 0 || math.Abs(math.Sqrt(u.Bias[1][1])-want) > 1e-4 {
			t.Errorf("at %v m/s: %v, want a σ of %v m to the north", speed, u.Bias, want)
		}
	}
}

func TestEachTermIsNeeded(t *testing.T) {
	const level, round = 0.9, 2 * math.Pi // a low level lets few trials tell a term's worth
	anchors := pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias}
	cases := []struct {
		name string
		term int // its index
		stroll
	}{
		{"filterNoise", 0, stroll{sensors: 8, arc: round, noise: 0.1}},
		{"unheardTravel", 1, stroll{sensors: 8, arc: round, noise: 0.1, silence: 3 * time.Second}},
		{"lastingErrors", 2, stroll{sensors: 4, arc: round, declared: anchors, noise: 0.01, bias: 0.15}},
		{"sharedErrors", 3, stroll{sensors: 8, arc: 0.6, declared: anchors, noise: 0.01, offset: 0.4}},
		{"declared errors", 5, stroll{sensors: 8, arc: round, declared: pseudorange.ErrorModel{Floor: geo.Vec{X: 1, Y: 1}}, noise: 0.1, shift: 1}},
		{"a directional bias", 5, stroll{sensors: 16, arc: round, declared: anchors, noise: 0.01, bias: 0.15, shift: 0.12}},
	}
	all := terms
	t.Cleanup(func() { terms = all })
	for _, c := range cases {
		terms = all
		with := c.coverage(level)
		terms = slices.Delete(slices.Clone(all), c.term, c.term+1)
		if without := c.coverage(level); with < level-0.04 || without > level-0.08 {
			t.Errorf("%s: coverage %.2f with it, and %.2f without", c.name, with, without)
		}
	}
}
