package tui

import (
	"slices"
	"strings"
)

// legend follows the keys in the help.
var legend = []keyGroup{
	{"Legend", []keyRow{
		{label: "+ ◌", meaning: "the estimate, its region"},
		{label: "• ◆", meaning: "one of the K runs, truth"},
		{label: "▲ ×", meaning: "a sensor, one set aside"},
		{label: "● ○ 2", meaning: "a source, stale, several"},
		{label: "A B", meaning: "places that fit alike"},
		{label: "noise", meaning: "shrinks with more data"},
		{label: "bias", meaning: "standing error, which stays"},
		{label: "region", meaning: "holds both axes at once"},
	}},
}

// drawHelp lists the keys, in two columns where they fit.
func (m *model) drawHelp(c canvas) {
	const keyWidth, columnWidth = 10, 38
	var columns [2][]line
	groups := slices.Concat(keyTable, legend)
	for n, g := range groups {
		i := 2 * n / len(groups)
		columns[i] = append(columns[i], bold.text(g.title))
		for _, row := range g.rows {
			key := (accent | bold).text(row.label)
			columns[i] = append(columns[i], key.and(plain, strings.Repeat(" ", keyWidth-c.width(key))+row.meaning))
		}
		columns[i] = append(columns[i], nil)
	}
	if c.w-4 < 2*columnWidth {
		columns = [2][]line{append(columns[0], columns[1]...)}
	}
	w := m.scrolled(m.view, c.h-2, max(len(columns[0]), len(columns[1]))-1)
	c = c.frame(panel{title: "Help", hints: append(m.scrollHints(m.view, w), hint("esc", "close"))})
	left, right := c.columns(min(max(c.w/2, columnWidth), columnWidth+8))
	left.writeLines(columns[0][min(w.from, len(columns[0])):])
	right.writeLines(columns[1][min(w.from, len(columns[1])):])
}
