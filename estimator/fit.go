package estimator

import (
	"math"
	"slices"
	"sync"

	"fix99/pseudorange"
)

// scratch is working storage for batch computations. Localizers borrow it, as
// there may be thousands of them.
type scratch struct {
	rows    []row
	values  []float64
	samples []sample
	summary []sample
	counts  []int
	ends    []int
	subset  []pseudorange.Measurement
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func borrow() *scratch {
	s, _ := scratches.Get().(*scratch)
	return s
}

// resize returns n elements of storage with arbitrary contents.
func resize[T row | float64 | int](s *[]T, n int) []T {
	*s = slices.Grow((*s)[:0], n)[:n]
	return *s
}

// batch is a robust least-squares problem on a few samples. It gives the runs
// their start, and answers questions about recent data.
type batch struct {
	model
	*scratch
	data    []sample
	sensors []sensor // for their weights; nil treats all alike
	heard   int      // distinct sensors in data
	least   float64  // the smallest believable scale
	held    vec      // a direction along which descend does not move
}

// newBatch poses the problem of some of the window's samples.
func (l *Localizer) newBatch(data []sample, work *scratch) batch {
	b := batch{model: l.model, scratch: work, sensors: l.sensors}
	b.take(data)
	return b
}

// take sets the data, and leaves in counts how many each sensor has.
func (b *batch) take(data []sample) {
	b.data, b.heard = data, 0
	clear(resize(&b.counts, len(b.sensors)))
	var sigma float64
	for i := range data {
		sigma += 1 / float64(data[i].precision)
		if k := data[i].sensor; k == stranger {
			b.heard++
		} else if b.counts[k]++; b.counts[k] == 1 {
			b.heard++
		}
	}
	// However well the sensors agree, any may be off by its bias.
	b.least = max(b.noiseFloor(), b.bias*float64(len(data))/sigma)
}

// solution is a local minimum of a batch.
type solution struct {
	point
	scale float64 // σ of a row of weight 1
}

// evaluate linearises and weighs the data at a point, and returns the loss.
func (b *batch) evaluate(at *point, scale float64) float64 {
	b.linearise(resize(&b.rows, len(b.data)), b.data, b.sensors, at, &vec{})
	if b.clock == pseudorange.ClockPerEpoch {
		for from, to := range epochs(b.data) {
			removeClocks(b.rows[from:to], b.data[from:to], scale)
		}
	}
	return b.weigh(b.rows, scale, 0)
}

// descend minimises the loss by damped Gauss-Newton steps, and returns it too.
// It leaves rows as they are at, or a negligible step from, the result.
func (b *batch) descend(at point, scale float64) (point, float64) {
	const (
		maxSteps = 60
		// A step that gains this share of one row's squared residual is far
		// inside the noise. In noise-free data it is at rounding error.
		negligible = 1e-3
	)
	loss := b.evaluate(&at, scale)
	e := sum(b.rows)
	damping := 0.0
	for range maxSteps {
		info := e.info
		info.addRidge(damping * e.w)
		info.addOuter(1e4*e.w, &b.held)
		inverse := info.inverse(&b.free)
		step := inverse.times(&e.pull)
		small := step.dot(&e.pull) <= negligible*e.rss/float64(e.n)+1e-20*e.w
		next := b.shift(&at, &step)
		if e.n == 0 || small && step.dot(&step)*e.w <= e.rss {
			return next, loss
		}
		nextLoss := math.Inf(1)
		if b.withinHorizon(&next) {
			nextLoss = b.evaluate(&next, scale)
		}
		if nextLoss < loss {
			at, loss, e, damping = next, nextLoss, sum(b.rows), damping/8
		} else if damping = max(8*damping, 1e-4); damping > 100 {
			break
		}
	}
	return at, b.evaluate(&at, scale)
}

// withinHorizon reports whether a point is near enough to the sensors to mean
// something. With an unknown b, a plane wave from infinitely far can fit best,
// and out there rounding makes every residual vanish.
func (b *batch) withinHorizon(p *point) bool {
	const horizon = 1e3 // times the sensors' extent
	if b.clock == pseudorange.ClockNone || b.guided {
		return true
	}
	first := b.data[0].position
	away := p.Origin.Sub(first).Norm()
	for i := range b.data {
		if horizon*b.data[i].position.Sub(first).Norm() >= away {
			return true
		}
	}
	return false
}

// spread returns the robust scale of the residuals at a point. With recentre,
// it first sets a constant b to suit the point's θ.
func (b *batch) spread(at *point, recentre bool) float64 {
	b.evaluate(at, b.least)
	values := resize(&b.values, len(b.rows))
	var shift float64
	if recentre && b.clock == pseudorange.ClockConstant {
		var most float64
		for i := range b.rows {
			most = max(most, b.rows[i].root)
		}
		values = values[:0]
		for i := range b.rows {
			if b.rows[i].root >= most/4 {
				values = append(values, b.rows[i].r)
			}
		}
		shift = median(values)
		at.b += shift
	}
	values = values[:0]
	for i := range b.rows {
		if r := &b.rows[i]; r.root > 0 {
			values = append(values, math.Abs(r.r-shift)*r.root)
		}
	}
	return max(b.unshrink(1)*majorityScale(values, b.heard, b.unknowns()), b.least)
}

// unshrink returns the factor that makes up for the share of the errors that
// the epochs' clocks absorb, but for so many that are already allowed for.
func (b *batch) unshrink(allowed int) float64 {
	clocks := max(b.clocks(b.data)-allowed, 0)
	return math.Sqrt(float64(len(b.data)) / float64(max(len(b.data)-clocks, 1)))
}

// refine descends from a start, tightening the scale as the fit improves. It
// begins loose enough that the most precise rows are not rejected for the
// start's own error.
func (b *batch) refine(start point) solution {
	s := solution{point: start}
	s.scale = b.spread(&s.point, true)
	var most, sigma float64
	for i := range b.data {
		most, sigma = max(most, float64(b.data[i].precision)), sigma+1/float64(b.data[i].precision)
	}
	loose := s.scale * most * sigma / float64(len(b.data)) / 2
	for range 16 {
		before := max(s.scale, loose)
		s.point, _ = b.descend(s.point, before)
		if s.scale, loose = b.spread(&s.point, false), loose/4; s.scale > 0.8*before {
			break
		}
	}
	return s
}
