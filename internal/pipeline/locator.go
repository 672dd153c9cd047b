package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"fix99/estimator"
	"fix99/internal/report"
	"fix99/internal/site"
	"fix99/internal/truth"
	"fix99/internal/when"
	"fix99/pseudorange"
)

// errStop ends a run that has done what was asked of it.
var errStop = errors.New("stop")

// locator turns epochs and ticks into reports. It has no clock of its own.
type locator struct {
	config   *Config
	settings Settings // of the present session
	live     bool     // the epochs arrive, or once arrived, in real time
	piped    bool     // they come from a pipe, which may never end
	finished bool     // the final reports are made
	emit     func(*report.Report)
	announce func(...Event) // gets the news of zones and alarms; nil without a screen

	roster
	limit     int      // of its tracks
	watched   []*track // those that are not stale
	unlocated string   // why the latest that was forgotten had no position
	data      dataClock
	site      shared

	skipped, dropped int64 // by the inputs
	refused          int64 // measurements that no localizer could use
	refusal          error // why not, for the first of them

	score truth.Score
	warner
	arrival
	hindsight
	played time.Duration // the player's place, for the ages on the screen
}

func newLocator(c *Config, live bool, emit func(*report.Report), notice func(string)) *locator {
	l := &locator{
		config: c, settings: c.Settings, live: live, emit: emit,
		roster: roster{byName: map[string]*track{}}, limit: maxSources, warner: warner{notice: notice, warned: map[warningKey]bool{}},
	}
	l.site = shared{locator: l, gate: when.Gate{Window: c.Window}}
	return l
}

// add takes in an epoch.
func (l *locator) add(e *pseudorange.Epoch) error {
	if len(e.Measurements) == 0 {
		return l.addSky(e)
	}
	if site.Needed(&l.settings.Estimator, e) {
		return l.site.add(e)
	}
	return l.locate(e, nil)
}

// locate gives an epoch to its source's localizer. The signal is what the site
// stage made it from, or nil.
func (l *locator) locate(e *pseudorange.Epoch, signal *site.Signal) error {
	t, err := l.trackOf(e)
	if err != nil {
		return err
	}
	if over := l.overrun(t, e); over >= 0 {
		return l.leaveOut(t, over)
	}
	elapsed := e.Time.Sub(t.first)
	if t.owed && elapsed-t.elapsed >= solitaryWait { // the sweep has ended short
		l.report(t, new(t.localizer.Snapshot()))
	}
	if t.restart.advance(elapsed, l.settings.RestartEvery) {
		l.restart(t)
	}
	left, err := t.localizer.Add(e)
	if err != nil {
		l.refuse(e, err)
		return nil
	}
	l.hear(t)
	t.played, t.elapsed = l.played, elapsed
	if left != nil {
		t.n, t.fixes, t.signals = 0, 0, nil
		l.publish(t, left, true)
	}
	switch fresh := windowAt(elapsed, l.settings.every(0)); {
	case left != nil: // a report that is due stays so
		t.settled, t.report.end = elapsed, min(t.report.end, fresh.end)
	case t.n == 0:
		t.settled, t.report, t.judge = elapsed, fresh, windowAt(elapsed, truth.Every)
	}
	t.count(e)
	t.keep(signal)
	if t.history != nil {
		t.history.Observe(t.localizer)
		t.trail.Observe(t.localizer, e.Time)
	}
	if l.settings.Estimator.Until > 0 && l.allReached(t) {
		return errStop
	}
	if !l.rehearsing {
		l.reportIfDue(t, elapsed)
	}
	return nil
}

func (l *locator) reportIfDue(t *track, elapsed time.Duration) {
	if l.settings.Truth.Timed() && t.judge.advance(elapsed, truth.Every) {
		l.score.Add(l.reportOf(t, new(t.localizer.Snapshot())), l.settings.Truth)
	}
	t.owed = t.report.advance(elapsed, l.settings.every(elapsed-t.settled)) || t.owed
	if !l.settings.Watch.wanted() {
		if t.owed && !t.localizer.MidSweep() {
			l.report(t, new(t.localizer.Snapshot()))
		}
		return
	}
	snapshot := t.localizer.Snapshot()
	c := t.watcher.observe(&snapshot, &l.settings.Watch)
	if c.happened() && l.announce != nil {
		l.announce(t.watcher.news(t.name, c)...)
	}
	if c.happened() || t.owed && !t.localizer.MidSweep() {
		t.solitary = false
		l.report(t, &snapshot)
	}
}

