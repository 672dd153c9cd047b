package tui

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"fix99/estimator"
)

// alert is something that is wrong now.
type alert struct {
	ink  ink
	text string
}

func (a alert) lines(c charset, width int) []line {
	return c.wrap((a.ink | bold).text("! "), a.ink, a.text, width)
}

// alerts lists what is wrong, the gravest first.
func (m *model) alerts() (alerts []alert) {
	f := &m.frame
	alerts = m.alarmAlerts()
	if f.Recording.Fault != "" {
		alerts = append(alerts, alert{bad, "The recording has stopped: " + f.Recording.Fault})
	}
	if f.OutputBlocked {
		alerts = append(alerts, alert{bad, "The output takes no reports, so measuring waits; check what reads it."})
	}
	for _, in := range f.Inputs {
		if in.troubled() && trouble(in) != m.headline() {
			alerts = append(alerts, alert{healthInks[in.Health], trouble(in)})
		}
	}
	if f.Snapshot.State == estimator.Stale && f.Snapshot.Estimate != nil {
		alerts = append(alerts, alert{bad, "No new measurements" + lasting(f.Silence) + ": this is the last estimate, not the present position."})
	}
	for _, w := range f.Snapshot.Warnings {
		alerts = append(alerts, alert{caution, w.Message})
	}
	return alerts
}

// trouble says what is the matter with an input, naming it once.
func trouble(in Input) string {
	if in.Health == Silent { // its detail is of the connection, which is sound
		return in.Name + ": silent" + lasting(in.Silence)
	}
	if strings.Contains(in.Detail, in.Name) {
		return in.Detail
	}
	return in.Name + ": " + cmp.Or(in.Detail, string(in.Health))
}

// lasting says for how long something has been so, if that is known.
func lasting(d time.Duration) string {
	if d < time.Second {
		return ""
	}
	return " for " + stopwatch(d)
}

// drawAlerts draws the alerts in a few rows at the top and returns the rest of c.
func (m *model) drawAlerts(c canvas) canvas {
	alerts, room := m.alerts(), max(c.h/7, 1)
	var lines []line
	whole := true
	for i, a := range alerts[:min(len(alerts), room)] {
		// Each alert yet to come keeps a row for itself.
		own, share := a.lines(c.charset, c.w-2), max(room-len(lines)-(len(alerts)-1-i), 1)
		if len(own) > share {
			own, whole = own[:share], false
			own[share-1] = own[share-1].and(a.ink, "…")
		}
		lines = append(lines, own...)
	}
	if hidden := len(alerts) - room; hidden > 0 || !whole {
		more := hint("6", "read all")
		if hidden > 0 {
			more = hint("6", fmt.Sprintf("%d more", hidden))
		}
		last := &lines[len(lines)-1]
		*last = join("  ", c.cut(*last, c.w-4-c.width(more)), more)
	}
	top, rest := c.rows(len(lines))
	top.part(1, 0, top.w, top.h).writeLines(lines)
	return rest
}
