package tui

import (
	"fmt"
	"slices"
	"time"
)

var healthInks = map[Health]ink{Waiting: caution, Flowing: good, Silent: caution, Down: bad, Unusable: bad, Ended: faint}

func (in *Input) troubled() bool {
	return in.Health == Down || in.Health == Silent || in.Health == Unusable
}

// health names an input's condition, and how long it has given nothing if it is silent or down.
func health(in *Input) line {
	l := healthInks[in.Health].text("● " + string(in.Health))
	if (in.Health == Silent || in.Health == Down) && in.Silence >= time.Second {
		return l.and(healthInks[in.Health], " "+stopwatch(in.Silence))
	}
	return l
}

// drawStatus tells all that is wrong in full, then the inputs and the log.
func (m *model) drawStatus(c canvas) {
	width := c.w - 4
	var lines []line
	for _, a := range m.alerts() {
		lines = append(lines, a.lines(c.charset, width)...)
	}
	if len(lines) == 0 {
		lines = append(lines, good.text("No warnings."))
	}
	if m.frame.Finished != "" {
		lines = append(lines, c.wrap(bold.text("Finished: "), plain, m.frame.Finished, width)...)
	}
	if goal := m.frame.Snapshot.Goal; goal != nil {
		lines = append(lines, goalLines(c.charset, goal, width)...)
	}
	lines = append(append(lines, nil), m.inputLines(c.charset, width)...)
	lines = append(lines, nil, bold.text("Events").and(faint, ", latest first"))
	lines = append(lines, m.eventLines(c.charset, width, m.scroll+c.h)...)
	w := m.scrolled(statusView, c.h-2, len(lines))
	c.frame(panel{title: "Status", hints: m.scrollHints(statusView, w)}).writeLines(lines[w.from:w.to])
}

// drawInputs is the overview's panel for the inputs and the recording.
func (m *model) drawInputs(c canvas) {
	if c.w == 0 {
		return
	}
	lines := m.inputLines(c.charset, c.w-4)
	c.frame(panel{title: "Inputs", hints: m.scrollHints(statusView, windowAt(0, c.h-2, len(lines)))}).writeLines(lines)
}

// inputLines returns the table of inputs and the state of the recording.
func (m *model) inputLines(c charset, width int) []line {
	t := table{columns: []column{
		{title: "input", left: true}, {title: "health", left: true}, {title: "format", left: true, spare: 2},
		{title: "rate"}, {title: "measured", spare: 1}, {title: "read", spare: 3}, {title: "skipped"}, {title: "dropped"},
	}}
	loss := func(n int64) line {
		if n > 0 {
			return caution.text(count(n))
		}
		return faint.text("0")
	}
	var details []line
	for i := range m.frame.Inputs {
		in := &m.frame.Inputs[i]
		t.add(tail(c, in.Name, max(width-50, 16)), health(in), plain.text(in.Format), plain.text(perSecond(in.Rate)),
			plain.text(count(in.Measurements)), plain.text(byteSize(in.Bytes)), loss(in.Skipped), loss(in.Dropped))
		if in.Detail != "" && !in.troubled() { // those are alerts
			details = append(details, c.wrap(nil, faint, trouble(*in), width)...)
		}
	}
	lines := append(t.lines(c, width), details...)
	if r := m.frame.Recording; r.Path != "" && r.Fault == "" {
		lines = append(lines, join(" ", bad.text("●").and(plain, " recording to"), tail(c, r.Path, width-24), faint.text(byteSize(r.Bytes))))
	}
	return lines
}

// tail shortens a path from its start, since its end tells the most.
func tail(c charset, path string, width int) line {
	if c.width(plain.text(path)) <= width {
		return plain.text(path)
	}
	runes := []rune(path)
	slices.Reverse(runes)
	head, _ := c.split(string(runes), width-1)
	runes = []rune(head + "…")
	slices.Reverse(runes)
	return plain.text(string(runes))
}

// inputSummary is the inputs in one row: the least healthy by name, and the
// counts of them all.
func (m *model) inputSummary(c charset, width int) line {
	inputs := m.frame.Inputs
	if len(inputs) == 0 {
		return nil
	}
	order := []Health{Down, Unusable, Silent, Waiting, Flowing, Ended}
	worst := slices.MinFunc(inputs, func(a, b Input) int { return slices.Index(order, a.Health) - slices.Index(order, b.Health) })
	var sum Input
	for _, in := range inputs {
		sum.Rate, sum.Skipped, sum.Dropped = sum.Rate+in.Rate, sum.Skipped+in.Skipped, sum.Dropped+in.Dropped
	}
	name := join(" ", health(&worst), tail(c, worst.Name, max(width-54, 16)))
	if len(inputs) > 1 {
		name = name.and(faint, fmt.Sprintf(" +%d", len(inputs)-1))
	}
	loss := func(n int64, what string) line {
		if n > 0 {
			return caution.text(count(n) + what)
		}
		return faint.text("0" + what)
	}
	var rate line
	if worst.Health != Ended {
		rate = plain.text(perSecond(sum.Rate))
	}
	return c.fit(width, " · ", name, rate, loss(sum.Skipped, " skipped"), loss(sum.Dropped, " dropped"), m.latestEvent())
}

func (m *model) latestEvent() line {
	if n := len(m.frame.Events); n > 0 {
		return faint.text(m.frame.Events[n-1].Text)
	}
	return nil
}

// drawEvents is the overview's panel for the log.
func (m *model) drawEvents(c canvas) {
	c = c.frame(panel{title: "Events"})
	c.writeLines(m.eventLines(c.charset, c.w, c.h))
}

// eventLines returns the log from its latest event back, until it has enough rows.
func (m *model) eventLines(c charset, width, enough int) (lines []line) {
	for _, e := range slices.Backward(m.frame.Events) {
		if len(lines) >= enough {
			break
		}
		k := plain
		if e.Problem {
			k = caution
		}
		lines = append(lines, c.wrap(faint.text(m.eventTime(e)+" "), k, e.Text, width)...)
	}
	if len(m.frame.Events) == 0 {
		return []line{faint.text("Nothing has happened yet.")}
	}
	return lines
}
