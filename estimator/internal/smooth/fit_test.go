package smooth

import (
	"math"
	"math/rand/v2"
	"testing"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

var room = []geo.Vec{{Z: 2.8}, {X: 12, Z: 0.3}, {X: 12, Y: 9, Z: 2.8}, {Y: 9, Z: 0.3}, {X: 6, Z: 2.5}, {X: 6, Y: 9, Z: 0.5}, {Y: 4.5, Z: 1.5}}

func walk(t float64) geo.Vec {
	return geo.Vec{X: 6 + 4*math.Sin(t/4), Y: 4.5 + 3*math.Sin(t/2.7), Z: 1.2}
}

// rangeError is a sensor's at a time and a distance.
type rangeError func(time float64, sensor int, distance float64) float64

func none(float64, int, float64) float64 { return 0 }

// walked returns 40 s at 10 Hz with noise of 0.05 m, and starts that are 0.3 m off.
func walked(sensors []geo.Vec, clock pseudorange.Clock, wrong rangeError) *Log {
	random := rand.New(rand.NewPCG(1, 2))
	log := &Log{Model: solve.NewModel(pseudorange.Anchors, pseudorange.Space, clock, nil), Sensors: sensors}
	log.Model.Errors.SensorBias = pseudorange.AnchorBias
	for i := range 400 {
		e := Epoch{Time: float64(i) / 10}
		e.Start = walk(e.Time).Add(geo.Vec{X: 0.3})
		for k, at := range sensors {
			d := walk(e.Time).Sub(at).Norm()
			e.Samples = append(e.Samples, Sample{Sensor: k, Range: d + 0.05*random.NormFloat64() + wrong(e.Time, k, d)})
		}
		log.Epochs = append(log.Epochs, e)
	}
	return log
}

// miss returns the root mean square horizontal error.
func miss(points Series) (squares float64) {
	for _, p := range points {
		d := p.Position.Sub(walk(p.Time))
		squares += (d.X*d.X + d.Y*d.Y) / float64(len(points))
	}
	return math.Sqrt(squares)
}

func TestTheSensorsErrorsAreLearnt(t *testing.T) {
	for name, c := range map[string]struct {
		clock         pseudorange.Clock
		wrong         rangeError
		offset, scale float64
	}{
		"own offsets":        {wrong: func(_ float64, k int, _ float64) float64 { return []float64{0.2, -0.2, 0, 0.1, -0.1, 0.15, -0.15}[k] }},
		"a common offset":    {wrong: func(float64, int, float64) float64 { return 0.5 }, offset: 0.5},
		"a scale":            {wrong: func(_ float64, _ int, d float64) float64 { return 0.05 * d }, scale: 0.05},
		"one sensor far off": {wrong: func(_ float64, k int, _ float64) float64 { return []float64{0, 1, 0, 0, 0, 0, 0}[k] }},
		"a constant clock":   {clock: pseudorange.ClockConstant, wrong: func(float64, int, float64) float64 { return 2 }},
		"a clock each epoch": {clock: pseudorange.ClockPerEpoch, wrong: func(at float64, k int, _ float64) float64 { return 1e3*math.Sin(77*at) + 0.1*float64(k%3-1) }},
	} {
		if c.clock == "" {
			c.clock = pseudorange.ClockNone
		}
		got := Fit(walked(room, c.clock, c.wrong), 0.99)
		if got == nil {
			t.Errorf("%s: no fit", name)
		} else if miss(got.Points) > 0.06 || math.Abs(got.Offset-c.offset) > 0.1 || math.Abs(got.Scale-c.scale) > 0.012 {
			t.Errorf("%s: %.3f m off, with an offset of %.3f and a scale of %.4f", name, miss(got.Points), got.Offset, got.Scale)
		}
	}
}

// A bias that goes with the source's place looks much like a scale of the whole site.
func TestErrorsThatLastAreNotTakenForAScale(t *testing.T) {
	got := Fit(walked(room, pseudorange.ClockNone, func(at float64, k int, d float64) float64 {
		return 0.1*math.Sin(walk(at).X+2*walk(at).Y+float64(3*k)) + 0.02*(d-6)
	}), 0.99)
	if got.Scale > 0.008 {
		t.Errorf("a scale of %.4f", got.Scale)
	}
}

func TestTheNoisePartHoldsCorrelatedNoise(t *testing.T) {
	random, state := rand.New(rand.NewPCG(3, 4)), make([]float64, len(room))
	log := walked(room, pseudorange.ClockNone, func(_ float64, k int, _ float64) float64 {
		state[k] = 0.8*state[k] + 0.06*random.NormFloat64()
		return state[k]
	})
	log.Model.Errors.SensorBias = 0
	points, outside := Fit(log, 0.99).Points, 0
	for _, p := range points {
		if p.bias != (triple{}) || math.Abs(p.Position.X-walk(p.Time).X) > float64(p.noise[0]) {
			outside++
		}
	}
	if outside > len(points)/50 {
		t.Errorf("%d of %d points are outside their intervals", outside, len(points))
	}
}

func TestStatedSigmasWeighTheRanges(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	log := walked(room, pseudorange.ClockNone, func(_ float64, k int, _ float64) float64 { return float64(k%2) * 0.15 * random.NormFloat64() })
	alike := miss(Fit(log, 0.99).Points)
	for _, e := range log.Epochs {
		for k := range e.Samples {
			e.Samples[k].Sigma = 0.05 + 0.11*float64(k%2)
		}
	}
	if stated := miss(Fit(log, 0.99).Points); stated > 0.95*alike {
		t.Errorf("%.4f m off with them, and %.4f without", stated, alike)
	}
}

func TestABlockedPathIsCountedAndIgnored(t *testing.T) {
	k := newSpline(walked(room, pseudorange.ClockNone, func(at float64, k int, _ float64) float64 {
		if (k+int(at/5))%len(room) == 0 {
			return 3
		}
		return 0
	}))
	k.solve()
	z := k.examine()
	if got := miss(k.points(&z, 0.99)); math.Abs(z.blocked-1.0/7) > 0.04 || got > 0.1 || !k.sound(&z) {
		t.Errorf("%.2f are blocked, and the track is %.3f m off", z.blocked, got)
	}
	if z.blocked = 0.3; k.sound(&z) {
		t.Error("a fit is taken with 30% blocked")
	}
}

func TestAStretchWithTooFewSensorsIsLost(t *testing.T) {
	log := walked(room, pseudorange.ClockNone, none)
	for i := 100; i < 250; i++ {
		log.Epochs[i].Samples = log.Epochs[i].Samples[:1]
	}
	if p, _ := Fit(log, 0.99).Points.At(18); !p.Lost {
		t.Errorf("one sensor gives %+v", p)
	}
}

func TestAStretchWithAPoorStartIsRecovered(t *testing.T) {
	log := walked(room, pseudorange.ClockNone, none)
	for i := 100; i < 200; i++ {
		log.Epochs[i].Start.Y += 2.5
	}
	points := Fit(log, 0.99).Points
	if _, _, lost := points.Lost(); lost || miss(points) > 0.05 {
		t.Errorf("%.3f m off; lost: %v", miss(points), lost)
	}
}

func TestVelocityIsTheTracks(t *testing.T) {
	p, _ := Fit(walked(room, pseudorange.ClockNone, none), 0.99).Points.At(12.57)
	if want := walk(12.62).Sub(walk(12.52)).Scale(10); p.velocity.vec().Sub(want).Norm() > 0.2 {
		t.Errorf("%v, not %v", p.velocity, want)
	}
}

func TestAFitThatExplainsNothingIsRefused(t *testing.T) {
	wander := func(size float64) rangeError {
		return func(at float64, k int, _ float64) float64 { return size * math.Sin(at/2+float64(k*k)) }
	}
	short, slight := walked(room, pseudorange.ClockNone, none), walked(room, pseudorange.ClockNone, wander(0.25))
	if Fit(slight, 0.99) == nil {
		t.Error("errors of 0.25 m are refused where no path was blocked")
	}
	short.Epochs, slight.Blocked = short.Epochs[:10], true
	for name, log := range map[string]*Log{
		"ten epochs":            short,
		"errors of a metre":     walked(room, pseudorange.ClockNone, wander(1)),
		"less, among obstacles": slight,
		"a scale of a quarter":  walked(room, pseudorange.ClockNone, func(_ float64, _ int, d float64) float64 { return d / 4 }),
	} {
		if Fit(log, 0.99) != nil {
			t.Errorf("%s: fitted", name)
		}
	}
}

func TestAStretchInAWrongMinimumIsLost(t *testing.T) {
	log := walked(room, pseudorange.ClockNone, none)
	for i := range 40 {
		log.Epochs[i].Start = geo.Vec{X: 1e4, Y: -1e4, Z: 3e3}
		for k := range log.Epochs[i].Samples {
			log.Epochs[i].Samples[k].Range = float64(1e4 + 900*k)
		}
	}
	if from, to, ok := Fit(log, 0.99).Points.Lost(); !ok || from != 0 || to < 3.9 || to > 8 {
		t.Errorf("lost from %v to %v, not for the first 4 s", from, to)
	}
}

func TestStartsThatHopBetweenMirrorImagesKeepToOneSide(t *testing.T) {
	var ceiling []geo.Vec
	for _, at := range room {
		ceiling = append(ceiling, geo.Vec{X: at.X, Y: at.Y, Z: 4})
	}
	log := walked(ceiling, pseudorange.ClockNone, none)
	for i := 100; i < 200; i++ {
		log.Epochs[i].Start.Z = 6.8
	}
	for _, p := range Fit(log, 0.99).Points {
		if math.Abs(p.Position.Z-1.2) > 0.4 {
			t.Fatalf("z is %.2f at %v s", p.Position.Z, p.Time)
		}
	}
}

// In a cross of four sensors A is 2·I, so an error of variance v in each path gives v/2 along x.
func TestEachTermHasItsFormula(t *testing.T) {
	const residual, count, sigma = 0.2, 100, 0.05
	log := walked([]geo.Vec{{X: 50}, {X: -50}, {Y: 50}, {Y: -50}}, pseudorange.ClockNone, none)
	log.Model = solve.NewModel(pseudorange.Anchors, pseudorange.Plane, pseudorange.ClockNone, nil)
	log.Model.Errors = pseudorange.ErrorModel{SensorBias: 0.15, Floor: geo.Vec{X: 0.3}}
	for i := range log.Epochs {
		log.Epochs[i].Start = geo.Vec{}
	}
	k := newSpline(log)
	k.site = k.newSite() // without ranges, so that it has its priors alone
	k.site.fit.Invert()
	k.site.lasting = 0.1
	heard := path{n: count, clear: count, weight: count / sigma / sigma, residual: residual * count / sigma / sigma}
	w, z := k.window(1, 1, []path{heard, heard, heard, heard}), residuals{lasting: 0.05 * 0.05, blocked: 0.1}
	for name, c := range map[string]struct {
		add  term
		want float64
	}{
		"learnt":  {learntErrors, stats.Square(bias.TypicalShare*0.15) / 2}, // what all share cancels
		"lasting": {lastingErrors, (0.1*0.1/2 + residual*residual/0.5 - sigma*sigma/count) / 2},
		"blocked": {unseenBlockage, 0.1 / 16 * 1.35 * 1.35 / 2},
		"hidden":  {hiddenErrors, 0.3*0.3 + 0.05*0.05},
	} {
		var got, all linalg.Mat
		c.add(k, &z, &w, &got)
		if math.Abs(got[0][0]-c.want) > 1e-6 {
			t.Errorf("%s: %.6f, not %.6f", name, got[0][0], c.want)
		}
		for _, add := range terms {
			add(k, &z, &w, &all)
		}
		if math.Abs(all[0][0]-0.147) > 0.001 {
			t.Fatalf("all terms give %.4f", all[0][0])
		}
	}
}
