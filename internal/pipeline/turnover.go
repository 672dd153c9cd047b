package pipeline

import (
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"fix99/estimator"
	"fix99/internal/history"
	"fix99/pseudorange"
)

// dataClock measures silence in files and pipes, by the time stamps of the
// sources that are still heard. Sources need not share a clock, so each moves it
// on by its own steps, from the reading at which it joined.
type dataClock struct {
	reading time.Duration
	stamp   pseudorange.Time // of the epoch that gave the reading
	running bool
}

// advance takes in an epoch's time stamp. The track is nil for a new source.
func (c *dataClock) advance(t *track, stamp pseudorange.Time) {
	reading := c.reading + stamp.Sub(c.stamp)
	if t != nil {
		reading = t.joined + stamp.Sub(t.first)
	}
	switch {
	case !c.running:
		c.stamp, c.running = stamp, true
	case reading > c.reading:
		c.reading, c.stamp = reading, stamp
	}
}

// trackOf finds or begins the epoch's track, once those that have left are forgotten.
func (s *survey) trackOf(e *pseudorange.Epoch) (t *track, err error) {
	if !s.live {
		s.data.advance(s.find(e.Source), e.Time)
		s.forgetSilent()
	}
	if t = s.find(e.Source); t == nil {
		if t, err = s.welcome(e); err != nil {
			return nil, err
		}
	}
	s.recency.MoveToBack(t.inRecency)
	t.seen = moment{s.now, s.data.reading}
	return t, nil
}

// With manySources the heap is mostly localizers, which never become garbage.
// The collector's default would let spent reports take as much memory again.
const manySources = 1000

// welcome begins the track of a new source. At the limit, another makes room.
func (s *survey) welcome(e *pseudorange.Epoch) (*track, error) {
	localizer, err := estimator.New(s.settings.Estimator)
	if err != nil {
		return nil, err
	}
	if len(s.tracks) == s.limit {
		s.warnOnce("", "full", fmt.Sprintf("%d sources are the limit, so each new one closes the longest silent; "+
			"give --forget-after, or split the data by source", s.limit))
		s.forget(s.longestSilent())
	}
	t := &track{name: e.Source, localizer: localizer, first: e.Time, joined: s.data.reading, restart: windowAt(0, s.settings.RestartEvery)}
	t.listedAt = moment{s.now, s.played}
	t.line, t.logged = Source{Name: t.name, State: estimator.Acquiring}, estimator.Acquiring
	if s.begun < s.config.Histories {
		t.history = new(history.History)
	}
	s.enter(t)
	s.smooth(t)
	if len(s.tracks) == manySources && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	return t, nil
}

// forgetSilent forgets the sources that have been silent for [Settings.ForgetAfter].
func (s *survey) forgetSilent() {
	after := s.settings.ForgetAfter
	if after == 0 {
		return
	}
	for t := s.longestSilent(); t != nil && max(s.now-t.seen.arrival, s.data.reading-t.seen.play) >= after; t = s.longestSilent() {
		s.forget(t)
	}
}

// forget gives a source its final report and drops it. If it returns, it is a new one.
func (s *survey) forget(t *track) {
	t.forgotten, s.vacated = true, s.now
	if t.n > 0 {
		s.site.revise(t)
		last := t.localizer.Snapshot()
		s.publish(t, &last, true)
		s.unlocated = label(t.name) + last.Waiting
	}
	s.release(t)
	s.remove(t)
	t.localizer = nil
	if t.serial < s.config.Histories {
		s.departed = append(s.departed, t)
	}
}
