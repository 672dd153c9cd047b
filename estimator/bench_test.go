package estimator_test

import (
	"math"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// These report the cost of one measurement.

// recorded returns a scenario's first epochs, to be played in a loop.
func recorded(b *testing.B, name string) []pseudorange.Epoch {
	b.Helper()
	return play(scene(b, name), 1, 1<<13)
}

var sink float64

// BenchmarkBareASGD is the yardstick: one run of the paper's recursion, with no
// inference and no checks.
func BenchmarkBareASGD(b *testing.B) {
	epochs := recorded(b, "paper")
	theta, clock := geo.Vec{X: 40, Y: 60, Z: 45}, 0.0
	var meanTheta geo.Vec
	var meanClock float64
	b.ResetTimer()
	for i := range b.N {
		m := &epochs[i%len(epochs)].Measurements[0]
		n := float64(i + 1)
		d := theta.Sub(m.Position)
		distance := d.Norm()
		step := 0.5 * math.Pow(n, -0.505) * (m.Range - distance - clock)
		theta, clock = theta.Add(d.Scale(step/distance)), clock+step
		meanTheta, meanClock = meanTheta.Add(theta.Sub(meanTheta).Scale(1/n)), meanClock+(clock-meanClock)/n
	}
	sink = meanTheta.Norm() + meanClock
}

// BenchmarkPaper is the paper's method with an interval every 600 rows.
func BenchmarkPaper(b *testing.B) {
	benchmark(b, "paper", estimator.Config{Paper: &estimator.Paper{}}, 600)
}

// BenchmarkLocalizer is the default on the same rows: each a new sensor and an
// epoch of its own, which is the most work.
func BenchmarkLocalizer(b *testing.B) { benchmark(b, "paper", estimator.Config{}, math.MaxInt) }

// BenchmarkAnchors is the default on eight anchors with biases and outliers.
func BenchmarkAnchors(b *testing.B) { benchmark(b, "uwb", estimator.Config{}, math.MaxInt) }

// BenchmarkStart is the first 600 measurements of a tag, which are solved in
// batches too.
func BenchmarkStart(b *testing.B) {
	epochs := recorded(b, "uwb")
	b.ResetTimer()
	for i := 0; i*8 < b.N; i += 75 {
		from := i % (len(epochs) - 75)
		feed(b, localizer(b, estimator.Config{}), epochs[from:from+75])
	}
}

func benchmark(b *testing.B, name string, c estimator.Config, every int) {
	b.Helper()
	epochs := recorded(b, name)
	l := localizer(b, c)
	feed(b, l, epochs)
	b.ReportAllocs()
	b.ResetTimer()
	for i, n, due := 0, 0, every; n < b.N; i++ {
		e := &epochs[i%len(epochs)]
		if _, err := l.Add(e); err != nil {
			b.Fatal(err)
		}
		if n += len(e.Measurements); n >= due {
			due += every
			sink = l.Snapshot().Estimate.Axes[0].HalfWidth
		}
	}
}

// BenchmarkHandOver is what a run on a goroutine of its own would add. The next
// epoch is linearised at the runs' mean, so it must wait for the step.
func BenchmarkHandOver(b *testing.B) {
	work, done := make(chan struct{}), make(chan struct{})
	defer close(work)
	go func() {
		for range work {
			done <- struct{}{}
		}
	}()
	for b.Loop() {
		work <- struct{}{}
		<-done
	}
}
