package estimator_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// epochs returns those of a journey.
func (j *journey) epochs(seconds float64) (all []pseudorange.Epoch) {
	j.emit(1, seconds, func(e *pseudorange.Epoch) { all = append(all, *e) }, func(float64) {})
	return all
}

// passes returns the snapshots after every so many epochs, live and smoothed, and the
// smoothed final ones of rests.
func passes(t testing.TB, c estimator.Config, epochs []pseudorange.Epoch, every int) (live, smoothed, finals []estimator.Snapshot) {
	t.Helper()
	var s estimator.Smoother
	pass := func() (all []estimator.Snapshot) {
		l := localizer(t, c)
		l.Smooth(&s)
		finals = nil
		for chunk := range slices.Chunk(epochs, every) {
			for _, final := range feed(t, l, chunk) {
				finals = append(finals, *final)
			}
			all = append(all, l.Snapshot())
		}
		s.Rewind()
		return all
	}
	live = pass()
	smoothed = pass()
	return live, smoothed, finals
}

// outcome is the horizontal root mean square error of some snapshots, their mean
// half-width, and the share of axes that cover the truth.
type outcome struct{ error, half, covered float64 }

func outcomeOf(snapshots []estimator.Snapshot, truth func(seconds float64) geo.Vec) (o outcome) {
	n := 0.0
	for _, s := range snapshots {
		if s.Estimate == nil || !s.Estimate.Axes[0].Bounded() {
			continue
		}
		axes := s.Frame.At(truth(time.Duration(s.Time).Seconds()))
		miss := axes.Local(s.Estimate.Position).Array()
		for i, axis := range s.Estimate.Axes[:2] {
			n++
			o.error += 2 * miss[i] * miss[i]
			o.half += axis.HalfWidth
			if math.Abs(miss[i]) <= axis.HalfWidth {
				o.covered++
			}
		}
	}
	return outcome{math.Sqrt(o.error / n), o.half / n, o.covered / n}
}

func TestSmoothingGainsOnTheLiveTrack(t *testing.T) {
	usual := journey{sensors: depot, at: walk, period: 0.1, sigma: 0.05, bias: 0.1}
	for name, c := range map[string]struct {
		change func(*journey)
		config estimator.Config
		gain   float64 // the most that the smoothed error may be of the live one
	}{
		"ranges":           {change: func(*journey) {}, gain: 0.5},
		"polled and fast":  {change: func(j *journey) { j.polled, j.at = true, circle }, gain: 0.8},
		"wild ranges":      {change: func(j *journey) { j.wild = 0.2 }, gain: 0.5},
		"arrival times":    {change: func(j *journey) { j.clock = pseudorange.ClockPerEpoch }, gain: 0.6},
		"a constant clock": {change: func(j *journey) { j.clock = pseudorange.ClockConstant }, gain: 0.6},
		"a known height":   {change: func(*journey) {}, config: estimator.Config{Height: new(1.2)}, gain: 0.5},
		"an outage":        {change: func(j *journey) { j.outage = [2]float64{10, 20} }, gain: 0.6},
		"no times":         {change: func(j *journey) { j.untimed, j.at, j.bias = true, func(float64) geo.Vec { return walk(0) }, 0 }, gain: 0.8},
		"no sensor bias":   {change: func(j *journey) { j.bias = 0 }, config: estimator.Config{SensorBias: new(0.0)}, gain: 0.7},
	} {
		t.Run(name, func(t *testing.T) {
			j := usual
			c.change(&j)
			live, smoothed, _ := passes(t, c.config, j.epochs(40), 3)
			was, is := outcomeOf(live, j.at), outcomeOf(smoothed, j.at)
			if is.error > c.gain*was.error || is.half >= was.half || is.covered < 0.98 {
				t.Errorf("smoothed %+v, live %+v", is, was)
			}
			for i, s := range smoothed {
				if l := live[i]; s.Time != l.Time || s.N != l.N || s.Live != l.State {
					t.Fatalf("snapshot %d is %s at %v of %d, and live %s at %v of %d", i, s.Live, s.Time, s.N, l.State, l.Time, l.N)
				}
			}
		})
	}
}

func TestSmoothingTellsTheScaleFromTheFirstEpochOn(t *testing.T) {
	j := journey{sensors: depot, at: walk, period: 0.1, sigma: 0.05, extra: func(_ float64, _ int, distance float64) float64 { return 0.07 * distance }}
	_, smoothed, _ := passes(t, estimator.Config{}, j.epochs(40), 1)
	if e := smoothed[0].Estimate; math.Abs(e.Scale-0.07) > 0.01 || e.Position.Sub(walk(0)).Norm() > 0.2 {
		t.Errorf("scale %.3f at %v, not 0.07 at %v", e.Scale, e.Position, walk(0))
	}
}

