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
	// fewSources is the most sources for which each change of state is an event. Among
	// more, the list of sources tells of those.
	fewSources = 3
)

// Event is one line of the log.
type Event struct {
	Time    time.Time // by the data, or else by their arrival; zero for a file without dates
	Text    string
	Problem bool
	Place   time.Duration // in a replay

	topic string // if not empty, a later event of the same takes its place
	count int    // of the events for which it stands
}

// eventLog keeps the latest events, in the data's time.
type eventLog struct {
	events []Event
	places []time.Duration // of the latest, folded or not
	logged int             // events ever

	now   time.Time
	place time.Duration
	dated bool          // now is by the data
	ticks time.Duration // the clock of arrival when now was set
}

// log adds a notice, which stands for any earlier one of the same text.
func (l *eventLog) log(text string, problem bool) {
	l.add(Event{Text: text, Problem: problem, topic: text})
}

// add adds an event at the present time. If the log is full, a problem is the last to make room.
func (l *eventLog) add(e Event) {
	e.Time, e.Place, e.count = l.now, l.place, 1
	gone := slices.IndexFunc(l.events, func(old Event) bool { return e.topic != "" && old.topic == e.topic })
	if gone >= 0 {
		e.count += l.events[gone].count
	} else if len(l.events) == maxEvents {
		gone = max(slices.IndexFunc(l.events[:maxEvents/2], func(old Event) bool { return !old.Problem }), 0)
	}
	if gone >= 0 {
		l.events = slices.Delete(l.events, gone, gone+1)
	}
	l.events = append(l.events, e)
	l.places = append(l.places[max(len(l.places)+1-maxEvents, 0):], l.place)
	l.logged++
}

// folded returns a copy of the events, each with the number that it stands for.
func (l *eventLog) folded() []Event {
	events := slices.Clone(l.events)
	for i := range events {
		events[i].Text = folded(events[i].Text, events[i].count)
	}
	return events
}

// announce logs what has become of sources. A few get a line for each event, and a site's are folded by topic.
func (p *Pipeline) announce(events ...Event) {
	if p.repeating() || p.resuming {
		return
	}
	for _, e := range events {
		if len(p.locator.tracks) <= fewSources {
			e.topic = ""
		}
		p.board.add(e)
	}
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

// logStates logs a few sources' changes of state, and ends a seek that waits for an event.
func (p *Pipeline) logStates() {
	if !p.config.Screen {
		return
	}
	for _, t := range p.locator.tracks {
		if len(p.locator.tracks) > fewSources {
			break
		}
		state := cmp.Or(t.trail.State(), t.logged)
		if t.stale {
			state = estimator.Stale
		}
		if state != t.logged {
			t.logged = state
			p.announce(Event{Text: cmp.Or(t.name, "the source") + " is " + string(state)})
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
		if i := slices.IndexFunc(b.places, func(at time.Duration) bool { return at > pl.origin() }); i >= 0 {
			c.seek(b.places[i]) // it is known from an earlier pass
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
		for _, at := range c.p.board.places {
			if at < pl.origin() {
				to = max(to, at)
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
