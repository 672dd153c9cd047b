package pipeline

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fix99/estimator"
	"fix99/pseudorange"
)

const (
	maxEvents = 100
	// loggedSources is the number of sources whose changes of state are events.
	loggedSources = 10
)

// Event is one line of the log, field for field as the screen takes it.
type Event struct {
	Time    time.Time // by the data, or else by their arrival; zero for a file without dates
	Text    string
	Problem bool
	Place   time.Duration // in a replay
}

// eventLog keeps the latest events, in the data's time.
type eventLog struct {
	events []Event
	logged int // events ever

	now   time.Time
	place time.Duration
	dated bool          // now is by the data
	ticks time.Duration // the clock of arrival when now was set
}

func (l *eventLog) log(text string, problem bool) {
	// Views share the slice, so its elements are never written again.
	l.events = append(l.events[max(len(l.events)+1-maxEvents, 0):], Event{l.now, text, problem, l.place})
	l.logged++
}

// noteEpoch sets the clock by an epoch that has been let in at a place.
func (l *eventLog) noteEpoch(e *pseudorange.Epoch, place, arrival time.Duration) {
	l.place = place
	if e.Dated && len(e.Measurements) > 0 {
		l.now, l.dated, l.ticks = e.Time.UTC(), true, arrival
	}
}

// noteTick runs the clock on while no epoch comes.
func (l *eventLog) noteTick(at time.Time, place, arrival time.Duration) {
	if l.dated {
		at = l.now.Add(arrival - l.ticks)
	}
	l.now, l.place, l.ticks = at.UTC(), place, arrival
}

// start returns the data's time at the start of play, or zero if it has no dates.
func (l *eventLog) start() time.Time {
	if !l.dated {
		return time.Time{}
	}
	return l.now.Add(-l.place)
}

// logStates logs the first sources' changes of state, and ends a seek that waits for an event.
func (p *Pipeline) logStates() {
	if !p.config.Screen {
		return
	}
	for _, t := range p.survey.tracks[:min(len(p.survey.tracks), loggedSources)] {
		state := cmp.Or(t.trail.State(), t.logged)
		if t.stale {
			state = estimator.Stale
		}
		if state != t.logged {
			t.logged = state
			p.notice(cmp.Or(t.name, "the source")+" is "+string(state), false)
		}
	}
	if pl := &p.player; pl.awaited > 0 && p.board.logged >= pl.awaited {
		pl.awaited, pl.position = 0, pl.played
	}
}

// NextEvent pauses at the next event, or at the end if there is none.
func (c Controls) NextEvent() {
	c.change(func(pl *player) {
		b := &c.p.board
		pl.paused = true
		if i := slices.IndexFunc(b.events, func(e Event) bool { return e.Place > pl.origin() }); i >= 0 {
			c.seek(b.events[i].Place) // it is known from an earlier pass
			return
		}
		c.seek(math.MaxInt64)
		pl.awaited = b.logged + 1
	})
}

// PreviousEvent pauses at the event before, or at the start if none is in the log.
func (c Controls) PreviousEvent() {
	c.change(func(pl *player) {
		var to time.Duration
		for _, e := range c.p.board.events {
			if e.Place < pl.origin() {
				to = max(to, e.Place)
			}
		}
		pl.paused = true
		c.seek(to)
	})
}

// origin returns the place from which a step to an event goes, so that steps add up during a seek.
func (p *player) origin() time.Duration {
	if p.awaited > 0 {
		return p.played
	}
	return p.position
}
