package chart

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/report"
	"fix99/internal/truth"
	"fix99/pseudorange"
)

// plan is a panel that shows places from above, true to scale.
type plan struct {
	*panel
	frame geo.ENU
}

// axesAt returns the axes of a picture. On the Earth they begin at a place, and
// elsewhere they are the input's own.
func axesAt(frame pseudorange.Frame, place geo.Vec) geo.ENU {
	if frame != pseudorange.Earth {
		place = geo.Vec{}
	}
	return frame.At(place)
}

func newPlan(title string, frame pseudorange.Frame, origin geo.Vec) *plan {
	x, y := "x (m)", "y (m)"
	if frame == pseudorange.Earth {
		g := geo.FromECEF(origin)
		x, y = fmt.Sprintf("east of %.8f° (m)", g.Lon), fmt.Sprintf("north of %.8f° (m)", g.Lat)
	}
	p := &plan{newPanel(title, x, y), axesAt(frame, origin)}
	p.toScale = true
	return p
}

func (p *plan) points(places ...geo.Vec) plotter.XYs {
	xys := make(plotter.XYs, len(places))
	for i, place := range places {
		place = p.frame.Local(place)
		xys[i] = plotter.XY{X: place.X, Y: place.Y}
	}
	return xys
}

func (p *plan) name(place geo.Vec, name string) { p.names.add(p.points(place)[0], name) }

// region shades where both horizontal axes lie together at a level.
func (p *plan) region(e *estimator.Estimate, level float64) {
	centre := p.points(e.Position)[0]
	var outline plotter.XYs
	for _, offset := range e.Region(0, 1) {
		outline = append(outline, plotter.XY{X: centre.X + offset[0], Y: centre.Y + offset[1]})
	}
	p.area(report.Percent(level)+" region", outline)
	if e.Axes[0].HalfWidth == 0 || e.Axes[1].HalfWidth == 0 { // a line has no area to shade
		p.line("", outline, skyBlue)
	}
}

// hasGroundSensors reports whether a report's sensors belong on a plan.
func hasGroundSensors(r *report.Report) bool {
	return len(r.Sensors) > 0 && r.Kind != pseudorange.Satellites && r.Kind != pseudorange.Fixes
}

// sensors marks each sensor of the sources once. It is suspect if any of them distrusts it.
func (p *plan) sensors(sources ...Source) {
	type identity struct {
		name  string
		place geo.Vec // if it has no name
	}
	var all []estimator.Sensor
	index := map[identity]int{}
	for _, source := range sources {
		if !hasGroundSensors(source.Report) {
			continue
		}
		for _, s := range source.Report.Sensors {
			id := identity{name: s.Name}
			if s.Name == "" {
				id.place = s.Position
			}
			if i, known := index[id]; !known {
				index[id], all = len(all), append(all, s)
			} else if s.Fault != "" {
				all[i].Fault = s.Fault
			}
		}
	}
	places := map[bool][]geo.Vec{}
	for _, s := range all {
		places[s.Fault != ""] = append(places[s.Fault != ""], s.Position)
		p.name(s.Position, s.Name)
	}
	p.marks("sensor", p.points(places[false]...), draw.TriangleGlyph{}, color.Black)
	p.marks("suspect sensor", p.points(places[true]...), draw.PyramidGlyph{}, truthColour)
}

// estimates marks where the sources ended, and where they truly were.
func (p *plan) estimates(name string, sources ...Source) {
	var places, candidates, truths []geo.Vec
	for _, s := range sources {
		r := s.Report
		places, candidates = append(places, r.Estimate.Position), append(candidates, r.Estimate.Candidates...)
		if r.Truth != nil {
			truths = append(truths, *r.Truth.In(&r.Snapshot))
		}
	}
	p.marks("candidate", p.points(candidates...), draw.SquareGlyph{}, estimateColour)
	p.marks(name, p.points(places...), draw.CircleGlyph{}, estimateColour)
	p.marks("truth", p.points(truths...), cross{}, truthColour)
}

// trueTrack draws where a source truly went, parted where that is not known.
func (p *plan) trueTrack(s Source, table *truth.Table) {
	if !table.Timed() {
		return
	}
	var stretch []geo.Vec
	for _, place := range s.Trail {
		if known := table.At(s.Report.Source, place.Time); known != nil {
			stretch = append(stretch, *known.In(&s.Report.Snapshot))
			continue
		}
		p.line("true track", p.points(stretch...), truthColour)
		stretch = nil
	}
	p.line("true track", p.points(stretch...), truthColour)
}

// track draws the way that a source went, in at most so many points.
func (p *plan) track(name string, s Source, most int, colour color.Color) {
	var way []geo.Vec
	step := len(s.Trail)/most + 1
	for i, place := range s.Trail {
		if i%step == 0 || i == len(s.Trail)-1 {
			way = append(way, place.Position)
		}
	}
	p.line(name, p.points(way...), colour)
}
