package estimator_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// journey is a source's way among fixed sensors, with the errors of its ranges.
type journey struct {
	sensors []geo.Vec
	at      func(seconds float64) geo.Vec
	period  float64 // seconds a sweep
	polled  bool    // the sensors are read in turn, each at its own time
	clock   pseudorange.Clock
	untimed bool
	outage  [2]float64 // the seconds between which nothing is heard

	sigma, bias float64 // of the noise, and of each sensor's standing error
	wild        float64 // the share of ranges that are up to 20 m long
	// extra is a further error of a sensor's range, or nil.
	extra func(seconds float64, sensor int, distance float64) float64
}

var depot = []geo.Vec{
	{Z: 2.8}, {X: 12, Z: 0.3}, {X: 12, Y: 9, Z: 2.8}, {Y: 9, Z: 0.3},
	{X: 6, Z: 2.5}, {X: 6, Y: 9, Z: 0.5}, {Y: 4.5, Z: 1.5}, {X: 12, Y: 4.5, Z: 2},
}

// The ways.
func walk(t float64) geo.Vec {
	return geo.Vec{X: 6 + 4*math.Sin(t/4), Y: 4.5 + 3*math.Sin(t/2.7), Z: 1.2}
}

func circle(t float64) geo.Vec {
	return geo.Vec{X: 6 + 2*math.Cos(1.5*t), Y: 4.5 + 2*math.Sin(1.5*t), Z: 1.5 + 0.5*math.Sin(t)}
}

func stopAndGo(t float64) geo.Vec { // 5 s at 1.4 m/s, then 8 s at rest, and back
	along := min(math.Mod(t, 13), 5) * 1.4
	if int(t/13)%2 == 1 {
		along = 7 - along
	}
	return geo.Vec{X: 2.5 + along, Y: 3, Z: 1.2}
}

func jumps(t float64) geo.Vec {
	p := walk(t / 3)
	if int(t/9)%2 == 1 {
		p.X, p.Y = 12-p.X, 9-p.Y
	}
	return p
}

// run feeds a localizer for so many seconds, and calls visit after each sweep.
func (j *journey) run(t testing.TB, c estimator.Config, seed uint64, seconds float64, visit func(at float64, l *estimator.Localizer)) (finals []*estimator.Snapshot) {
	t.Helper()
	l := localizer(t, c)
	j.emit(seed, seconds,
		func(e *pseudorange.Epoch) { finals = append(finals, feed(t, l, []pseudorange.Epoch{*e})...) },
		func(at float64) { visit(at, l) })
	return finals
}

// emit makes the epochs of so many seconds, and calls swept after each sweep.
func (j *journey) emit(seed uint64, seconds float64, add func(*pseudorange.Epoch), swept func(at float64)) {
	random := rand.New(rand.NewPCG(seed, 12))
	biases := make([]float64, len(j.sensors))
	for k := range biases {
		biases[k] = j.bias * random.NormFloat64()
	}
	e := pseudorange.Epoch{Clock: j.clock, Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias}}
	for sweep := range int(math.Round(seconds / j.period)) {
		now, b := float64(sweep)*j.period, j.drawClock(random)
		heard := now <= j.outage[0] || now >= j.outage[1]
		for k := 0; heard && k < len(j.sensors); k++ {
			if j.polled && k > 0 {
				now += j.period / float64(len(j.sensors))
			}
			if !j.untimed {
				e.Time = pseudorange.Time(now * float64(time.Second))
			}
			e.Measurements = append(e.Measurements, pseudorange.Measurement{
				Sensor: string(rune('A' + k)), Position: j.sensors[k], Range: j.measure(random, now, k) + b + biases[k],
			})
			if j.polled || k == len(j.sensors)-1 {
				add(&e)
				e.Measurements = nil
			}
		}
		swept(now)
	}
}

func (j *journey) measure(random *rand.Rand, now float64, sensor int) float64 {
	distance := j.at(now).Sub(j.sensors[sensor]).Norm()
	r := distance + j.sigma*random.NormFloat64()
	if random.Float64() < j.wild {
		r += 20 * random.Float64()
	}
	if j.extra != nil {
		r += j.extra(now, sensor, distance)
	}
	return r
}

func (j *journey) drawClock(random *rand.Rand) float64 {
	switch j.clock {
	case pseudorange.ClockConstant:
		return 40
	case pseudorange.ClockPerEpoch:
		return 1000 * random.Float64()
	}
	return 0
}

// record is how the reports of some journeys compare with the truth.
type record struct {
	covered        [3]float64 // share, by axis
	error, half    float64    // medians, horizontal
	moving, finals float64    // share of the reports; finals a journey
}

func (s record) worst() float64 { return slices.Min(s.covered[:]) }

func (s record) String() string {
	return fmt.Sprintf("covered %.3f, error %.3f, half-width %.2f, moving %.2f, finals %.1f", s.covered, s.error, s.half, s.moving, s.finals)
}

// judge scores the reports after every few sweeps of some journeys, from their second second.
func (j *journey) judge(t testing.TB, c estimator.Config, journeys int, seconds float64) (s record) {
	t.Helper()
	const every = 3 // sweeps
	var errors, halves []float64
	sweeps := 0
	for seed := range uint64(journeys) {
		finals := j.run(t, c, seed, seconds, func(at float64, l *estimator.Localizer) {
			if sweeps++; at < 1 || sweeps%every != 0 {
				return
			}
			got := l.Snapshot()
			if got.Estimate == nil {
				t.Fatalf("no position at %v s: %s", at, got.Waiting)
			}
			d := got.Estimate.Position.Sub(j.at(at))
			for i, miss := range d.Array() {
				if math.Abs(miss) <= got.Estimate.Axes[i].HalfWidth+1e-9 {
					s.covered[i]++
				}
			}
			if got.State == estimator.Moving {
				s.moving++
			}
			errors = append(errors, math.Hypot(d.X, d.Y))
			halves = append(halves, got.Estimate.Axes[0].HalfWidth, got.Estimate.Axes[1].HalfWidth)
		})
		s.finals += float64(len(finals)) / float64(journeys)
	}
	n := float64(len(errors))
	s.covered = [3]float64{s.covered[0] / n, s.covered[1] / n, s.covered[2] / n}
	slices.Sort(errors)
	slices.Sort(halves)
	s.error, s.half, s.moving = errors[len(errors)/2], halves[len(halves)/2], s.moving/n
	return s
}
