package gnss

import (
	"testing"
	"time"
)

func TestClockJumpsDoNoHarm(t *testing.T) {
	// Each is in milliseconds. A jump of the clock moves the moment of measuring,
	// and with it both code and phase; the others are added to what was measured.
	for name, jump := range map[string]struct{ clock, code, phase, tag float64 }{
		"of the clock":                 {clock: 1},
		"of the clock, not the phases": {clock: 1, phase: -1},
		"of the tags and the codes":    {code: 1, tag: 1},
		"of the codes alone":           {code: 1},
		"of the codes and the phases":  {code: -2, phase: -2},
		"of the tags alone":            {tag: 1},
	} {
		t.Run(name, func(t *testing.T) {
			b, top := settled(t)
			steady, _ := settled(t)
			b.clock += jump.clock / 1000
			for range 3 {
				o := alter(b.observe(30*time.Second), "", func(o *Observation) {
					o.Code += jump.code / 1000 * light
					o.Phase += jump.phase / 1000 * o.Satellite.System.Frequency(o.Signal.Band)
				})
				o.Time += Time(jump.tag * 1e6)
				e, _ := b.Correct(o)
				want, _ := steady.Correct(steady.observe(30 * time.Second))
				errors := b.residuals(e)
				for name, r := range steady.residuals(want) {
					near(t, name+"'s error", errors[name]-errors[top], r-steady.residuals(want)[top], 0.05)
				}
				near(t, "σ", b.sigma(top), steady.sigma(top), 0.02)
			}
		})
	}
}

func TestWrongTimeTagsGiveNoPosition(t *testing.T) {
	for _, wrong := range []time.Duration{-18 * time.Second, time.Second, 50 * time.Millisecond} {
		b := newBench(t, Options{})
		for _, satellites := range []int{99, 4} { // four cannot tell, so the doubt remains
			o := b.observe(time.Second)
			o.Time, o.Signals = o.Time.Add(wrong), o.Signals[:min(2*satellites, len(o.Signals))]
			if e, omitted := b.Correct(o); len(e.Measurements) > 0 || satellites > 4 && omitted[len(omitted)-1].Reason != Inconsistent {
				t.Errorf("tags wrong by %v gave %d measurements, and left out %v", wrong, len(e.Measurements), omitted)
			}
		}
		near(t, "the error once they are right", b.worst(t, b.observe(time.Minute)), 0, 0.03)
	}
}
