package base_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest/internal/base"
	"fix99/ingest/internal/product"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

const minute = time.Minute

func TestBaselines(t *testing.T) {
	for name, c := range map[string]struct {
		metres float64
		length time.Duration
		setUp  func(rover, base *station)
		pairs  int
		widest float64
	}{
		"a metre":       {1, 10 * minute, func(_, _ *station) {}, 20, 0.02},
		"100 km":        {100e3, 90 * minute, func(r, _ *station) { r.ionosphere = 0.2 }, 180, 0.12},
		"one frequency": {300, 10 * minute, func(r, _ *station) { r.signals = r.signals[:1] }, 20, 0.025},
		"a fast rover":  {10, 5 * minute, func(r, _ *station) { r.every = time.Second }, 300, 0.02},
		"a fast base":   {10, 5 * minute, func(_, b *station) { b.every = time.Second }, 10, 0.02},
		"other times":   {10, 20 * minute, func(r, _ *station) { r.lag = 4 * time.Second }, 40, 0.04},
		"antennas up":   {10, 5 * minute, func(r, b *station) { r.Offset, b.Offset = geo.Vec{X: 0.1, Z: 1.8}, geo.Vec{Y: -0.2, Z: 0.5} }, 10, 0.02},
		"other modes": {10, 5 * minute, func(r, _ *station) {
			r.alter = func(_ time.Duration, o *gnss.Observation) {
				if o.Signal.Band == '2' && o.Satellite.Number%2 == 0 {
					o.Signal.Mode, o.Phase = 'L', o.Phase+0.25
				}
			}
		}, 10, 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScene(t, c.metres)
			c.setUp(s.rover, s.base)
			s.play(0, c.length)
			s.expect(s.finish(), s.rover.at, estimator.Fixed, c.widest)
			if extra := len(s.carriers) - c.pairs; extra < -1 || extra > 0 || s.passed != int(c.length/s.rover.every) {
				t.Errorf("%d of %d epochs have carrier phase, want %d", len(s.carriers), s.passed, c.pairs)
			}
		})
	}
}

// arcsOf returns how many arcs the first signal of each satellite has had.
func arcsOf(carriers []*pseudorange.Carrier) map[string]int {
	count, last := map[string]int{}, map[string]uint32{}
	for _, c := range carriers {
		for _, p := range c.Paths {
			if p.Signals[0].Arc != last[p.Satellite] {
				count[p.Satellite]++
			}
			last[p.Satellite] = p.Signals[0].Arc
		}
	}
	return count
}

func TestALossOfLockEndsItsArcAlone(t *testing.T) {
	s := newScene(t, 50)
	s.base.every = time.Second
	s.play(0, minute)
	flagged := s.carriers[0].Paths[1].Satellite
	s.base.alter = func(elapsed time.Duration, o *gnss.Observation) {
		o.Slip = o.Satellite.String() == flagged && elapsed == 77*time.Second // in an epoch that is never paired
	}
	s.play(minute, 5*minute)
	for satellite, arcs := range arcsOf(s.carriers) {
		if slipped := satellite == flagged; slipped != (arcs == 2) {
			t.Errorf("%s has %d arcs", satellite, arcs)
		}
	}
}

func TestARoverThatIsNudgedIsSurveyedAgain(t *testing.T) {
	s := newScene(t, 50)
	s.rover.every, s.base.every = 5*time.Second, 5*time.Second
	first := s.rover.at
	s.play(0, 5*minute)
	s.rover.at = first.Add(home.East.Scale(0.15))
	s.play(5*minute, 15*minute)
	s.expect(s.finish(), s.rover.at, estimator.Fixed, 0.02)
	if len(s.finals) != 1 {
		t.Fatalf("got %d final estimates, want that of the first place", len(s.finals))
	}
	s.expect(s.finals[0], first, estimator.Fixed, 0.02)
}

