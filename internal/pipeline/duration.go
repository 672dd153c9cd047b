package pipeline

import (
	"time"

	"fix99/pseudorange"
)

// overrun returns how far an epoch of a file or a pipe lies past its source's
// share of [Config.Duration]. It is negative within it. Sources need not share
// a clock, so each counts from its own first epoch.
func (l *locator) overrun(t *track, e *pseudorange.Epoch) time.Duration {
	if l.config.Duration == 0 || l.live || t == nil {
		return -1
	}
	return e.Time.Sub(t.first) - l.config.Duration
}

// leaveOut passes over an epoch that is so far past the duration, and stops the
// run if no more is to be expected. A file that names its sources is read to its
// end, since another may begin anywhere. A pipe may have no end, so it is left
// once all sources so far are done, or one has waited as long again for the rest.
func (l *locator) leaveOut(t *track, over time.Duration) error {
	if !t.spent {
		t.spent = true
		l.spent++
	}
	switch {
	case len(l.tracks) == 1 && t.name == "":
		return errStop
	case l.piped && (l.spent == len(l.tracks) || over >= max(l.config.Duration, disorder)):
		return errStop
	}
	return nil
}
