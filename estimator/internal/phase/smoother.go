package phase

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/smooth"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Smoother is post-processed kinematic positioning (PPK). A second solver runs backward
// through a log, and is fused with the forward one. It knows nothing of that, so each
// checks the other's integers. Those that stand are then carried into the float epochs
// on either side. The zero value is ready.
type Smoother struct {
	options Options
	open    []pending // the piece that has no results yet
	paths   int       // in it
	limit   int       // on those, if not piecePaths
	results [][]result
}

// pending is an epoch with its best estimate so far.
type pending struct {
	number   int
	epoch    pseudorange.Epoch
	best     *interval.Estimate
	moving   bool
	disputed bool // two solvers put it at different places
}

// result is what is kept of that.
type result struct {
	smooth.Point
	number int32
	fixed  bool
}

// A piece has piecePaths, of some 300 bytes each. Its last quarter only serves the backward
// solver to converge, and begins the next piece.
const piecePaths = 1 << 16

// Add takes an epoch that a solver has just taken in. Numbers must rise.
func (s *Smoother) Add(forward *Solver, e *pseudorange.Epoch, number int) {
	c := *e.Carrier
	c.Paths = slices.Clone(c.Paths)
	s.options, s.paths = forward.options, s.paths+len(c.Paths)
	s.open = append(s.open, pending{
		number: number, epoch: pseudorange.Epoch{Time: e.Time, Carrier: &c, Velocity: e.Velocity, VelocitySigma: e.VelocitySigma},
		best: forward.moving(s.options.Level, 0), moving: forward.Moved() && !forward.Resting(),
	})
	if s.paths >= cmp.Or(s.limit, piecePaths) {
		s.solve(3 * len(s.open) / 4)
	}
}

// Conclude ends a log, or a part of it on which nothing later bears.
func (s *Smoother) Conclude() { s.solve(len(s.open)) }

// At returns the estimate of an epoch, or nil if there is none. A long rest has none.
func (s *Smoother) At(number int, level float64) *interval.Estimate {
	i := sort.Search(len(s.results), func(i int) bool { return int(s.results[i][0].number) > number })
	if i == 0 {
		return nil
	}
	k, found := slices.BinarySearchFunc(s.results[i-1], number, func(r result, number int) int { return int(r.number) - number })
	if !found {
		return nil
	}
	r := &s.results[i-1][k]
	if r.fixed && level > s.options.Level { // its integers were validated at no more
		return nil
	}
	e := r.Estimate(s.options.Level, level)
	e.Fixed = r.fixed
	return e
}

// solve gives the first n epochs their results.
func (s *Smoother) solve(n int) {
	if slices.ContainsFunc(s.open, func(p pending) bool { return p.moving }) {
		forward := make([]*pending, len(s.open))
		for i := range s.open {
			forward[i] = &s.open[i]
		}
		backward := slices.Clone(forward)
		slices.Reverse(backward)
		solver := s.newSolver()
		for i, p := range backward {
			solver.Add(p.played(true))
			if i >= len(backward)-n {
				p.fuse(solver, true)
			}
		}
		s.carry(backward, true)
		s.carry(forward[:n], false)

		results := make([]result, n)
		for i, p := range forward[:n] {
			results[i] = result{smooth.PointOf(0, p.best), int32(p.number), p.best.Fixed}
		}
		s.results = append(s.results, results)
	}
	for i := range n {
		s.paths -= len(s.open[i].epoch.Carrier.Paths)
	}
	s.open = slices.Delete(s.open, 0, n)
}

func (s *Smoother) newSolver() *Solver {
	o := s.options
	o.Static, o.Moving = false, true
	return New(o)
}

// leadIn fixed epochs in a row give a solver its integers. It is given up after as many without them.
const leadIn = 10

// carry runs a solver from each run of fixed epochs into the float ones that follow.
func (s *Smoother) carry(epochs []*pending, reversed bool) {
	fixed := 0
	for i := 0; i < len(epochs); i++ {
		run := fixed
		if fixed = streak(fixed, epochs[i].best.Fixed); fixed > 0 || run < leadIn {
			continue
		}
		solver := s.newSolver()
		for _, p := range epochs[i-leadIn : i] {
			solver.addAt(p.played(reversed), p.best)
		}
		for lost := 0; i < len(epochs) && lost < leadIn && !epochs[i].best.Fixed && !epochs[i].disputed; i++ {
			solver.Add(epochs[i].played(reversed))
			if lost = streak(lost, !solver.now.fixed); lost == 0 {
				epochs[i].fuse(solver, reversed)
			}
		}
		if i < len(epochs) && epochs[i].best.Fixed {
			fixed = 1
		}
	}
}

// addAt is [Solver.Add] for an epoch whose position is known, which tells the integers.
func (s *Solver) addAt(e *pseudorange.Epoch, known *interval.Estimate) {
	if s.Add(e); !s.Started() || s.now.fixed {
		return
	}
	f, z := s.filter, stats.Normal(s.options.Level)
	for a, axis := range axesOf(&f.axes) {
		if half := known.Axes[a].HalfWidth; half > 0 {
			f.Measure(f.position.along(axis), axis.Dot(known.Position), stats.Square(half/z))
		}
	}
	s.searched = 0
	s.locate(e)
}

// played returns the epoch, with time reversed or not.
func (p *pending) played(reversed bool) *pseudorange.Epoch {
	if !reversed {
		return &p.epoch
	}
	e, c := p.epoch, *p.epoch.Carrier
	e.Time, e.Velocity, e.Carrier, c.Paths = -e.Time, e.Velocity.Scale(-1), &c, slices.Clone(c.Paths)
	for i := range c.Paths {
		for _, b := range []*pseudorange.Bridge{&c.Paths[i].Clock, &c.Paths[i].IonosphereChange} {
			b.Since, b.Until = b.Until, b.Since
		}
	}
	return &e
}

// fuse adds a solver's estimate of the epoch. Integers count only if the two agree.
func (p *pending) fuse(solver *Solver, reversed bool) {
	if !solver.Started() {
		return
	}
	e := solver.moving(solver.options.Level, 0)
	if reversed {
		*e.Velocity = geo.Vec{}.Sub(*e.Velocity)
	}
	axes := pseudorange.Earth.At(e.Position)
	for a, apart := range axes.Local(p.best.Position).Array() {
		both := math.Hypot(e.Axes[a].HalfWidth, p.best.Axes[a].HalfWidth)
		p.disputed = p.disputed || both > 0 && math.Abs(apart) > both
	}
	fused := smooth.Fuse(p.best, e, pseudorange.Earth)
	if fused.Fixed = (p.best.Fixed || e.Fixed) && !p.disputed; p.best.Fixed && e.Fixed { // both are from the same phases
		for a := range fused.Axes {
			fused.Axes[a].Stretch(min(p.best.Axes[a].HalfWidth, e.Axes[a].HalfWidth))
		}
	}
	p.best = fused
}
