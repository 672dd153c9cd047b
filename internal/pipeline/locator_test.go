package pipeline

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// bench feeds a locator by hand, and notes each report as "source state seconds".
type bench struct {
	*locator
	t     *testing.T
	clock time.Time
	log   []string
}

func newBench(t *testing.T, c Config, live bool) *bench {
	b := &bench{t: t, clock: time.Unix(1e9, 0)}
	b.locator = newLocator(&c, live, func(r *report.Report) {
		kind := "report"
		if r.Final {
			kind = "final"
		} else if r.Silence > 0 {
			kind = fmt.Sprint(r.State, " for ", r.Silence)
		}
		b.log = append(b.log, fmt.Sprintf("%s %s at %v, n %d", r.Source, kind, r.Elapsed, r.N))
	}, func(string) {})
	if live {
		must(t, b.wait(ingest.TickEvery)) // the first tick starts the clock
	}
	return b
}

func (b *bench) epochs(source string, seconds ...float64) {
	b.t.Helper()
	for _, s := range seconds {
		e := pseudorange.Epoch{Source: source, Time: pseudorange.Time(math.Round(s * 1e9))}
		e.Measurements = []pseudorange.Measurement{{Sensor: "A", Range: 1}}
		must(b.t, b.add(&e))
	}
}

func (b *bench) wait(d time.Duration) error {
	for range d / ingest.TickEvery {
		b.clock = b.clock.Add(ingest.TickEvery)
		if err := b.tick(ingest.Tick{Now: b.clock}, func() int64 { return 0 }); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) expect(want ...string) {
	b.t.Helper()
	if !slices.Equal(b.log, want) {
		b.t.Errorf("got  %q\nwant %q", b.log, want)
	}
	b.log = nil
}

func TestWindowsCountFromEachSourcesFirstEpoch(t *testing.T) {
	b := newBench(t, Config{Settings: Settings{RestartEvery: 10 * time.Second}}, false)
	b.epochs("a", 3, 12.999999999, 13)
	b.expect("a final at 9.999999999s, n 2")
	b.epochs("b", 14, 23.5)
	b.epochs("a", 58, 62.9, 63) // the empty windows between give no report
	b.expect("a final at 10s, n 1", "a final at 59.9s, n 2")
	b.finish()
	b.expect("a final at 1m0s, n 1", "b final at 9.5s, n 2")
}

func TestOneWildTimeDoesNotSilenceReports(t *testing.T) {
	for _, wild := range []float64{9e9, -9e9} {
		b := newBench(t, Config{Settings: Settings{Every: time.Second}}, false)
		b.epochs("a", 0, 1, wild, 1.5)
		b.log = nil
		if b.epochs("a", 2, 2.5, 3); len(b.log) != 2 {
			t.Errorf("after %v s: %q", wild, b.log)
		}
	}
}

func TestAutoThinsOutAtRestOnly(t *testing.T) {
	scene, err := sim.Named("room")
	must(t, err)
	scene.Period = time.Second
	for motion, want := range map[estimator.Motion]int{estimator.MotionStatic: 600 + 300 + 2, estimator.MotionMoving: 3720} {
		b, stream := newBench(t, Config{Settings: Settings{Every: Auto, Estimator: estimator.Config{Motion: motion}}}, false), scene.Stream(1)
		for range 3721 {
			e, _ := stream.Next()
			must(t, b.add(e))
		}
		if len(b.log) != want {
			t.Errorf("%s: %d reports in 62 minutes, want %d", motion, len(b.log), want)
		}
	}
}

func TestStale(t *testing.T) {
	b := newBench(t, Config{Settings: Settings{Every: time.Minute}}, true)
	b.epochs("fast", 0)
	must(t, b.wait(2900*time.Millisecond))
	b.expect()
	must(t, b.wait(61*time.Second))
	b.expect("fast stale for 3s at 0s, n 1", "fast stale for 1m3s at 0s, n 1")

	// An outage is not taken for the source's usual pause, but a steady one is.
	for pauses, want := range map[[2]int]string{{1, 30}: "3s", {10, 10}: "30s"} {
		b = newBench(t, Config{Settings: Settings{Every: time.Hour}}, true)
		for i, pause := range pauses {
			b.epochs("a", float64(i))
			must(t, b.wait(time.Duration(pause)*time.Second))
		}
		b.epochs("a", 2)
		b.log = nil
		must(t, b.wait(time.Minute))
		b.expect("a stale for " + want + " at 2s, n 3")
	}
}

func TestAReceiverWithoutAFixIsNotASource(t *testing.T) {
	b := newBench(t, Config{Settings: Settings{Every: time.Hour}}, true)
	sky := pseudorange.Epoch{Frame: pseudorange.Earth, Sky: []pseudorange.Satellite{{Name: "G07"}}}
	must(t, b.add(&sky))
	if r := b.emptyReport(); len(b.tracks) > 0 || len(r.Sky) != 1 {
		t.Errorf("%d tracks, and the sky %v", len(b.tracks), r.Sky)
	}
	b.epochs("", 1.7e9)
	for range 4 {
		must(t, b.wait(time.Second))
		must(t, b.add(&sky))
	}
	b.expect(" stale for 3s at 0s, n 1")
}

func TestDurationLeavesOutDowntime(t *testing.T) {
	b := newBench(t, Config{Duration: time.Minute}, true)
	must(t, b.wait(30*time.Second))
	b.clock = b.clock.Add(24 * time.Hour)
	must(t, b.wait(25*time.Second))
	if err := b.wait(5 * time.Second); !errors.Is(err, errStop) {
		t.Errorf("after a minute of listening: %v", err)
	}
}

func TestDurationCountsFromEachSourcesFirstEpoch(t *testing.T) {
	b := newBench(t, Config{Duration: 10 * time.Second}, false)
	b.epochs("a", 0, 9, 10, 99)
	b.epochs("b", 5000, 5009.5, 5010)
	b.finish()
	b.expect("a final at 9s, n 2", "b final at 9.5s, n 2")
}

func TestDurationEndsAPipeThatHasASilentSource(t *testing.T) {
	b := newBench(t, Config{Duration: 10 * time.Second}, false)
	b.piped = true
	b.epochs("silent", 0)
	b.epochs("a", 0, 19)
	late := pseudorange.Epoch{Source: "a", Time: 20e9, Measurements: make([]pseudorange.Measurement, 1)}
	if err := b.add(&late); !errors.Is(err, errStop) {
		t.Errorf("after twice the duration: %v", err)
	}
}

func TestTheEpochThatEndsARestIsReportedToo(t *testing.T) {
	scene, err := sim.Named("room")
	must(t, err)
	scene.Period = time.Second
	b, stream := newBench(t, Config{Settings: Settings{Every: time.Second}}, false), scene.Stream(1)
	for i := range 311 {
		e, _ := stream.Next()
		for k := range e.Measurements {
			if i >= 300 {
				e.Measurements[k].Position.X += 2
			}
		}
		must(t, b.add(e))
	}
	if all := strings.Join(b.log, "\n"); strings.Count(all, "final") != 1 || strings.Count(all, "report") != 310 {
		t.Errorf("%q", b.log[295:])
	}
}