func TestARoverThatDrivesOffIsFollowedToTheCentimetre(t *testing.T) {
	s := newScene(t, 50)
	s.rover.every, s.base.every = time.Second, time.Second
	first := s.rover.at
	s.play(0, 3*minute)
	for elapsed := 3 * minute; elapsed < 4*minute; elapsed += time.Second {
		s.rover.at = s.rover.at.Add(home.East.Scale(3))
		s.play(elapsed, elapsed+time.Second)
	}
	got := s.finish()
	s.expect(got, s.rover.at, estimator.Fixed, 0.03)
	if got.State != estimator.Moving || got.Estimate.Velocity.Sub(geo.Vec{X: 3}).Norm() > 0.1 || len(s.finals) != 1 {
		t.Fatalf("got %+v after %d final estimates", got, len(s.finals))
	}
	s.expect(s.finals[0], first, estimator.Fixed, 0.03)
}

func TestAStepOfTheCodesAloneKeepsTheFix(t *testing.T) {
	s := newScene(t, 50)
	s.play(0, 5*minute)
	s.rover.alter = func(_ time.Duration, o *gnss.Observation) { o.Code += light / 1000 }
	s.play(5*minute, 15*minute)
	s.expect(s.finish(), s.rover.at, estimator.Fixed, 0.02)
	if arcs := arcsOf(s.carriers); len(s.finals) > 0 || slices.Max(slices.Collect(maps.Values(arcs))) > 1 {
		t.Errorf("got %d final estimates, and the arcs %v", len(s.finals), arcs)
	}
}

func TestAntennasAreModelledOrAllowedFor(t *testing.T) {
	const tall, flat = "TALL            NONE", "FLAT            NONE"
	heights := map[string]float64{tall: 0.15, flat: 0.02}
	for _, c := range []struct {
		rover, base string // as named
		known       []string
		widest      float64
		notice      string
	}{
		{tall, flat, []string{tall, flat}, 0.025, ""},
		{"tall", "ADVNULLANTENNA", []string{tall}, 0.025, ""},
		{"TALL            DOME", flat, []string{tall, flat}, 0.04, "its radome"},
		{tall, flat, []string{tall}, 0.12, `base's antenna "FLAT" has no calibration`},
		{"Unknown", flat, []string{flat}, 0.12, "rover does not name"},
	} {
		s := newScene(t, 50)
		for _, name := range c.known {
			pattern := antenna.Pattern{System: gnss.GPS, Band: '1', Offset: geo.Vec{Z: heights[name]}}
			product.Antennas(&s.run).Add(&antenna.Calibration{Type: name, Patterns: []antenna.Pattern{pattern}})
		}
		s.rover.Antenna, s.rover.centre = c.rover, heights[tall]
		s.base.Antenna, s.base.centre = c.base, heights[c.base]
		s.run.BasePosition = &s.base.Marker
		s.play(0, 5*minute)
		s.expect(s.finish(), s.rover.at, estimator.Fixed, c.widest)
		if all := strings.Join(s.notices, "\n"); !strings.Contains(all, c.notice) || c.notice == "" && all != "" {
			t.Errorf("%q against %q gave %q, want %q", c.rover, c.base, all, c.notice)
		}
	}
}

func TestAHeightAboveSeaLevelIsNoticed(t *testing.T) {
	s := newScene(t, 5000)
	down := home.Up.Scale(-48)
	s.run.BasePosition = new(home.Origin.Add(down))
	s.play(0, 30*minute)
	if got := s.finish(); !strings.Contains(s.notices[len(s.notices)-1], "m from where the base's ranges put it") {
		t.Errorf("got %q", s.notices)
	} else {
		s.expect(got, s.rover.at.Add(down), got.Solution, 0.2)
	}
}

func TestALossOfLockNeitherCostsTheFixNorHidesAStep(t *testing.T) {
	for step, places := range map[float64]int{0: 1, 0.3: 2} {
		s := newScene(t, 50)
		s.play(0, 10*minute)
		s.rover.alter = func(elapsed time.Duration, o *gnss.Observation) {
			o.Slip, o.Phase = elapsed == 10*minute, o.Phase+float64(o.Satellite.Number)
		}
		s.rover.at = s.rover.at.Add(home.North.Scale(step))
		s.play(10*minute, 10*minute+time.Second)
		s.expect(new(s.localizer.Snapshot()), s.rover.at, estimator.Fixed, 0.03)
		s.play(10*minute+time.Second, 40*minute)
		s.expect(s.finish(), s.rover.at, estimator.Fixed, 0.02)
		if got := 1 + len(s.finals); got != places {
			t.Errorf("a step of %v m gave %d places", step, got)
		}
	}
}

