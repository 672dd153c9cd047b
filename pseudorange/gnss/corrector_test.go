package gnss

import (
	"math"
	"slices"
	"testing"
	"time"

	"fix99/geo"
)

func TestEveryCombinationGivesTheTrueRange(t *testing.T) {
	for name, signals := range map[string]map[System][]Signal{
		"GPS L1":          {GPS: {{'1', 'C'}}},
		"GPS P(Y)":        {GPS: {{'1', 'C'}, {'1', 'W'}, {'2', 'W'}}},
		"GPS L2C":         {GPS: {{'1', 'C'}, {'2', 'L'}}},
		"GPS L5":          {GPS: {{'1', 'C'}, {'5', 'Q'}}},
		"Galileo E1":      {Galileo: {{'1', 'X'}}},
		"Galileo E5a":     {Galileo: {{'1', 'C'}, {'5', 'Q'}}},
		"Galileo E5b":     {Galileo: {{'1', 'C'}, {'7', 'Q'}}},
		"BeiDou B1I":      {BeiDou: {{'2', 'I'}}},
		"BeiDou B3I":      {BeiDou: {{'2', 'I'}, {'6', 'I'}}},
		"QZSS and others": {QZSS: {{'1', 'C'}, {'2', 'L'}}, GPS: {{'1', 'C'}}, BeiDou: {{'2', 'X'}, {'6', 'X'}}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, Options{})
			b.signals, b.clock = signals, 0.004
			near(t, "the first error", b.worst(t, b.observe(0)), 0, 0.03)
			near(t, "the next", b.worst(t, b.observe(time.Second)), 0, 0.01)
		})
	}
}

// The expected delays follow the specifications' own equations for each signal.
func TestGroupDelays(t *testing.T) {
	const a, b = 4e-9, 5e-9
	l2, e5a, e5b := square(77.0/60), square(154.0/115), square(154.0/118)
	for _, c := range []struct {
		system System
		fnav   bool
		band   byte
		want   float64
	}{
		{GPS, false, '1', a}, {GPS, false, '2', l2 * a}, {GPS, false, '5', a}, {QZSS, false, '2', l2 * a},
		{Galileo, false, '1', b}, {Galileo, false, '7', e5b * b}, {Galileo, true, '1', a}, {Galileo, true, '5', e5a * a},
		{BeiDou, false, '2', a}, {BeiDou, false, '7', b}, {BeiDou, false, '6', 0},
	} {
		e := Ephemeris{Satellite: Satellite{c.system, 1}, FNAV: c.fnav, GroupDelay: [2]float64{a, b}}
		near(t, c.system.String()+" band "+string(c.band), e.groupDelay(c.band), c.want, 1e-15)
	}
}

func TestTwoFrequenciesNeedNoIonosphereModel(t *testing.T) {
	b := newBench(t, Options{})
	storm := alter(b.observe(0), "", func(o *Observation) {
		o.Code += float64(o.Satellite.Number) * dispersion(o.Satellite.System.Frequency(o.Signal.Band))
	})
	near(t, "the error", b.worst(t, storm), 0, 0.03)
}

// settled returns a noisy receiver after half an hour, and its highest satellite.
func settled(t *testing.T) (*bench, string) {
	b := newBench(t, Options{ElevationMask: new(25.0)})
	b.noise = 0.2
	for range 60 {
		b.Correct(b.observe(30 * time.Second))
	}
	return b, highest(&b.epoch).Name
}

func (b *bench) sigma(name string) float64 {
	for _, m := range b.epoch.Measurements {
		if m.Sensor == name {
			return m.Sigma
		}
	}
	return math.NaN()
}

func TestSmoothingRemovesNoise(t *testing.T) {
	b, _ := settled(t)
	near(t, "the worst error, of 0.6 m in each raw range,", b.worst(t, b.observe(30*time.Second)), 0, 0.25)
}

func TestSlipsEndTheArc(t *testing.T) {
	for name, c := range map[string]struct {
		first, second float64 // cycles
		metres        float64
		flagged       bool
	}{
		"one cycle on the first band":  {first: 1},
		"one cycle on the second band": {second: 1},
		"a thousand on both":           {first: 1000, second: 1000},
		"equal lengths on both":        {metres: 88},
		"flagged":                      {flagged: true},
	} {
		t.Run(name, func(t *testing.T) {
			b, top := settled(t)
			before := b.sigma(top)
			b.noise = 0
			for i := range 4 {
				e, _ := b.Correct(alter(b.observe(30*time.Second), top, func(o *Observation) {
					o.Slip = c.flagged && i == 0
					o.Phase += c.metres * o.Satellite.System.Frequency(o.Signal.Band) / light
					if o.Signal.Band == '1' {
						o.Phase += c.first
					} else {
						o.Phase += c.second
					}
				}))
				near(t, "the error", b.residuals(e)[top], 0, 0.01)
				if b.sigma(top) <= before {
					t.Errorf("σ fell from %.2f to %.2f", before, b.sigma(top))
				}
			}
		})
	}
}

