package estimator

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/pseudorange"
)

// Smoother gives one source's snapshots the benefit of hindsight. It takes two
// passes over a log, each with a new [Localizer] of the same [Config] to which
// [Localizer.Smooth] has attached it. In the first it learns. After [Smoother.Rewind],
// each snapshot is made from the whole log, provided that the second localizer gets
// the same epochs and restarts as the first.
//
// It works through a log in pieces, and keeps at most about 100 bytes an epoch. The
// zero value is ready for the first pass.
//
// Inside the package, the estimates come from the methods that newHindsights lists.
// Another joins by implementing hindsight and taking its place in that list.
type Smoother struct {
	methods []hindsight
	pieces  pieces // the last of them
	rests   rests
	pupil   *Localizer // of the first pass, while that lasts

	epochs int // in the present pass
	learnt int // in the first, up to its latest restart or its end
	begun  int // in the first, before its open estimate
}

// A hindsight is one way to estimate a position from a whole log. It sees epochs as
// the live methods do, after calibration, and its estimates are described as theirs are.
type hindsight interface {
	// learn is called in the first pass, after l has taken in an epoch that has
	// measurements. Epochs are numbered from 1, through all restarts.
	learn(l *Localizer, e *pseudorange.Epoch, epoch int)
	// conclude is called before l restarts, and at the end of the first pass. Nothing
	// that comes later bears on the epochs so far. It follows at least one call of learn.
	conclude(l *Localizer)
	// estimate is called in later passes, after l has taken in the epoch of that number.
	// It returns a new estimate, or nil to leave the epoch to the next method. The live
	// estimate may be nil, and is not to be changed.
	estimate(l *Localizer, epoch int, level float64, live *interval.Estimate) *interval.Estimate
}

// newHindsights returns the methods, the most precise first.
func (s *Smoother) newHindsights() []hindsight { return []hindsight{new(ppk), &s.pieces} }

// Smooth attaches a smoother, before the first epoch. A localizer that takes over
// a source from another, at a restart, takes its smoother too.
func (l *Localizer) Smooth(s *Smoother) {
	if s.methods == nil {
		s.methods, s.pupil = s.newHindsights(), l
	}
	if s.learning() {
		s.pupil = l
	}
	l.smoother = s
}

// Rewind ends the first pass, which takes some time, and readies s for another.
func (s *Smoother) Rewind() {
	s.conclude()
	s.pupil, s.epochs = nil, 0
}

// learning reports whether this is the first pass. Here and in knows, add and conclude, s may be nil.
func (s *Smoother) learning() bool { return s != nil && s.pupil != nil }

// knows reports whether s has hindsight of the latest epoch.
func (s *Smoother) knows() bool { return s != nil && s.pupil == nil && s.epochs <= s.learnt }

// add follows an epoch that l has taken in, and the final snapshot that this gave, if any.
func (s *Smoother) add(l *Localizer, e *pseudorange.Epoch, left *Snapshot) {
	if s == nil {
		return
	}
	s.epochs++
	switch {
	case s.learning():
		if left != nil {
			s.rests.add(l, left, s.epochs-1)
		}
		for _, m := range s.methods {
			m.learn(l, e, s.epochs)
		}
	case left != nil && s.knows():
		left.Live = left.State
		s.rests.at(s.epochs-1, left.Time).close(l, left)
	}
}

// conclude ends an estimate of the first pass.
func (s *Smoother) conclude() {
	if !s.learning() || s.learnt == s.epochs {
		return
	}
	s.rests.add(s.pupil, s.pupil.lastRest(), s.epochs)
	s.learnt, s.begun = s.epochs, s.epochs
	for _, m := range s.methods {
		m.conclude(s.pupil)
	}
}

// snapshot makes one from the whole log, given the live estimate or nil.
func (s *Smoother) snapshot(l *Localizer, level float64, live *interval.Estimate) Snapshot {
	if l.header.n == 0 || l.scene.silence > 0 {
		return l.snapshotOf(level, live)
	}
	e, r := s.estimate(l, level, live), s.rests.at(s.epochs, l.header.time)
	if r != nil && e != nil {
		e = r.steady(l, e, level, live)
	}
	snapshot := l.snapshotOf(level, live)
	state := snapshot.State
	if e != nil {
		keepClock(e, live, l.header.clock)
		snapshot = l.snapshotOf(level, e)
		if p := s.pieces.at(s.epochs); p != nil && p.fit != nil {
			snapshot.Estimate.Offset, snapshot.Estimate.Scale = p.fit.Offset, p.fit.Scale
		}
	}
	if r != nil {
		r.describe(l, &snapshot, e != nil)
	}
	snapshot.Live = state
	return snapshot
}

// estimate returns that of the first method that has one, or nil.
func (s *Smoother) estimate(l *Localizer, level float64, live *interval.Estimate) *interval.Estimate {
	for _, m := range s.methods {
		if e := m.estimate(l, s.epochs, level, live); e != nil {
			return e
		}
	}
	return nil
}

// keepClock gives an estimate the live one's clock bias, if there is a live one.
func keepClock(e, live *interval.Estimate, clock pseudorange.Clock) {
	if live != nil {
		e.B, e.BInterval = live.B, live.BInterval
	} else if clock != pseudorange.ClockNone {
		e.BInterval = interval.Interval{HalfWidth: math.Inf(1), Noise: math.Inf(1)}
	}
}
