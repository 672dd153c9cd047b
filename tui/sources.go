package tui

// drawSources lists the sources, keeping the one on show in the middle.
func (m *model) drawSources(c canvas) {
	sources, chosen := m.frame.Sources, m.sourceIndex()
	w := windowAt(chosen-(c.h-3)/2, c.h-3, len(sources))
	p := panel{title: "Sources", notes: []line{w.note()}}
	if len(sources) > 1 {
		p.hints = []line{hint("↑ ↓", "choose")}
		if m.view == sourcesView {
			p.hints = append(p.hints, hint("enter", "overview"))
		}
	}
	c = c.frame(p)
	if len(sources) == 0 {
		c.say("No source has been heard yet.")
		return
	}
	t := table{columns: []column{
		{title: "  name", left: true}, {title: "state", left: true}, {title: "measured", spare: 1},
		{title: "widest at " + percent(m.frame.Snapshot.Confidence), left: true},
	}}
	for i := w.from; i < w.to; i++ {
		s := &sources[i]
		name := plain.text("  " + sourceName(s.Name))
		if i == chosen {
			name = (accent | bold).text("▶ " + sourceName(s.Name))
		}
		var width line
		if s.HalfWidth != 0 {
			width = plain.text(plusMinus(s.HalfWidth))
		}
		t.add(c.cut(name, c.w/2), stateInks[s.State].text(string(s.State)), plain.text(count(s.N)), width)
	}
	c.writeLines(t.lines(c.charset, c.w))
}
