package survey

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

// ring is a source at the origin of a plane, amid evenly spaced sensors.
type ring struct {
	kind            pseudorange.Kind
	sensors, epochs int
	declared        pseudorange.ErrorModel

	noise, correlation float64 // AR(1)
	bias               float64 // σ of each sensor's standing error
	shift              float64 // σ of a standing error that looks like a shifted source
	sigma              func(sensor int) float64
}

// survey feeds a new survey one draw of the ring's errors.
func (r ring) survey(seed uint64) *Survey {
	random := rand.New(rand.NewPCG(seed, 99))
	model := solve.NewModel(r.kind, pseudorange.Plane, pseudorange.ClockNone, nil)
	model.Errors = r.declared
	var window sensors.Window
	window.Reset(&model)
	s := New(&model, &window, new(bias.Shared), Options{Runs: 6})

	apparent := geo.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}.Scale(r.shift)
	ms := make([]pseudorange.Measurement, r.sensors)
	standing, noise := make([]float64, r.sensors), make([]float64, r.sensors)
	for k := range ms {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(r.sensors))
		ms[k].Position = geo.Vec{X: 100 * cos, Y: 100 * sin}
		if r.sigma != nil {
			ms[k].Sigma = r.sigma(k)
		}
		standing[k] = ms[k].Position.Sub(apparent).Norm() + r.bias*random.NormFloat64()
		noise[k] = random.NormFloat64()
	}
	for i := range r.epochs {
		for k := range ms {
			noise[k] = r.correlation*noise[k] + math.Sqrt(1-r.correlation*r.correlation)*random.NormFloat64()
			ms[k].Range = standing[k] + r.noise*noise[k]
		}
		window.Time = window.Time.Add(time.Second)
		s.Add(ms)
		if s.ReviewDue(i == 0) {
			s.Review(new(model.Place(geo.Vec{}, 0)))
		}
	}
	return &s
}

// level is low, so that few trials can tell a term's worth.
const level = 0.9

func covered(e *interval.Estimate) (axes float64) {
	for i, miss := range []float64{e.Position.X, e.Position.Y} {
		if math.Abs(miss) <= e.Axes[i].HalfWidth {
			axes++
		}
	}
	return axes
}

func TestEachTermHoldsTheErrorThatItIsFor(t *testing.T) {
	anchors := pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias}
	cases := []struct {
		name string
		term int // its index
		ring ring
	}{
		// This one fails without borderInflation too.
		{"errors that last", 0, ring{sensors: 6, epochs: 200, noise: 0.1, correlation: 0.8}},
		{"fewer epochs than runs", 1, ring{sensors: 8, epochs: 3, noise: 0.1}},
		{"sensors with none to spare", 2, ring{sensors: 3, epochs: 20, noise: 0.01, bias: 0.15, declared: anchors}},
		{"a shift as large as the biases", 4, ring{sensors: 10, epochs: 20, noise: 0.01, bias: 0.15, shift: 0.12, declared: anchors}},
		{"a declared shift", 4, ring{sensors: 6, epochs: 20, noise: 0.01, shift: 1, declared: pseudorange.ErrorModel{Floor: geo.Vec{X: 1, Y: 1}}}},
	}
	all := terms
	defer func() { terms = all }()
	for _, c := range cases {
		const trials = 200
		var with, without float64
		for seed := range uint64(trials) {
			s := c.ring.survey(seed)
			terms = all
			with += covered(s.Estimate(level)) / (2 * trials)
			terms = slices.Delete(slices.Clone(all), c.term, c.term+1)
			without += covered(s.Estimate(level)) / (2 * trials)
		}
		if with < 0.85 || without > 0.8 {
			t.Errorf("%s: coverage %.2f, and %.2f without the term, at a level of %v", c.name, with, without, level)
		}
	}
}

// Eight sensors on a ring, every other one with twice the σ, have w = 1 or ¼ and
// w̄ = ⅝. So r is 13/16 or 7/4, A = 5/2, Σr·c² = 2·(13/16 + 7/64) = 59/32, and the
// variance is 0.295 σ_u², where equal biases would give 0.34 σ_u².
func TestHalfOfASatellitesBiasGoesWithItsSigma(t *testing.T) {
	s := ring{
		kind: pseudorange.Satellites, sensors: 8, epochs: 10, declared: pseudorange.ErrorModel{SensorBias: 1},
		sigma: func(k int) float64 { return float64(1 + k%2) },
	}.survey(1)
	c := analyse(s)
	_, inverse := s.model.Uncertainty(&s.sums.total.Info)
	if got := inverse.Sandwich(&c.influence)[0][0]; math.Abs(got-0.295) > 1e-6 {
		t.Errorf("variance %v σ_u²", got)
	}
}

// Over one correlation time a Gauss-Markov process keeps 2/e of its variance.
func TestDeclaredDriftAveragesOutAndTheFloorDoesNot(t *testing.T) {
	declared := pseudorange.ErrorModel{Drift: geo.Vec{X: 1}, Floor: geo.Vec{Y: 1}, DriftTime: 100 * time.Second}
	e := ring{sensors: 4, epochs: 101, declared: declared}.survey(1).Estimate(level)
	const z = 1.644854
	if x, y := e.Axes[0].Bias, e.Axes[1].Bias; math.Abs(x-z*math.Sqrt(2/math.E)) > 0.01 || math.Abs(y-z) > 0.01 {
		t.Errorf("bias parts %v and %v", x, y)
	}
}
