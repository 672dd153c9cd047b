package phase

import (
	"math"
	"slices"

	"fix99/estimator/internal/interval"
	"fix99/pseudorange"
)

// A loss of lock on nearly all satellites ends the integers that a fixed position
// rests on, and hides a step of the antenna that is too small for the codes. So
// the survey is set aside and a new one begins. The old one gives the estimate
// for as long as it is the narrower, unless the new one finds another place.

// relockLevel is that of the intervals by which the two are compared.
const relockLevel = 0.999

// losesLock reports whether too few of the open arcs go on in an epoch to fix a position.
func (m *model) losesLock(c *pseudorange.Carrier) bool {
	var kept, renewed int
	for i := range c.Paths {
		p := &c.Paths[i]
		at := slices.IndexFunc(m.tracks, func(t *track) bool { return t.satellite == p.Satellite })
		if signals := signalsOf(p); at >= 0 && (m.tracks[at].arcs[0].continues(&signals[0]) || m.tracks[at].arcs[1].continues(&signals[1])) {
			kept++
		} else {
			renewed++
		}
	}
	return kept < fewestSatellites && renewed > kept
}

func (a *arc) continues(s *signal) bool {
	return a.ambiguity != nil && s.phaseSigma > 0 && a.arcID == s.arcID
}

// setAside begins anew if the survey is fixed, and keeps the best so far.
func (s *Survey) setAside() {
	own := s.ownEstimate(relockLevel)
	if own == nil || !own.Fixed {
		return
	}
	earlier := *s
	earlier.earlier = nil
	if s.earlier != nil && narrower(s.earlier.ownEstimate(relockLevel), own) {
		earlier = *s.earlier
	}
	*s = Survey{options: s.options, earlier: &earlier, unconfirmed: true}
}

// hasLeft reports whether the survey is of another place than the one set aside.
// If so that one takes over, to give its final estimate.
func (s *Survey) hasLeft() bool {
	const every = 3 // epochs
	if !s.unconfirmed || s.epochs%every != 0 || s.epochs == 0 {
		return false
	}
	own := s.ownEstimate(relockLevel)
	if s.earlier.isApart(own) {
		*s = *s.earlier
		return true
	}
	s.unconfirmed = !own.Fixed
	return false
}

// isApart reports whether an estimate's intervals and the survey's own fail to meet.
func (s *Survey) isApart(other *interval.Estimate) bool {
	own := s.ownEstimate(relockLevel)
	for a, apart := range s.model.axes.Local(other.Position).Sub(s.model.axes.Local(own.Position)).Array() {
		if math.Abs(apart) > own.Axes[a].HalfWidth+other.Axes[a].HalfWidth+minStep {
			return true
		}
	}
	return false
}

// minStep is the least movement that counts, in metres. It keeps a known height,
// whose interval has no width, from showing one.
const minStep = 0.005

func narrower(a, b *interval.Estimate) bool { return a.Widest().HalfWidth < b.Widest().HalfWidth }
