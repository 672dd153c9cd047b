package pipeline

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/report"
	"fix99/pseudorange"
)

// ranged gives an epoch that places a source at x, 4.
func (b *bench) ranged(source string, second, x float64) {
	b.t.Helper()
	e := pseudorange.Epoch{Source: source, Time: pseudorange.Time(math.Round(second * 1e9)), Frame: pseudorange.Plane, Clock: pseudorange.ClockNone}
	for i, at := range []geo.Vec{{}, {X: 30}, {X: 30, Y: 8}, {Y: 8}, {X: 5, Y: -3}} {
		e.Measurements = append(e.Measurements, pseudorange.Measurement{
			Sensor: fmt.Sprint(i), Position: at, Range: at.Sub(geo.Vec{X: x, Y: 4}).Norm() + 0.02*math.Sin(77*second+float64(i*i)), Sigma: 0.02,
		})
	}
	must(b.t, b.add(&e))
}

func TestTheLongestSilentMakesRoom(t *testing.T) {
	b := newBench(t, Config{Histories: 1}, false)
	b.limit = 2
	b.epochs("a", 0)
	b.epochs("b", 1)
	b.epochs("a", 2)
	b.epochs("c", 3)
	b.expect("b final at 0s, n 1")
	b.epochs("b", 4, 5) // which is new again
	b.expect("a final at 2s, n 2")
	b.finish()
	b.expect("c final at 0s, n 1", "b final at 1s, n 2")
	if results := b.results(); len(results) != 1 || results[0].Report.Source != "a" {
		t.Errorf("the results are %v", results)
	}
}

func TestForgetAfterInAFile(t *testing.T) {
	b := newBench(t, Config{Settings: Settings{ForgetAfter: 10 * time.Second}}, false)
	b.epochs("a", 100, 101)
	b.epochs("shot", 110.9)
	b.expect()
	b.epochs("next", 111)
	b.expect("a final at 1s, n 2")
	b.epochs("next", 200) // after a silence of its own
	b.expect("shot final at 0s, n 1", "next final at 0s, n 1")

	// Sources on clocks of their own keep each other, and outlast one that stops.
	for second := range 9 {
		b.epochs("next", float64(201+second))
		b.epochs("own", float64(second))
	}
	b.expect()
	b.epochs("own", 12, 16, 20)
	b.expect("next final at 9s, n 10")
}

func TestForgetAfterOnALink(t *testing.T) {
	b := newBench(t, Config{Settings: Settings{Every: time.Hour, ForgetAfter: 10 * time.Second}}, true)
	b.epochs("a", 0, 1)
	must(t, b.wait(9900*time.Millisecond))
	b.expect("a stale for 3s at 1s, n 2")
	must(t, b.wait(time.Minute))
	b.finish()
	b.expect("a final at 1s, n 2")
	if len(b.tracks)+len(b.byName)+len(b.watched)+b.recency.Len() > 0 {
		t.Error("something is left of the source")
	}
	if must(t, b.wait(time.Hour)); len(b.log) != 1 {
		t.Errorf("an empty site gives %q in an hour, want one sign of life", b.log)
	}
}

func TestOnlyTheLatestStaleSourceIsReportedAgain(t *testing.T) {
	b := newBench(t, Config{Settings: Settings{Every: 2 * time.Second}}, true)
	b.epochs("a", 0, 1)
	b.epochs("b", 0, 1)
	must(t, b.wait(7*time.Second))
	b.expect("a stale for 3s at 1s, n 2", "b stale for 3s at 1s, n 2", "b stale for 5s at 1s, n 2", "b stale for 7s at 1s, n 2")
	if len(b.watched) > 0 {
		t.Errorf("each tick still visits %d stale sources", len(b.watched))
	}
	b.epochs("a", 1.5)
	must(t, b.wait(21*time.Second))
	b.expect("a stale for 21s at 1.5s, n 3")
}

func TestAStaleReportIsOfTheLastEpoch(t *testing.T) {
	b := newBench(t, Config{Settings: Settings{Every: time.Second, Estimator: estimator.Config{Motion: estimator.MotionMoving}}}, true)
	var last *report.Report
	b.emit = func(r *report.Report) { last = r }
	for step := range 101 {
		b.ranged("a", float64(step)/10, 2+float64(step)/10)
	}
	heard := last
	must(t, b.wait(time.Minute))
	if last.State != estimator.Stale || last.Time != heard.Time || last.Estimate.Position != heard.Estimate.Position || last.Estimate.Axes != heard.Estimate.Axes {
		t.Errorf("last heard at %+v, and reported %s at %+v", heard.Estimate, last.State, last.Estimate)
	}
	if shown := b.latest().present(b.now).Estimate; !(shown.Axes[0].HalfWidth > 10) {
		t.Errorf("after a minute at 1 m/s the screen shows ±%v m", shown.Axes[0].HalfWidth)
	}
}

func TestAShotIsReportedAtOnce(t *testing.T) {
	for after, closing := range map[time.Duration]string{0: "stale for 3s", 5 * time.Second: "final"} {
		b := newBench(t, Config{Settings: Settings{Every: Auto, ForgetAfter: after}}, true)
		for _, shot := range []string{"one", "two"} {
			b.ranged(shot, 0, 3)
			must(t, b.wait(solitaryWait))
			b.expect(shot + " report at 0s, n 5")
			must(t, b.wait(30*time.Second))
			b.expect(shot + " " + closing + " at 0s, n 5")
		}
		for step := range 5 { // a stream waits for its schedule
			b.ranged("tag", float64(step)/10, 3)
			must(t, b.wait(100*time.Millisecond))
		}
		if log := strings.Join(b.log, "\n"); log != "" {
			t.Errorf("a stream at 10 Hz gives %s", log)
		}
	}
}

func TestOnlyAChangeOfModelClosesEstimates(t *testing.T) {
	b := newBench(t, Config{}, false)
	b.epochs("a", 0, 5)
	must(t, b.settle(Settings{Every: 4 * time.Second}))
	b.epochs("a", 7, 8)
	b.expect("a report at 8s, n 4")
	must(t, b.settle(Settings{Estimator: estimator.Config{Height: new(1.0)}}))
	b.epochs("a", 9)
	must(t, b.settle(Settings{Estimator: estimator.Config{Height: new(1.0)}}))
	b.expect("a final at 8s, n 4")
	b.finish()
	b.expect("a final at 9s, n 1")
}
