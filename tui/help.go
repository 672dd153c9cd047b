package tui

import "strings"

// helpGroup is a heading over keys or symbols and what they mean.
type helpGroup struct {
	title   string
	entries [][2]string
}

var helpColumns = [2][]helpGroup{{
	{"Views", [][2]string{
		{"1-6 tab", "switch view; esc: overview"},
		{"↑ ↓", "scroll, or choose a source"},
		{"[ ]", "previous, next source"},
		{"f", "freeze; measuring goes on"},
		{"? q", "help; quit with a summary"},
	}},
	{"Estimate", [][2]string{
		{"c", "level: 95, 99, 99.9%"},
		{"g", "degrees, DMS or ECEF"},
		{"r", "restart the estimate"},
		{"s", "save the report on show"},
	}},
	{"Drawings", [][2]string{
		{"+ - 0", "zoom in, out, to fit"},
		{"z", "close-up of the region"},
		{"v", "plan or side views"},
		{"a", "next axis in a small chart"},
	}},
}, {
	{"Replay", [][2]string{
		{"space", "pause or play"},
		{".", "step one epoch"},
		{"< >", "slower, faster"},
		{"← →", "seek back, forward"},
		{"Home End", "seek to the start, the end"},
	}},
	{"Symbols", [][2]string{
		{"+ ◌", "the estimate, its region"},
		{"• ◆", "one of the K runs, truth"},
		{"▲ ×", "a sensor, one set aside"},
		{"A B", "places that fit alike"},
	}},
	{"The interval", [][2]string{
		{"noise", "shrinks with more data"},
		{"bias", "standing error, which stays"},
		{"region", "holds both axes at once"},
	}},
}}

// drawHelp lists the keys, in two columns where they fit.
func (m *model) drawHelp(c canvas) {
	const keyWidth, columnWidth = 10, 38
	var columns [2][]line
	for i, groups := range helpColumns {
		for _, g := range groups {
			columns[i] = append(columns[i], bold.text(g.title))
			for _, e := range g.entries {
				key := (accent | bold).text(e[0])
				columns[i] = append(columns[i], key.and(plain, strings.Repeat(" ", keyWidth-c.width(key))+e[1]))
			}
			columns[i] = append(columns[i], nil)
		}
	}
	if c.w-4 < 2*columnWidth {
		columns = [2][]line{append(columns[0], columns[1]...)}
	}
	w := m.scrolled(m.view, c.h-2, len(columns[0])-1)
	c = c.frame(panel{title: "Help", hints: append(m.scrollHints(m.view, w), hint("esc", "close"))})
	left, right := c.columns(min(max(c.w/2, columnWidth), columnWidth+8))
	left.writeLines(columns[0][w.from:w.to])
	if columns[1] != nil {
		right.writeLines(columns[1][w.from:w.to])
	}
}
