package solve

import (
	"math"
	"math/rand/v2"

	"fix99/geo"
	"fix99/pseudorange"
)

const (
	// Decisive is the gain in loss that makes one minimum better than another.
	// At worst, noise favours the wrong one by that much in 0.13% of cases.
	Decisive = 9.0
	// Tie is a difference in loss too small to prefer either minimum.
	Tie = Decisive / 4
	// Unbeatable times the least scale is a fit that nothing can clearly better.
	Unbeatable = 1.5
	// FewSpare sensors leave room to blame a fault on the wrong one, or to agree by chance.
	FewSpare = 3
	// SearchSamples is how many samples a search needs to look at.
	SearchSamples = 96
)

// oblique is a short vector that lies along no axis, and in no plane that a layout
// is likely to have.
var oblique = geo.Vec{X: 0.11, Y: 0.13, Z: -0.17}

// starts is where a search begins: Bancroft's two roots, the best root of small
// subsets, which outliers do not spoil, and a point off any plane of sensors.
var starts = [...]func(*Problem) Point{
	func(p *Problem) Point { return p.closedForm()[0] },
	func(p *Problem) Point { return p.closedForm()[1] },
	(*Problem).consensus,
	(*Problem).offPlane,
}

// Search finds the best minimum. It keeps to the one nearest to hint, if there
// is a hint, unless another is clearly better.
func (p *Problem) Search(hint *Point) Solution {
	var best Solution
	found := hint != nil
	if found {
		best = p.Refine(*hint)
	}
	for _, start := range starts {
		if found && (p.Model.Located || best.Scale <= Unbeatable*p.LeastScale) {
			break
		}
		s := p.Refine(start(p))
		scale := min(s.Scale, best.Scale)
		if !found || p.Evaluate(&s.Point, scale) < p.Evaluate(&best.Point, scale)-Tie {
			best, found = s, true
		}
	}
	return best
}

// base returns a point among the sensors, in whose frame closed forms are solved.
func (p *Problem) base() Point { return p.Model.Place(p.Data[len(p.Data)-1].Position, 0) }

// oneClock makes the subset the latest samples that share a clock.
func (p *Problem) oneClock(base *Point) []pseudorange.Measurement {
	pool := p.Data
	if p.Model.Clock == pseudorange.ClockPerEpoch {
		pool = Latest(p.Data, p.Model.Unknowns())
	}
	p.Work.subset = p.Work.subset[:0]
	for k := range pool {
		p.Work.subset = append(p.Work.subset, pool[k].measurement(base))
	}
	return p.Work.subset
}

func (p *Problem) closedForm() [2]Point {
	base := p.base()
	return p.roots(p.oneClock(&base), &base)
}

// roots solves measurements by Bancroft's method.
func (p *Problem) roots(subset []pseudorange.Measurement, base *Point) [2]Point {
	r := pseudorange.Bancroft(subset, p.Model.Clock != pseudorange.ClockNone, p.Model.Free[2] == 0)
	roots := [2]Point{*base, *base}
	for i := range roots {
		if root := p.Model.Place(base.Global(r[i]), 0); p.withinHorizon(&root) {
			roots[i] = root
		}
	}
	return roots
}

// offPlane returns a point near the sensors' centroid.
func (p *Problem) offPlane() Point {
	base := p.base()
	subset := p.oneClock(&base)
	var centroid geo.Vec
	for k := range subset {
		centroid = centroid.Add(subset[k].Position.Scale(1 / float64(len(subset))))
	}
	radius := centroid.Sub(subset[0].Position).Norm()
	return p.Model.Place(base.Global(centroid.Add(oblique.Scale(radius))), 0)
}

// consensus returns the root of a random subset that fits the most data (RANSAC).
func (p *Problem) consensus() Point { return p.bestRoot(p.Recentre) }

// consensusAt is consensus for errors of a known scale.
func (p *Problem) consensusAt(scale float64) Point {
	return p.bestRoot(func(root *Point) float64 { return p.Evaluate(root, scale) })
}

func (p *Problem) bestRoot(cost func(*Point) float64) Point {
	// With a third of ten sensors wrong, one of 32 subsets of four is clean
	// 99.7% of the time.
	const tries = 32
	var random rand.PCG
	random.Seed(1, uint64(len(p.Data)))
	base := p.base()
	best, least := base, math.Inf(1)
	for range tries {
		for _, root := range p.roots(p.drawSubset(&random, &base), &base) {
			if c := cost(&root); c < least {
				best, least = root, c
			}
		}
	}
	return best
}

// drawSubset draws just enough samples for a position from among neighbours,
// since those share a clock and are of different sensors.
func (p *Problem) drawSubset(random *rand.PCG, base *Point) []pseudorange.Measurement {
	const neighbours, ample = 12, 2 // samples to draw from; spare ones that allow one more to be drawn
	draw := func(n int) int { return int(random.Uint64() % uint64(n)) }
	to := draw(len(p.Data)) + 1
	for to < len(p.Data) && (!p.Data[to].First || to < p.Sensors) {
		to++
	}
	want := p.Model.Unknowns()
	pool := Latest(p.Data[:to], min(p.Sensors, neighbours))
	if p.Model.Clock == pseudorange.ClockPerEpoch {
		pool = Latest(p.Data[:to], want)
	}
	if len(pool) > want+ample {
		want++
	}
	p.Work.subset = p.Work.subset[:0]
	for i := range pool {
		if draw(len(pool)-i) < want-len(p.Work.subset) {
			p.Work.subset = append(p.Work.subset, pool[i].measurement(base))
		}
	}
	return p.Work.subset
}
