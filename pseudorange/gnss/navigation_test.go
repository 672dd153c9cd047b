package gnss

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// issue describes an ephemeris by its times, in minutes from noon.
type issue struct {
	toe, sent float64 // sent is 0 if unknown
	health    int
	fnav      bool
}

func minutes(n float64) Time { return noon.Add(time.Duration(n * float64(time.Minute))) }

func TestChoiceOfEphemeris(t *testing.T) {
	const nothing = -1
	for name, c := range map[string]struct {
		system System
		issues []issue
		want   int
	}{
		"the nearest":                  {GPS, []issue{{toe: -170}, {toe: -50}, {toe: 70}}, 1},
		"the end of the fit":           {GPS, []issue{{toe: 120}}, 0},
		"beyond the fit":               {GPS, []issue{{toe: -125}, {toe: 125}}, nothing},
		"QZSS has a shorter fit":       {QZSS, []issue{{toe: -70}}, nothing},
		"a new upload":                 {GPS, []issue{{toe: 30, sent: -90}, {toe: 29.7, sent: -20}}, 1},
		"no healthy one in its place":  {GPS, []issue{{toe: -100}, {toe: 20, health: 63}}, 1},
		"a failure already announced":  {GPS, []issue{{toe: -10, sent: -130}, {toe: 110, sent: -5, health: 63}}, 1},
		"a failure still to come":      {GPS, []issue{{toe: 30, sent: -90}, {toe: 30, sent: 10, health: 63}}, 0},
		"a failure that is over":       {GPS, []issue{{toe: -100, sent: -220, health: 63}, {toe: 20, sent: -100}}, 1},
		"Galileo looks back":           {Galileo, []issue{{toe: -9}, {toe: 5}}, 0},
		"Galileo far back":             {Galileo, []issue{{toe: -200}, {toe: 40}}, 0},
		"I/NAV before F/NAV":           {Galileo, []issue{{toe: -20}, {toe: -10, fnav: true}}, 0},
		"fresh F/NAV before old I/NAV": {Galileo, []issue{{toe: -120}, {toe: -10, fnav: true}}, 1},
	} {
		for _, backwards := range []bool{false, true} {
			got := nothing
			if e := issued(t, c.system, c.issues, backwards).Ephemeris(orbiter(c.system, 0).Satellite, noon); e != nil {
				got = int(e.Crs)
			}
			if got != c.want {
				t.Errorf("%s: chose %d, want %d", name, got, c.want)
			}
		}
	}
}

// issued returns one satellite's ephemerides, each with its index in Crs.
func issued(t *testing.T, system System, issues []issue, backwards bool) *Navigation {
	t.Helper()
	var nav Navigation
	for i := range issues {
		if backwards {
			i = len(issues) - 1 - i
		}
		e, is := orbiter(system, 0), issues[i]
		e.Toe, e.Toc, e.Health, e.FNAV, e.Crs = minutes(is.toe), minutes(is.toe), is.health, is.fnav, float64(i)
		if is.sent != 0 {
			e.Sent = minutes(is.sent)
		}
		if err := nav.Add(e); err != nil {
			t.Fatal(err)
		}
	}
	return &nav
}

func TestHealth(t *testing.T) {
	for _, c := range []struct {
		system   System
		health   int
		accuracy float64
		want     bool
	}{
		{GPS, 0, 2, true}, {GPS, 1, 2, false}, {GPS, 0, URA(15), false}, {GPS, 0, 8192, false}, {BeiDou, 1, 2, false},
		{QZSS, 1, 2, true}, {QZSS, 16, 2, true}, {QZSS, 63, 2, false},
		{Galileo, 0, SISA(107), true}, {Galileo, 0, SISA(255), false}, {Galileo, 390, 3.12, false},
	} {
		e := Ephemeris{Satellite: Satellite{c.system, 1}, Health: c.health, Accuracy: c.accuracy}
		if e.healthy() != c.want {
			t.Errorf("%+v: got the opposite", c)
		}
	}
	near(t, "SISA 107", SISA(107), 3.12, 1e-9)
}

func TestImplausibleEphemeridesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Ephemeris){
		"sqrt(A) 0":       func(e *Ephemeris) { e.SqrtA = 0 },
		"eccentricity 1":  func(e *Ephemeris) { e.E = 1 },
		"M0 NaN":          func(e *Ephemeris) { e.M0 = math.NaN() },
		"af0 3":           func(e *Ephemeris) { e.Af0 = 3 },
		"toc less toe":    func(e *Ephemeris) { e.Toe = e.Toe.Add(Week) },
		`"G64" is no sat`: func(e *Ephemeris) { e.Satellite.Number = 64 },
	} {
		var nav Navigation
		e := orbiter(GPS, 0)
		spoil(e)
		if err := nav.Add(e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want it to mention %q", err, want)
		}
	}
}

func TestAnEndlessStreamTakesBoundedRoom(t *testing.T) {
	var nav Navigation
	for i := range 10_000 {
		e := orbiter(GPS, 0)
		e.Sent, e.Toe = minutes(float64(i)), minutes(float64(i/120*120))
		e.Toc = e.Toe
		if err := nav.Add(e); err != nil {
			t.Fatal(err)
		}
		nav.AddIonosphere(Klobuchar{System: GPS, Time: e.Sent, Alpha: [4]float64{1e-8}, Beta: [4]float64{1e5}})
		nav.Forget(e.Sent.Add(-24 * time.Hour))
	}
	if nav.count != 12 || len(nav.ionosphere[0]) != 1 {
		t.Errorf("it holds %d ephemerides and %d sets of terms, want 12 and 1", nav.count, len(nav.ionosphere[0]))
	}
}

func TestChoiceOfIonosphereTerms(t *testing.T) {
	var nav Navigation
	var got []float64
	for _, k := range []Klobuchar{
		{System: GPS, Alpha: [4]float64{1}, Beta: [4]float64{1e5}}, // implausible
		{System: BeiDou, Time: noon, Alpha: [4]float64{1e-9}, Beta: [4]float64{1e5}},
		{System: GPS, Time: minutes(60), Alpha: [4]float64{2e-9}, Beta: [4]float64{1e5}},
		{System: GPS, Time: minutes(-60), Alpha: [4]float64{3e-9}, Beta: [4]float64{1e5}},
		{System: GPS, Time: minutes(-600), Alpha: [4]float64{4e-9}, Beta: [4]float64{1e5}},
	} {
		nav.AddIonosphere(k)
		got = append(got, nav.klobuchar(noon).Alpha[0])
	}
	if want := []float64{averageIonosphere.Alpha[0], 1e-9, 2e-9, 3e-9, 3e-9}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestIonosphereTermsOfAnotherSeasonAreNotUsed(t *testing.T) {
	var nav Navigation
	terms := Klobuchar{System: GPS, Alpha: [4]float64{1e-8}, Beta: [4]float64{1e5}}
	for _, away := range []time.Duration{-26 * Week, 26 * Week} {
		terms.Time = noon.Add(away)
		nav.AddIonosphere(terms)
	}
	if nav.klobuchar(noon) != &averageIonosphere || nav.klobuchar(terms.Time-1).Time != terms.Time {
		t.Errorf("got %v, and half a year later %v", nav.klobuchar(noon), nav.klobuchar(terms.Time-1))
	}
}
