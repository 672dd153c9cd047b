package estimator

import (
	"math"
	"math/rand/v2"

	"fix99/geo"
	"fix99/pseudorange"
)

// decisive is the gain in loss that makes one minimum better than another. At
// worst, noise favours the wrong one by that much in 0.13% of cases.
const decisive = 9.0

// search finds the best minimum. It keeps to the one nearest to hint, if there
// is a hint, unless another is clearly better.
func (b *batch) search(hint *point) solution {
	var best solution
	found := hint != nil
	if found {
		best = b.refine(*hint)
	}
	for i := range starts {
		if found && (b.guided || best.scale <= 1.5*b.least) {
			break // nothing can fit clearly better
		}
		s := b.refine(b.start(i))
		scale := min(s.scale, best.scale)
		if !found || b.evaluate(&s.point, scale) < b.evaluate(&best.point, scale)-decisive/4 {
			best, found = s, true
		}
	}
	return best
}

// starts is how many starting points a search tries.
const starts = 4

// start returns one of them: Bancroft's two roots; the best root of small
// subsets, which outliers do not spoil; and a point among the sensors, off any
// plane through them.
func (b *batch) start(i int) point {
	base := b.place(b.data[len(b.data)-1].position, 0)
	if i == 2 {
		return b.consensus(&base)
	}
	pool := b.data
	if b.clock == pseudorange.ClockPerEpoch {
		pool = latest(b.data, b.unknowns())
	}
	b.subset = b.subset[:0]
	var middle geo.Vec
	for k := range pool {
		b.subset = append(b.subset, pool[k].measurement(&base))
		middle = middle.Add(b.subset[k].Position.Scale(1 / float64(len(pool))))
	}
	if i < 2 {
		return b.roots(&base)[i]
	}
	askew := geo.Vec{X: 0.11, Y: 0.13, Z: -0.17}.Scale(middle.Sub(b.subset[0].Position).Norm())
	return b.place(base.Global(middle.Add(askew)), 0)
}

// roots solves the subset in closed form.
func (b *batch) roots(base *point) [2]point {
	r := pseudorange.Bancroft(b.subset, b.clock != pseudorange.ClockNone, b.free[2] == 0)
	roots := [2]point{*base, *base}
	for i := range roots {
		if p := b.place(base.Global(r[i]), 0); b.withinHorizon(&p) {
			roots[i] = p
		}
	}
	return roots
}

// consensus returns the root of a random subset that fits the most data.
func (b *batch) consensus(base *point) point {
	// With a third of ten sensors wrong, one of 32 subsets of four is clean
	// 99.7% of the time.
	const tries = 32
	var random rand.PCG
	random.Seed(1, uint64(len(b.data)))
	draw := func(n int) int { return int(random.Uint64() >> 33 % uint64(n)) }

	best, least := *base, math.Inf(1)
	for range tries {
		// Neighbours share a clock and are different sensors.
		to := draw(len(b.data)) + 1
		for to < len(b.data) && (!b.data[to].opens || to < b.heard) {
			to++
		}
		need := min(b.heard, 12)
		if b.clock == pseudorange.ClockPerEpoch {
			need = b.unknowns()
		}
		pool := latest(b.data[:to], need)
		want := b.unknowns()
		if len(pool) > want+2 {
			want++
		}
		b.subset = b.subset[:0]
		for i := range pool {
			if draw(len(pool)-i) < want-len(b.subset) {
				b.subset = append(b.subset, pool[i].measurement(base))
			}
		}
		for _, root := range b.roots(base) {
			if scale := b.spread(&root, true); scale < least {
				best, least = root, scale
			}
		}
	}
	return best
}
