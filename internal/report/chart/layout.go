package chart

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"fix99/geo"
	"fix99/internal/report"
	"fix99/pseudorange"
)

// WriteLayout draws a plan of a site's anchors, with the region of each that was
// found, into a PNG or SVG file. At least one has a position.
func WriteLayout(path string, l *report.Layout) error {
	anchors, axes := l.Anchors(), l.Frame.Axes()
	v := view{frame: l.Frame.At(geo.Vec{})}
	if l.Frame == pseudorange.Earth {
		v.frame = l.Frame.At(anchors[0].Position)
	}
	p := newPanel(fmt.Sprintf("Anchors, with their %.4g%% regions", 100*l.Confidence), axes[0]+" (m)", axes[1]+" (m)")
	var known, found, others []geo.Vec
	var names plotter.XYLabels
	for _, a := range anchors {
		centre := v.points(a.Position)[0]
		names.XYs, names.Labels = append(names.XYs, centre), append(names.Labels, "  "+report.Printable(a.Name))
		e := l.Estimate(a.Name)
		if e == nil {
			known = append(known, a.Position)
			continue
		}
		var outline plotter.XYs
		for _, offset := range e.Region(0, 1) {
			outline = append(outline, plotter.XY{X: centre.X + offset[0], Y: centre.Y + offset[1]})
		}
		p.area(outline)
		found = append(found, a.Position)
		if e.Candidates != nil {
			others = append(others, e.Candidates[1])
			p.line(v.points(e.Candidates...), trailColour, 3, 3)
		}
	}
	p.marks("known", v.points(known...), draw.PyramidGlyph{}, color.Black)
	p.marks("found", v.points(found...), draw.CircleGlyph{}, estimateColour)
	p.marks("also fits", v.points(others...), draw.RingGlyph{}, truthColour)
	p.add(plotter.NewLabels(names))
	return render(path, height, func(c draw.Canvas) error { return p.drawToScale(draw.Crop(c, margin, -margin, margin, -margin)) })
}
