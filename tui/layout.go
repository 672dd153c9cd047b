package tui

import "strconv"

// view is one of the pages among which the digit keys switch.
type view int

const (
	overview view = iota
	planView
	convergenceView
	sensorsView
	siteView
	statusView
	views
)

var viewNames = [views]string{"Overview", "Plan", "Convergence", "Sensors", "Site", "Status"}

// Sizes at which the layout changes, in cells.
const (
	leastWidth, leastHeight = 40, 12 // below this, the numbers alone
	estimateWidth           = 90     // what the estimate needs in every notation
	wideWidth               = 140    // the inputs fit beside the estimate
	tallBody                = 28     // lists fit below the drawings
)

// draw lays out the whole screen.
func (m *model) draw(c canvas) {
	if c.w < leastWidth || c.h < leastHeight {
		m.drawSmall(c)
		return
	}
	header, c := c.rows(1)
	m.drawHeader(header)
	c, footer := c.rows(c.h - 1)
	m.drawFooter(footer)
	if m.help {
		m.drawHelp(c)
		return
	}
	if m.frame.Replay != nil {
		var bar canvas
		c, bar = c.rows(c.h - 1)
		m.drawReplay(bar.part(1, 0, bar.w-2, 1))
	}
	waiting := m.frame.Snapshot.Estimate == nil
	if m.view == overview && waiting {
		m.drawWaitingView(c)
		return
	}
	if m.view != statusView {
		c = m.drawAlerts(c)
	}
	if m.view != overview {
		var summary canvas
		summary, c = c.rows(1)
		summary.write(1, 0, m.summary(c.charset, c.w-2))
	}
	[views]func(canvas){m.drawOverview, m.drawPlan, m.drawConvergence, m.drawSensors, m.drawSite, m.drawStatus}[m.view](c)
}

// drawOverview shows as many of the panels as there is room for.
func (m *model) drawOverview(c canvas) {
	width := c.w
	if c.w >= wideWidth {
		width = max(estimateWidth, c.w*11/20)
	} else {
		var inputs canvas
		c, inputs = c.rows(c.h - 1)
		inputs.write(1, 0, m.inputSummary(c.charset, c.w-2))
	}
	estimate := m.estimateLines(c.charset, width-4)
	top, c := c.rows(len(estimate) + 2)
	top, inputs := top.columns(width)
	m.drawEstimate(top, estimate)
	m.drawInputs(inputs)

	if width == c.w {
		width = c.w * 11 / 20
	}
	if c.h >= tallBody {
		var lists canvas
		c, lists = c.rows(c.h - min(max(m.sensorsHeight(), 8), c.h*2/5))
		m.drawLists(lists, width)
	}
	if c.h >= 6 {
		plan, convergence := c.columns(width)
		m.drawPlan(plan)
		m.drawConvergence(convergence)
	}
}

// drawLists puts the sensors in the given width, and beside them the sources
// and the log, if that leaves the sensors enough.
func (m *model) drawLists(c canvas, width int) {
	if len(m.frame.Snapshot.Sky) > 0 {
		width = max(width, min(c.w-48, 130))
	}
	if width < 76 {
		width = c.w
	}
	sensors, log := c.columns(width)
	m.drawSensors(sensors)
	if n := len(m.frame.Sources); n > 1 {
		var sources canvas
		sources, log = log.rows(min(n+3, max(log.h/2, 5)))
		m.drawSources(sources)
	}
	m.drawEvents(log)
}

// drawSmall is for a terminal with no room for panels.
func (m *model) drawSmall(c canvas) {
	lines := []line{m.badge()}
	if s := m.shown(); s.Estimate == nil {
		lines = append(lines, c.wrap(nil, plain, m.waitingFor(), c.w)...)
	} else {
		lines[0] = lines[0].and(plain, " "+percent(s.Confidence))
		lines = append(lines, m.briefAxes()...)
	}
	for _, a := range m.alerts() {
		lines = append(lines, a.lines(c.charset, c.w)...)
	}
	keys := hint("q", "quit")
	if m.list.typing {
		keys = hint("esc", "end the search")
	}
	if m.prompt.open {
		keys = m.promptLine()
	}
	c.writeLines(append(lines, join("  ", keys, faint.text("enlarge for more"))))
}

// drawFooter names the views, or answers the latest key.
func (m *model) drawFooter(c canvas) {
	if m.list.typing {
		c.write(1, 0, m.searchPrompt(c.charset, c.w-2))
		return
	}
	if m.prompt.open {
		c.write(1, 0, m.promptLine())
		return
	}
	if m.notice != nil {
		c.write(1, 0, m.notice)
		return
	}
	tabs := func(named bool) (l line) {
		for v, name := range viewNames {
			switch digit := strconv.Itoa(v + 1); {
			case view(v) == m.view && !m.help:
				l = l.and(accent|bold|inverse, "["+digit+" "+name+"]")
			case named:
				l = append(l.and(plain, " "), hint(digit, name+" ")...)
			default:
				l = l.and(accent|bold, " "+digit)
			}
		}
		return l
	}
	l, keys := tabs(true), join(" ", hint("?", "help"), hint("q", "quit"))
	if c.width(l)+c.width(keys) > c.w {
		l = tabs(false)
	}
	c.write(0, 0, l)
	if roomy := join("  ", hint("?", "help"), hint("q", "quit ")); c.width(l)+c.width(roomy) < c.w {
		keys = roomy
	}
	c.writeRight(0, keys)
}

// scrolled returns the part of a list of n rows that the view v shows in the
// room given. Elsewhere, the list shows from its top.
func (m *model) scrolled(v view, room, n int) window {
	if m.view != v {
		return windowAt(0, room, n)
	}
	w := windowAt(m.scroll, room, n)
	m.scroll = w.from // so that scrolling past the end is not remembered
	return w
}

// scrollHints tell how to see the rest of a list that belongs to the view v.
func (m *model) scrollHints(v view, w window) []line {
	switch {
	case w.note() == nil:
		return nil
	case m.view != v:
		return []line{hint(strconv.Itoa(int(v)+1), "all")}
	}
	return []line{hint("↑ ↓", "scroll")}
}
