package pipeline

import (
	"cmp"
	"fmt"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/pseudorange"
)

const (
	// A source is stale after missedEpochs of its usual pauses, and no sooner
	// than minSilence, which lets a 1 Hz receiver lose an epoch or two.
	missedEpochs = 3
	minSilence   = 3 * time.Second
	// maxTickGap bounds the step from one tick to the next, so that the time
	// for which a resumed run was down does not count.
	maxTickGap = 2 * time.Second
	// inspectEvery is how often live sources are searched for new warnings,
	// however seldom they are reported.
	inspectEvery = 10 * time.Second
)

// arrival is the clock by which data arrives, as the inputs' ticks give it.
type arrival struct {
	now      time.Duration // time spent listening
	lastTick time.Time

	// These serve until the first source is heard.
	bytes int64
	input liveness
	sky   []pseudorange.Satellite
}

// at returns what the clock reads after a tick.
func (a *arrival) at(tick ingest.Tick) time.Duration {
	if a.lastTick.IsZero() {
		return 0
	}
	return a.now + min(tick.Now.Sub(a.lastTick), maxTickGap)
}

// liveness tells when a source has gone silent.
type liveness struct {
	known  bool             // it has been heard
	heard  time.Duration    // when last
	pauses [2]time.Duration // its latest ones; the shorter is no outage
	stale  bool
	due    time.Duration // of the next stale report
}

func (l *liveness) hear(now time.Duration) {
	if l.known && now > l.heard {
		l.pauses = [2]time.Duration{now - l.heard, cmp.Or(l.pauses[0], now-l.heard)}
	}
	l.known, l.heard, l.stale = true, now, false
}

func (l *liveness) overdue(now time.Duration) bool {
	return now-l.heard >= max(minSilence, missedEpochs*min(l.pauses[0], l.pauses[1]))
}

// reportDue keeps a schedule of reports by the arrival clock.
func (l *liveness) reportDue(now, every time.Duration) bool {
	if every == 0 || now < l.due {
		return false
	}
	l.due += windowAt(now-l.due, every).end
	return true
}

// mark gives a snapshot the state that only the run can know.
func (l *liveness) mark(snapshot *estimator.Snapshot) {
	if l.stale {
		snapshot.State = estimator.Stale
	}
}

// tick advances the arrival clock and reports on the sources that are silent.
// It asks for the bytes received only while no source is known.
func (s *survey) tick(tick ingest.Tick, received func() int64) error {
	before := s.now
	s.now, s.lastTick = s.at(tick), tick.Now
	if s.config.Duration > 0 && s.now >= s.config.Duration {
		return errStop
	}
	if len(s.tracks) == 0 {
		s.tickUnheard(received())
		return nil
	}
	inspect := s.now/inspectEvery > before/inspectEvery
	for _, t := range s.tracks {
		if !t.known {
			continue
		}
		if !t.stale && (tick.Down || t.overdue(s.now)) {
			t.stale, t.due = true, s.now
		}
		if t.stale {
			t.localizer.NoteSilence(s.now - t.heard)
			t.outdated = true
		}
		switch {
		case t.stale && t.n > 0 && t.reportDue(s.now, s.config.every(s.now-t.heard)):
			s.publish(t, new(t.localizer.Snapshot()), false)
		case inspect && len(s.warned) < maxWarnings:
			s.warn(new(t.localizer.Snapshot()))
		}
	}
	return nil
}

// tickUnheard keeps the log alive while no measurement has come.
func (s *survey) tickUnheard(bytes int64) {
	if bytes > s.bytes {
		s.bytes = bytes
		s.input.hear(s.now)
	}
	if s.now < minSilence {
		s.input.due = minSilence
		return
	}
	if s.input.reportDue(s.now, s.config.every(s.now)) {
		s.emit(s.emptyReport())
	}
}

// emptyReport is the report of a run that has heard no source.
func (s *survey) emptyReport() *report.Report {
	r := s.reportOf(nil, &estimator.Snapshot{
		State: estimator.Acquiring, Confidence: s.config.Estimator.Confidence,
		Waiting: "data has arrived, but no measurement",
	})
	switch {
	case len(s.sky) > 0:
		r.Frame, r.Sky, r.Waiting = pseudorange.Earth, s.sky, fmt.Sprintf("no fix yet; satellites in view: %d", len(s.sky))
	case s.bytes == 0:
		r.Waiting = "no data has arrived"
	}
	if s.input.overdue(s.now) {
		r.State, r.Silence = estimator.Stale, s.now-s.input.heard
	}
	return r
}
