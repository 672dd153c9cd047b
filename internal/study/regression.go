package study

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"fix99/estimator/parallel"
	"fix99/internal/sim"
)

// regression is one of the paper's convex problems: a ~ N(0, I), and the truth
// is (0, 1, …, d − 1)/d.
type regression struct {
	logistic    bool
	truth       []float64
	randomStart bool
	burnIn      int
	steps       func() []float64 // the step sizes, which cost more to compute than a step
	n           int
}

// sample is one explanatory vector and its response.
type sample struct {
	a []float64
	b float64
}

// The paper's step i has the size eta·i^−beta.
const eta, beta = 0.5, 0.505

func newRegression(logistic bool, dim, n int, o *Options) *regression {
	r := &regression{logistic: logistic, truth: make([]float64, dim), n: n, randomStart: o.RandomStart, burnIn: o.BurnIn}
	for i := range r.truth {
		r.truth[i] = float64(i) / float64(dim)
	}
	r.steps = sync.OnceValue(func() []float64 {
		steps := make([]float64, n)
		for i := range steps {
			steps[i] = eta * math.Pow(float64(i+1), -beta)
		}
		return steps
	})
	return r
}

func (r *regression) name() string {
	if r.logistic {
		return fmt.Sprint("logistic-", len(r.truth))
	}
	return fmt.Sprint("linear-", len(r.truth))
}

// problem compares methods on the regression.
func (r *regression) problem(o *Options, levels []float64, methods func(*rand.Rand) []method[sample]) *problem[sample] {
	start := func(seed uint64) (func([]sample), []method[sample], error) {
		// The starts have a generator of their own, so that the data do not
		// depend on which methods run.
		return r.data(sim.Random(seed)), methods(sim.Random(^seed)), nil
	}
	return &problem[sample]{r.name(), o.sizes(r.n), o.levels(levels), start}
}

func (r *regression) data(random *rand.Rand) func([]sample) {
	dim := len(r.truth)
	storage := make([]float64, batchSize*dim)
	return func(batch []sample) {
		for i := range batch {
			a := storage[i*dim : (i+1)*dim]
			var dot float64
			for j, x := range r.truth {
				a[j] = random.NormFloat64()
				dot += a[j] * x
			}
			if r.logistic {
				batch[i] = sample{a, indicator(random.Float64() < sigmoid(dot))}
			} else {
				batch[i] = sample{a, dot + random.NormFloat64()}
			}
		}
	}
}

func sigmoid(v float64) float64 { return 1 / (1 + math.Exp(-v)) }

// asgd is one run of averaged SGD. It keeps the sum of the iterates, which
// spares a division a step.
type asgd struct {
	logistic     bool
	steps        []float64
	burnIn       int // steps left out of the average
	n            int // steps in the average; negative during the burn-in
	x, sum, mean []float64
}

// start begins a run at 0, or at a standard normal point of its own.
func (r *regression) start(random *rand.Rand) *asgd {
	dim := len(r.truth)
	run := &asgd{
		logistic: r.logistic, steps: r.steps(), burnIn: r.burnIn, n: -r.burnIn,
		x: make([]float64, dim), sum: make([]float64, dim), mean: make([]float64, dim),
	}
	for i := range run.x {
		if r.randomStart {
			run.x[i] = random.NormFloat64()
		}
	}
	return run
}

func (r *asgd) Update(s sample) {
	x, sum := r.x[:len(s.a)], r.sum[:len(s.a)]
	predicted := floats.Dot(s.a, x)
	if r.logistic {
		predicted = sigmoid(predicted)
	}
	step := r.steps[r.burnIn+r.n] * (s.b - predicted)
	if r.n++; r.n <= 0 {
		floats.AddScaled(x, step, s.a)
		return
	}
	for i, a := range s.a {
		x[i] += step * a
		sum[i] += x[i]
	}
}

func (r *asgd) Estimate() []float64 { return floats.ScaleTo(r.mean, 1/float64(r.n), r.sum) }

// each turns an update by one datum into an update by a batch.
func each[T any](update func(T)) func([]T) error {
	return func(batch []T) error {
		for _, datum := range batch {
			update(datum)
		}
		return nil
	}
}

// marginal scores an interval for each coordinate of the truth.
func marginal(truth []float64, interval func(i int) parallel.Interval) []score {
	var s score
	for i, x := range truth {
		in := interval(i)
		s.covered += indicator(in.Covers(x))
		s.length += 2 * in.HalfWidth
	}
	dim := float64(len(truth))
	return []score{{covered: s.covered / dim, length: s.length / dim}}
}

// inParallel makes a method of k runs, whose spread is judged.
func inParallel[T any](name string, k int, start func() parallel.Algorithm[T],
	judge func(s *parallel.Spread, level float64) ([]score, error),
) method[T] {
	runs := parallel.New(k, func(int) parallel.Algorithm[T] { return start() })
	var spread parallel.Spread
	return method[T]{name, k, each(runs.Update), func(level float64) ([]score, error) {
		runs.Spread(&spread)
		return judge(&spread, level)
	}}
}

// tIntervals is the paper's own method.
func tIntervals[T any](k int, truth []float64, start func() parallel.Algorithm[T]) method[T] {
	return inParallel("parallel", k, start, func(s *parallel.Spread, level float64) ([]score, error) {
		return marginal(truth, func(i int) parallel.Interval { return s.Coordinate(i, level) }), nil
	})
}

func (r *regression) starter(random *rand.Rand) func() parallel.Algorithm[sample] {
	return func() parallel.Algorithm[sample] { return r.start(random) }
}

// oracle knows that the limiting covariance of linear regression is I.
func (r *regression) oracle(random *rand.Rand) method[sample] {
	run := r.start(random)
	return method[sample]{"oracle", 1, each(run.Update), func(level float64) ([]score, error) {
		center := run.Estimate()
		halfWidth := distuv.UnitNormal.Quantile((1+level)/2) / math.Sqrt(float64(run.n))
		return marginal(r.truth, func(i int) parallel.Interval {
			return parallel.Interval{Center: center[i], HalfWidth: halfWidth}
		}), nil
	}}
}

// hotelling judges all coordinates at once. Its length is the region's extent
// along an axis.
func (r *regression) hotelling(k int, random *rand.Rand) method[sample] {
	return inParallel("hotelling", k, r.starter(random), func(s *parallel.Spread, level float64) ([]score, error) {
		region, err := s.Hotelling(level)
		if err != nil {
			return nil, err
		}
		var extent float64
		for i := range r.truth {
			extent += 2 * math.Sqrt(region.Shape().At(i, i))
		}
		return []score{{covered: indicator(region.Covers(r.truth)), length: extent / float64(len(r.truth))}}, nil
	})
}

// bonferroni counts a trial as covered only if every coordinate is.
func (r *regression) bonferroni(k int, random *rand.Rand) method[sample] {
	return inParallel("bonferroni", k, r.starter(random), func(s *parallel.Spread, level float64) ([]score, error) {
		intervals := s.Bonferroni(level)
		scores := marginal(r.truth, func(i int) parallel.Interval { return intervals[i] })
		scores[0].covered = math.Floor(scores[0].covered)
		return scores, nil
	})
}
