package study

import (
	"bytes"
	"context"
	"errors"
	"image/png"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"fix99/internal/sim"
)

func checkNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v ± %v", what, got, want, tolerance)
	}
}

func run(t *testing.T, name string, o Options) []Result {
	t.Helper()
	for _, e := range Experiments() {
		if e.Name == name {
			results, err := e.Run(t.Context(), &o)
			if err != nil || len(results) == 0 {
				t.Fatalf("%s: %d results, %v", name, len(results), err)
			}
			return results
		}
	}
	t.Fatalf("there is no experiment %q", name)
	return nil
}

func TestResultsDoNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, e := range Experiments() {
		on := func(cores int, seed uint64) []Result {
			runtime.GOMAXPROCS(cores)
			results := run(t, e.Name, Options{Trials: Trials{Count: 5, Seed: seed}, N: 700, Points: 2, Runs: []int{6}})
			for i := range results {
				results[i].Time = 0
			}
			return results
		}
		one := on(1, 1)
		if !reflect.DeepEqual(one, on(3, 1)) {
			t.Errorf("%s differs between one core and three", e.Name)
		}
		if reflect.DeepEqual(one, on(1, 2)) {
			t.Errorf("%s ignores the seed", e.Name)
		}
	}
}

func TestRepeatStopsEarly(t *testing.T) {
	failure := errors.New("failure")
	endless := Trials{Count: math.MaxInt}
	err := repeat(t.Context(), endless, "", func(seed uint64) (int, error) {
		if seed == 1000 {
			return 0, failure
		}
		return 0, nil
	}, func(int) {})
	if !errors.Is(err, failure) {
		t.Errorf("after a failed trial: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := repeat(ctx, endless, "", func(uint64) (int, error) { return 0, nil }, func(int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancel: got %v", err)
	}
}

// At a level of 80%, few trials tell a right interval from a wrong one.
func TestIntervalsHoldTheirLevel(t *testing.T) {
	const level = 0.8
	for name, o := range map[string]Options{
		"linear":     {N: 3000, Dims: []int{2}},
		"logistic":   {N: 3000, Dims: []int{1}},
		"hotelling":  {N: 1800, Dims: []int{2}, Runs: []int{6}},
		"non-convex": {N: 6000, Runs: []int{3}, BurnIn: 300},
	} {
		o.Trials, o.Levels = Trials{Count: 250, Seed: 1}, []float64{level}
		for _, r := range run(t, name, o) {
			if r.Method != "subsampling" { // which needs far longer chains
				checkNear(t, name+" by "+r.Method, r.Coverage, level, 3*r.MonteCarlo)
			}
		}
	}
}

func TestLengthIsThePapers(t *testing.T) {
	const trials = 12
	results := run(t, "linear", Options{Trials: Trials{Count: trials, Seed: 1}, Dims: []int{5}, Levels: level99})
	// The mean and standard deviation in the paper's table for d = 5.
	checkNear(t, results[0].Method, results[0].Length, 0.032, 3*0.00467/math.Sqrt(trials))
	checkNear(t, results[1].Method, results[1].Length, 0.031, 3*0.00572/math.Sqrt(trials))
}

func TestScalingCritical(t *testing.T) {
	// By Imhof's method in SciPy, from the eigenvalues 1/(πk)² of the bridge.
	for level, want := range map[float64]float64{0.95: 6.747302, 0.99: 10.017267, 0.999: 14.659022} {
		checkNear(t, "critical value", scalingCritical(level), want, 1e-5)
	}
}

