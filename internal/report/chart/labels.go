package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fix99/internal/report"
)

// labels writes names beside their places, each where it hides no mark and no
// earlier name. One that finds no such room is left out.
type labels struct {
	places plotter.XYs
	names  []string
	marks  plotter.XYs
}

// maxLabels is more than a plan has room for.
const maxLabels = 300

func (l *labels) add(place plotter.XY, name string) {
	if name != "" && len(l.names) < maxLabels {
		l.places, l.names = append(l.places, place), append(l.names, shortName(name))
	}
}

// shortName keeps the end of a long name, where topics and serial numbers differ.
func shortName(name string) string {
	const longest = 24
	runes := []rune(report.Printable(name))
	if len(runes) > longest {
		return "…" + string(runes[len(runes)+1-longest:])
	}
	return string(runes)
}

// Plot implements [plot.Plotter].
func (l *labels) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style, reach := lettering(nameSize), vg.Point{X: markRadius, Y: markRadius}
	style.YAlign = draw.YCenter
	var taken []vg.Rectangle
	for _, m := range l.marks {
		at := vg.Point{X: x(m.X), Y: y(m.Y)}
		taken = append(taken, vg.Rectangle{Min: at.Sub(reach), Max: at.Add(reach)})
	}
	for i, name := range l.names {
		at, size := vg.Point{X: x(l.places[i].X), Y: y(l.places[i].Y)}, vg.Point{X: style.Width(name), Y: nameSize}
		for _, box := range boxesAround(at, size) {
			if c.Contains(box.Min) && c.Contains(box.Max) && !slices.ContainsFunc(taken, func(t vg.Rectangle) bool { return overlap(t, box) }) {
				c.FillText(style, box.Min.Add(vg.Point{Y: size.Y / 2}), name)
				taken = append(taken, box)
				break
			}
		}
	}
}

// boxesAround returns the places for a name: right, left, above and below, and then the corners.
func boxesAround(at, size vg.Point) (boxes []vg.Rectangle) {
	const clearance = markRadius + 2
	for _, side := range []vg.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}} {
		half := size.Scale(0.5)
		centre := at.Add(vg.Point{X: side.X * (half.X + clearance), Y: side.Y * (half.Y + clearance)})
		boxes = append(boxes, vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)})
	}
	return boxes
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
