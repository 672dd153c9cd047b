package tui

import (
	"math"
	"slices"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// projections are the pairs of axes, across and up, that the plan can show.
var projections = [...][2]int{{0, 1}, {0, 2}, {1, 2}}

// beyondSight is the distance in metres from which a sensor on the Earth is a
// satellite, and belongs to the sky plot.
const beyondSight = 500e3

// scene is what the plan draws, in metres from the estimate.
type scene struct {
	located    bool       // there is an estimate
	halfWidth  [2]float64 // across and up
	region     []point
	runs       []point
	candidates []point
	truth      []point // none or one
	trail      []point
	travelled  []point // the part of the trail that was movement
	sensors    []landmark
	areas      []area
}

type landmark struct {
	point
	sensor *estimator.Sensor
}

// drawPlan draws the scene from above or from a side. An interval of centimetres
// is lost among sensors metres away, so a close-up of it stands beside them.
func (m *model) drawPlan(c canvas) {
	s := m.shown()
	across, up := projections[m.projection][0], projections[m.projection][1]
	if s.Frame == pseudorange.Plane {
		across, up = 0, 1
	}
	sc := m.scene(s, across, up)
	names := s.Frame.Axes()
	p := panel{
		title: "Plan",
		notes: []line{faint.text(names[across] + " → " + names[up] + " ↑"), zoomNote(m.planZoom)},
		foot:  sc.legend(s.Confidence),
		hints: []line{hint("+ -", "zoom"), hint("z", "close-up")},
	}
	if up == 2 {
		p.title = "Side view"
	}
	if m.closeUp {
		p.hints[1] = hint("z", "scene")
	}
	if s.Frame != pseudorange.Plane {
		p.hints = append(p.hints, hint("v", "side"))
	}
	for i, axis := range [2]int{across, up} {
		if !finite(sc.halfWidth[i]) {
			p.notes = append(p.notes, caution.text(names[axis]+" unbounded"))
		}
	}
	c = c.frame(p)

	near, all := sc.extents()
	switch {
	case !sc.located && len(sc.sensors) == 0:
		c.say("Nothing to draw yet.")
	case m.closeUp && sc.located:
		sc.draw(newViewport(c, near, m.planZoom), "close-up")
	case m.planZoom != 0 || sc.region == nil || all.size() < 4*near.size() || c.w < 30:
		sc.draw(newViewport(c, all, m.planZoom), "")
	default:
		whole, closeUp := c.columns(c.w * 11 / 20)
		closeUp.upright(0, "│")
		sc.draw(newViewport(whole, all, 0), "")
		sc.draw(newViewport(closeUp.part(2, 0, c.w, c.h), near, 0), "close-up")
	}
}

func zoomNote(doublings int) line {
	switch {
	case doublings > 0:
		return caution.text("zoom " + count(int64(1)<<doublings) + "×")
	case doublings < 0:
		return caution.text("zoom 1/" + count(int64(1)<<-doublings))
	}
	return nil
}

// scene projects the frame onto two of its axes.
func (m *model) scene(s *estimator.Snapshot, across, up int) (sc scene) {
	var origin geo.Vec
	switch {
	case s.Estimate != nil:
		origin = s.Estimate.Position
	case len(s.Sensors) > 0 && (s.Frame != pseudorange.Earth || geo.FromECEF(s.Sensors[0].Position).Height < beyondSight):
		origin = s.Sensors[0].Position
	default:
		return sc
	}
	local := s.Frame.At(origin)
	project := func(p geo.Vec) point {
		v := local.Local(p).Array()
		return point{v[across], v[up]}
	}
	for i := range s.Sensors {
		if at := s.Sensors[i].Position; s.Frame != pseudorange.Earth || at.Sub(origin).Norm() < beyondSight {
			sc.sensors = append(sc.sensors, landmark{project(at), &s.Sensors[i]})
		}
	}
	if up == 1 {
		sc.areas = areasOf(m.frame.Zones, s.Frame, origin)
	}
	if m.frame.Truth != nil {
		sc.truth = []point{project(*m.frame.Truth)}
	}
	e := s.Estimate
	if e == nil {
		return sc
	}
	sc.located, sc.halfWidth = true, [2]float64{e.Axes[across].HalfWidth, e.Axes[up].HalfWidth}
	for _, p := range m.region(e, across, up) {
		sc.region = append(sc.region, point{p[0], p[1]})
	}
	for _, p := range e.Runs {
		sc.runs = append(sc.runs, project(p))
	}
	for _, p := range e.Candidates {
		sc.candidates = append(sc.candidates, project(p))
	}
	sc.follow(&m.frame, across, up, project)
	return sc
}

// follow gives the scene its trail, which ends at the estimate.
func (sc *scene) follow(f *Frame, across, up int, project func(geo.Vec) point) {
	if len(f.Trail) > 0 {
		for _, p := range f.Trail {
			sc.travelled = append(sc.travelled, project(p))
		}
		sc.trail = slices.Concat(sc.travelled, []point{{}})
		return
	}
	history := f.History
	for i := range history {
		h := &history[i]
		if !finite(h.HalfWidth[across] + h.HalfWidth[up]) {
			continue
		}
		moving := h.State == estimator.Moving
		if moving {
			sc.travelled = append(sc.travelled, project(h.Position))
		}
		// The first guesses at a resting source would scribble over the view.
		if len(sc.travelled) > 0 || i >= len(history)/4 {
			sc.trail = append(sc.trail, project(h.Position))
		}
	}
	sc.trail = append(sc.trail, point{})
}

// extents returns what the close-up and the whole view must hold.
func (sc *scene) extents() (near, all extent) {
	near = noExtent
	if sc.located {
		var reach point
		if finite(sc.halfWidth[0]) {
			reach.x = sc.halfWidth[0]
		}
		if finite(sc.halfWidth[1]) {
			reach.y = sc.halfWidth[1]
		}
		if sc.region == nil { // show a strip with space on both sides
			reach = point{3 * reach.x, 3 * reach.y}
		} else {
			near = near.with(sc.runs...)
		}
		near = near.with(reach, point{-reach.x, -reach.y}).with(sc.region...).with(sc.candidates...)
		for _, p := range sc.truth {
			if math.Hypot(p.x, p.y) < 4*math.Hypot(reach.x, reach.y) {
				near = near.with(p)
			}
		}
	}
	all = near.with(sc.truth...).with(sc.travelled...)
	for _, s := range sc.sensors {
		all = all.with(s.point)
	}
	return near, all
}

func (sc *scene) legend(level float64) (legend []line) {
	add := func(present bool, k ink, glyph, name string) {
		if present {
			legend = append(legend, k.text(glyph).and(faint, " "+name))
		}
	}
	add(sc.region != nil, accent, "◌", percent(level)+" region")
	add(len(sc.runs) > 0, violet, "•", "runs")
	add(len(sc.truth) > 0, good, "◆", "truth")
	add(len(sc.sensors) > 0, teal, "▲", "sensors")
	add(len(sc.trail) > 1, faint, "…", "trail")
	return legend
}

// mostMarked is the most sensors that get a symbol and a name, not just a dot.
const mostMarked = 40

// draw draws the scene in v, the most important last.
func (sc *scene) draw(v viewport, title string) {
	drawAreas(v, sc.areas)
	dots := v.layer()
	v.path(dots, sc.trail)
	dots.paint(faint, '.')
	if len(sc.sensors) > mostMarked {
		for _, s := range sc.sensors {
			dots.dot(v.dot(s.point))
		}
		dots.paint(teal, '^')
	}
	v.path(dots, sc.region)
	if sc.located && sc.region == nil {
		far := float64(dots.w+dots.h)*v.scale + math.Hypot(v.centre.x, v.centre.y)
		for _, side := range [2]float64{-1, 1} {
			x, y := side*sc.halfWidth[0], side*sc.halfWidth[1]
			v.path(dots, []point{{x, -far}, {x, far}})
			v.path(dots, []point{{-far, y}, {far, y}})
		}
	}
	dots.paint(accent, '*')
	v.write(0, 0, faint.text(title))
	sc.drawMarks(v)
	nameAreas(v, sc.areas, false)
}

// drawMarks draws what has a symbol or a name.
func (sc *scene) drawMarks(v viewport) {
	if len(sc.sensors) <= mostMarked {
		for _, s := range sc.sensors {
			v.mark(s.point, sensorMark(s.sensor))
		}
	}
	for _, p := range sc.runs {
		v.mark(p, violet.text("•"))
	}
	if sc.located {
		v.mark(point{}, bold.text("+"))
	}
	// The truth may cover the estimate only where the ring still shows the place.
	ringed := max(sc.halfWidth[0], sc.halfWidth[1]) > dotsDown*v.scale
	for _, p := range sc.truth {
		if x, y, ok := v.cell(p); ok && (ringed || v.at(x, y).r != '+') {
			v.mark(p, (good | bold).text("◆"))
		}
	}
	sc.drawCandidates(v)
	if len(sc.sensors) <= mostMarked {
		var names []caption
		for _, s := range sc.sensors {
			if _, _, inView := v.cell(s.point); inView && s.sensor.Name != "" {
				names = append(names, caption{s.point, sensorMark(s.sensor)[0].ink, s.sensor.Name})
			}
		}
		v.captions(names, namesOf(sc.sensors, func(s *landmark) string { return s.sensor.Name }))
	}
}

// drawCandidates writes the letters of candidates that share a cell side by side,
// as it is for mirror images seen from above.
func (sc *scene) drawCandidates(v viewport) {
	letters := map[[2]int]string{}
	for i, p := range sc.candidates {
		if x, y, ok := v.cell(p); ok {
			here := letters[[2]int{x, y}] + candidateName(i)
			letters[[2]int{x, y}] = here
			v.write(min(x, v.w-len(here)), y, (caution | bold).text(here))
		}
	}
}

func sensorMark(s *estimator.Sensor) line {
	switch {
	case s.SetAside:
		return bad.text("×")
	case s.Fault != "":
		return caution.text("▲")
	}
	return teal.text("▲")
}
