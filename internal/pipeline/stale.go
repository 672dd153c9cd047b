package pipeline

import (
	"cmp"
	"fmt"
	"slices"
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
	// solitaryWait is how long a source's first epoch waits for a second before it
	// is taken for an event, such as a shot. A stream at 10 Hz sends one by then.
	solitaryWait = 200 * time.Millisecond
	// idleEvery is the least time between signs of life while no stream is missing.
	idleEvery = time.Minute
)

// arrival is the clock by which data arrives, as the inputs' ticks give it.
type arrival struct {
	now      time.Duration // time spent listening
	lastTick time.Time

	// These serve while there is no source.
	bytes   int64
	input   liveness
	sky     []pseudorange.Satellite
	vacated time.Duration // when the latest was forgotten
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

// hear notes an epoch that a track has taken in.
func (s *survey) hear(t *track) {
	t.hear(s.now)
	if !t.watched && !s.lastTick.IsZero() {
		t.watched, s.watched = true, append(s.watched, t)
	}
}

// tick advances the arrival clock and reports on the sources that fall silent.
// Those that are stale already cost it nothing. It asks for the bytes received
// only while there is no source.
func (s *survey) tick(tick ingest.Tick, received func() int64) error {
	if s.lastTick.IsZero() { // files have no ticks, and so nothing to watch
		for _, t := range s.tracks {
			t.watched, s.watched = true, append(s.watched, t)
		}
	}
	before := s.now
	s.now, s.lastTick = s.at(tick), tick.Now
	if s.config.Duration > 0 && s.now >= s.config.Duration {
		return errStop
	}
	if err := s.site.tick(); err != nil {
		return err
	}
	s.forgetSilent()
	inspect := s.now/inspectEvery > before/inspectEvery
	s.watched = slices.DeleteFunc(s.watched, func(t *track) bool {
		t.watched = t.known && !t.forgotten && s.watch(t, tick.Down, inspect)
		return !t.watched
	})
	switch t := s.latest(); {
	case t == nil:
		s.tickUnheard(received())
	case t.stale: // the source heard last keeps the log alive
		s.reportStale(t)
	}
	return nil
}

// watch reports a source's only epoch, or that it has gone stale. It returns
// whether the source still needs watching.
func (s *survey) watch(t *track, down, inspect bool) bool {
	if t.owed && s.now-t.heard >= solitaryWait {
		s.report(t, new(t.localizer.Snapshot()))
	}
	if t.solitary && s.now-t.heard >= solitaryWait {
		t.solitary = false
		if snapshot := t.localizer.Snapshot(); snapshot.Estimate != nil && s.settings.Every != 0 {
			s.publish(t, s.listed(t, &snapshot), false)
		}
	}
	switch {
	case t.solitary:
	case !down && !t.overdue(s.now):
		if inspect && s.told < maxWarnings {
			s.warn(new(t.localizer.Snapshot()))
		}
	case t.epochs == 1 && s.settings.ForgetAfter > 0: // an event is not missed, and its final report is coming
		return false
	default:
		t.stale, t.due = true, s.now
		s.reportStale(t)
		return false
	}
	return true
}

// reportStale reports a stale source as it was when last heard, if that is due.
func (s *survey) reportStale(t *track) {
	every := s.settings.every(s.now - t.heard)
	if t.epochs == 1 && every > 0 {
		every = max(every, idleEvery)
	}
	if t.n > 0 && t.reportDue(s.now, every) {
		s.publish(t, new(t.localizer.Snapshot()), false)
	}
}

// tickUnheard keeps the log alive while there is no source.
func (s *survey) tickUnheard(bytes int64) {
	if bytes > s.bytes {
		s.bytes = bytes
		s.input.hear(s.now)
	}
	if s.now < minSilence {
		s.input.due = minSilence
		return
	}
	every := s.settings.every(s.now)
	if s.begun > 0 && every > 0 {
		every = max(every, idleEvery)
		s.input.due = max(s.input.due, s.vacated+every)
	}
	if s.input.reportDue(s.now, every) {
		s.emit(s.emptyReport())
	}
}

// emptyReport is the report of a run that has no source.
func (s *survey) emptyReport() *report.Report {
	r := s.reportOf(nil, &estimator.Snapshot{
		State: estimator.Acquiring, Confidence: s.settings.Estimator.Confidence,
		Waiting: s.site.waiting("data has arrived, but no measurement"),
	})
	switch {
	case len(s.sky) > 0:
		r.Frame, r.Sky, r.Waiting = pseudorange.Earth, s.sky, fmt.Sprintf("no fix yet; satellites in view: %d", len(s.sky))
	case s.begun > 0:
		r.Waiting = "no source is heard"
	case s.bytes == 0 && s.site.stage == nil:
		r.Waiting = "no data has arrived"
	}
	if s.input.overdue(s.now) {
		r.State, r.Silence = estimator.Stale, s.now-s.input.heard
	}
	return r
}
