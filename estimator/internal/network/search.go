package network

import (
	"cmp"
	"math"
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// steps is enough for a descent from a poor start.
const steps = 30

// search looks for the minima of a site.
type search struct {
	*site
	stopped func() error
	sigma   float64 // of a clear range, once it is learnt
}

// minimum is a local one of the loss.
type minimum struct {
	at   state
	loss float64
}

func sortMinima(all []minimum) {
	slices.SortStableFunc(all, func(a, b minimum) int { return cmp.Compare(a.loss, b.loss) })
}

// descents returns how many a stage of the search can afford. It goes by the
// arithmetic that one takes, so that the result does not depend on the machine.
func (s *search) descents() int {
	const budget, perRange, fewest, most = 2e9, 500, 2, 96 // operations, roughly
	ranges := len(s.pairs)
	for i := range s.places {
		ranges += s.places[i].heard()
	}
	border := float64(linalg.B * len(s.Anchors))
	each := steps * (border*border*float64(len(s.places)+len(s.Anchors)/2) + perRange*float64(ranges))
	return int(min(max(budget/each, fewest), most))
}

// starts returns the minima of the convex loss from several guesses, the best first.
// Each guess is tried as it is and mirrored. Every other one first settles apart
// from the known anchors, which would fold a layout that is turned the wrong way.
func (s *search) starts() (all []minimum) {
	const mostJitter = 0.4 // of the distances
	held, floating, n := s.newFit(false), s.newFit(true), s.descents()/2
	for i := 0; i < n && s.stopped() == nil; i++ {
		at := s.guess(mostJitter * float64(i) / float64(n))
		if i%2 == 0 {
			at = s.relax(floating, at).at
		}
		for range 1 + int(one(s.onAxis < 0)) {
			at.mirror()
			turned := slices.Clone(at)
			s.align(turned)
			all = append(all, s.relax(held, turned))
		}
	}
	sortMinima(all)
	return all
}

// relax descends from a start, and again once stray nodes have been put right.
func (s *search) relax(f *batch.Fit, start state) minimum {
	load(f, start)
	f.Descend(steps / 2)
	s.reseat(f)
	f.Descend(steps / 2)
	return minimum{save(f), f.Loss()}
}

// settle descends under the learnt noise. It begins with the convex loss, and so may
// take back ranges that the start has far off.
func (s *search) settle(f *batch.Fit, start state) minimum {
	load(f, start)
	f.Noise.Convex = true
	f.Descend(steps / 3)
	f.Noise.Convex = false
	return s.relax(f, save(f))
}

// rangesOf returns the indices of each node's ranges.
func rangesOf(f *batch.Fit) [][]int {
	of := make([][]int, len(f.Nodes))
	for i, r := range f.Ranges {
		of[r.Place], of[r.Sensor] = append(of[r.Place], i), append(of[r.Sensor], i)
	}
	return of
}

// seat is a local minimum of one node, with the others held.
type seat struct {
	node int
	at   linalg.Vec
	gain float64 // in the loss, over where it is
}

// reseat moves each node to a better seat, if it has one.
func (s *search) reseat(f *batch.Fit) {
	for node, ranges := range rangesOf(f) {
		var best seat
		for _, other := range s.seats(f, node, ranges) {
			if other.gain > best.gain {
				best, f.Nodes[node].At = other, other.at
			}
		}
	}
}

// seats returns a node's other minima. It tries the mirror image in the plane of
// its neighbours. An anchor with few ranges is also tried without each of them, as
// any one may be of a blocked path.
func (s *search) seats(f *batch.Fit, node int, ranges []int) (seats []seat) {
	const few = 8
	free := f.Nodes[node].Free
	if free[0]+free[1]+free[2] == 0 || len(ranges) == 0 {
		return nil
	}
	if node >= s.first {
		free[linalg.B] = 0
	}
	local, here := isolate(f, node, ranges, free), f.Nodes[node].At
	loss := local.Loss()
	try := func(start linalg.Vec, without int) {
		local.Nodes[1].At, local.Noise.Convex = start, true
		if without >= 0 {
			local.Ranges[without].Variance += s.reach * s.reach / batch.Resolution
		}
		local.Descend(steps / 5)
		if without >= 0 {
			local.Ranges[without].Variance = f.Ranges[ranges[without]].Variance
		}
		local.Noise.Convex = f.Noise.Convex
		local.Descend(steps / 5)
		at := local.Nodes[1].At
		apart := func(p linalg.Vec) bool { return p.Position().Sub(at.Position()).Norm() > bias.Full*f.Noise.Sigma }
		if apart(here) && !slices.ContainsFunc(seats, func(o seat) bool { return !apart(o.at) }) {
			seats = append(seats, seat{node, at, loss - local.Loss()})
		}
	}
	image := mirrored(local)
	try(image, -1)
	for i := 0; i < len(ranges) && len(ranges) <= few && node >= s.first && !f.Noise.Convex; i++ {
		try(here, i)
		try(image, i)
	}
	return seats
}

// isolate returns the fit of one node, as node 1, among its neighbours.
func isolate(f *batch.Fit, node int, ranges []int, free linalg.Vec) *batch.Fit {
	local := &batch.Fit{Noise: f.Noise, Nodes: make([]batch.Node, 1, 2+len(ranges)), Ranges: make([]batch.Range, 0, len(ranges))}
	local.Nodes[batch.Common].At = f.Nodes[batch.Common].At
	local.Add(f.Nodes[node].At, free)
	for _, i := range ranges {
		r := f.Ranges[i]
		r.Place, r.Sensor = 1, local.Add(f.Nodes[r.Place+r.Sensor-node].At, linalg.Vec{})
		local.Ranges = append(local.Ranges, r)
	}
	return local
}

// mirrored reflects node 1 along its free axes, in the plane that best fits the
// others. That plane's normal is the leading eigenvector of their inverse scatter.
func mirrored(local *batch.Fit) linalg.Vec {
	at, free, others := local.Nodes[1].At, local.Nodes[1].Free, local.Nodes[2:]
	var centre linalg.Vec
	var scatter linalg.Mat
	for _, n := range others {
		centre.Add(1/float64(len(others)), &n.At)
	}
	for _, n := range others {
		n.At.Add(-1, &centre)
		scatter.AddOuter(1, &n.At)
	}
	scatter.AddRidge(stats.Square(batch.Resolution))
	free[linalg.B] = 0
	centre.Add(-1, &at)
	normal := new(scatter.Inverse(&free)).Principal(linalg.Vec{math.Phi, 1, math.E})
	at.Add(2*normal.Dot(&centre), &normal)
	return at
}

// minima learns the noise, and returns the minima under it, the best first. The fit
// is left at that one.
func (s *search) minima(progress func(float64)) (*batch.Fit, []minimum) {
	f, all := s.withErrors(), s.starts()
	if s.stopped() != nil {
		return f, nil
	}
	all = s.distinct(all, s.descents()/2)
	const passes = 2 // a better minimum has less noise
	for pass := range passes {
		progress(float64(1+pass) / (1 + passes))
		load(f, all[0].at)
		f.Solve(batch.Rounds/(1+pass), 2)
		s.sigma = f.Noise.Sigma
		f.Noise.Sigma = s.tightened(f)
		all[0] = s.settle(f, save(f))
		for i := 1; i < len(all) && s.stopped() == nil; i++ {
			all[i] = s.settle(f, all[i].at)
		}
		sortMinima(all)
		all = append(all, s.variations(f, all[0])...)
		sortMinima(all)
		all = s.distinct(all, max(s.descents()/2, len(s.Anchors)*pass*2))
	}
	load(f, all[0].at)
	return f, all
}

// tightened returns the σ to fit with. Errors beyond the typical ones are mostly of
// paths that are slightly blocked, so a smaller σ lets the shortest ranges decide.
// That takes many ranges to an anchor, and goes no further than half.
func (s *search) tightened(f *batch.Fit) float64 {
	const many = 30
	each := float64(len(f.Ranges)) / float64(len(s.Anchors))
	return min(s.sigma, max(bias.TypicalShare*s.Expected, s.sigma/(1+each/(each+many))))
}

// variations returns the minima that are reached by moving one anchor to another
// seat. The least likely of them keep the other nodes where they are.
func (s *search) variations(f *batch.Fit, best minimum) (all []minimum) {
	load(f, best.at)
	var seats []seat
	for k, ranges := range rangesOf(f)[s.first:] {
		seats = append(seats, s.seats(f, s.first+k, ranges)...)
	}
	slices.SortStableFunc(seats, func(a, b seat) int { return cmp.Compare(b.gain, a.gain) })
	for i, other := range seats {
		m := minimum{slices.Clone(best.at), best.loss - other.gain}
		m.at[other.node] = other.at
		if i < s.descents() && s.stopped() == nil {
			load(f, m.at)
			f.Noise.Convex = len(s.places) > 0 // which must follow the anchor
			f.Descend(steps / 3)
			f.Noise.Convex = false
			f.Descend(steps / 3)
			m = minimum{save(f), f.Loss()}
		}
		all = append(all, m)
	}
	return all
}

// distinct puts minima in the frame, and keeps at most so many that differ in some
// anchor. Those on the wrong side go, unless all are.
func (s *search) distinct(all []minimum, most int) (kept []minimum) {
	for _, m := range all {
		s.orient(m.at)
	}
	if slices.ContainsFunc(all, func(m minimum) bool { return !s.wrongSide(m.at) }) {
		all = slices.DeleteFunc(all, func(m minimum) bool { return s.wrongSide(m.at) })
	}
	for _, m := range all {
		if len(kept) < most && !slices.ContainsFunc(kept, func(other minimum) bool { return s.alike(m.at, other.at) }) {
			kept = append(kept, m)
		}
	}
	return kept
}

func (s *search) alike(a, b state) bool {
	for i := s.first; i < len(a); i++ {
		if a[i].Position().Sub(b[i].Position()).Norm() > s.Expected {
			return false
		}
	}
	return true
}

// orient takes the mirror images that the frame's conventions ask for.
func (s *search) orient(at state) {
	if s.upper >= 0 {
		if s.align(at); at[s.first+s.upper][1] < at[s.first+s.known[0]][1] {
			at.mirror()
			s.align(at)
		}
	}
	if s.raised >= 0 && (s.Side.Z == 0 && at[s.first+s.raised][2] < 0 || s.wrongSide(at)) {
		for i := 1; i < len(at); i++ {
			at[i][2] = -at[i][2]
		}
	}
}

// wrongSide reports whether the sources lie against Side, seen from the anchors. With
// none but anchors, it is the unknown ones, seen from the known. Above or below a
// source of known height must hold for each anchor whose own is unknown.
func (s *search) wrongSide(at state) bool {
	sources, anchors := at[1:s.first], at[s.first:]
	if len(sources) == 0 {
		sources, anchors = anchors, nil
		for _, k := range s.known {
			anchors = append(anchors, at[s.first+k])
		}
	}
	middle := sources.centre()
	for k, a := range s.Anchors {
		if len(s.places) > 0 && !math.IsNaN(s.places[0].height) && !a.Levelled && (middle.Z-at[s.first+k][2])*s.Side.Z < 0 {
			return true
		}
	}
	return middle.Sub(anchors.centre()).Dot(s.Side) < 0
}

func (at state) centre() (c geo.Vec) {
	for i := range at {
		c = c.Add(at[i].Position().Scale(1 / float64(len(at))))
	}
	return c
}