func TestOneWildCodeKeepsTheArc(t *testing.T) {
	b, top := settled(t)
	before := b.sigma(top)
	b.Correct(alter(b.observe(30*time.Second), top, func(o *Observation) { o.Code += 40 }))
	if b.sigma(top) < 30 {
		t.Errorf("the wild range claims σ = %.1f m", b.sigma(top))
	}
	near(t, "the next error", b.worst(t, b.observe(30*time.Second)), 0, 0.25)
	near(t, "the next σ", b.sigma(top), before, 0.02)
}

func TestUselessPhasesLeaveTheCodes(t *testing.T) {
	b := newBench(t, Options{})
	b.signals = map[System][]Signal{GPS: {{'1', 'C'}}, Galileo: {{'1', 'C'}}}
	for range 20 {
		reversed := alter(b.observe(30*time.Second), "", func(o *Observation) { o.Phase = -o.Phase })
		near(t, "the error", b.worst(t, reversed), 0, 0.03)
	}
	near(t, "σ", b.sigma(highest(&b.epoch).Name), 1, 1)
}

func TestFNAVAloneIsUsedWithE5a(t *testing.T) {
	b := newBench(t, Options{})
	b.signals = map[System][]Signal{Galileo: {{'1', 'C'}, {'5', 'Q'}, {'7', 'Q'}}}
	b.Navigation = Navigation{}
	for n := range 24 {
		e := orbiter(Galileo, n)
		e.FNAV, e.Af0 = true, e.Af0+e.GroupDelay[0]-e.GroupDelay[1] // the same E1 clock (Galileo 5.1.5)
		e.GroupDelay[1] = 0
		_ = b.Add(e)
	}
	b.Correct(b.observe(0))
	near(t, "the error", b.worst(t, b.observe(time.Second)), 0, 0.03)
}

func TestEpochsPlayedAgainCountOnce(t *testing.T) {
	b := newBench(t, Options{})
	epochs := []*Observations{b.observe(0), b.observe(time.Second), b.observe(time.Hour), b.observe(-time.Hour / 2)}
	for i, o := range slices.Repeat(epochs, 2) {
		if e, _ := b.Correct(o); (len(e.Measurements) > 0) != (i < len(epochs)) {
			t.Errorf("epoch %d gave %d measurements", i, len(e.Measurements))
		}
	}
}

func TestRoughPosition(t *testing.T) {
	for _, place := range []geo.Geodetic{{}, {Lat: 90}, {Lat: -78, Lon: 179.99, Height: 3000}, {Lat: 40, Lon: -100, Height: 35e3}} {
		for _, fault := range []float64{0, 200, light / 1000, -1.5e7} {
			b := newBench(t, Options{})
			for _, b.at = range []geo.Vec{place.ECEF(), place.ECEF().Scale(-1)} { // with no warning of the move
				o := b.observe(time.Hour / 2)
				e, omitted := b.Correct(alter(o, o.Signals[0].Satellite.String(), func(o *Observation) { o.Code += fault }))
				if off := e.Near.Sub(b.at).Norm(); off > 30 || len(e.Measurements) == 0 {
					t.Errorf("at %v with a fault of %g m, Near is %.0f m off; left out: %v", place, fault, off, omitted)
				}
			}
		}
	}
}

func TestSatellitesShareAClockOnlyWithTheirLike(t *testing.T) {
	b := newBench(t, Options{ElevationMask: new(0.0)})
	o := b.observe(0)
	first, second := o.Signals[0].Satellite, o.Signals[2].Satellite
	o.Signals = slices.DeleteFunc(o.Signals, func(o Observation) bool {
		return (o.Satellite == first || o.Satellite == second) && o.Signal.Band == '2'
	})
	e, _ := b.Correct(o)
	for _, m := range e.Measurements {
		want := map[byte]uint8{'G': 0, 'E': 2}[m.Sensor[0]]
		if m.Sensor == first.String() || m.Sensor == second.String() {
			want = 1
		}
		if m.Group != want {
			t.Errorf("%s has clock %d, want %d", m.Sensor, m.Group, want)
		}
	}
}

