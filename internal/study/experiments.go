package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
)

// Experiment is one of the paper's.
type Experiment struct {
	Name, About string
	run         func(context.Context, *Options) ([]Result, error)

	Regression bool // it heeds Options.Dims, Options.RandomStart and Options.BurnIn
	Chain      bool // it heeds Options.BurnIn
	AcrossRuns bool // it is about K, not about N
}

// Run runs the trials.
func (e *Experiment) Run(ctx context.Context, o *Options) ([]Result, error) {
	results, err := e.run(ctx, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.Name, err)
	}
	for i := range results {
		results[i].Experiment = e.Name
	}
	return results, nil
}

// Options vary an experiment. Zero values select the paper's settings.
type Options struct {
	Trials Trials
	N      int       // data in a trial
	Points int       // at how many evenly spaced N to judge; the last is N itself
	Levels []float64 // confidence levels
	Runs   []int     // values of K

	Dims        []int // of the regressions
	RandomStart bool  // each run of a regression starts at a random point, not at 0
	BurnIn      int   // steps that each run leaves out of its average
}

// ErrSettings marks options that an experiment cannot run with.
var ErrSettings = errors.New("cannot run")

var (
	paperLevels = []float64{0.95, 0.99, 0.999}
	level99     = []float64{0.99}
	paperRuns   = []int{6}
)

// Experiments returns all of the paper's.
func Experiments() []Experiment {
	return []Experiment{
		{
			Name: "localization", About: "The paper's scene, by the published recursion and by the default",
			run: func(ctx context.Context, o *Options) ([]Result, error) {
				return localization(ctx, o, o.runs(paperRuns))
			},
		},
		{
			Name: "linear", About: "Linear regression, beside random scaling and the oracle", Regression: true,
			run: func(ctx context.Context, o *Options) ([]Result, error) { return convex(ctx, o, false) },
		},
		{
			Name: "logistic", About: "Logistic regression, beside random scaling", Regression: true,
			run: func(ctx context.Context, o *Options) ([]Result, error) { return convex(ctx, o, true) },
		},
		{
			Name: "non-convex", About: "SGD with a constant step, beside subsampling quantiles", Chain: true,
			run: nonConvex,
		},
		{
			Name: "hotelling", About: "Joint coverage of the Hotelling region, beside Bonferroni intervals", Regression: true, AcrossRuns: true,
			run: joint,
		},
		{
			Name: "runs", About: "The effect of K on both regressions and on localization", Regression: true, AcrossRuns: true,
			run: effectOfK,
		},
	}
}

func convex(ctx context.Context, o *Options, logistic bool) ([]Result, error) {
	critical := map[float64]float64{}
	for _, level := range o.levels(paperLevels) {
		critical[level] = scalingCritical(level)
	}
	runs := o.runs(paperRuns)
	return o.compare(ctx, o.regressions(logistic, 5, 20), runs, paperLevels, func(r *regression, random *rand.Rand) []method[sample] {
		methods := append(r.tIntervals(runs, random), r.randomScaling(random, critical))
		if !logistic {
			methods = append(methods, r.oracle(random))
		}
		return methods
	})
}

func joint(ctx context.Context, o *Options) ([]Result, error) {
	runs, problems := o.runs([]int{6, 10, 20}), o.regressions(false, 5)
	for _, r := range problems {
		if k := slices.Min(runs); k <= len(r.truth) {
			return nil, fmt.Errorf("%w: a region in %d dimensions needs more than %d runs; raise --runs", ErrSettings, len(r.truth), k)
		}
	}
	return o.compare(ctx, problems, runs, paperLevels, func(r *regression, random *rand.Rand) []method[sample] {
		var methods []method[sample]
		for _, k := range runs {
			methods = append(methods, r.hotelling(k, random), r.bonferroni(k, random))
		}
		return methods
	})
}

func effectOfK(ctx context.Context, o *Options) ([]Result, error) {
	runs := o.runs([]int{2, 3, 4, 6, 8, 12, 20})
	problems := append(o.regressions(false, 5, 20), o.regressions(true, 5, 20)...)
	results, err := o.compare(ctx, problems, runs, level99, func(r *regression, random *rand.Rand) []method[sample] {
		return r.tIntervals(runs, random)
	})
	if err != nil {
		return nil, err
	}
	more, err := localization(ctx, o, runs)
	return append(results, more...), err
}

func (r *regression) tIntervals(runs []int, random *rand.Rand) []method[sample] {
	var methods []method[sample]
	for _, k := range runs {
		methods = append(methods, tIntervals(k, r.truth, r.starter(random)))
	}
	return methods
}

// compare runs the methods on each regression in turn.
func (o *Options) compare(ctx context.Context, problems []*regression, runs []int, levels []float64,
	methods func(*regression, *rand.Rand) []method[sample],
) ([]Result, error) {
	var all []Result
	for _, r := range problems {
		p := r.problem(o, levels, func(random *rand.Rand) []method[sample] { return methods(r, random) })
		if err := enough(p.sizes[0], slices.Max(runs), o.BurnIn+1); err != nil {
			return nil, err
		}
		results, err := p.run(ctx, o.Trials)
		if err != nil {
			return nil, err
		}
		all = append(all, results...)
	}
	return all, nil
}

func (o *Options) regressions(logistic bool, dims ...int) []*regression {
	n := 60_000
	if logistic {
		n = 200_000
	}
	var problems []*regression
	for _, dim := range either(o.Dims, dims) {
		problems = append(problems, newRegression(logistic, dim, o.size(n), o))
	}
	return problems
}

// enough checks that n data give each of the runs the least that it needs.
func enough(n, runs, least int) error {
	if n/runs < least {
		return fmt.Errorf("%w: %d runs need %d data before the first interval and get %d; raise --n or lower --points",
			ErrSettings, runs, runs*least, n)
	}
	return nil
}

func (o *Options) size(usual int) int               { return cmp.Or(o.N, usual) }
func (o *Options) runs(usual []int) []int           { return either(o.Runs, usual) }
func (o *Options) levels(usual []float64) []float64 { return either(o.Levels, usual) }

// sizes spaces the points up to n.
func (o *Options) sizes(n int) []int {
	sizes := make([]int, min(max(o.Points, 1), n))
	for i := range sizes {
		sizes[i] = int(int64(n) * int64(i+1) / int64(len(sizes)))
	}
	return sizes
}

func either[T any](chosen, usual []T) []T {
	if len(chosen) > 0 {
		return chosen
	}
	return usual
}
