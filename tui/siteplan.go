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
	if len(st.anchors) > 0 {
		p.foot = append(p.foot, teal.text("▲").and(faint, " anchors"))
	}
	v := newViewport(c.frame(p), st.extent(), m.siteZoom)
	st.tags = slices.DeleteFunc(st.tags, func(t tag) bool {
		_, _, inView := v.cell(t.point)
		return !inView
	})
	drawAreas(v, st.areas)
	st.drawRegions(v, m.region)
	if note := c.part(2, c.h-2, c.w-4, 1); st.crowded(v) {
		note.writeRight(0, faint.text("a dot each"))
	}
	st.drawMarks(v, m.sourceNames())
}

const (
	// cellsATag is the room that a source needs for a symbol of its own.
	cellsATag = 16
	// leastRing is the radius in dots from which a ring clears the symbol inside it.
	leastRing = 3
)

func (st *site) crowded(v viewport) bool { return len(st.tags) > max(v.w*v.h/cellsATag, 2) }

// ringed reports whether a source's region can be read: it is of the present, larger than
// a symbol, and clear of all other sources with their regions and names.
func (st *site) ringed(t tag, v viewport) bool {
	if t.State == estimator.Stale || t.reach() < leastRing*v.scale {
		return false
	}
	return !slices.ContainsFunc(st.tags, func(other tag) bool {
		const beyondInterval, nameRoom = 1.2, 8 * dotsAcross
		return other.Source != t.Source && math.Hypot(t.x-other.x, t.y-other.y) < beyondInterval*(t.reach()+min(other.reach(), t.reach()))+nameRoom*v.scale
	})
}

// drawRegions draws the regions that can be read, and that of the source on show if it
// is larger than a symbol. The sources of a crowd are dots.
func (st *site) drawRegions(v viewport, region func(e *estimator.Estimate, i, j int) [][2]float64) {
	dots := v.layer()
	outline := func(t tag) {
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
	} else {
		for _, t := range st.tags {
			if st.ringed(t, v) {
				outline(t)
			}
		}
		dots.paint(faint, '.')
	}
	if own := (tag{Source: st.origin}); st.chosen && own.State != estimator.Stale && own.reach() >= leastRing*v.scale {
		outline(own)
		dots.paint(accent, '*')
	}
}

// drawMarks draws the symbols, and then as many names as find room: the chosen
// source's, the anchors', the zones' and the other sources'.
func (st *site) drawMarks(v viewport, peers iter.Seq[string]) {
	tags := st.tags
	if st.crowded(v) {
		tags = slices.DeleteFunc(slices.Clone(tags), func(t tag) bool { return !t.Alarm })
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
	var anchors []caption
	for _, a := range st.anchors {
		v.mark(a.point, a.mark)
		if _, _, inView := v.cell(a.point); inView && a.name != "" && len(anchors) < v.w*v.h/cellsATag {
			anchors = append(anchors, caption{a.point, a.mark[0].ink, a.name})
		}
	}
	if st.chosen {
		v.mark(point{}, bold.text("+"))
		v.captions([]caption{{st.besideOrigin(v), accent | bold, st.origin.Name}}, peers)
	}
	v.captions(anchors, namesOf(st.anchors, func(a *post) string { return a.name }))
	nameAreas(v, st.areas, true)
	v.captions(st.names(tags, func(t tag) bool { return sharing[cellOf(t)] == 1 }), peers)
}

// names returns those of the sources that have an alarm, and then of those that have a cell to themselves.
func (st *site) names(tags []tag, alone func(tag) bool) (names []caption) {
	for _, t := range tags {
		switch {
		case t.Source == st.origin && st.chosen, len(names) == mostNamed:
		case t.Alarm:
			names = slices.Insert(names, 0, caption{t.point, bad, t.Name})
		case alone(t):
			names = append(names, caption{t.point, plain, t.Name})
		}
	}
	return names
}

// mostNamed bounds the work of finding room for names.
const mostNamed = 200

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
	case t.Alarm:
		return (bad | bold | inverse).text("!")
	case nth > 9:
		return bold.text("#")
	case nth > 1:
		return bold.text(strconv.Itoa(nth))
	case t.State == estimator.Stale:
		return stateInks[t.State].text("○")
	}
	return stateInks[t.State].text("●")
}