func TestOmissions(t *testing.T) {
	b := newBench(t, Options{Systems: []System{GPS}, ElevationMask: new(15.0)})
	e, _ := b.Correct(b.observe(0))
	o, top := b.observe(time.Second), highest(e).Name
	want := map[string]Reason{"R07": Unsupported, "G01": NoEphemeris, top: Unhealthy}
	for _, s := range e.Sky {
		if s.Elevation < 15 {
			want[s.Name] = BelowMask
		}
	}
	for _, signal := range o.Signals {
		if s := signal.Satellite; s.System == Galileo {
			want[s.String()] = Deselected
		} else if s.String() == top {
			failed := orbiter(GPS, int(s.Number)-20)
			failed.Health = 63
			_ = b.Add(failed)
		}
	}
	o.Signals = append(o.Signals, Observation{Satellite: Satellite{GLONASS, 7}}, Observation{Satellite: Satellite{GPS, 1}})
	e, omitted := b.Correct(o)
	for _, left := range omitted {
		if want[left.Satellite.String()] != left.Reason {
			t.Errorf("%v is left out as %q, want %q", left.Satellite, left.Reason, want[left.Satellite.String()])
		}
	}
	if len(omitted) != len(want) || len(e.Measurements) < 4 {
		t.Errorf("%d left out and %d used, want %d and at least 4", len(omitted), len(e.Measurements), len(want))
	}
	if e, omitted = b.Correct(o); len(e.Measurements) > 0 || omitted[0].Reason != Repeated {
		t.Errorf("the same epoch again gave %d measurements, and left out %v", len(e.Measurements), omitted)
	}
}

func TestThreeSatellitesGiveOnlyASky(t *testing.T) {
	b := newBench(t, Options{})
	o := b.observe(0)
	o.Signals = o.Signals[:6]
	if e, omitted := b.Correct(o); len(e.Measurements) > 0 || len(e.Sky) != 3 || omitted[0].Reason != TooFew {
		t.Errorf("got %+v, and left out %v", e, omitted)
	}
}

func TestCommonErrorsFollowTheCorrections(t *testing.T) {
	floor := func(alpha float64, signals ...Signal) geo.Vec {
		b := newBench(t, Options{})
		b.AddIonosphere(Klobuchar{System: GPS, Time: noon, Alpha: [4]float64{alpha}, Beta: [4]float64{250e3}})
		b.signals = map[System][]Signal{GPS: signals}
		e, _ := b.Correct(b.observe(0))
		return e.Errors.Floor
	}
	l1, l2 := Signal{'1', 'C'}, Signal{'2', 'W'}
	free, calm, active := floor(4e-8, l1, l2), floor(1e-9, l1), floor(4e-8, l1)
	if !(2*free.Z < calm.Z && 2*calm.Z < active.Z && 2*calm.Y < active.Y && free.Sub(floor(1e-9, l1, l2)).Norm() < 1e-3) {
		t.Errorf("floors are %.2v on two frequencies, and %.2v and %.2v on one", free, calm, active)
	}
}

func TestAGuessedIonosphereWidensEveryAxis(t *testing.T) {
	floor := func(broadcast bool) geo.Vec {
		b := newBench(t, Options{})
		if terms := averageIonosphere; broadcast {
			terms.Time = noon
			b.AddIonosphere(terms)
		}
		b.signals = map[System][]Signal{GPS: {{'1', 'C'}}}
		e, _ := b.Correct(b.observe(0))
		return e.Errors.Floor.Scale(1 / b.ranged[0].ionosphere)
	}
	if told, guessed := floor(true), floor(false); guessed.X < 1.4*told.X || guessed.Y < 1.4*told.Y || guessed.Z < 1.4*told.Z {
		t.Errorf("for each metre of delay the floor is %.2v with terms and %.2v without", told, guessed)
	}
}

func TestOrderOfSignalsDoesNotMatter(t *testing.T) {
	a, b := newBench(t, Options{}), newBench(t, Options{})
	o := a.observe(0)
	want, _ := a.Correct(o)
	b.random.Shuffle(len(o.Signals), func(i, j int) { o.Signals[i], o.Signals[j] = o.Signals[j], o.Signals[i] })
	if got, _ := b.Correct(o); !slices.Equal(got.Measurements, want.Measurements) {
		t.Errorf("got %v, want %v", got.Measurements, want.Measurements)
	}
}

func FuzzCorrector(f *testing.F) {
	f.Add(uint8(0), 2e7, 1e8, 45.0, int64(1))
	f.Add(uint8(3), math.NaN(), math.Inf(1), -1.0, int64(-1e18))
	f.Fuzz(func(t *testing.T, every uint8, code, phase, strength float64, step int64) {
		b := newBench(t, Options{})
		for range 3 {
			o := b.observe(time.Second)
			for i := 0; i < len(o.Signals); i += int(every) + 1 {
				o.Signals[i].Code, o.Signals[i].Phase, o.Signals[i].Strength = code, phase, strength
			}
			o.Time += Time(step)
			e, _ := b.Correct(o)
			for _, m := range e.Measurements {
				if size := m.Position.Norm() + math.Abs(m.Range) + m.Sigma + e.Errors.Floor.Norm(); !(size < 1e15 && m.Sigma > 0) {
					t.Fatalf("got %+v with %+v", m, e.Errors)
				}
			}
		}
	})
}

func BenchmarkCorrect(b *testing.B) {
	receiver := newBench(b, Options{})
	o := receiver.observe(0)
	b.ReportAllocs()
	for b.Loop() {
		o.Time++
		receiver.Correct(o)
	}
}
