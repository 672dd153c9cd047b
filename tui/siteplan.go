package tui

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"fix99/estimator"
)

// drawSitePlan draws the listed sources from above.
func (m *model) drawSitePlan(c canvas) {
	st := m.site()
	p := panel{title: "Site", notes: append(st.notes(), zoomNote(m.siteZoom)), hints: []line{hint("+ -", "zoom")}}
	if m.siteLayout == planAlone {
		p.notes = append(m.list.notes(c.charset), p.notes...)
		p.hints = append(p.hints, hint("l", "layout"))
	}
	if st.origin == nil {
		c.frame(p).say("Nothing to draw yet.")
		return
	}
	names := st.origin.Frame.Axes()
	p.notes = append(p.notes, faint.text(names[0]+" → "+names[1]+" ↑"))
	p.foot = []line{
		accent.text("◌").and(faint, " "+percent(m.frame.Snapshot.Confidence)+" region"), bold.text("+").and(faint, " chosen"),
		plain.text("○").and(faint, " stale"), bold.text("2").and(faint, " together"),
	}
	if len(st.sensors) > 0 {
		p.foot = append(p.foot, teal.text("▲").and(faint, " sensors"))
	}
	v := newViewport(c.frame(p), st.extent(), m.siteZoom)
	st.tags = slices.DeleteFunc(st.tags, func(t tag) bool {
		_, _, inView := v.cell(t.point)
		return !inView
	})
	st.drawRegions(v, m.region)
	if note := c.part(2, c.h-2, c.w-4, 1); st.crowded(v) {
		note.writeRight(0, faint.text("a dot each"))
	} else if !st.regionsFit(v) {
		note.writeRight(0, faint.text("one region"))
	}
	st.drawMarks(v, m.sourceNames())
}

const (
	// cellsATag is the room that a source needs for a symbol of its own.
	cellsATag = 16
	// mostInk is the share of the plan's dots beyond which rings merge into a blot.
	mostInk = 0.2
)

func (st *site) crowded(v viewport) bool { return len(st.tags) > max(v.w*v.h/cellsATag, 2) }

// regionsFit reports whether the regions of all tags could be told apart.
func (st *site) regionsFit(v viewport) bool {
	w, h := float64(v.w*dotsAcross), float64(v.h*dotsDown)
	var ink float64
	for _, t := range st.tags {
		ink += min(2*math.Pi*t.reach()/v.scale, w+h)
	}
	return ink <= mostInk*w*h
}

// drawRegions draws the regions that are larger than a symbol, or where they do
// not fit, only that of the source on show. The sources of a crowd are dots.
func (st *site) drawRegions(v viewport, region func(e *estimator.Estimate, i, j int) [][2]float64) {
	dots := v.layer()
	outline := func(t tag) {
		if t.reach() < v.scale {
			return
		}
		var ring []point
		for _, p := range region(t.Estimate, 0, 1) {
			ring = append(ring, point{t.x + p[0], t.y + p[1]})
		}
		v.path(dots, ring)
	}
	if st.crowded(v) {
		for _, t := range st.tags {
			dots.dot(v.dot(t.point))
		}
		dots.paint(plain, 'o')
	} else if st.regionsFit(v) {
		for _, t := range st.tags {
			outline(t)
		}
		dots.paint(faint, '.')
	}
	if st.chosen {
		outline(tag{Source: st.origin})
		dots.paint(accent, '*')
	}
}

// drawMarks draws the symbols, and names the sources that have a cell to themselves.
func (st *site) drawMarks(v viewport, peers iter.Seq[string]) {
	for _, s := range st.sensors[:min(len(st.sensors), mostMarked)] {
		v.mark(s.point, sensorMark(s.sensor))
	}
	tags := st.tags
	if st.crowded(v) {
		tags = nil
	}
	cellOf := func(t tag) [2]int {
		x, y, _ := v.cell(t.point)
		return [2]int{x, y}
	}
	sharing := map[[2]int]int{}
	for _, t := range tags {
		sharing[cellOf(t)]++
		v.mark(t.point, tagMark(t, sharing[cellOf(t)]))
	}
	var names []caption
	if st.chosen {
		v.mark(point{}, bold.text("+"))
		names = append(names, caption{st.besideOrigin(v), accent | bold, st.origin.Name})
	}
	for _, t := range tags {
		if sharing[cellOf(t)] == 1 && (t.Source != st.origin || !st.chosen) && len(tags) <= mostMarked {
			names = append(names, caption{t.point, plain, t.Name})
		}
	}
	v.captions(names, peers)
}

// besideOrigin returns where the chosen source's name goes: past its ring, if
// that is too small to hold a name.
func (st *site) besideOrigin(v viewport) point {
	const roomyRing = 8 * dotsAcross // from its middle to its edge
	edge := tag{Source: st.origin}.corners()[1].x
	if dots := edge / v.scale; dots < 1 || dots > roomyRing {
		return point{}
	}
	return point{x: edge}
}

// tagMark is the symbol of a source that is the nth in its cell.
func tagMark(t tag, nth int) line {
	switch {
	case nth > 9:
		return bold.text("#")
	case nth > 1:
		return bold.text(strconv.Itoa(nth))
	case t.State == estimator.Stale:
		return stateInks[t.State].text("○")
	}
	return stateInks[t.State].text("●")
}