func TestSmoothingFollowsAStatedHeight(t *testing.T) {
	j := journey{sensors: depot, at: circle, period: 0.1, sigma: 0.05, bias: 0.1}
	epochs := j.epochs(30)
	for i := range epochs {
		epochs[i].Height, epochs[i].HasHeight = circle(time.Duration(epochs[i].Time).Seconds()).Z, true
	}
	live, smoothed, _ := passes(t, estimator.Config{}, epochs, 1)
	if was, is := outcomeOf(live, circle), outcomeOf(smoothed, circle); is.error > 0.7*was.error || is.covered < 0.99 {
		t.Errorf("smoothed %+v, live %+v", is, was)
	}
	if e := smoothed[50].Estimate; math.Abs(e.Position.Z-epochs[50].Height) > 1e-9 || e.Scale == 0 {
		t.Errorf("z is %v for %v, and the fitted scale %v", e.Position.Z, epochs[50].Height, e.Scale)
	}
}

func TestARestHasItsFinalEstimateThroughout(t *testing.T) {
	j := journey{sensors: depot, at: func(float64) geo.Vec { return walk(0) }, period: 0.1, sigma: 0.1, bias: 0.05}
	live, smoothed, _ := passes(t, estimator.Config{}, j.epochs(20), 1)
	want := live[len(live)-1].Estimate
	for i, s := range smoothed {
		if s.Estimate.Position != want.Position || s.Estimate.Axes != want.Axes || s.State != estimator.Static {
			t.Fatalf("snapshot %d is %s at %v ± %v, and the last live one at %v ± %v", i, s.State, s.Estimate.Position, s.Estimate.Axes, want.Position, want.Axes)
		}
	}
}

func TestAStopOnATrackHasOnePlace(t *testing.T) {
	j := journey{sensors: depot, at: stopAndGo, period: 0.1, sigma: 0.05, bias: 0.1}
	_, smoothed, finals := passes(t, estimator.Config{}, j.epochs(41), 1)
	if len(finals) == 0 {
		t.Fatal("no stop has a final snapshot")
	}
	for _, final := range finals {
		for _, s := range smoothed {
			if s.Time >= final.Start && s.Time <= final.Time && (s.State != estimator.Static || s.Estimate.Position != final.Estimate.Position) {
				t.Fatalf("%s at %v after %v, in a stop at %v", s.State, s.Estimate.Position, time.Duration(s.Time), final.Estimate.Position)
			}
		}
	}
	if s := smoothed[25]; s.State != estimator.Moving || math.Abs(s.Estimate.Velocity.X-1.4) > 0.2 {
		t.Errorf("%s at %v m/s, not 1.4", s.State, s.Estimate.Velocity)
	}
}

func TestSmoothingDoesNoHarmWherePathsAreBlocked(t *testing.T) {
	j := journey{sensors: depot, at: walk, period: 0.1, sigma: 0.1, extra: func(at float64, sensor int, _ float64) float64 {
		if turn := sensor + int(at/7); turn%8 < 5 {
			return 1.5 + float64(turn*5%7)
		}
		return 0
	}}
	live, smoothed, _ := passes(t, estimator.Config{Height: new(1.2)}, j.epochs(60), 3)
	if was, is := outcomeOf(live, walk), outcomeOf(smoothed, walk); is.error > was.error || is.covered < min(was.covered, 0.99) {
		t.Errorf("smoothed %+v, live %+v", is, was)
	}
}

func TestPiecesJoinWithoutASeam(t *testing.T) {
	j := journey{sensors: depot, at: walk, period: 0.1, sigma: 0.05, bias: 0.1}
	_, smoothed, _ := passes(t, estimator.Config{}, j.epochs(900), 1) // 72,000 ranges
	for part := range slices.Chunk(smoothed, 20) {
		if got := outcomeOf(part, walk); got.error > 0.07 || part[0].Estimate.Scale == 0 {
			t.Fatalf("after %v: %+v, with a scale of %v", time.Duration(part[0].Time), got, part[0].Estimate.Scale)
		}
	}
}

