package site_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/geo"
	"fix99/internal/report"
	"fix99/internal/site/sitetest"
)

// master makes A0 the only reference. It logs when it sends.
func master(n *sitetest.Network) { n.Masters, n.OwnStamps = 1, true }

// fly judges the drone of a hall, by DW1000 ticks that wrap every 17.2 s.
func fly(t *testing.T, n *sitetest.Network, s *tally) []*report.Report {
	t.Helper()
	reports := mustRun(t, synced(t, n), n.Table(n.Rows(), true, true))
	s.follow(n, reports, 0)
	return reports
}

// flyOnPerfectClocks judges it without the stage.
func flyOnPerfectClocks(t *testing.T, n sitetest.Network, s *tally) {
	t.Helper()
	n.Offset, n.Drift, n.Wander, n.Warming = 0, 0, 0, 0
	c := synced(t, &n)
	c.Ingest.Sync = false
	rows := slices.DeleteFunc(n.Rows(), func(r sitetest.Row) bool { return r.Source != "tag" })
	s.follow(&n, mustRun(t, c, n.Table(rows, true, false)), 0)
}

func TestFreeCrystalsCostUnderTwiceTheError(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]func(*sitetest.Network){
		"anchors take turns": func(*sitetest.Network) {},
		"one master":         master,
		"one beacon":         func(n *sitetest.Network) { n.Beacons = []geo.Vec{{X: 3, Y: 4, Z: 2}} },
		"poor crystals":      func(n *sitetest.Network) { n.Wander = 2e-8 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var free, perfect tally
			for seed := range uint64(3) {
				n := sitetest.Hall(seed)
				n.Duration = 40
				change(n)
				fly(t, n, &free)
				flyOnPerfectClocks(t, *n, &perfect)
			}
			t.Log("on perfect clocks:", &perfect)
			free.want(t, 110, 2*quantile(perfect.errors, 0.5), 1.5*quantile(perfect.halfWidths, 0.5))
		})
	}
}

func TestClocksSurvive(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name      string
		change    func(*sitetest.Network)
		estimates int
	}{
		{"reboots", func(n *sitetest.Network) { n.Reboots = map[int]float64{0: 9, 2: 13, 3: 17, 5: 21, 6: 25} }, 37},
		{"the master's reboot", func(n *sitetest.Network) { master(n); n.Reboots = map[int]float64{0: 15} }, 37},
		{"a power cut", func(n *sitetest.Network) {
			n.Sensors, n.Reboots = n.Sensors[:5], map[int]float64{0: 15, 1: 15, 2: 15, 3: 15, 4: 15}
		}, 33},
		{"a short silence", func(n *sitetest.Network) { n.Silent = [2]float64{15, 19} }, 37},
		{"a silence beyond the wrap", func(n *sitetest.Network) { master(n); n.Silent, n.Duration = [2]float64{10, 30}, 55 }, 34},
		{"wild stamps", func(n *sitetest.Network) { n.Garbage = 0.01 }, 37},
		{"lost messages", func(n *sitetest.Network) { n.Lost = 0.3 }, 36},
		{"own stamps without antenna delays", func(n *sitetest.Network) { n.OwnStamps, n.OwnDelay = true, 154 }, 37},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			n := sitetest.Hall(1)
			n.Duration = 40
			c.change(n)
			var s tally
			reports := fly(t, n, &s)
			s.want(t, c.estimates, 0.2, 0.9)
			if margin := clockWarning(reports[len(reports)-1]); margin != "" {
				t.Error("at the end,", margin)
			}
		})
	}
}

// A clock sides with most of its references, so a blocked one costs nothing.
func TestBlockedReferencesDoNotWidenTheInterval(t *testing.T) {
	t.Parallel()
	var open, blocked tally
	for seed := range uint64(2) {
		n := sitetest.Hall(seed)
		n.Duration = 30
		fly(t, n, &open)
		n.Blocked = map[[2]int]float64{{0, 3}: 0.9, {1, 3}: 0.9, {0, 5}: 0.8, {2, 5}: 0.8, {0, 6}: 0.9, {1, 6}: 0.8}
		fly(t, n, &blocked)
	}
	blocked.want(t, 55, 0.15, quantile(open.halfWidths, 0.5)*1.05)
}

func clockWarning(r *report.Report) string {
	for _, w := range r.Warnings {
		if w.Code == "clock" {
			return w.Message
		}
	}
	return ""
}

func TestASilentReferenceWidensTheInterval(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(2)
	master(n)
	n.Duration, n.Silent = 30, [2]float64{15, 20}
	var s tally
	fly(t, n, &s)
	at := func(second int) float64 { return s.halfWidths[2*second] }
	if before, during, after := at(12), at(17), at(27); during < 2*before || after > during/2 {
		t.Errorf("the half-widths are %.2f before, %.2f during and %.2f after the silence", before, during, after)
	}
}

func TestASensorThatHearsNoReferenceIsLeftOutAndNamed(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(3)
	n.Duration, n.Beacons = 15, []geo.Vec{{X: 3, Y: 4, Z: 2}}
	rows := slices.DeleteFunc(n.Rows(), func(r sitetest.Row) bool { return r.Source == "R0" && r.Sensor == "A5" })
	reports := mustRun(t, synced(t, n), n.Table(rows, true, true))
	var s tally
	s.follow(n, reports, 0)
	s.want(t, 14, 0.3, 0.7)
	last := reports[len(reports)-1]
	if margin := clockWarning(last); !strings.Contains(margin, "unknown: A5;") || last.Skipped < 100 {
		t.Errorf("%d are skipped, and the warning is %q", last.Skipped, margin)
	}
	if slices.ContainsFunc(reports, func(r *report.Report) bool { return r.Source != "tag" }) {
		t.Error("a reference has a report")
	}
}

