package tui

import (
	"cmp"
	"slices"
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
	const leastStack = 14                              // rows
	width := localList
	if slices.ContainsFunc(m.frame.Sources, func(s Source) bool { return s.Frame == pseudorange.Earth }) {
		width = earthList
	}
	if len(m.frame.Zones) > 0 {
		width += 10
	}
	var list, plan canvas
	switch {
	case m.siteLayout == listAlone:
		list = c
	case m.siteLayout == planAlone:
		plan = c
	case c.w >= width+leastPlan:
		list, plan = c.columns(width + (c.w-width-leastPlan)/3)
	case c.h < leastStack:
		list = c
	default:
		list, plan = c.rows(min(max(len(m.frame.Sources), 1)+3, max(c.h*2/5, 4)))
	}
	if list.w > 0 {
		m.drawSources(m.drawAnchors(list))
	}
	if plan.w > 0 {
		m.drawSitePlan(plan)
	}
}

// drawAnchors lists the anchors' health at the foot of c, if there is room, and returns the rest.
func (m *model) drawAnchors(c canvas) canvas {
	const leastList = 12 // rows
	lines := anchorLines(m.frame.Anchors)
	if len(lines) == 0 || c.h < leastList {
		return c
	}
	rest, foot := c.rows(c.h - min(len(lines)+2, c.h/3))
	foot.frame(panel{title: "Anchors", notes: []line{windowAt(0, foot.h-2, len(lines)).note()}}).writeLines(lines)
	return rest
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
	anchors   []post
	areas     []area
	unlocated int
	elsewhere int // in another frame, or too far round the Earth for a flat plan
}

// post is an anchor on the plan.
type post struct {
	point
	name string
	mark line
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
	st.placeAnchors(&m.frame, project)
	st.areas = areasOf(m.frame.Zones, st.origin.Frame, st.origin.Estimate.Position)
	return st
}

// placeAnchors projects the site's anchors or, if it has none by name, the sensors of the source on show.
func (st *site) placeAnchors(f *Frame, project func(geo.Vec) (on point, near bool)) {
	for i := range f.Anchors {
		a := &f.Anchors[i]
		if p, near := project(a.Position); near && (a.Frame == pseudorange.Earth) == (st.origin.Frame == pseudorange.Earth) {
			st.anchors = append(st.anchors, post{p, a.Name, a.mark()})
		}
	}
	if len(f.Anchors) > 0 || !st.chosen {
		return
	}
	for i := range f.Snapshot.Sensors[:min(len(f.Snapshot.Sensors), mostMarked)] {
		sensor := &f.Snapshot.Sensors[i]
		if p, near := project(sensor.Position); near {
			st.anchors = append(st.anchors, post{p, sensor.Name, sensorMark(sensor)})
		}
	}
}

// extent holds every source and anchor, and the zones and regions that do not dwarf the rest.
func (st *site) extent() extent {
	all := noExtent
	for _, t := range st.tags {
		all = all.with(t.point)
	}
	for _, s := range st.anchors {
		all = all.with(s.point)
	}
	size := all.size()
	for _, t := range st.tags {
		if t.State != estimator.Stale && (t.reach() < size/4 || t.Source == st.origin && (t.reach() < size || len(st.tags) == 1)) {
			all = all.with(t.corners()...)
		}
	}
	const farthestZone = 4 // times the size of the rest
	for _, a := range st.areas {
		if wider := all.with(slices.Concat(a.rings...)...); wider.size() < farthestZone*size || len(st.anchors) == 0 && a.State != "outside" {
			all = wider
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
