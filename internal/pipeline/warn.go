package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"fix99/estimator"
	"fix99/internal/report"
)

// maxWarnings bounds what one run tells the operator. Reports carry them all.
const maxWarnings = 50

// An open estimate is young while below both of these. Its warnings mostly pass
// with a few more measurements, and a line on stderr cannot be taken back.
const (
	youngN    = 200
	youngSpan = 10 * time.Second
)

// warningKey identifies a warning, whose message may change as data comes in.
type warningKey struct{ source, kind string }

// warner tells the operator of each warning once.
type warner struct {
	notice func(string)
	warned map[warningKey]bool
	kinds  []warningKind // in the order first seen
	told   int
}

// warningKind counts the sources that have had one kind of warning.
type warningKind struct {
	kind            string
	sources, untold int
	source, message string // the latest
}

const (
	// namedSources is how many sources of a site get a line of their own for one kind of warning.
	namedSources = 2
	// maxWarned bounds the warnings that are remembered, and so the counts.
	maxWarned = 5000
)

// warn tells the operator of a snapshot's warnings that are new.
func (w *warner) warn(snapshot *estimator.Snapshot) {
	if !snapshot.Final && snapshot.N < youngN && snapshot.Time.Sub(snapshot.Start) < youngSpan {
		return
	}
	for _, warning := range snapshot.Warnings {
		w.warnOnce(snapshot.Source, kindOf(warning, snapshot), warning.Message)
	}
	switch goal := snapshot.Goal; {
	case goal == nil || goal.Reached || snapshot.Estimate == nil:
	case goal.Unreachable:
		w.warnOnce(snapshot.Source, "unreachable", fmt.Sprintf("the target of ±%v m is unreachable: %s", goal.HalfWidth, report.DescribeLimit(goal)))
	case snapshot.Final:
		w.warnOnce(snapshot.Source, "unreached", fmt.Sprintf("the estimate closed before it reached ±%v m%s", goal.HalfWidth, outlook(snapshot)))
	}
}

// outlook says what would have met a goal that is not out of reach.
func outlook(s *estimator.Snapshot) string {
	switch {
	case s.State == estimator.Moving:
		return "; the source moves, and only a rest narrows the interval"
	case slices.ContainsFunc(s.Estimate.Axes[:], func(a estimator.Interval) bool { return !a.Bounded() }):
		return "; an axis is unbounded, which takes more sensors or --height"
	case s.Goal.Remaining > 0:
		return "; about " + s.Goal.Remaining.Round(time.Second).String() + " more would do"
	}
	return "; more data would narrow it"
}

// kindOf returns what makes a warning the same as an earlier one: its code, and
// for a sensor, which. Only the message tells apart sensors without a name.
func kindOf(w estimator.Warning, snapshot *estimator.Snapshot) string {
	if w.Code != estimator.WarnSensor {
		return string(w.Code)
	}
	var names []string
	for i := range snapshot.Sensors {
		if s := &snapshot.Sensors[i]; s.Fault != "" && s.Name != "" && strings.Contains(w.Message, s.Name) {
			names = append(names, s.Name)
		}
	}
	return string(w.Code) + " " + cmp.Or(strings.Join(names, " "), w.Message)
}

func (w *warner) warnOnce(source, kind, message string) {
	key := warningKey{source, kind}
	if w.told >= maxWarnings || len(w.warned) == maxWarned || w.warned[key] {
		return
	}
	w.warned[key] = true
	i := slices.IndexFunc(w.kinds, func(k warningKind) bool { return k.kind == kind })
	if i < 0 {
		i, w.kinds = len(w.kinds), append(w.kinds, warningKind{kind: kind})
	}
	k := &w.kinds[i]
	k.source, k.message = source, message
	k.sources++
	if k.untold++; k.sources <= namedSources || k.sources == 10 || k.sources == 100 || k.sources == 1000 {
		w.tell(k)
	}
}

// tell gives one line for the sources that have had a warning since its last.
func (w *warner) tell(k *warningKind) {
	who := label(k.source)
	if k.untold > 1 {
		who = fmt.Sprintf("%s and %d more: ", k.source, k.untold-1)
	}
	k.untold = 0
	w.notice("warning: " + who + k.message)
	if w.told++; w.told == maxWarnings {
		w.notice("further warnings are in the reports only")
	}
}

// sumUp tells of the sources that have only been counted.
func (w *warner) sumUp() {
	for i := range w.kinds {
		if k := &w.kinds[i]; k.untold > 0 && w.told < maxWarnings {
			w.tell(k)
		}
	}
}

// label puts a source's name, if it has one, in front of a message.
func label(source string) string {
	if source == "" {
		return ""
	}
	return source + ": "
}
