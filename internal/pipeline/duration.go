package pipeline

import (
	"time"

	"fix99/pseudorange"
)

// overrun returns how far an epoch of a file or a pipe lies past its source's
// share of [Config.Duration]. It is negative within it. Sources need not share
// a clock, so each counts from its own first epoch.
func (s *survey) overrun(t *track, e *pseudorange.Epoch) time.Duration {
	if s.config.Duration == 0 || s.live || t == nil {
		return -1
	}
	return e.Time.Sub(t.first) - s.config.Duration
}

// leaveOut passes over an epoch that is so far past the duration, and stops the
// run if no more is to be expected. A file that names its sources is read to its
// end, since another may begin anywhere. A pipe may have no end, so it is left
// once all sources so far are done, or one has waited as long again for the rest.
func (s *survey) leaveOut(t *track, over time.Duration) error {
	if !t.spent {
		t.spent = true
		s.spent++
	}
	switch {
	case len(s.tracks) == 1 && t.name == "":
		return errStop
	case s.piped && (s.spent == len(s.tracks) || over >= max(s.config.Duration, disorder)):
		return errStop
	}
	return nil
}