func TestWithoutAReferenceThereIsNoPosition(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(3)
	n.Duration, n.Silent = 3, [2]float64{0, 3}
	if _, err := run(t, synced(t, n), n.Table(n.Rows(), true, true)); err == nil || !strings.Contains(err.Error(), "no reference transmitter") {
		t.Errorf("the error is %v", err)
	}
}

func TestWithoutTimesReportsAreOnTheFirstSensorsClock(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(4)
	n.Duration = 40
	rows := n.Rows()
	first := rows[slices.IndexFunc(rows, func(r sitetest.Row) bool { return r.Sensor == "A0" })]
	var s tally
	s.follow(n, mustRun(t, synced(t, n), n.Table(rows, false, true)), first.Stamp-first.Time)
	s.want(t, 36, 0.15, 0.5)
}

func TestAnotherSensorsClockIsNamedIfTheFirstComesLate(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(4)
	n.Duration, n.Beacons = 6, []geo.Vec{{X: 3, Y: 4, Z: 2}}
	rows := slices.DeleteFunc(n.Rows(), func(r sitetest.Row) bool { return r.Sensor == "A0" && r.Time < 3 })
	reports := mustRun(t, synced(t, n), n.Table(rows, false, true))
	if margin := clockWarning(reports[len(reports)-1]); !strings.HasPrefix(margin, "times are on the clock of A1") {
		t.Errorf("the warning is %q", margin)
	}
}

func TestReportsDoNotLookAhead(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(5)
	n.Duration = 20
	rows := n.Rows()
	whole, part := mustRun(t, synced(t, n), n.Table(rows, true, true)), mustRun(t, synced(t, n), n.Table(rows[:len(rows)/2], true, true))
	for i, r := range part[2:8] {
		if other := whole[2+i].Estimate; r.Estimate.Position != other.Position || r.Estimate.Axes != other.Axes {
			t.Errorf("at %v, half of the log gives %v, and all of it %v", r.Time, r.Estimate.Position, other.Position)
		}
	}
}

// lake has six hydrophones whose clocks are minutes apart, and drift for a day.
func lake(seed uint64) *sitetest.Network {
	return &sitetest.Network{
		Seed: seed, Flat: true, Speed: 1465, Duration: 86400, Epoch: 1.7e9,
		Sensors: []geo.Vec{{}, {X: 200}, {X: 200, Y: 150}, {Y: 150}, {X: 100, Y: -40}, {X: 100, Y: 190}},
		Beacons: []geo.Vec{{X: 40, Y: 30}, {X: 170, Y: 110}}, Interval: 200, Jitter: 0.3, TagInterval: 300,
		Offset: 900, Drift: 30e-6, Wander: 5e-9, Noise: 0.5, PathBias: 0.3, Lost: 0.1, Echoes: 0.02,
		Tag: func(t float64) geo.Vec { return geo.Vec{X: 100 + 70*math.Sin(t/9000), Y: 75 + 50*math.Cos(t/7000)} },
	}
}

func TestHydrophonesDriftForADay(t *testing.T) {
	t.Parallel()
	n := lake(1)
	rows := n.Rows()
	first := rows[slices.IndexFunc(rows, func(r sitetest.Row) bool { return r.Sensor == "A0" })]
	// Loggers' files are merged by their own clocks, which mixes up the pings.
	slices.SortFunc(rows, func(a, b sitetest.Row) int { return cmp.Compare(a.Stamp, b.Stamp) })
	c := synced(t, n)
	c.Ingest.WaveSpeed, c.Estimator.SensorBias, c.Every = 1500, new(0.5), time.Minute
	reports := mustRun(t, c, n.Table(rows, false, false))
	var s tally
	s.follow(n, reports, n.Epoch+first.Stamp-first.Time)
	s.want(t, 250, 1.2, 5)
	if w := reports[len(reports)-1].WaveSpeed; math.Abs(w.Value-n.Speed) > w.HalfWidth || w.HalfWidth > 20 {
		t.Errorf("the wave speed is %.1f, want %v", *w, n.Speed)
	}
}

// One loudspeaker cannot show the speed, and leaves each clock off by its error
// times the distance. The other sounds show it.
func TestMicrophonesAreSetByOneLoudspeaker(t *testing.T) {
	t.Parallel()
	n := sitetest.Garden(1)
	c := synced(t, n)
	c.Ingest.WaveSpeed = 343
	reports := mustRun(t, c, n.Table(n.Rows(), true, false))
	var s tally
	s.follow(n, reports, 0)
	s.want(t, 40, 0.25, 0.9)
	if w := reports[len(reports)-1].WaveSpeed; math.Abs(w.Value-n.Speed) > w.HalfWidth || w.HalfWidth > 6 {
		t.Errorf("the wave speed is %.1f, want %v", *w, n.Speed)
	}
}

// Clocks that are still doubtful shift a position, but do not hide that it moves.
func TestADroneIsFollowedFromTheStart(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(0)
	master(n)
	n.Duration, n.Interval = 15, 1
	var s tally
	fly(t, n, &s)
	s.want(t, 10, 0.5, 3)
}
