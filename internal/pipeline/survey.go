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

// survey turns epochs and ticks into reports. It has no clock of its own.
type survey struct {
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

func newSurvey(c *Config, live bool, emit func(*report.Report), notice func(string)) *survey {
	s := &survey{
		config: c, settings: c.Settings, live: live, emit: emit,
		roster: roster{byName: map[string]*track{}}, limit: maxSources, warner: warner{notice: notice, warned: map[warningKey]bool{}},
	}
	s.site = shared{survey: s, gate: when.Gate{Window: c.Window}}
	return s
}

// add takes in an epoch.
func (s *survey) add(e *pseudorange.Epoch) error {
	if len(e.Measurements) == 0 {
		return s.addSky(e)
	}
	if site.Needed(&s.settings.Estimator, e) {
		return s.site.add(e)
	}
	return s.locate(e, nil)
}

// locate gives an epoch to its source's localizer. The signal is what the site
// stage made it from, or nil.
func (s *survey) locate(e *pseudorange.Epoch, signal *site.Signal) error {
	t, err := s.trackOf(e)
	if err != nil {
		return err
	}
	if over := s.overrun(t, e); over >= 0 {
		return s.leaveOut(t, over)
	}
	elapsed := e.Time.Sub(t.first)
	if t.owed && elapsed-t.elapsed >= solitaryWait { // the sweep has ended short
		s.report(t, new(t.localizer.Snapshot()))
	}
	if t.restart.advance(elapsed, s.settings.RestartEvery) {
		s.restart(t)
	}
	left, err := t.localizer.Add(e)
	if err != nil {
		s.refuse(e, err)
		return nil
	}
	s.hear(t)
	t.played, t.elapsed = s.played, elapsed
	if left != nil {
		t.n, t.fixes, t.signals = 0, 0, nil
		s.publish(t, left, true)
	}
	switch fresh := windowAt(elapsed, s.settings.every(0)); {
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
	if s.settings.Estimator.Until > 0 && s.allReached(t) {
		return errStop
	}
	if !s.rehearsing {
		s.reportIfDue(t, elapsed)
	}
	return nil
}

func (s *survey) reportIfDue(t *track, elapsed time.Duration) {
	if s.settings.Truth.Timed() && t.judge.advance(elapsed, truth.Every) {
		s.score.Add(s.reportOf(t, new(t.localizer.Snapshot())), s.settings.Truth)
	}
	t.owed = t.report.advance(elapsed, s.settings.every(elapsed-t.settled)) || t.owed
	if !s.settings.Watch.wanted() {
		if t.owed && !t.localizer.MidSweep() {
			s.report(t, new(t.localizer.Snapshot()))
		}
		return
	}
	snapshot := t.localizer.Snapshot()
	c := t.watcher.observe(&snapshot, &s.settings.Watch)
	if c.happened() && s.announce != nil {
		s.announce(t.watcher.news(t.name, c)...)
	}
	if c.happened() || t.owed && !t.localizer.MidSweep() {
		t.solitary = false
		s.report(t, &snapshot)
	}
}

// report publishes the report that a track is owed.
func (s *survey) report(t *track, snapshot *estimator.Snapshot) {
	t.owed = false
	if state := cmp.Or(snapshot.Live, snapshot.State); state == estimator.Moving || state == estimator.Acquiring {
		t.settled = t.elapsed
	}
	s.publish(t, s.listed(t, snapshot), false)
}

// addSky takes in what a receiver without a fix has in view. Such an epoch has
// no usable time and is no sign of life, so it begins no track.
func (s *survey) addSky(e *pseudorange.Epoch) (err error) {
	if t := s.byName[e.Source]; t != nil {
		_, err = t.localizer.Add(e)
	} else {
		s.sky = slices.Clone(e.Sky)
	}
	return err
}

// refuse counts an epoch that a localizer could not use.
func (s *survey) refuse(e *pseudorange.Epoch, cause error) {
	s.refused += int64(len(e.Measurements))
	if s.refusal == nil {
		s.refusal = fmt.Errorf("%s%w", label(e.Source), cause)
	}
	s.warnOnce(e.Source, "refused", "measurements skipped: "+cause.Error())
}

// restart closes a track's estimate and begins another.
func (s *survey) restart(t *track) {
	if t.n == 0 {
		return
	}
	s.site.revise(t)
	last := t.localizer.Snapshot()
	t.localizer.Restart()
	t.n, t.fixes, t.outdated = 0, 0, true
	s.allReached(t)
	s.publish(t, &last, true)
}

// finish writes the final reports, once.
func (s *survey) finish() {
	if s.finished {
		return
	}
	s.finished = true
	if s.begun == 0 && s.live {
		r := s.emptyReport()
		r.Final = true
		s.emit(r)
	}
	for _, t := range s.tracks {
		if t.n > 0 {
			s.site.revise(t)
			s.publish(t, s.listed(t, new(t.localizer.Snapshot())), true)
		}
	}
	s.sumUp()
}

// listed lets a report's snapshot serve the screen's list too, and returns it.
func (s *survey) listed(t *track, snapshot *estimator.Snapshot) *estimator.Snapshot {
	if s.config.Screen {
		t.list(snapshot)
	}
	return snapshot
}

func (s *survey) publish(t *track, snapshot *estimator.Snapshot, final bool) {
	t.mark(snapshot)
	snapshot.Final = final
	r := s.reportOf(t, snapshot)
	s.warn(&r.Snapshot)
	r.Forgotten = t.forgotten
	if final && t.history != nil && (r.Estimate != nil || t.result == nil) {
		t.result = r
	}
	if table := s.settings.Truth; final && table != nil && table.Name != "" && !table.Timed() {
		s.score.Add(r, table)
	}
	s.emit(r)
}

// reportOf adds what the run knows to a snapshot. The track may be nil.
func (s *survey) reportOf(t *track, snapshot *estimator.Snapshot) *report.Report {
	r := &report.Report{Snapshot: *snapshot, Skipped: s.skipped + s.refused, Dropped: s.dropped}
	r.Coordinates = s.settings.Coordinates
	r.Warnings = append(slices.Clip(r.Warnings), r.CoordinateWarnings()...)
	s.site.annotate(r, t)
	r.Truth = s.settings.Truth.At(snapshot.Source, snapshot.Time)
	if t != nil {
		r.Elapsed = snapshot.Time.Sub(t.first)
		t.watcher.annotate(r, &s.settings.Watch)
		r.Antenna, r.AntennaHeight = t.antenna, s.settings.Estimator.AntennaHeight
		if t.stale {
			r.Silence = s.now - t.heard
		}
	}
	return r
}

// verdict returns the reason for a run that has no result.
func (s *survey) verdict() error {
	for _, t := range s.tracks {
		if t.n > 0 {
			return fmt.Errorf("no position: %s%s", label(t.name), t.localizer.Snapshot().Waiting)
		}
	}
	if s.unlocated != "" {
		return errors.New("no position: " + s.unlocated)
	}
	if s.refusal != nil {
		return fmt.Errorf("no position: %w", s.refusal)
	}
	return errors.New("no position: " + s.site.waiting("no measurement arrived"))
}
