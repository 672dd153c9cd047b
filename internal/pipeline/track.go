package pipeline

import (
	"container/list"
	"time"

	"fix99/estimator"
	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/site"
	"fix99/pseudorange"
)

// track is one source.
type track struct {
	name      string
	localizer *estimator.Localizer
	first     pseudorange.Time
	elapsed   time.Duration // from that to its latest epoch
	epochs    int           // ever
	n         int           // measurements in the open estimate
	fixes     int           // the same in whole fixes, if that is what they are
	settled   time.Duration // the elapsed time since which that has been at rest
	report    window        // at whose end a report is due
	judge     window        // at whose end the estimate is held against a true track
	restart   window        // at whose end the estimate closes
	owed      bool          // a report is due, and waits for the end of a sweep
	reached   bool
	spent     bool              // it has had its duration
	antenna   pseudorange.Mount // as its latest epoch states it
	liveness
	watcher watcher

	signals []*site.Signal  // of the open estimate, while they are few and the wave is sound
	speed   *site.WaveSpeed // at the latest of them, or nil

	serial    int           // its place among all tracks, in the order first heard
	inRecency *list.Element // its place on the roster
	joined    time.Duration // what the data clock read at its first epoch
	seen      moment        // of its latest epoch, by the clocks of arrival and of the data
	watched   bool          // it is among the locator's watched
	solitary  bool          // its only epoch has yet to be reported
	forgotten bool

	history  *history.History   // nil if none is kept
	trail    history.Trail      // beside a history
	result   *report.Report     // beside a history: the best final report
	earlier  *Result            // what it had come to when a key restarted it
	line     Source             // in the screen's list
	outdated bool               // line lacks the latest epochs
	listedAt moment             // of the latest epoch that it has
	played   time.Duration      // the player's place at its latest epoch
	logged   estimator.State    // in the screen's events
	sensors  []estimator.Sensor // as of line
}

// present returns what is known of the source now. If it moved and has gone
// stale, the intervals hold wherever it may be since.
func (t *track) present(now time.Duration) estimator.Snapshot {
	if t.stale {
		t.localizer.NoteSilence(now - t.heard)
		defer t.localizer.NoteSilence(0)
	}
	return t.localizer.Snapshot()
}

// outcome returns the track's latest result with a position, or else any, or nil.
func (t *track) outcome() *Result {
	if t.result == nil || t.result.Estimate == nil && t.earlier != nil {
		return t.earlier
	}
	return &Result{t.result, t.history.Samples(), t.trail.Whole()}
}

func (t *track) count(e *pseudorange.Epoch) {
	t.n += len(e.Measurements)
	t.epochs++
	t.solitary = t.epochs == 1 && e.Kind != pseudorange.Fixes && e.Kind != pseudorange.Satellites
	t.outdated = true
	t.antenna = e.Antenna
	if e.Kind == pseudorange.Fixes {
		t.fixes++
	} else {
		t.fixes = 0
	}
}
