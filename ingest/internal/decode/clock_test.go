package decode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/pseudorange"
)

// ranging sends 100 rounds of three sensors, one in each period, stamped by a clock.
func ranging(t *testing.T, period time.Duration, clock func(round int) float64) *session {
	t.Helper()
	s := begin(t, udp)
	s.send("127.0.0.1:9", "time,sensor,x,y,range\n")
	for round := range 100 {
		for _, sensor := range "ABC" {
			s.send("127.0.0.1:9", fmt.Sprintf("%.3f,%c,0,0,1\n", clock(round), sensor))
		}
		s.wait(period)
	}
	s.finish()
	return s
}

// stepping is a clock of ten rounds a second, which is off by a step from one round to before another.
func stepping(step float64, from, to int) func(int) float64 {
	return func(round int) float64 {
		if round >= from && round < to {
			return 5000 + float64(round)/10 + step
		}
		return 5000 + float64(round)/10
	}
}

func TestAWrongClockGivesTimesThatRunOnAndOneWarning(t *testing.T) {
	for name, c := range map[string]struct {
		clock   func(int) float64
		warning string
	}{
		"an hour back":      {stepping(-3600, 50, 100), "stepped back"},
		"five seconds back": {stepping(-5, 50, 100), "stepped back"},
		"a minute forward":  {stepping(60, 50, 100), "stepped forward"},
		"years forward":     {stepping(1.7e9, 50, 100), "stepped forward"},
		"one wild stamp":    {stepping(86400, 20, 21), "stepped forward"},
		"constant":          {func(int) float64 { return 5000 }, "stands still"},
		"stops":             {func(round int) float64 { return 5000 + float64(min(round, 30))/10 }, "stands still"},
	} {
		t.Run(name, func(t *testing.T) {
			s := ranging(t, 100*time.Millisecond, c.clock)
			if len(s.notices) != 1 || !strings.Contains(s.notices[0], c.warning) {
				t.Errorf("got %q, want one warning that the clock %s", s.notices, c.warning)
			}
			if !slices.IsSortedFunc(s.epochs, func(a, b pseudorange.Epoch) int { return cmp.Compare(a.Time, b.Time) }) {
				t.Error("time runs backwards")
			}
			last := s.epochs[len(s.epochs)-1]
			if elapsed := last.Time.Sub(s.epochs[0].Time); len(s.epochs) < 80 || len(last.Measurements) != 3 || (elapsed-9900*time.Millisecond).Abs() > time.Millisecond {
				t.Errorf("got %d epochs in %v, the last with %d measurements", len(s.epochs), elapsed, len(last.Measurements))
			}
		})
	}
}

func TestASoundClockIsLeftAlone(t *testing.T) {
	for name, c := range map[string]struct {
		period time.Duration
		clock  func(int) float64
	}{
		"whole seconds":         {100 * time.Millisecond, func(round int) float64 { return float64(round / 10) }},
		"once a minute":         {time.Minute, func(round int) float64 { return float64(60 * round) }},
		"a fast log with a gap": {time.Millisecond, stepping(300, 50, 100)},
		"a late round":          {100 * time.Millisecond, stepping(-0.95, 50, 51)},
	} {
		s := ranging(t, c.period, c.clock)
		if last := time.Duration(s.epochs[len(s.epochs)-1].Time); len(s.notices) > 0 || math.Abs(last.Seconds()-c.clock(99)) > 1e-3 {
			t.Errorf("%s: ends at %v with %q", name, last, s.notices)
		}
	}
}

func TestLiveFixesThatStepBackRunOn(t *testing.T) {
	s := begin(t, udp)
	for i := range 20 {
		s.send("127.0.0.1:9", fix(i-i/10*3600, 0))
		s.wait(time.Second)
	}
	s.finish()
	if elapsed := s.epochs[len(s.epochs)-1].Time.Sub(s.epochs[0].Time); elapsed != 19*time.Second || len(s.notices) != 1 {
		t.Errorf("got %v and %q", elapsed, s.notices)
	}
}
