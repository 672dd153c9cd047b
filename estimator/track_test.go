package estimator_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func inDepot(way func(float64) geo.Vec) journey {
	return journey{sensors: depot, at: way, period: 0.1, sigma: 0.08, bias: 0.05}
}

var ceiling = []geo.Vec{{Z: 3}, {X: 12, Z: 3}, {X: 12, Y: 9, Z: 3}, {Y: 9, Z: 3}, {X: 6, Y: 4, Z: 3}}

func TestManoeuvresAreCovered(t *testing.T) {
	ways := map[string]func(float64) geo.Vec{"walk": walk, "circle": circle, "stop and go": stopAndGo, "jumps": jumps}
	variants := map[string]func(*journey){
		"together":       func(*journey) {},
		"polled":         func(j *journey) { j.polled = true },
		"wild values":    func(j *journey) { j.wild = 0.1 },
		"arrival times":  func(j *journey) { j.clock = pseudorange.ClockPerEpoch },
		"constant clock": func(j *journey) { j.clock = pseudorange.ClockConstant },
	}
	for name, way := range ways {
		for variant, alter := range variants {
			j := inDepot(way)
			alter(&j)
			// One sweep alone would be 0.08 m off, and need ±0.17 m.
			if got := j.judge(t, estimator.Config{}, 6, 40); got.worst() < 0.985 || got.error > 0.09 || got.half > 0.3 {
				t.Errorf("%s, %s: %v", name, variant, got)
			}
		}
	}
}

func TestAWalkAtOneSweepASecondIsFollowedFromItsStart(t *testing.T) {
	j := inDepot(walk)
	j.period = 1
	finals := j.run(t, estimator.Config{}, 1, 12, func(at float64, l *estimator.Localizer) {
		if got := l.Snapshot(); !covers(got.Estimate, walk(at)) {
			t.Errorf("at %v s: %s %+v", at, got.State, got.Estimate.Axes)
		}
	})
	if len(finals) > 0 {
		t.Errorf("it never rested, but has %d final estimates", len(finals))
	}
}

func TestOnlyARestEndsInAFinalEstimate(t *testing.T) {
	walker, stopper := inDepot(walk), inDepot(stopAndGo)
	if got := walker.judge(t, estimator.Config{}, 5, 40); got.finals > 0 || got.moving < 0.99 {
		t.Errorf("a walk: %v", got)
	}
	if got := stopper.judge(t, estimator.Config{}, 5, 41); got.finals != 3 || got.moving > 0.7 {
		t.Errorf("three stops: %v", got)
	}
}

func TestVelocityIsEstimated(t *testing.T) {
	j := inDepot(walk)
	var squares, n float64
	j.run(t, estimator.Config{}, 1, 40, func(at float64, l *estimator.Localizer) {
		if at > 3 {
			truth := walk(at + 0.005).Sub(walk(at - 0.005)).Scale(100)
			miss := l.Snapshot().Estimate.Velocity.Sub(truth)
			squares += miss.Dot(miss)
			n++
		}
	})
	if rms := math.Sqrt(squares / n); rms > 0.25 { // of about 1 m/s; two sweeps' difference would be 1.5 m/s off
		t.Errorf("the velocity is %.2f m/s off", rms)
	}
}

func TestEachRangeCountsAtItsOwnTime(t *testing.T) {
	together, polled := inDepot(circle), inDepot(circle)
	together.period, together.bias = 0.2, 0
	polled.period, polled.bias, polled.polled = 0.2, 0, true
	a, b := together.judge(t, estimator.Config{}, 3, 30), polled.judge(t, estimator.Config{}, 3, 30)
	if b.error > 0.15 || b.error > 2*a.error { // half a sweep late would be 0.3 m
		t.Errorf("together: %v; polled: %v", a, b)
	}
}

func TestAWalkerFarFromCloseAnchorsIsFollowed(t *testing.T) {
	mast := []geo.Vec{{Y: 0.9, Z: 0.5}, {X: 1.9, Y: 0.9, Z: 2}, {X: 1.9, Y: -0.9, Z: 2}, {X: 1.9, Y: -0.9, Z: 0.5}}
	across := func(t float64) geo.Vec { return geo.Vec{X: 40, Y: max(t, 5) - 25, Z: 1} }
	j := journey{sensors: mast, at: across, period: 0.1, polled: true, sigma: 0.02, wild: 0.005}
	if got := j.judge(t, estimator.Config{}, 4, 45); got.moving < 0.8 || got.error > 0.5 || got.worst() < 0.99 {
		t.Error(got)
	}
}