// fixesOf restates a way as a receiver's fixes, with white errors of 1 m.
func fixesOf(way func(float64) geo.Vec, axes *geo.ENU) (epochs []pseudorange.Epoch) {
	const far = 1e7
	still := journey{sensors: make([]geo.Vec, 3), at: func(float64) geo.Vec { return geo.Vec{} }, period: 0.2, sigma: 1}
	for _, noise := range still.epochs(120) {
		m := noise.Measurements
		fix := axes.Global(way(time.Duration(noise.Time).Seconds()).Add(geo.Vec{X: m[0].Range, Y: m[1].Range, Z: m[2].Range}))
		e := pseudorange.Epoch{Time: noise.Time, Kind: pseudorange.Fixes, Frame: pseudorange.Earth, Near: fix}
		for i, axis := range []geo.Vec{axes.East, axes.North, axes.Up} {
			e.Measurements = append(e.Measurements, pseudorange.Measurement{Sensor: m[i].Sensor, Position: fix.Add(axis.Scale(far)), Range: far, Sigma: 1})
		}
		epochs = append(epochs, e)
	}
	return epochs
}

func TestFixesAreSmoothedBothWays(t *testing.T) {
	axes := geo.Tangent(geo.Geodetic{Lat: 48, Lon: 11, Height: 500})
	drive := func(t float64) geo.Vec { return geo.Vec{X: 10 * t, Y: 50 * math.Sin(t/10)} }
	truth := func(t float64) geo.Vec { return axes.Global(drive(t)) }
	live, smoothed, _ := passes(t, estimator.Config{}, fixesOf(drive, &axes), 1)
	if was, is := outcomeOf(live, truth), outcomeOf(smoothed, truth); is.error > 0.8*was.error || is.half > 0.95*was.half || is.covered < was.covered {
		t.Errorf("smoothed %+v, live %+v", is, was)
	}
	if v := smoothed[300].Estimate.Velocity; math.Abs(v.X-10) > 1 {
		t.Errorf("%v m/s, not 10 eastward", v)
	}
}

func TestSmoothingReversesAMeasuredVelocity(t *testing.T) {
	axes := geo.Tangent(geo.Geodetic{Lat: 48, Lon: 11, Height: 500})
	drive := func(t float64) geo.Vec { return geo.Vec{X: t} }
	truth, epochs := func(t float64) geo.Vec { return axes.Global(drive(t)) }, fixesOf(drive, &axes)
	for i := range epochs {
		epochs[i].Velocity, epochs[i].VelocitySigma = geo.Vec{X: 1}, geo.Vec{X: 0.05, Y: 0.05, Z: 0.05}
	}
	live, smoothed, _ := passes(t, estimator.Config{}, epochs, 1)
	if was, is := outcomeOf(live, truth), outcomeOf(smoothed, truth); is.error > 0.85*was.error {
		t.Errorf("smoothed %+v, live %+v", is, was)
	}
}

func TestARestartPartsTheHindsight(t *testing.T) {
	var s estimator.Smoother
	var first estimator.Snapshot
	for range 2 {
		l := localizer(t, estimator.Config{})
		l.Smooth(&s)
		for _, x := range []float64{3, 3.02} { // too close to be a movement
			j := journey{sensors: depot, at: func(float64) geo.Vec { return geo.Vec{X: x, Y: 4, Z: 1} }, period: 0.1}
			epochs := j.epochs(3)
			feed(t, l, epochs[:1])
			if first = l.SnapshotAt(0.999); first.Live != "" && math.Abs(first.Estimate.Position.X-x) > 1e-3 {
				t.Errorf("x is %v, not %v", first.Estimate.Position.X, x)
			}
			feed(t, l, epochs[1:])
			if e := l.Snapshot().Estimate; first.Live != "" && first.Estimate.Axes[0].HalfWidth < 1.27*e.Axes[0].HalfWidth {
				t.Errorf("± %v at 99.9%%, and ± %v at 99%%", first.Estimate.Axes[0], e.Axes[0])
			}
			l.Restart()
		}
		s.Rewind()
	}
	if first.Live == "" {
		t.Error("the second pass is not smoothed")
	}
}

// BenchmarkSmoother is the first pass over a walk among eight anchors, for one measurement.
func BenchmarkSmoother(b *testing.B) {
	j := journey{sensors: depot, at: walk, period: 0.1, sigma: 0.05, bias: 0.1}
	epochs := j.epochs(800)
	b.ResetTimer()
	for n := 0; n < b.N; n += len(epochs) * len(depot) {
		var s estimator.Smoother
		l := localizer(b, estimator.Config{})
		l.Smooth(&s)
		feed(b, l, epochs)
		s.Rewind()
	}
}