// report publishes the report that a track is owed.
func (l *locator) report(t *track, snapshot *estimator.Snapshot) {
	t.owed = false
	if state := cmp.Or(snapshot.Live, snapshot.State); state == estimator.Moving || state == estimator.Acquiring {
		t.settled = t.elapsed
	}
	l.publish(t, l.listed(t, snapshot), false)
}

// addSky takes in what a receiver without a fix has in view. Such an epoch has
// no usable time and is no sign of life, so it begins no track.
func (l *locator) addSky(e *pseudorange.Epoch) (err error) {
	if t := l.byName[e.Source]; t != nil {
		_, err = t.localizer.Add(e)
	} else {
		l.sky = slices.Clone(e.Sky)
	}
	return err
}

// refuse counts an epoch that a localizer could not use.
func (l *locator) refuse(e *pseudorange.Epoch, cause error) {
	l.refused += int64(len(e.Measurements))
	if l.refusal == nil {
		l.refusal = fmt.Errorf("%s%w", label(e.Source), cause)
	}
	l.warnOnce(e.Source, "refused", "measurements skipped: "+cause.Error())
}

// restart closes a track's estimate and begins another.
func (l *locator) restart(t *track) {
	if t.n == 0 {
		return
	}
	l.site.revise(t)
	last := t.localizer.Snapshot()
	t.localizer.Restart()
	t.n, t.fixes, t.outdated = 0, 0, true
	l.allReached(t)
	l.publish(t, &last, true)
}

// finish writes the final reports, once.
func (l *locator) finish() {
	if l.finished {
		return
	}
	l.finished = true
	if l.begun == 0 && l.live {
		r := l.emptyReport()
		r.Final = true
		l.emit(r)
	}
	for _, t := range l.tracks {
		if t.n > 0 {
			l.site.revise(t)
			l.publish(t, l.listed(t, new(t.localizer.Snapshot())), true)
		}
	}
	l.sumUp()
}

// listed lets a report's snapshot serve the screen's list too, and returns it.
func (l *locator) listed(t *track, snapshot *estimator.Snapshot) *estimator.Snapshot {
	if l.config.Screen {
		t.list(snapshot)
	}
	return snapshot
}

func (l *locator) publish(t *track, snapshot *estimator.Snapshot, final bool) {
	t.mark(snapshot)
	snapshot.Final = final
	r := l.reportOf(t, snapshot)
	l.warn(&r.Snapshot)
	r.Forgotten = t.forgotten
	if final && t.history != nil && (r.Estimate != nil || t.result == nil) {
		t.result = r
	}
	if table := l.settings.Truth; final && table != nil && table.Name != "" && !table.Timed() {
		l.score.Add(r, table)
	}
	l.emit(r)
}

// reportOf adds what the run knows to a snapshot. The track may be nil.
func (l *locator) reportOf(t *track, snapshot *estimator.Snapshot) *report.Report {
	r := &report.Report{Snapshot: *snapshot, Skipped: l.skipped + l.refused, Dropped: l.dropped}
	r.Coordinates = l.settings.Coordinates
	r.Warnings = append(slices.Clip(r.Warnings), r.CoordinateWarnings()...)
	l.site.annotate(r, t)
	r.Truth = l.settings.Truth.At(snapshot.Source, snapshot.Time)
	if t != nil {
		r.Elapsed = snapshot.Time.Sub(t.first)
		t.watcher.annotate(r, &l.settings.Watch)
		r.Antenna, r.AntennaHeight = t.antenna, l.settings.Estimator.AntennaHeight
		if t.stale {
			r.Silence = l.now - t.heard
		}
	}
	return r
}

// verdict returns the reason for a run that has no result.
func (l *locator) verdict() error {
	for _, t := range l.tracks {
		if t.n > 0 {
			return fmt.Errorf("no position: %s%s", label(t.name), t.localizer.Snapshot().Waiting)
		}
	}
	if l.unlocated != "" {
		return errors.New("no position: " + l.unlocated)
	}
	if l.refusal != nil {
		return fmt.Errorf("no position: %w", l.refusal)
	}
	return errors.New("no position: " + l.site.waiting("no measurement arrived"))
}
