package pipeline

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/pseudorange"
)

func TestRepeatedNoticesAreFolded(t *testing.T) {
	var r repeats
	var lines []string
	for i := range 70 {
		n := ingest.Notice{Input: fmt.Sprint("log", i), Text: "no header"}
		if line := r.admit(topicOf(n), n.String(), time.Unix(int64(i), 0)); line != "" {
			lines = append(lines, line)
		}
	}
	want := []string{"log0: no header", "log1: no header", "log61: no header (and 59 more like it)", "log69: no header (and 7 more like it)"}
	if lines = append(lines, r.flush()...); !slices.Equal(lines, want) {
		t.Errorf("got %q", lines)
	}
}

func TestOneWarningOfManySourcesIsFolded(t *testing.T) {
	var lines []string
	w := warner{notice: func(text string) { lines = append(lines, text) }, warned: map[warningKey]bool{}}
	for i := range 100 {
		w.warnOnce(fmt.Sprint("tag", i%50), "mirror", "two places fit")
	}
	if w.sumUp(); len(lines) != 4 || lines[3] != "warning: tag49 and 39 more: two places fit" {
		t.Errorf("got %q", lines)
	}
}

func TestAFloodOfEventsLeavesAProblemInTheLog(t *testing.T) {
	var l eventLog
	l.log("the link is down", true)
	for i := range 500 {
		l.add(Event{Text: fmt.Sprint("tag", i, " is inside dock"), topic: "dock"})
		l.add(Event{Text: "restarted"})
	}
	events := l.folded()
	if len(events) != maxEvents || !events[0].Problem || events[maxEvents-2].Text != "tag499 is inside dock (and 499 more like it)" {
		t.Errorf("got %v", events)
	}
}

func TestAnchorsAreJudgedAcrossSources(t *testing.T) {
	var r anchorRoll
	r.expect([]pseudorange.Anchor{{Name: "A"}, {Name: "B"}, {Name: "C"}}, pseudorange.Plane)
	r.hear(&pseudorange.Epoch{Measurements: []pseudorange.Measurement{{Sensor: "A"}, {Sensor: "B"}}}, moment{arrival: time.Second})
	r.hear(&pseudorange.Epoch{Measurements: []pseudorange.Measurement{{Sensor: "A"}}}, moment{arrival: time.Minute})
	got := r.health([]*track{{sensors: []estimator.Sensor{{Name: "A", Fault: "long"}}}, {sensors: []estimator.Sensor{{Name: "A"}, {Name: "B"}}}})
	if a, b := got[0], got[1]; a.Sources != 2 || a.Faults != 1 || a.Silence != 0 || b.Silence != 59*time.Second || got[2].Heard {
		t.Errorf("got %+v", got)
	}
}
