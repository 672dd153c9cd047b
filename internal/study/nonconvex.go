package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fix99/estimator/parallel"
	"fix99/internal/sim"
)

// The paper's non-convex problem: minibatch SGD with a constant step on
//
//	f(x) = log(1 + (b − aᵀx)²) + λ‖x‖²/2
//
// The target is the mean of ‖x‖ under the iterates' stationary distribution.
const (
	chainDim       = 10
	chainStep      = 0.3
	chainMinibatch = 2
	chainNoiseDof  = 10
	chainLambda    = 0.01 // the paper says only that it is small

	// chainSettled is the steps after which a chain has forgotten its start:
	// that takes about 50 steps for each factor of e.
	chainSettled = 1000
)

type chainVector [chainDim]float64

// chainSample is a vector whose coordinates are ±1/√d, and its response.
type chainSample struct {
	a chainVector
	b float64
}

// chainData draws samples around the coefficients theta.
func chainData(random *rand.Rand, theta *chainVector) func([]chainSample) {
	values := [2]float64{-1 / math.Sqrt(chainDim), 1 / math.Sqrt(chainDim)}
	return func(batch []chainSample) {
		for i := range batch {
			s, signs := &batch[i], random.Uint64()
			b := sim.StudentT(random, chainNoiseDof)
			for j := range s.a {
				s.a[j] = values[signs>>j&1]
				b += s.a[j] * theta[j]
			}
			s.b = b
		}
	}
}

// chain is one run. Its estimate is the mean of ‖x‖ after the first burnIn steps.
type chain struct {
	x, descent chainVector
	samples    int
	burnIn     int
	steps      int // counted in sum
	sum        float64
}

func newChain(burnIn int) *chain {
	c := &chain{burnIn: burnIn}
	for i := range c.x {
		c.x[i] = 1
	}
	return c
}

func (c *chain) Update(s chainSample) {
	r := s.b
	for i := range c.x {
		r -= s.a[i] * c.x[i]
	}
	pull := 2 * r / (1 + r*r) / chainMinibatch
	for i := range c.descent {
		c.descent[i] += pull * s.a[i]
	}
	if c.samples++; c.samples%chainMinibatch != 0 {
		return
	}
	var square float64
	for i := range c.x {
		c.x[i] += chainStep * (c.descent[i] - chainLambda*c.x[i])
		square += c.x[i] * c.x[i]
	}
	c.descent = chainVector{}
	if c.samples/chainMinibatch > c.burnIn {
		c.steps++
		c.sum += math.Sqrt(square)
	}
}

func (c *chain) Estimate() []float64 { return []float64{c.sum / float64(c.steps)} }

// stationaryMean finds the target from settled chains of n samples each.
func stationaryMean(ctx context.Context, t Trials, theta *chainVector, n int) (float64, error) {
	var sum float64
	err := repeat(ctx, t, "non-convex target", func(seed uint64) (float64, error) {
		draw, c := chainData(sim.Random(^seed), theta), newChain(chainSettled)
		batch := make([]chainSample, batchSize)
		for c.steps*chainMinibatch < n {
			draw(batch)
			for _, s := range batch {
				c.Update(s)
			}
		}
		return c.Estimate()[0], nil
	}, func(mean float64) { sum += mean })
	return sum / float64(t.Count), err
}

// subsampling is the quantile method of Politis and Romano (1994) on a single
// chain: the means of all blocks of m = √n steps stand in for the distribution
// of the mean of all n.
func subsampling(target float64, burnIn int) method[chainSample] {
	c := newChain(burnIn)
	sums := []float64{0} // of ‖x‖, after each step
	var blocks []float64 // their sorted means, kept from one level to the next
	update := func(s chainSample) {
		if c.Update(s); c.steps == len(sums) {
			sums, blocks = append(sums, c.sum), blocks[:0]
		}
	}
	return method[chainSample]{"subsampling", 1, each(update), func(level float64) ([]score, error) {
		n := c.steps
		m := int(math.Sqrt(float64(n)))
		if len(blocks) == 0 {
			for i := range n - m + 1 {
				blocks = append(blocks, (sums[i+m]-sums[i])/float64(m))
			}
			slices.Sort(blocks)
		}
		mean, scale := c.Estimate()[0], math.Sqrt(float64(m)/float64(n))
		low := mean - scale*(stat.Quantile((1+level)/2, stat.Empirical, blocks, nil)-mean)
		high := mean - scale*(stat.Quantile((1-level)/2, stat.Empirical, blocks, nil)-mean)
		return []score{{covered: indicator(low <= target && target <= high), length: high - low}}, nil
	}}
}

func nonConvex(ctx context.Context, o *Options) ([]Result, error) {
	var theta chainVector
	random := sim.Random(o.Trials.Seed)
	for i := range theta {
		theta[i] = random.Float64()
	}
	n, runs := o.size(60_000), o.runs(paperRuns)
	if err := enough(o.sizes(n)[0], slices.Max(runs), (o.BurnIn+1)*chainMinibatch); err != nil {
		return nil, err
	}
	// With this many chains, the target's own error moves the coverage by less
	// than the Monte Carlo error of the trials.
	reference := o.Trials
	reference.Count = 10 + o.Trials.Count/10
	target, err := stationaryMean(ctx, reference, &theta, n)
	if err != nil {
		return nil, err
	}
	start := func(seed uint64) (func([]chainSample), []method[chainSample], error) {
		var methods []method[chainSample]
		for _, k := range runs {
			methods = append(methods, tIntervals(k, []float64{target}, func() parallel.Algorithm[chainSample] { return newChain(o.BurnIn) }))
		}
		return chainData(sim.Random(seed), &theta), append(methods, subsampling(target, o.BurnIn)), nil
	}
	p := problem[chainSample]{"non-convex", o.sizes(n), o.levels(paperLevels), start}
	return p.run(ctx, o.Trials)
}
