package gnss

import (
	"slices"
	"testing"
	"time"
)

func TestBeiDouGenerations(t *testing.T) {
	before, after := noon, Calendar(time.Date(2026, time.October, 13, 2, 0, 0, 0, time.UTC))
	b1, b3, b2I, b2b := Signal{'2', 'I'}, Signal{'6', 'I'}, Signal{'7', 'I'}, Signal{'7', 'D'}
	for name, c := range map[string]struct {
		time    Time
		signals []Signal
		third   bool
	}{
		"before the renumbering": {before, []Signal{b1, b3}, false},
		"after it":               {after, []Signal{b1, b3}, true},
		"after it, with B2b":     {after, []Signal{b1, b2b}, true},
		"one that is left":       {after, []Signal{b1, b3, b2I}, false},
	} {
		low, high := Satellite{BeiDou, 9}, Satellite{BeiDou, 23}
		o := &Observations{Time: c.time, Signals: []Observation{{Satellite: high, Signal: b1, Code: 2.3e7}}}
		for _, s := range c.signals {
			o.Signals = append(o.Signals, Observation{Satellite: low, Signal: s, Code: 2.4e7})
		}
		corrector := NewCorrector(new(Navigation), Options{})
		corrector.Correct(o)
		got := corrector.channels[low.slot()]
		if shared := got.family == corrector.channels[high.slot()].family; shared != c.third {
			t.Errorf("%s: C09 shares the clock of BeiDou-3: %v", name, shared)
		}
		if kept := got.readings[2].code != 0; kept != slices.Contains(c.signals, b2I) || got.readings[0].code == 0 {
			t.Errorf("%s: the readings are %v", name, got.readings)
		}
	}
}

func TestOrbitDoesNotDependOnTheNumber(t *testing.T) {
	for _, inclination := range []float64{4 * degree, 55 * degree} {
		e := orbiter(BeiDou, 3)
		e.I0 = inclination
		want, _ := e.At(noon)
		for _, e.Satellite.Number = range []uint8{5, 6, 60} {
			if got, _ := e.At(noon); got != want {
				t.Errorf("%v at %.0f° is at %v, want %v", e.Satellite, inclination/degree, got, want)
			}
		}
	}
}