func TestASlowPingerIsFollowedAtOnce(t *testing.T) {
	j := journey{period: 30, sigma: 0.5, clock: pseudorange.ClockPerEpoch}
	for k := range 12 {
		j.sensors = append(j.sensors, geo.Vec{X: float64(k / 3 * 70), Y: float64(k % 3 * 90)})
	}
	j.at = func(t float64) geo.Vec { return geo.Vec{X: 60 + max(t-270, 0)/2, Y: 50} }
	finals := j.run(t, estimator.Config{Height: new(0.0)}, 1, 600, func(at float64, l *estimator.Localizer) {
		if e := l.Snapshot().Estimate; at > 0 && (!covers(e, j.at(at)) || e.Position.Sub(j.at(at)).Norm() > 1) {
			t.Errorf("at %v s: %+v", at, e)
		}
	})
	if len(finals) != 1 || finals[0].Time.Sub(finals[0].Start) != 270*time.Second || finals[0].Epochs != 10 || finals[0].N != 120 {
		t.Errorf("final snapshots %+v", finals)
	}
}

func TestFixesThatDriveOffWidenAtOnce(t *testing.T) {
	const rest, speed = 120, 2.0 // seconds, and m/s
	l := localizer(t, estimator.Config{})
	var finals []*estimator.Snapshot
	for second := range rest + 10 {
		truth := fixAt(speed*float64(max(second-rest, 0)), 3)[0].Near
		e := fixAt(speed*float64(max(second-rest, 0))+0.005*float64(second%3-1), 3)
		e[0].Time = e[0].Time.Add(time.Duration(second) * time.Second)
		for i := range e[0].Measurements {
			e[0].Measurements[i].Sigma = 0.01
		}
		finals = append(finals, feed(t, l, e)...)
		if got := l.Snapshot().Estimate; second > 10 && got.Position.Sub(truth).Norm() > got.Axes[0].HalfWidth {
			t.Errorf("at %d s: %.2f m off, within ±%.2f", second, got.Position.Sub(truth).Norm(), got.Axes[0].HalfWidth)
		}
	}
	if len(finals) != 1 {
		t.Fatalf("%d final estimates", len(finals))
	}
	if got := finals[0]; got.Time.Sub(got.Start) != rest*time.Second || got.Estimate.Axes[0].HalfWidth > 0.05 {
		t.Errorf("the rest ends after %v, at ±%v", got.Time.Sub(got.Start), got.Estimate.Axes[0].HalfWidth)
	}
}

func TestATransponderRangedFromAShipIsAtRest(t *testing.T) {
	random, l := rand.New(rand.NewPCG(1, 2)), localizer(t, estimator.Config{Side: estimator.Below})
	transponder := geo.Vec{X: 50, Y: 400, Z: -1340}
	for i := range 600 {
		sin, cos := math.Sincos(float64(i) / 15)
		ship := geo.Vec{X: 1400 * cos, Y: 1400 * sin, Z: -8}
		soundSpeed := 1 + 4e-4*math.Sin(float64(i)/40)
		e := pseudorange.Epoch{
			Time: pseudorange.Time(40e9 * i), Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias},
			Measurements: []pseudorange.Measurement{{Position: ship, Range: soundSpeed*ship.Sub(transponder).Norm() + 0.05*random.NormFloat64()}},
		}
		feed(t, l, []pseudorange.Epoch{e})
	}
	if got := l.Snapshot(); got.State != estimator.Static || got.N != 600 || got.Estimate.Position.Sub(transponder).Norm() > 0.5 {
		t.Errorf("%s after %d, %+v", got.State, got.N, got.Estimate)
	}
}

func TestAPathThatIsBlockedNowAndThenIsNoMovement(t *testing.T) {
	const runs = 60
	for seed := range uint64(runs) {
		random := rand.New(rand.NewPCG(seed, 5))
		tag := geo.Vec{X: 1 + 10*random.Float64(), Y: 1 + 7*random.Float64(), Z: 1.2}
		j := journey{sensors: depot[:4+seed%5], at: func(float64) geo.Vec { return tag }, period: 0.5, sigma: 0.04, bias: 0.05, polled: seed%2 == 1}
		var until, detour float64
		blocked := random.IntN(len(j.sensors))
		j.extra = func(at float64, sensor int, _ float64) float64 {
			if at >= until {
				until = at + 1 + 30*random.Float64()
				detour = float64(random.IntN(2)) * (0.2 + 1.8*random.Float64())
			}
			if sensor != blocked {
				return 0
			}
			return detour * (1 + 0.2*random.NormFloat64())
		}
		var last *estimator.Localizer
		j.run(t, estimator.Config{}, seed, 600, func(_ float64, l *estimator.Localizer) { last = l })
		if got := last.Snapshot(); got.Start != 0 || !covers(got.Estimate, tag) {
			t.Errorf("seed %d: began at %v, %+v", seed, got.Start, got.Estimate)
		}
	}
}

