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
func (l *locator) trackOf(e *pseudorange.Epoch) (t *track, err error) {
	if t = l.find(e.Source); !l.live {
		l.data.advance(t, e.Time)
		l.forgetSilent()
	}
	if t == nil || t.forgotten {
		if t, err = l.welcome(e); err != nil {
			return nil, err
		}
	}
	l.recency.MoveToBack(t.inRecency)
	t.seen = moment{l.now, l.data.reading}
	return t, nil
}

// With manySources the heap is mostly localizers, which never become garbage.
// The collector's default would let spent reports take as much memory again.
const manySources = 1000

// welcome begins the track of a new source. At the limit, another makes room.
func (l *locator) welcome(e *pseudorange.Epoch) (*track, error) {
	localizer, err := estimator.New(l.settings.Estimator)
	if err != nil {
		return nil, err
	}
	if len(l.tracks) == l.limit {
		l.warnOnce("", "full", fmt.Sprintf("%d sources are the limit, so each new one closes the longest silent; "+
			"give --forget-after, or split the data by source", l.limit))
		l.forget(l.longestSilent())
	}
	t := &track{name: e.Source, localizer: localizer, first: e.Time, joined: l.data.reading, restart: windowAt(0, l.settings.RestartEvery)}
	t.listedAt = moment{l.now, l.played}
	t.line, t.logged = Source{Name: t.name, State: estimator.Acquiring}, estimator.Acquiring
	if l.begun < l.config.Histories {
		t.history = new(history.History)
	}
	l.enter(t)
	l.smooth(t)
	if len(l.tracks) == manySources && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	return t, nil
}

// forgetSilent forgets the sources that have been silent for [Settings.ForgetAfter].
func (l *locator) forgetSilent() {
	after := l.settings.ForgetAfter
	if after == 0 {
		return
	}
	for t := l.longestSilent(); t != nil && max(l.now-t.seen.arrival, l.data.reading-t.seen.play) >= after; t = l.longestSilent() {
		l.forget(t)
	}
}

// forget gives a source its final report and drops it. If it returns, it is a new one.
func (l *locator) forget(t *track) {
	t.forgotten, l.vacated = true, l.now
	if t.n > 0 {
		l.site.revise(t)
		last := t.localizer.Snapshot()
		l.publish(t, &last, true)
		l.unlocated = label(t.name) + last.Waiting
	}
	l.release(t)
	l.remove(t)
	t.localizer = nil
	if t.serial < l.config.Histories {
		l.departed = append(l.departed, t)
	}
}