func TestAnActiveIonosphereIsNoticed(t *testing.T) {
	expected := func(metres float64) float64 {
		s := newScene(t, 30e3)
		s.rover.ionosphere = metres
		s.play(0, 15*minute)
		return s.carriers[len(s.carriers)-1].Paths[0].Ionosphere.Sigma
	}
	if calm, storm := expected(0), expected(1); storm < 5*calm || storm < 0.3 || storm > 3 {
		t.Errorf("%.3f m are expected in a calm, and %.3f m where the delays differ by up to a metre", calm, storm)
	}
}

func TestABaseThatCannotServeIsExplained(t *testing.T) {
	for want, setUp := range map[string]func(*scene){
		"states no position":    func(s *scene) { s.base.Marker = geo.Vec{} },
		"is over 100 m from":    func(s *scene) { s.run.BasePosition = new(home.Global(geo.Vec{X: 500})) },
		"given no observations": func(s *scene) { s.base.every = 0 },
	} {
		s := newScene(t, 50)
		setUp(s)
		s.play(0, 3*minute)
		got := s.finish()
		said := slices.ContainsFunc(s.notices, func(text string) bool { return strings.Contains(text, want) })
		if !said || got.Solution != "" || got.Estimate == nil || s.passed != 6 {
			t.Errorf("%d epochs gave a %q solution and %q, want one from code and %q", s.passed, got.Solution, s.notices, want)
		}
	}
}

func TestALiveRoverWaitsForALateBaseAndNotForADeadOne(t *testing.T) {
	s := newScene(t, 50)
	s.pairing.Expect(base.Feed{BaseLive: true})
	const lag = 20 * time.Second
	second := func(elapsed time.Duration, alive bool) {
		s.pairing.Tick(start.Add(elapsed).UTC())
		s.observe(s.rover, elapsed)
		if alive && elapsed >= lag {
			s.observe(s.base, elapsed-lag)
		}
	}
	for elapsed := time.Duration(0); elapsed < 100*time.Second; elapsed += time.Second {
		second(elapsed, true)
	}
	if paired := len(s.carriers); paired < 60 || s.passed < 80 {
		t.Errorf("%d of %d epochs have carrier phase", paired, s.passed)
	}
	for elapsed := 100 * time.Second; elapsed < 200*time.Second; elapsed += time.Second {
		second(elapsed, false)
	}
	if held := 200 - s.passed; held > 30 {
		t.Errorf("%d epochs are held for a base that has stopped", held)
	}
}

func TestAFileWaitsForALink(t *testing.T) {
	s := newScene(t, 50)
	s.pairing.Expect(base.Feed{RoverWaits: true, BaseLive: true})
	var read time.Duration
	for ; !s.pairing.Ahead() && read < time.Hour; read += time.Second {
		s.pairing.Tick(start.Add(read).UTC())
		s.observe(s.rover, read)
	}
	if s.passed > 0 || read > 2*minute || s.pairing.Caller().Sub(s.rover.at).Norm() > 30 {
		t.Fatalf("%v were read and %d epochs passed on; the caster is told %v", read, s.passed, s.pairing.Caller())
	}
	if !slices.ContainsFunc(s.notices, func(text string) bool { return strings.Contains(text, "waiting for the base") }) {
		t.Errorf("the wait is not among %q", s.notices)
	}
	for elapsed := time.Duration(0); elapsed < read; elapsed += time.Second {
		s.observe(s.base, elapsed)
	}
	if s.pairing.Ahead() || len(s.carriers) != int(read/time.Second) {
		t.Errorf("%d epochs of %v have carrier phase", len(s.carriers), read)
	}
}
