package pipeline

import (
	"strings"
	"time"

	"fix99/geo"
	"fix99/internal/watch"
	"fix99/pseudorange"
)

// Anchor is a fixed sensor as all sources see it, field for field as the screen takes it.
type Anchor struct {
	Name     string
	Position geo.Vec
	Frame    pseudorange.Frame
	Heard    bool
	Silence  time.Duration
	Sources  int
	Faults   int
	Fault    string
}

// Zone is a zone as the screen takes it, field for field.
type Zone struct {
	Name     string
	Outlines [][]geo.Vec
	Earth    bool
	State    string
	Inside   int
}

// maxAnchors bounds those of a site's plan.
const maxAnchors = 1000

// anchorRoll lists a site's named sensors, and when each was last heard.
type anchorRoll struct {
	anchors []Anchor
	heard   []moment
	index   map[string]int
}

// place returns the index of a sensor, which is added if it is new and there is room.
func (r *anchorRoll) place(name string) (i int, ok bool) {
	if i, ok = r.index[name]; ok || name == "" || len(r.anchors) == maxAnchors {
		return i, ok
	}
	if r.index == nil {
		r.index = map[string]int{}
	}
	r.index[name] = len(r.anchors)
	r.anchors, r.heard = append(r.anchors, Anchor{Name: name}), append(r.heard, moment{})
	return len(r.anchors) - 1, true
}

// expect takes in the anchors that a table lists, which may never be heard.
func (r *anchorRoll) expect(listed []pseudorange.Anchor, frame pseudorange.Frame) {
	for _, a := range listed {
		if i, ok := r.place(a.Name); ok {
			r.anchors[i].Position, r.anchors[i].Frame = a.Position, frame
		}
	}
}

func (r *anchorRoll) hear(e *pseudorange.Epoch, now moment) {
	if e.Kind > pseudorange.Anchors {
		return
	}
	for k := range e.Measurements {
		m := &e.Measurements[k]
		if i, ok := r.place(m.Sensor); ok {
			a := &r.anchors[i]
			a.Position, a.Frame, a.Heard, r.heard[i] = m.Position, e.Frame, true, now
		}
	}
}

// health returns a copy of the anchors, with what the sources make of each. Silence
// counts up to the latest that was heard, so that a site asleep has no dead anchors.
func (r *anchorRoll) health(tracks []*track) []Anchor {
	anchors := append([]Anchor(nil), r.anchors...)
	var latest moment
	for _, at := range r.heard {
		latest = moment{max(latest.arrival, at.arrival), max(latest.play, at.play)}
	}
	for i, at := range r.heard {
		anchors[i].Silence = max(latest.arrival-at.arrival, latest.play-at.play)
	}
	for _, t := range tracks {
		for k := range t.sensors {
			s := &t.sensors[k]
			i, known := r.index[s.Name]
			if !known {
				continue
			}
			a := &anchors[i]
			if a.Sources++; s.Fault != "" || s.SetAside {
				a.Faults, a.Fault = a.Faults+1, s.Fault
			}
		}
	}
	return anchors
}

// zonesOf returns those of a map, with the verdicts on the chosen track. Either may be nil.
func zonesOf(m *watch.Map, tracks []*track, chosen *track) (zones []Zone) {
	if m == nil {
		return nil
	}
	for i := range m.Zones {
		zones = append(zones, Zone{Name: m.Zones[i].Name, Outlines: m.Zones[i].Outlines(), Earth: m.Earth})
	}
	for _, t := range tracks {
		if t.watcher.zones != m {
			continue
		}
		for i, v := range t.watcher.verdicts() {
			if v.State == watch.Inside {
				zones[i].Inside++
			}
			if t == chosen {
				zones[i].State = string(v.State)
			}
		}
	}
	return zones
}

// describe adds the decisions to a source's line.
func (w *watcher) describe(line *Source) {
	line.Alarm = w.alarm != nil && w.alarm.Raised()
	var inside, unsure []string
	for _, v := range w.verdicts() {
		switch v.State {
		case watch.Inside:
			inside = append(inside, v.Zone)
		case watch.Unsure:
			unsure = append(unsure, v.Zone+"?")
		case watch.Outside:
		}
	}
	line.Zones = strings.Join(append(inside, unsure...), ", ")
}
