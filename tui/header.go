package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"fix99/estimator"
	"fix99/pseudorange"
)

var stateInks = map[estimator.State]ink{
	estimator.Acquiring: caution,
	estimator.Static:    good,
	estimator.Moving:    accent,
	estimator.Ambiguous: caution,
	estimator.Stale:     bad,
}

// badge names the state.
func (m *model) badge() line {
	state := cmp.Or(m.frame.Snapshot.State, estimator.Acquiring)
	if m.frame.Snapshot.Estimate == nil {
		switch {
		case m.frame.Finished != "":
			return (bad | bold | inverse).text(" NO FIX ")
		case m.headline() != "":
			return (bad | bold | inverse).text(" BAD INPUT ")
		case state == estimator.Stale:
			return (bad | bold | inverse).text(" NO DATA ")
		}
	}
	return (stateInks[state] | bold | inverse).text(" " + strings.ToUpper(string(state)) + " ")
}

// drawHeader draws the top row: the state, the source and how much is measured.
func (m *model) drawHeader(c canvas) {
	f, s := &m.frame, &m.frame.Snapshot
	var flags []line
	if how := solution(s); how != nil {
		flags = append(flags, how)
	}
	if len(f.alarms()) > 0 {
		flags = append(flags, (bad | bold | inverse).text(" ALARM "))
	}
	if m.frozen {
		flags = append(flags, (caution | bold | inverse).text(" FROZEN "))
	}
	if f.Finished != "" {
		flags = append(flags, (bold | inverse).text(" FINISHED "))
	}
	if f.Recording.Fault != "" {
		flags = append(flags, (bad | bold).text("REC FAILED"))
	} else if f.Recording.Path != "" {
		flags = append(flags, bad.text("● ").and(plain, "REC "+byteSize(f.Recording.Bytes)))
	}
	left := join(" ", bold.text(" fix99"), m.badge(), join(" ", flags...))

	var facts []line
	if name := bold.text(m.shortName(c.charset, s.Source, c.w/5)); len(f.Sources) > 1 {
		facts = append(facts, name.and(faint, m.place()))
	} else if s.Source != "" {
		facts = append(facts, name)
	}
	facts = slices.Concat(facts, reception(s), tally(s))
	end := c.write(0, 0, join("  ", left, c.fit(c.w-c.width(left)-2, " · ", facts...)))
	if s.Dated && s.N > 0 {
		for _, layout := range [...]string{time.DateTime, time.TimeOnly} {
			if clock := s.Time.UTC().Format(layout) + " UTC "; end+2+len(clock) <= c.w {
				c.writeRight(0, faint.text(clock))
				break
			}
		}
	}
}

// tally says how much is measured. A receiver's fix counts once, though the
// estimator takes each of its coordinates for a measurement.
func tally(s *estimator.Snapshot) (facts []line) {
	n, measured, rejected := s.N, " measured in ", " rejected"
	if s.Kind == pseudorange.Fixes {
		n, measured, rejected = s.Epochs, " fixes in ", " coordinates rejected"
		if n == 1 {
			measured = " fix in "
		}
	}
	if n > 0 {
		facts = append(facts, plain.text(count(n)).and(faint, measured).and(plain, stopwatch(s.Time.Sub(s.Start))))
	}
	if s.Rejected > 0 {
		facts = append(facts, plain.text(count(s.Rejected)).and(faint, rejected))
	}
	return facts
}

// place says where the source on show stands in the list.
func (m *model) place() string {
	switch row, all := m.chosen(), count(len(m.list.rows)); {
	case m.list.query == "":
		return fmt.Sprintf(" (%s of %s)", count(max(row, 0)+1), all)
	case row >= 0:
		return fmt.Sprintf(" (%s of %s found)", count(row+1), all)
	}
	return ""
}
