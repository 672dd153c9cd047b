package precise

import (
	"math"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
)

var (
	start = gnss.Calendar(time.Date(2024, time.May, 3, 0, 0, 0, 0, time.UTC))
	g01   = gnss.Satellite{System: gnss.GPS, Number: 1}
)

// kepler returns the orbit of one of 24 satellites in three planes. The broadcast
// model, which is checked against RTKLIB, then says where it is.
func kepler(s gnss.Satellite) *gnss.Ephemeris {
	n := float64(s.Number)
	return &gnss.Ephemeris{
		Satellite: s, Toe: start, Toc: start, Af0: 1e-5 * n, Af1: 1e-12,
		SqrtA: 5153.6, E: 0.01, I0: 55 * degree, Omega0: 120*degree*n + float64(s.System), M0: 15 * degree * n,
	}
}

// tabulate returns six hours of orbits and clocks, at steps of 15 minutes.
func tabulate(ephemerides ...*gnss.Ephemeris) (Table[geo.Vec], Table[float64]) {
	positions, clocks := Table[geo.Vec]{}, Table[float64]{}
	for _, e := range ephemerides {
		for since := time.Duration(0); since <= 6*time.Hour; since += 15 * time.Minute {
			t := start.Add(since)
			position, _ := e.At(t)
			positions[e.Satellite] = append(positions[e.Satellite], Sample[geo.Vec]{t, position})
			clocks[e.Satellite] = append(clocks[e.Satellite], Sample[float64]{t, e.Af0 + e.Af1*since.Seconds()})
		}
	}
	return positions, clocks
}

func productsOf(t *testing.T, positions Table[geo.Vec], clocks Table[float64]) *Products {
	t.Helper()
	p := new(Products)
	must(t, p.AddOrbits("IGS20", positions, clocks))
	return p
}

func square(x float64) float64 { return x * x }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.6g, want %.6g within %g", what, got, want, tolerance)
	}
}
