package pipeline

import (
	"cmp"
	"slices"

	"fix99/estimator"
	"fix99/internal/report"
	"fix99/internal/watch"
	"fix99/pseudorange"
)

// Watch is the decisions that are asked for.
type Watch struct {
	Zones     *watch.Map    // nil for none
	Alarm     float64       // the displacement in metres that raises one; 0 for none
	Reference *report.Truth // from which it counts; nil for the first rest
}

func (w *Watch) wanted() bool { return w.Zones != nil || w.Alarm > 0 }

// watcher holds the decisions about one source. They outlast its estimates.
type watcher struct {
	zones    *watch.Map // for which presence was made
	presence *watch.Presence
	alarm    *watch.Alarm
	observed pseudorange.Time // of the latest snapshot
}

// change is what a watcher has newly decided.
type change struct {
	before []watch.Verdict // if the zones' verdicts have changed
	alarm  bool            // it is raised or cleared
}

func (c change) happened() bool { return c.before != nil || c.alarm }

// observe takes in the source's present snapshot.
func (w *watcher) observe(s *estimator.Snapshot, asked *Watch) (c change) {
	w.configure(asked)
	w.observed = s.Time
	if w.presence != nil {
		if before := w.presence.Verdicts(); w.presence.Observe(s) {
			c.before = before
		}
	}
	if w.alarm != nil {
		c.alarm = w.alarm.Observe(s, asked.Alarm, asked.Reference.In(s))
	}
	return c
}

// configure follows a session's settings. A resumed run that has the same keeps its decisions.
func (w *watcher) configure(asked *Watch) {
	if w.zones != asked.Zones {
		w.zones, w.presence = asked.Zones, nil
		if w.zones != nil {
			w.presence = watch.NewPresence(w.zones)
		}
	}
	if asked.Alarm == 0 {
		w.alarm = nil
	} else if w.alarm == nil {
		w.alarm = new(watch.Alarm)
	}
}

func (w *watcher) verdicts() []watch.Verdict {
	if w.presence == nil {
		return nil
	}
	return w.presence.Verdicts()
}

func (w *watcher) status() *report.Alarm {
	if w.alarm == nil {
		return nil
	}
	return &report.Alarm{Raised: w.alarm.Raised(), Displacement: w.alarm.Displacement()}
}

// displacement words the source's, or returns "" if it is not watched.
func (w *watcher) displacement() string {
	switch {
	case w.alarm == nil:
		return ""
	case w.alarm.Displacement() == nil:
		return "has no displacement yet"
	}
	return w.alarm.Displacement().String()
}

// annotate adds the decisions to a report.
func (w *watcher) annotate(r *report.Report, asked *Watch) {
	if !asked.wanted() {
		return
	}
	w.configure(asked)
	r.Zones, r.Alarm = w.verdicts(), w.status()
	if w.zones != nil && r.Final && r.Time < w.observed { // it is of a rest that the source has since left
		then := watch.NewPresence(w.zones)
		then.Observe(&r.Snapshot)
		r.Zones = then.Verdicts()
	}
	for _, warning := range asked.warnings(&r.Snapshot, w) {
		if !slices.Contains(r.Warnings, warning) { // a view's snapshot has them
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

// warnings says why a decision cannot be made.
func (w *Watch) warnings(s *estimator.Snapshot, of *watcher) []estimator.Warning {
	warnings := w.Zones.Warnings(s)
	if of.alarm != nil && of.alarm.Displacement() == nil && s.State == estimator.Moving && w.Reference == nil {
		warnings = append(warnings, estimator.Warning{
			Code: "alarm", Message: "the source has yet to rest, so --alarm has no place to measure from; give --reference",
		})
	}
	return warnings
}

// news words a change for the screen's log. To become unsure is none, and nor is a first "outside".
func (w *watcher) news(source string, c change) (events []Event) {
	source = cmp.Or(source, "the source")
	for i, before := range c.before {
		switch now := w.verdicts()[i]; {
		case now.State == before.State:
		case now.State == watch.Inside:
			events = append(events, Event{Text: source + " is inside " + now.Zone, topic: "zone " + now.Zone})
		case now.State == watch.Outside && w.presence.Left(i):
			events = append(events, Event{Text: source + " has left " + now.Zone, topic: "zone " + now.Zone})
		}
	}
	if c.alarm && w.alarm.Raised() {
		events = append(events, Event{Text: "alarm: " + source + " " + w.alarm.Displacement().String(), Problem: true, topic: "alarm " + source})
	} else if c.alarm {
		events = append(events, Event{Text: source + " is back within the alarm's limit", topic: "calm " + source})
	}
	return events
}
