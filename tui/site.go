package tui

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// siteLayout says which panels the site view has.
type siteLayout int

const (
	listAndPlan siteLayout = iota
	listAlone
	planAlone
	siteLayouts
)

// drawSite draws the list of sources and their plan, side by side if both have room.
func (m *model) drawSite(c canvas) {
	const localList, earthList, leastPlan = 50, 70, 30 // widths
	width := localList
	if slices.ContainsFunc(m.frame.Sources, func(s Source) bool { return s.Frame == pseudorange.Earth }) {
		width = earthList
	}
	var list, plan canvas
	switch {
	case m.siteLayout == listAlone:
		list = c
	case m.siteLayout == planAlone:
		plan = c
	case c.w >= width+leastPlan:
		list, plan = c.columns(width + (c.w-width-leastPlan)/3)
	default:
		list, plan = c.rows(min(max(len(m.frame.Sources), 1)+3, max(c.h*2/5, 4)))
	}
	if list.w > 0 {
		m.drawSources(list)
	}
	if plan.w > 0 {
		m.drawSitePlan(plan)
	}
}

// siteFrame is what sources must share to be drawn on one plan.
type siteFrame struct {
	frame pseudorange.Frame
	datum string
}

// frameOf takes a datum without its gloss and spaces, as receivers differ in those.
func frameOf(s *Source) siteFrame {
	if s.Frame != pseudorange.Earth {
		return siteFrame{frame: s.Frame}
	}
	name, _, _ := strings.Cut(s.Datum, " (")
	return siteFrame{s.Frame, cmp.Or(strings.Replace(name, "WGS 84", "WGS84", 1), "WGS84")}
}

func sameFrame(a, b *Source) bool {
	return a.Frame == b.Frame && (a.Datum == b.Datum || frameOf(a) == frameOf(b))
}

func (f siteFrame) String() string {
	return cmp.Or(f.datum, "local "+strings.Join(f.frame.Axes(), ""))
}

// located reports whether a source has a place on a plan.
func located(s *Source) bool {
	return s.Estimate != nil && s.Estimate.Axes[0].Bounded() && s.Estimate.Axes[1].Bounded()
}

// site is what the site's plan draws, in metres from the source at its origin.
type site struct {
	origin    *Source // the one on show, or else the first that has a place
	chosen    bool    // it is the one on show
	tags      []tag
	sensors   []landmark // of the source on show
	unlocated int
	elsewhere int // in another frame, or too far round the Earth for a flat plan
}

// tag is a source on the plan.
type tag struct {
	point
	*Source
}

// reach is the larger of the half-widths on the plan.
func (t tag) reach() float64 { return max(t.Estimate.Axes[0].HalfWidth, t.Estimate.Axes[1].HalfWidth) }

// site projects the listed sources that share the frame of the one on show.
func (m *model) site() (st site) {
	rows := m.list.rows
	at := m.chosen()
	if st.chosen = at >= 0 && located(rows[at]); !st.chosen {
		at = slices.IndexFunc(rows, located)
	}
	if at < 0 {
		return site{unlocated: len(rows)}
	}
	st.origin, st.tags = rows[at], make([]tag, 0, len(rows))
	local := st.origin.Frame.At(st.origin.Estimate.Position)
	project := func(p geo.Vec) (on point, near bool) {
		v := local.Local(p)
		return point{v.X, v.Y}, st.origin.Frame != pseudorange.Earth || v.Norm() < beyondSight
	}
	for _, s := range rows {
		if !located(s) {
			st.unlocated++
		} else if p, near := project(s.Estimate.Position); near && sameFrame(s, st.origin) {
			st.tags = append(st.tags, tag{p, s})
		} else {
			st.elsewhere++
		}
	}
	for i := range m.frame.Snapshot.Sensors {
		sensor := &m.frame.Snapshot.Sensors[i]
		if p, near := project(sensor.Position); near && st.chosen {
			st.sensors = append(st.sensors, landmark{p, sensor})
		}
	}
	return st
}

// extent holds every source and sensor, and the regions that do not dwarf the rest.
func (st *site) extent() extent {
	all := noExtent
	for _, t := range st.tags {
		all = all.with(t.point)
	}
	for _, s := range st.sensors {
		all = all.with(s.point)
	}
	size := all.size()
	for _, t := range st.tags {
		if t.reach() < size || t.Source == st.origin {
			all = all.with(t.corners()...)
		}
	}
	return all
}

// corners bound a tag's region, which reaches a little further than its intervals.
func (t tag) corners() []point {
	const beyondInterval = 1.4
	x, y := beyondInterval*t.Estimate.Axes[0].HalfWidth, beyondInterval*t.Estimate.Axes[1].HalfWidth
	return []point{{t.x - x, t.y - y}, {t.x + x, t.y + y}}
}

// notes say what the plan leaves out.
func (st *site) notes() (notes []line) {
	if st.elsewhere > 0 {
		notes = append(notes, caution.text(count(st.elsewhere)+" elsewhere"), faint.text(frameOf(st.origin).String()))
	}
	if st.unlocated > 0 {
		notes = append(notes, caution.text(count(st.unlocated)+" unplaced"))
	}
	return notes
}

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
		plain.text("○").and(faint, " stale"), bold.text("2").and(faint, " together"), teal.text("▲").and(faint, " sensors"),
	}
	v := newViewport(c.frame(p), st.extent(), m.siteZoom)
	st.tags = slices.DeleteFunc(st.tags, func(t tag) bool {
		_, _, inView := v.cell(t.point)
		return !inView
	})
	st.drawRegions(v, m.region)
	if st.crowded(v) {
		c.part(2, c.h-2, c.w-4, 1).writeRight(0, faint.text("a dot each"))
	}
	st.drawMarks(v, m.sourceNames())
}

// cellsATag is the room that a source needs for a symbol and a region of its
// own. With less, the regions would merge into a blot.
const cellsATag = 16

func (st *site) crowded(v viewport) bool { return len(st.tags) > max(v.w*v.h/cellsATag, 2) }

// drawRegions draws the regions that are larger than a symbol. In a crowd, all
// but the source on show are dots instead.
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
	} else {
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
		names = append(names, caption{point{}, accent | bold, st.origin.Name})
	}
	for _, t := range tags {
		if sharing[cellOf(t)] == 1 && (t.Source != st.origin || !st.chosen) && len(tags) <= mostMarked {
			names = append(names, caption{t.point, plain, t.Name})
		}
	}
	v.captions(names, peers)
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
