package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg/draw"

	"fix99/geo"
	"fix99/internal/report"
)

// WriteLayout draws a plan of a site's anchors, with the region of each that was
// found, into a PNG or SVG file. At least one has a position.
func WriteLayout(path string, l *report.Layout) error {
	anchors := l.Anchors()
	p := newPlan("Anchors", l.Frame, anchors[0].Position)
	var known, found, others []geo.Vec
	for _, a := range anchors {
		p.name(a.Position, a.Name)
		e := l.Estimate(a.Name)
		if e == nil {
			known = append(known, a.Position)
			continue
		}
		p.region(e, l.Confidence)
		found = append(found, a.Position)
		if e.Candidates != nil {
			others = append(others, e.Candidates[1])
			p.line("", p.points(e.Candidates...), trailColour, 3, 3)
		}
	}
	p.marks("known", p.points(known...), draw.PyramidGlyph{}, color.Black)
	p.marks("found", p.points(found...), draw.CircleGlyph{}, estimateColour)
	p.marks("also fits", p.points(others...), draw.RingGlyph{}, truthColour)
	return Write(path, row("", planHeight, p.panel))
}
