package pipeline

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"fix99/estimator"
)

// maxWarnings bounds what one run tells the operator. Reports carry them all.
const maxWarnings = 50

// An open estimate is young while below both of these. Its doubts mostly pass
// with a few more measurements, and a line on stderr cannot be taken back.
const (
	youngN    = 200
	youngSpan = 10 * time.Second
)

// warningKey identifies a warning, whose message may change as data comes in.
type warningKey struct{ source, kind string }

// warner tells the operator of each doubt once.
type warner struct {
	notice func(string)
	warned map[warningKey]bool
}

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
		w.warnOnce(snapshot.Source, "unreachable", fmt.Sprintf(
			"the target of ±%v m is unreachable: the bias part alone is wider, and more data does not shrink it", goal.HalfWidth))
	case snapshot.Final:
		w.warnOnce(snapshot.Source, "unreached", fmt.Sprintf("the estimate closed before it reached ±%v m", goal.HalfWidth))
	}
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
	if len(w.warned) >= maxWarnings || w.warned[key] {
		return
	}
	w.warned[key] = true
	w.notice("warning: " + label(source) + message)
	if len(w.warned) == maxWarnings {
		w.notice("further warnings are in the reports only")
	}
}

// label puts a source's name, if it has one, in front of a message.
func label(source string) string {
	if source == "" {
		return ""
	}
	return source + ": "
}
