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
func (l *locator) hear(t *track) {
	t.hear(l.now)
	if !t.watched && !l.lastTick.IsZero() {
		t.watched, l.watched = true, append(l.watched, t)
	}
}

// tick advances the arrival clock and reports on the sources that fall silent.
// Those that are stale already cost it nothing. It asks for the bytes received
// only while there is no source.
func (l *locator) tick(tick ingest.Tick, received func() int64) error {
	if l.lastTick.IsZero() { // files have no ticks, and so nothing to watch
		for _, t := range l.tracks {
			t.watched, l.watched = true, append(l.watched, t)
		}
	}
	before := l.now
	l.now, l.lastTick = l.at(tick), tick.Now
	if l.config.Duration > 0 && l.now >= l.config.Duration {
		return errStop
	}
	if err := l.site.tick(); err != nil {
		return err
	}
	l.forgetSilent()
	inspect := l.now/inspectEvery > before/inspectEvery
	l.watched = slices.DeleteFunc(l.watched, func(t *track) bool {
		t.watched = t.known && !t.forgotten && l.watch(t, tick.Down, inspect)
		return !t.watched
	})
	switch t := l.latest(); {
	case t == nil:
		l.tickUnheard(received())
	case t.stale: // the source heard last keeps the log alive
		l.reportStale(t)
	}
	return nil
}

// watch reports a source's only epoch, or that it has gone stale. It returns
// whether the source still needs watching.
func (l *locator) watch(t *track, down, inspect bool) bool {
	if t.owed && l.now-t.heard >= solitaryWait {
		l.report(t, new(t.localizer.Snapshot()))
	}
	if t.solitary && l.now-t.heard >= solitaryWait {
		t.solitary = false
		if snapshot := t.localizer.Snapshot(); snapshot.Estimate != nil && l.settings.Every != 0 {
			l.publish(t, l.listed(t, &snapshot), false)
		}
	}
	switch {
	case t.solitary:
	case !down && !t.overdue(l.now):
		if inspect && l.told < maxWarnings {
			l.warn(new(t.localizer.Snapshot()))
		}
	case t.epochs == 1 && l.settings.ForgetAfter > 0: // an event is not missed, and its final report is coming
		return false
	default:
		t.stale, t.due = true, l.now
		l.reportStale(t)
		return false
	}
	return true
}

// reportStale reports a stale source as it was when last heard, if that is due.
func (l *locator) reportStale(t *track) {
	every := l.settings.every(l.now - t.heard)
	if t.epochs == 1 && every > 0 {
		every = max(every, idleEvery)
	}
	if t.n > 0 && t.reportDue(l.now, every) {
		l.publish(t, new(t.localizer.Snapshot()), false)
	}
}

// tickUnheard keeps the log alive while there is no source.
func (l *locator) tickUnheard(bytes int64) {
	if bytes > l.bytes {
		l.bytes = bytes
		l.input.hear(l.now)
	}
	if l.now < minSilence {
		l.input.due = minSilence
		return
	}
	every := l.settings.every(l.now)
	if l.begun > 0 && every > 0 {
		every = max(every, idleEvery)
		l.input.due = max(l.input.due, l.vacated+every)
	}
	if l.input.reportDue(l.now, every) {
		l.emit(l.emptyReport())
	}
}

// emptyReport is the report of a run that has no source.
func (l *locator) emptyReport() *report.Report {
	r := l.reportOf(nil, &estimator.Snapshot{
		State: estimator.Acquiring, Confidence: l.settings.Estimator.Confidence,
		Waiting: l.site.waiting("data has arrived, but no measurement"),
	})
	switch {
	case len(l.sky) > 0:
		r.Frame, r.Sky, r.Waiting = pseudorange.Earth, l.sky, fmt.Sprintf("no fix yet; satellites in view: %d", len(l.sky))
	case l.begun > 0:
		r.Waiting = "no source is heard"
	case l.bytes == 0 && l.site.stage == nil:
		r.Waiting = "no data has arrived"
	}
	if l.input.overdue(l.now) {
		r.State, r.Silence = estimator.Stale, l.now-l.input.heard
	}
	return r
}
