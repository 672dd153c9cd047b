package gnss

import (
	"math"
	"testing"
	"time"

	"fix99/geo"
)

// drive returns observations at a velocity along east, north and up. Their
// Doppler shifts are the change of the phases across the epoch.
func (b *bench) drive(v geo.Vec) *Observations {
	const half, drift = 100 * time.Millisecond, 1e-7
	axes := geo.Tangent(geo.FromECEF(b.at))
	move := axes.Global(v.Scale(half.Seconds())).Sub(axes.Origin)
	var o [3]*Observations
	for i := range o {
		b.at, b.clock = b.at.Add(move), b.clock+drift*half.Seconds()
		o[i] = b.observe(half)
	}
	for i := range o[1].Signals {
		o[1].Signals[i].Doppler = (o[0].Signals[i].Phase - o[2].Signals[i].Phase) / (2 * half.Seconds())
	}
	return o[1]
}

func TestVelocityFromDoppler(t *testing.T) {
	want := geo.Vec{X: 20, Y: -7, Z: 1}
	b := newBench(t, Options{})
	e, _ := b.Correct(b.drive(want))
	near(t, "the error", e.Velocity.Sub(want).Norm(), 0, 0.02)
	clean := e.VelocitySigma.X

	e, _ = b.Correct(alter(b.drive(want), highest(e).Name, func(o *Observation) { o.Doppler += 57 }))
	near(t, "the error beside a false lock", e.Velocity.Sub(want).Norm(), 0, 0.02)

	e, _ = b.Correct(alter(b.drive(want), "", func(o *Observation) { o.Doppler += 0.7 * b.random.NormFloat64() }))
	if sigma := e.VelocitySigma; sigma.X < 2*clean || e.Velocity.Sub(want).Norm() > 3*sigma.Norm() {
		t.Errorf("noisy shifts give %v ± %v, and clean ones ± %v", e.Velocity, sigma, clean)
	}

	for name, spoil := range map[string]func(*Observation){
		"no shifts":      func(o *Observation) { o.Doppler = 0 },
		"the wrong sign": func(o *Observation) { o.Doppler = -o.Doppler },
	} {
		if e, _ = b.Correct(alter(b.drive(want), "", spoil)); e.VelocitySigma != (geo.Vec{}) {
			t.Errorf("%s: %v ± %v", name, e.Velocity, e.VelocitySigma)
		}
	}
}

func TestSigmasFollowReflections(t *testing.T) {
	const atReference = 6 // m
	b := newBench(t, Options{})
	var sum, n [2]float64 // of strong and of weak signals
	for epoch := range 100 {
		e, _ := b.Correct(alter(b.observe(time.Second), "", func(o *Observation) {
			o.Strength = 42 - 30*float64(o.Satellite.Number%2)*float64(o.Satellite.Number%3%2)
			o.Code += atReference * math.Pow(10, (referenceStrength-o.Strength)/20) * b.random.NormFloat64()
		}))
		errors := b.residuals(e)
		for _, m := range e.Measurements {
			if weak := min(int(m.Sigma/20), 1); epoch >= 20 {
				sum[weak] += square(errors[m.Sensor] / m.Sigma)
				n[weak]++
			}
		}
	}
	near(t, "the normalised error of strong signals", math.Sqrt(sum[0]/n[0]), 1, 0.25)
	near(t, "the normalised error of weak signals", math.Sqrt(sum[1]/n[1]), 1, 0.25)
}
