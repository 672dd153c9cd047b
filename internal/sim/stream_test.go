package sim

import (
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"fix99/geo"
)

func named(t testing.TB, name string) Scene {
	t.Helper()
	scene, err := Named(name)
	if err != nil {
		t.Fatal(err)
	}
	return scene
}

// errorsOf returns each sensor's measurements less their true values.
func errorsOf(scene *Scene, seed uint64, epochs int) map[string][]float64 {
	stream, errs := scene.Stream(seed), map[string][]float64{}
	for range epochs {
		e, truth := stream.Next()
		for _, m := range e.Measurements {
			errs[m.Sensor] = append(errs[m.Sensor], m.Range-m.Position.Sub(truth.Position).Norm()-truth.B)
		}
	}
	return errs
}

func checkNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v ± %v", what, got, want, tolerance)
	}
}

func TestNoiseHasItsDistribution(t *testing.T) {
	const n = 10_000
	noise := distuv.Normal{Sigma: 0.1}
	for _, c := range []struct {
		scene, sensor string
		cdf           func(float64) float64
	}{
		{"paper", "", distuv.Normal{Sigma: 10}.CDF},
		{"per-epoch", "A6", distuv.UnitNormal.CDF},
		{"student", "A2", distuv.StudentsT{Sigma: 0.1, Nu: 3}.CDF},
		{"bad-anchor", "A1", distuv.Normal{Mu: 2, Sigma: 0.1}.CDF},
		{"bad-anchor", "A2", noise.CDF},
		{"wild", "A3", func(x float64) float64 { return 0.9*noise.CDF(x) + 0.1*distuv.Uniform{Max: 30}.CDF(x) }},
	} {
		scene := named(t, c.scene)
		errs := errorsOf(&scene, 1, n)[c.sensor]
		if len(errs) != n {
			t.Fatalf("%s: %d measurements from %q, want %d", c.scene, len(errs), c.sensor, n)
		}
		slices.Sort(errs)
		var gap float64
		for i, x := range errs {
			gap = max(gap, math.Abs(c.cdf(x)-(float64(i)+0.5)/n))
		}
		checkNear(t, c.scene+": Kolmogorov distance", gap, 0, 1.95/math.Sqrt(n)) // the 99.9% point
	}
}

func TestCorrelatedNoise(t *testing.T) {
	scene := named(t, "correlated")
	errs := errorsOf(&scene, 1, 20_000)
	a := errs["A1"]
	checkNear(t, "standard deviation", stat.StdDev(a, nil), 0.1, 0.005)
	checkNear(t, "correlation in time", stat.Correlation(a[1:], a[:len(a)-1], nil), 0.9, 0.01)
	checkNear(t, "correlation between anchors", stat.Correlation(a, errs["A2"], nil), 0, 0.07)
}

func TestAnchorBiasStandsAndDiffersBySeed(t *testing.T) {
	scene := named(t, "biased")
	scene.Noise.Sigma = 0
	var biases []float64
	for seed := range uint64(2000) {
		errs := errorsOf(&scene, seed, 2)["A4"]
		checkNear(t, "the bias an epoch later", errs[1], errs[0], 1e-12)
		biases = append(biases, errs[0])
	}
	checkNear(t, "standard deviation", stat.StdDev(biases, nil), 0.15, 0.008)
	checkNear(t, "correlation between seeds", stat.Correlation(biases[1:], biases[:len(biases)-1], nil), 0, 0.07)
}

func TestAnchorsArePolledInOrder(t *testing.T) {
	scene := named(t, "polled")
	stream := scene.Stream(1)
	for _, want := range []string{"A1", "A2", "A3", "A4", "A5", "A6", "A1"} {
		if e, _ := stream.Next(); len(e.Measurements) != 1 || e.Measurements[0].Sensor != want {
			t.Fatalf("got %v, want one measurement from %s", e.Measurements, want)
		}
	}
}

func TestTagsTakeTurnsAndStayPut(t *testing.T) {
	scene := named(t, "room")
	scene.Tags = 3
	stream, places := scene.Stream(1), map[geo.Vec]bool{}
	for round := range 2 {
		for _, name := range []string{"tag1", "tag2", "tag3"} {
			e, truth := stream.Next()
			if e.Source != name || time.Duration(e.Time) != time.Duration(round)*scene.Period {
				t.Errorf("round %d: got %s at %v, want %s", round, e.Source, e.Time, name)
			}
			places[truth.Position] = true
		}
	}
	if len(places) != 3 || !places[scene.Source] {
		t.Errorf("three tags were at %v", places)
	}
}

func TestPath(t *testing.T) {
	scene := Scene{Source: geo.Vec{X: 1}, Path: []Leg{
		{Rest: 2 * time.Second, To: geo.Vec{X: 5}, Travel: 4 * time.Second},
		{Rest: 4 * time.Second, To: geo.Vec{X: 9}},
	}}
	for second, want := range []float64{1, 1, 1, 2, 3, 4, 5, 5, 5, 5, 9, 9, 9, 8, 7, 6, 5} {
		checkNear(t, "x", scene.At(time.Duration(second)*time.Second).X, want, 1e-12)
	}
}

func TestNextAllocatesNothing(t *testing.T) {
	for _, scene := range Scenarios() {
		if scene.Device == nil {
			stream := scene.Stream(1)
			if n := testing.AllocsPerRun(100, func() { stream.Next() }); n != 0 {
				t.Errorf("%s: %v allocations", scene.Name, n)
			}
		}
	}
}

func TestWroteKnowsEveryScenarioAndNoLog(t *testing.T) {
	for i, scene := range Scenarios() {
		format := []Format{CSV, JSONL, NMEA}[i%3]
		if scene.Device != nil {
			format = ""
		} else if i%2 == 0 {
			scene.Tags = 5
		}
		feed, err := scene.Feed(uint64(77+i), format)
		if err != nil {
			t.Fatal(err)
		}
		if text, _ := io.ReadAll(feed.Reader(20)); !Wrote(text) {
			t.Errorf("%s as %q is not recognised", scene.Name, format)
		}
	}
	// These have a scenario's heading, or even its anchors and times.
	for _, name := range []string{"moving.csv", "station.nav", "receiver.nmea"} {
		log, err := os.ReadFile("../../testdata/" + name)
		if err != nil || Wrote(log) {
			t.Errorf("%s is taken for a simulation's; %v", name, err)
		}
	}
}
