package phase

import (
	"slices"
	"time"

	"fix99/pseudorange"
)

// witness watches a float survey after a loss of lock, which may hide a step of the
// antenna. Such a survey needs all its hours, so it goes on, while the witness surveys
// the same epochs from cold.
type witness struct {
	before Survey // as it was; good for an estimate, and for nothing else
	since  Survey
	began  pseudorange.Time
}

// A witness that agrees is let go once it is this narrow, in metres, or this old.
const (
	witnessWidth = 0.1
	witnessAge   = 4 * time.Hour
)

// watch takes an epoch before the survey does, and reports whether the receiver is
// elsewhere than before a loss of lock.
func (s *Survey) watch(now pseudorange.Time, c *pseudorange.Carrier) (elsewhere bool) {
	if s.witness == nil && !s.integer && s.filled() && s.model.losesLock(c) {
		s.witness = &witness{before: *s, since: Survey{options: s.options}, began: now}
		s.witness.before.runs.kept = slices.Clone(s.runs.kept)
	}
	w := s.witness
	if w == nil {
		return false
	}
	epochs := w.since.epochs
	if w.since.add(now, c); w.since.epochs == epochs {
		return false
	}
	own := w.since.ownEstimate(relockLevel)
	if w.before.isApart(own) {
		return true
	}
	if own.Widest().HalfWidth < witnessWidth || now.Sub(w.began).Abs() > witnessAge {
		s.witness = nil
	}
	return false
}
