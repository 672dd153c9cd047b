package tui

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"fix99/pseudorange"
)

// drawSources lists the sources, keeping the one on show in the middle.
func (m *model) drawSources(c canvas) {
	l := &m.list
	w := windowAt(m.chosen()-(c.h-3)/2, c.h-3, len(l.rows))
	p := panel{title: "Sources", notes: append(l.notes(c.charset), w.note())}
	if len(m.frame.Sources) > 1 {
		p.hints = []line{hint("↑ ↓", "choose"), hint("5", "site")}
	}
	if m.view == siteView {
		p.hints = []line{hint("/", "search"), hint("o", "sort"), hint("enter", "open"), hint("l", "layout")}
		if l.query != "" {
			p.hints[0] = hint("esc", "all")
		}
	}
	switch c = c.frame(p); {
	case len(m.frame.Sources) == 0:
		c.say("No source has been heard yet.")
	case len(l.rows) == 0:
		c.say("No source has that in its name, or that state.")
	default:
		t := m.sourceTable(c, l.rows[w.from:w.to])
		c.writeLines(t.lines(c.charset, c.w))
	}
}

// notes say how the list is searched and sorted.
func (l *listing) notes(c charset) (notes []line) {
	if l.query != "" {
		notes = append(notes, c.cut(caution.text("/"+l.query), 16))
	}
	switch by := faint.text("by ").and(plain, orders[l.order].name); {
	case l.reversed:
		notes = append(notes, by.and(faint, ", reversed"))
	case l.order != 0:
		notes = append(notes, by)
	}
	return notes
}

func (m *model) sourceTable(c canvas, rows []*Source) table {
	axes, mixed := positionTitles(m.list.rows)
	t := table{columns: []column{
		{title: "  name", left: true}, {title: "state", left: true, spare: 2}, {title: "measured", spare: 5},
		{title: axes[0], spare: 1}, {title: axes[1], spare: 1}, {title: axes[2], spare: 3},
		{title: "± " + percent(m.frame.Snapshot.Confidence)}, {title: "age"}, {title: "frame", left: true, spare: 4},
		{title: "zones", left: true},
	}}
	var positions [3][]string
	for _, s := range rows {
		for i, value := range positionOf(s) {
			positions[i] = append(positions[i], value)
		}
	}
	for i := range positions {
		alignPoints(positions[i])
	}
	for i, s := range rows {
		cells := []line{
			nil, stateInks[s.State].text(string(s.State)), plain.text(count(s.N)),
			plain.text(positions[0][i]), plain.text(positions[1][i]), plain.text(positions[2][i]),
			nil, plain.text(age(s.Age)), nil, c.cut(zoneInk.text(s.Zones), max(c.w/5, 10)),
		}
		if s.Zones == "" {
			cells[9] = nil
		}
		if s.Alarm {
			cells[1] = (bad | bold).text("ALARM")
		}
		if s.HalfWidth != 0 {
			cells[6] = plain.text(strings.TrimPrefix(plusMinus(s.HalfWidth), "± "))
		}
		if mixed && s.Estimate != nil {
			cells[8] = faint.text(frameOf(s).String())
		}
		t.add(cells...)
	}
	// Names give way to the state and the place on the plan, but not to the other columns.
	const leastName, pointer = 8, 2
	room := c.w - pointer
	widths, _ := t.measure(c.charset, math.MaxInt)
	for i, col := range t.columns[1:] {
		if col.spare <= 2 {
			room -= widths[i+1] + 1
		}
	}
	for i, s := range rows {
		name := m.shortName(c.charset, s.Name, max(room, leastName))
		t.rows[i][0] = plain.text("  " + name)
		if s.Name == m.frame.Snapshot.Source {
			t.rows[i][0] = (accent | bold).text("▶ " + name)
		}
	}
	return t
}

// shortName fits a source's name into width cells.
func (m *model) shortName(c charset, name string, width int) string {
	return c.shorten(sourceName(name), width, m.sourceNames())
}

func (m *model) sourceNames() iter.Seq[string] {
	return namesOf(m.frame.Sources, func(s *Source) string { return s.Name })
}

// positionTitles heads the columns of a position, and reports whether the
// sources are in several frames.
func positionTitles(rows []*Source) (titles [3]string, mixed bool) {
	var first *Source
	var earth, local bool
	for _, s := range rows {
		if s.Estimate == nil {
			continue
		}
		if first == nil {
			first = s
		}
		mixed = mixed || !sameFrame(s, first)
		earth, local = earth || s.Frame == pseudorange.Earth, local || s.Frame != pseudorange.Earth
	}
	switch {
	case earth && local:
		return [3]string{"x, lat", "y, lon", "z, height"}, mixed
	case earth:
		return [3]string{"lat", "lon", "height"}, mixed
	}
	return [3]string{"x", "y", "z"}, mixed
}

// positionOf writes a source's coordinates to the digits that its intervals justify.
func positionOf(s *Source) (values [3]string) {
	e := s.Estimate
	if e == nil {
		return values
	}
	for i, a := range positionAxes(s.Frame, e.Position, e, inDegrees) {
		values[i] = strings.TrimSuffix(a.value, " m")
	}
	return values
}

// alignPoints pads numbers to one width, with their decimal points in line.
func alignPoints(numbers []string) {
	if !slices.ContainsFunc(numbers, func(s string) bool { return s != "" }) {
		return
	}
	parts := func(s string) (whole, fraction int) {
		head, _, _ := strings.Cut(s, ".")
		whole = len([]rune(head))
		return whole, len([]rune(s)) - whole
	}
	var before, after int
	for _, s := range numbers {
		whole, fraction := parts(s)
		before, after = max(before, whole), max(after, fraction)
	}
	for i, s := range numbers {
		whole, fraction := parts(s)
		numbers[i] = strings.Repeat(" ", before-whole) + s + strings.Repeat(" ", after-fraction)
	}
}

// age writes a time that has passed, in its largest whole unit.
func age(d time.Duration) string {
	switch {
	case d < 100*time.Second:
		return fmt.Sprintf("%d s", d/time.Second)
	case d < 100*time.Minute:
		return fmt.Sprintf("%d min", d/time.Minute)
	}
	return fmt.Sprintf("%d h", d/time.Hour)
}
