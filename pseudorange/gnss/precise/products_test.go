package precise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
)

func TestOrbitAndRelativityFollowKepler(t *testing.T) {
	e := kepler(g01)
	positions, clocks := tabulate(e)
	p := productsOf(t, positions, clocks)
	for since := -time.Second; since < 6*time.Hour; since += 7 * time.Minute {
		got, gotClock, ok := p.At(g01, start.Add(since))
		want, wantClock := e.At(start.Add(since))
		if !ok {
			t.Fatalf("nothing after %v", since)
		}
		near(t, "position after "+since.String(), got.Sub(want).Norm(), 0, 0.001)
		near(t, "clock after "+since.String(), light*gotClock, light*wantClock, 0.001)
	}
}

func TestNothingIsMadeUp(t *testing.T) {
	const sample = 12 // at three hours
	for name, c := range map[string]struct {
		change func(positions Table[geo.Vec], clocks Table[float64])
		at     time.Duration
	}{
		"before":          {func(Table[geo.Vec], Table[float64]) {}, -time.Minute},
		"after":           {func(Table[geo.Vec], Table[float64]) {}, 6*time.Hour + time.Minute},
		"a wrong digit":   {func(p Table[geo.Vec], _ Table[float64]) { p[g01][sample].Value.X++ }, 185 * time.Minute},
		"a position lost": {func(p Table[geo.Vec], _ Table[float64]) { p[g01] = slices.Delete(p[g01], sample, sample+1) }, 185 * time.Minute},
		"a clock lost":    {func(_ Table[geo.Vec], c Table[float64]) { c[g01] = slices.Delete(c[g01], sample, sample+1) }, 175 * time.Minute},
		"too few":         {func(p Table[geo.Vec], _ Table[float64]) { p[g01] = p[g01][:nodes-1] }, time.Hour},
	} {
		positions, clocks := tabulate(kepler(g01))
		c.change(positions, clocks)
		if position, _, ok := productsOf(t, positions, clocks).At(g01, start.Add(c.at)); ok {
			t.Errorf("%s: got %v", name, position)
		}
	}
}

func TestTwoSolutionsDoNotMix(t *testing.T) {
	g02 := gnss.Satellite{System: gnss.GPS, Number: 2}
	positions, clocks := tabulate(kepler(g01), kepler(g02))
	p := productsOf(t, positions, clocks)
	must(t, p.AddClocks(Table[float64]{g01: {{start, 1e-3}, {start.Add(10 * time.Minute), 1e-3}}}))
	must(t, p.AddClocks(Table[float64]{g01: {{start.Add(5 * time.Minute), 2e-3}}}))
	within, after := start.Add(5*time.Minute), start.Add(time.Hour)

	_, clock, _ := p.At(g01, within)
	near(t, "the first clock file's", clock, 1e-3, 1e-7)
	if _, _, ok := p.At(g02, within); ok {
		t.Error("a satellite that the clock file lacks has the orbit file's clock")
	}
	_, clock, _ = p.At(g01, after)
	near(t, "the orbit file's, after the clock file's end", clock, 1e-5, 1e-7)
}

// In mid-step, a walk that is tied down 15 s before and after has the variance rate²·7.5 s.
func TestClockErrorIsMeasured(t *testing.T) {
	const rate, half = 0.004, 15 * time.Second
	random := rand.New(rand.NewPCG(1, 2))
	var all, tabulated []Sample[float64]
	var metres float64
	for i := range 4001 {
		metres += rate * math.Sqrt(half.Seconds()) * random.NormFloat64()
		all = append(all, Sample[float64]{start.Add(time.Duration(i) * half), metres/light + 1e-9*float64(i)})
		if i%2 == 0 {
			tabulated = append(tabulated, all[i])
		}
	}
	c := clock{samples: tabulated}
	var rates, squares float64
	for i := 1; i < len(all); i += 2 {
		r, _ := c.at(all[i].Time)
		rates += r.error.Rate
		squares += square(light * (r.ahead - all[i].Value))
	}
	near(t, "rate", rates/2000, rate, 0.1*rate)
	near(t, "error", math.Sqrt(squares/2000), rate*math.Sqrt(7.5), 0.001)

	for i := 1000; i < len(tabulated); i++ {
		tabulated[i].Value += 1 / light
	}
	if r, _ := c.at(tabulated[999].Time.Add(half)); r.error.Rate < 10*rate {
		t.Errorf("across a jump of a metre the rate is %v", r.error.Rate)
	}
}

func TestInterpolatedClocksAreNoSamples(t *testing.T) {
	var samples []Sample[float64]
	for minute := range 61 { // a zigzag with a corner every five minutes
		samples = append(samples, Sample[float64]{start.Add(time.Duration(minute) * time.Minute), 1e-10 * math.Abs(float64(minute%10-5))})
	}
	var c clock
	c.add(samples)
	if r, _ := c.at(start.Add(22 * time.Minute)); r.error.Since != 2*time.Minute || r.error.Until != 3*time.Minute {
		t.Errorf("got %+v", r.error)
	}
}

// The IERS Conventions put the delay of a GPS signal at 19 mm at most.
func TestShapiro(t *testing.T) {
	const earth, orbit = 6371e3, 26560e3
	near(t, "on the horizon", shapiro(geo.Vec{X: earth, Y: math.Sqrt(orbit*orbit - earth*earth)}, geo.Vec{X: earth}), 0.019, 0.0005)
}

func TestCodeBiases(t *testing.T) {
	signal := func(name string) (s gnss.Signal) {
		if name != "" {
			s = gnss.Signal{Band: name[0], Mode: name[1]}
		}
		return s
	}
	bias := func(of, against string, metres float64) Bias {
		return Bias{g01, signal(of), signal(against), Span{start, start.Add(24 * time.Hour)}, metres}
	}
	for name, c := range map[string]struct {
		first, second string
		biases        []Bias
		want          [2]float64
		known         bool
	}{
		"the clock's own":   {"1W", "2P", nil, [2]float64{}, true},
		"C/A, with no file": {"1C", "2W", nil, [2]float64{}, false},
		"differences":       {"1C", "2L", []Bias{bias("1C", "1W", 0.3), bias("2W", "2L", 0.1)}, [2]float64{0.3, -0.1}, true},
		"each code's":       {"1C", "5Q", []Bias{bias("1C", "", 3), bias("5Q", "", 5)}, [2]float64{3, 5}, true},
		"only one code's":   {"1C", "5Q", []Bias{bias("1C", "", 3)}, [2]float64{}, false},
		"another day's":     {"1C", "2W", []Bias{{g01, signal("1C"), signal("1W"), Span{1, 2}, 0.3}}, [2]float64{}, false},
	} {
		own := tables{biases: c.biases}
		if got, known := own.codeBiases(gnss.GPS, [2]gnss.Signal{signal(c.first), signal(c.second)}, start); got != c.want || known != c.known {
			t.Errorf("%s: got %v, %v", name, got, known)
		}
	}
}