func TestACommonOffsetAndScaleAreFound(t *testing.T) {
	for _, c := range []struct{ offset, scale float64 }{{0, 0}, {0.55, 0}, {0, 0.06}, {0.5, -0.04}} {
		j := inDepot(walk)
		j.bias, j.extra = 0.02, func(_ float64, _ int, distance float64) float64 { return c.offset + c.scale*distance }
		var last *estimator.Localizer
		j.run(t, estimator.Config{}, 1, 40, func(_ float64, l *estimator.Localizer) { last = l })
		got := last.Snapshot()
		if e := got.Estimate; math.Abs(e.Offset-c.offset) > 0.12 || math.Abs(e.Scale-c.scale) > 0.015 ||
			(warning(got, estimator.WarnOffset) == "") != (c.offset == 0 && c.scale == 0) {
			t.Errorf("%+v: found %.2f m and %.3f, with warnings %v", c, e.Offset, e.Scale, got.Warnings)
		}
	}
}

func TestBothMirrorTracksAreKept(t *testing.T) {
	j := inDepot(walk)
	j.sensors = ceiling
	j.run(t, estimator.Config{}, 1, 10, func(at float64, l *estimator.Localizer) {
		image := walk(at)
		image.Z = 6 - image.Z
		if e := l.Snapshot().Estimate; at > 1 && (len(e.Candidates) != 2 || !covers(e, image) || !covers(e, walk(at))) {
			t.Fatalf("at %v s: %+v", at, e)
		}
	})
	if got := j.judge(t, estimator.Config{Side: estimator.Below}, 3, 20); got.worst() < 0.99 {
		t.Error(got)
	}
}

func TestTheIntervalGrowsInSilenceAndTheTrackRecovers(t *testing.T) {
	for _, polled := range []bool{false, true} {
		j := inDepot(walk)
		j.polled, j.outage = polled, [2]float64{15, 45}
		j.run(t, estimator.Config{}, 1, 50, func(at float64, l *estimator.Localizer) {
			if at > 15 && at < 45 {
				l.NoteSilence(time.Duration((at - 15) * float64(time.Second)))
			}
			e := l.Snapshot().Estimate
			if narrow := e.Axes[0].HalfWidth < 0.5; at > 2 && !covers(e, walk(at)) || at > 17 && at < 45 && narrow || at > 46 && !narrow {
				t.Fatalf("polled %v, at %v s: %+v", polled, at, e)
			}
		})
	}
}

func TestALogWithoutTimesIsFollowed(t *testing.T) {
	j := inDepot(walk)
	j.untimed = true
	if got := j.judge(t, estimator.Config{}, 2, 20); got.worst() < 0.985 || got.error > 0.09 {
		t.Error(got)
	}
	j.run(t, estimator.Config{}, 1, 5, func(at float64, l *estimator.Localizer) {
		if v := l.Snapshot().Estimate.Velocity; at > 4 && v != nil {
			t.Fatalf("a velocity of %v", *v)
		}
	})
}

// BenchmarkTracker is the cost of one measurement of a walker among eight anchors.
func BenchmarkTracker(b *testing.B) {
	lap := func(t float64) geo.Vec { return circle(t * 4 * math.Pi / 20) } // it comes full circle in 20 s
	j := inDepot(lap)
	var epochs []pseudorange.Epoch
	j.emit(1, 20, func(e *pseudorange.Epoch) { epochs = append(epochs, *e) }, func(float64) {})
	l := localizer(b, estimator.Config{})
	feed(b, l, epochs)
	b.ReportAllocs()
	b.ResetTimer()
	for i := 0; i*len(depot) < b.N; i++ {
		e := &epochs[i%len(epochs)]
		e.Time = e.Time.Add(20 * time.Second)
		if _, err := l.Add(e); err != nil {
			b.Fatal(err)
		}
	}
}
