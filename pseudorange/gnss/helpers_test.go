package gnss

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

var noon = Calendar(time.Date(2024, time.May, 3, 12, 0, 0, 0, time.UTC))

// orbiter returns the ephemeris of the n-th of 24 satellites in six planes.
func orbiter(system System, n int) *Ephemeris {
	return &Ephemeris{
		Satellite: Satellite{system, uint8(n + 20)}, Toe: noon, Toc: noon, Accuracy: 2,
		SqrtA: 5153.6 + float64(system), E: 0.01, I0: 0.96, Af0: 1e-5 * float64(n), Af1: 1e-11,
		Omega0:     math.Remainder(float64(n%6)*math.Pi/3+float64(system), 2*math.Pi),
		M0:         math.Remainder(float64(n)*math.Pi/12, 2*math.Pi),
		GroupDelay: [2]float64{1e-9 * float64(n%7), 1e-9 * float64(n%5)},
	}
}

// bench is a receiver whose atmosphere is exactly the modelled one.
type bench struct {
	Navigation
	*Corrector
	at      geo.Vec
	now     Time
	clock   float64 // seconds
	noise   float64 // of each code, in metres
	signals map[System][]Signal
	random  *rand.Rand
}

func newBench(t testing.TB, o Options) *bench {
	b := &bench{
		at: geo.Geodetic{Lat: -33, Lon: 151, Height: 80}.ECEF(), now: noon, random: rand.New(rand.NewPCG(1, 2)),
		signals: map[System][]Signal{GPS: {{'1', 'C'}, {'2', 'W'}}, Galileo: {{'1', 'C'}, {'7', 'Q'}}},
	}
	b.Corrector = NewCorrector(&b.Navigation, o)
	for _, system := range systems {
		for n := range 24 {
			if err := b.Add(orbiter(system, n)); err != nil {
				t.Fatal(err)
			}
		}
	}
	return b
}

// observe advances the time, and solves for each signal's flight.
func (b *bench) observe(step time.Duration) *Observations {
	b.now = b.now.Add(step)
	o, s := &Observations{Time: b.now}, newSite(b.at, b.now, &b.Navigation)
	for _, system := range systems {
		for n := range 24 {
			e := orbiter(system, n)
			var local geo.Vec
			var flight, ahead float64
			for range 4 {
				local, ahead = e.At(b.now - Time((b.clock+flight)*1e9))
				local = s.Local(spin(local, -earthRate*flight))
				flight = local.Norm() / light
			}
			up := local.Z / local.Norm()
			if up < 0.05 {
				continue
			}
			for _, signal := range b.signals[system] {
				frequency := system.Frequency(signal.Band)
				distance := light*(flight+b.clock-ahead) + (s.dry+s.wet)*airMass(up)
				delay := s.klobuchar.delay(s.place, math.Atan2(local.X, local.Y), math.Asin(up), b.now) * dispersion(frequency)
				o.Signals = append(o.Signals, Observation{
					Satellite: e.Satellite, Signal: signal, Strength: 45,
					Code:  distance + delay + light*e.groupDelay(signal.Band) + b.noise*b.random.NormFloat64(),
					Phase: (distance-delay)*frequency/light + float64(1000*n),
				})
			}
		}
	}
	return o
}

// residuals returns each satellite's error at the true position and clock.
func (b *bench) residuals(e *pseudorange.Epoch) map[string]float64 {
	errors := map[string]float64{}
	for _, m := range e.Measurements {
		errors[m.Sensor] = m.Range - m.Position.Sub(b.at).Norm() - light*b.clock
	}
	return errors
}

// worst returns the largest error of an epoch, which must have measurements.
func (b *bench) worst(t *testing.T, o *Observations) (worst float64) {
	t.Helper()
	e, omitted := b.Correct(o)
	if len(e.Measurements) < 4 {
		t.Fatalf("%d measurements; left out: %v", len(e.Measurements), omitted)
	}
	for _, r := range b.residuals(e) {
		worst = max(worst, math.Abs(r))
	}
	return worst
}

// highest returns the satellite that stands highest in an epoch.
func highest(e *pseudorange.Epoch) (top pseudorange.Satellite) {
	for _, s := range e.Sky {
		if s.Elevation > top.Elevation {
			top = s
		}
	}
	return top
}

// alter changes the observations of a satellite, or of all if the name is empty.
func alter(o *Observations, name string, change func(*Observation)) *Observations {
	for i := range o.Signals {
		if name == "" || o.Signals[i].Satellite.String() == name {
			change(&o.Signals[i])
		}
	}
	return o
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}