// The running sums give what the paper's formula gives from the stored iterates.
func TestRandomScalingFollowsItsDefinition(t *testing.T) {
	const burnIn, n = 20, 300
	r := newRegression(false, 3, burnIn+n, &Options{BurnIn: burnIn})
	random := sim.Random(1)
	data := make([]sample, burnIn+n)
	r.data(random)(data)
	run := &scaledRun{r.start(random), make([]float64, 3), make([]float64, 3)}
	var iterates []float64
	for _, s := range data {
		run.Update(s)
		iterates = append(iterates, run.x[2])
	}
	iterates = iterates[burnIn:]
	average := mean(iterates, func(x *float64) float64 { return *x })
	var partial, v float64
	for _, x := range iterates {
		partial += (x - average) / math.Sqrt(n)
		v += partial * partial / n
	}
	got := run.interval(2, 1)
	checkNear(t, "centre", got.Center, average, 1e-12)
	checkNear(t, "half-width", got.HalfWidth, math.Sqrt(v/n), 1e-10)
}

func TestChainDescendsItsLoss(t *testing.T) {
	data := make([]chainSample, chainMinibatch)
	chainData(sim.Random(1), &chainVector{0.3, 0.9})(data)
	loss := func(x chainVector) (f float64) {
		for _, s := range data {
			r, square := s.b, 0.0
			for i := range x {
				r, square = r-s.a[i]*x[i], square+x[i]*x[i]
			}
			f += (math.Log(1+r*r) + chainLambda/2*square) / chainMinibatch
		}
		return f
	}
	c := newChain(0)
	start := c.x
	for _, s := range data {
		c.Update(s)
	}
	for i := range start {
		const h = 1e-5
		up, down := start, start
		up[i], down[i] = up[i]+h, down[i]-h
		checkNear(t, "the step", c.x[i], start[i]-chainStep*(loss(up)-loss(down))/(2*h), 1e-8)
	}
}

func TestMoments(t *testing.T) {
	var m moments
	for _, v := range []float64{2, 4, 4, 4, 5, 5, 7, 9} {
		m.add(1e9 + v)
	}
	checkNear(t, "mean", m.mean(), 1e9+5, 0)
	checkNear(t, "deviation", m.deviation(), math.Sqrt(32.0/7), 1e-12)
}

func TestResultTable(t *testing.T) {
	table := ResultTable([]Result{{
		Cell:   Cell{Problem: "linear-5", Method: "parallel", Runs: 6, N: 60000, Level: 0.99},
		Trials: 100, Coverage: 0.9885, MonteCarlo: 0.0005, Length: 0.03217, LengthSD: 0.00467, Time: 1_250_000,
	}})
	var text, csv strings.Builder
	if err := errors.Join(table.WriteText(&text), table.WriteCSV(&csv)); err != nil {
		t.Fatal(err)
	}
	const wantText = `problem   method    runs  n      level  trials  coverage  mc_error  rel_error  length  length_sd  time_ms
linear-5  parallel  6     60000  0.99   100     0.98850   0.00050   0.150      0.0322  0.00467    1.25
`
	const wantCSV = `problem,method,axis,runs,n,level,trials,coverage,mc_error,rel_error,length,length_sd,time_ms
linear-5,parallel,,6,60000,0.99,100,0.98850,0.00050,0.150,0.0322,0.00467,1.25
`
	if text.String() != wantText || csv.String() != wantCSV {
		t.Errorf("got\n%s%s", &text, &csv)
	}
}

func TestPlot(t *testing.T) {
	results := run(t, "linear", Options{Trials: Trials{Count: 3}, N: 600, Points: 3, Dims: []int{2}, Levels: []float64{0.9}})
	results[0].Length = math.Inf(1)
	var svg, picture bytes.Buffer
	if err := errors.Join(Plot(&svg, "svg", results), Plot(&picture, "png", results)); err != nil {
		t.Fatal(err)
	}
	for _, label := range []string{"linear-2 at 0.9", "relative error", "parallel K=6", "random-scaling", "oracle"} {
		if !strings.Contains(svg.String(), label) {
			t.Errorf("the plot lacks %q", label)
		}
	}
	if _, err := png.Decode(&picture); err != nil {
		t.Error(err)
	}
}
