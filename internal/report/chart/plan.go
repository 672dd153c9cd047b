package chart

import (
	"errors"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fix99/geo"
	"fix99/internal/report"
	"fix99/pseudorange"
)

const (
	siteRadius = 100e3 // metres; beyond it a sensor on the Earth is a satellite
	maxLabels  = 24    // more names than this would hide the plan
)

// view is a source in the axes of its intervals. On the Earth their origin is
// the estimate; elsewhere they are the input's own.
type view struct {
	Source
	frame geo.ENU
	axes  []string
}

func newView(s Source) *view {
	var origin geo.Vec
	if s.Report.Frame == pseudorange.Earth {
		origin = s.Report.Estimate.Position
	}
	return &view{s, s.Report.Frame.At(origin), s.Report.Frame.Axes()}
}

func (v *view) points(places ...geo.Vec) plotter.XYs {
	xys := make(plotter.XYs, len(places))
	for i, p := range places {
		p = v.frame.Local(p)
		xys[i] = plotter.XY{X: p.X, Y: p.Y}
	}
	return xys
}

// drawSite draws the sensors and the estimate's trail.
func (v *view) drawSite(c draw.Canvas) error {
	r, p := v.Report, newPanel("Plan", v.axes[0]+" (m)", v.axes[1]+" (m)")
	var trusted, doubted []geo.Vec
	var names plotter.XYLabels
	for i := range r.Sensors {
		s := &r.Sensors[i]
		switch {
		case r.Frame == pseudorange.Earth && s.Position.Sub(r.Estimate.Position).Norm() > siteRadius:
			continue
		case s.Fault != "":
			doubted = append(doubted, s.Position)
		default:
			trusted = append(trusted, s.Position)
		}
		if len(r.Sensors) <= maxLabels {
			names.XYs = append(names.XYs, v.points(s.Position)...)
			names.Labels = append(names.Labels, " "+report.Printable(s.Name))
		}
	}
	v.drawTrail(p)
	p.marks("sensor", v.points(trusted...), draw.TriangleGlyph{}, color.Black)
	p.marks("doubted", v.points(doubted...), draw.PyramidGlyph{}, truthColour)
	if len(names.XYs) > 0 {
		p.add(plotter.NewLabels(names))
	}
	return v.finishPlan(p, c)
}

// drawRegion draws the joint region and each run's own estimate.
func (v *view) drawRegion(c draw.Canvas) error {
	e, p := v.Report.Estimate, newPanel("Region", v.axes[0]+" (m)", v.axes[1]+" (m)")
	centre := v.points(e.Position)[0]
	var outline plotter.XYs
	for _, offset := range e.Region(0, 1) {
		outline = append(outline, plotter.XY{X: centre.X + offset[0], Y: centre.Y + offset[1]})
	}
	p.area(outline)
	p.marks("run", v.points(e.Runs...), draw.RingGlyph{}, runColour)
	return v.finishPlan(p, c)
}

// finishPlan adds the estimate and the truth, and draws the panel true to scale.
func (v *view) finishPlan(p *panel, c draw.Canvas) error {
	r := v.Report
	p.marks("candidate", v.points(r.Estimate.Candidates...), draw.SquareGlyph{}, estimateColour)
	p.marks("estimate", v.points(r.Estimate.Position), draw.CircleGlyph{}, estimateColour)
	if r.Truth != nil {
		p.marks("truth", v.points(*r.Truth.In(&r.Snapshot)), draw.CrossGlyph{}, truthColour)
	}
	return p.drawToScale(c)
}

// drawToScale draws a plan with its legend beside it.
func (p *panel) drawToScale(c draw.Canvas) error {
	const legend = 0.9 * vg.Inch
	c = draw.Crop(c, 0, -legend, 0, 0)
	p.Legend.Top, p.Legend.XOffs = true, legend
	x, y := (p.X.Min+p.X.Max)/2, (p.Y.Min+p.Y.Max)/2
	spanX, spanY := max(p.X.Max-p.X.Min, leastSpan(x)), max(p.Y.Max-p.Y.Min, leastSpan(y))
	// The room for data depends on the tick labels, and they on the ranges.
	room := c
	for range 3 {
		w, h := float64(room.Size().X), float64(room.Size().Y)
		half := 0.56 * max(spanX/w, spanY/h)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x-half*w, x+half*w, y-half*h, y+half*h
		room = p.DataCanvas(c)
	}
	p.Draw(c)
	return p.err
}

// leastSpan is the shortest axis about v on which ticks can be told apart.
func leastSpan(v float64) float64 { return max(1e-6, 1e-12*math.Abs(v)) }

// panel is a plot that keeps the errors of what is added to it.
type panel struct {
	*plot.Plot
	err error
}

func newPanel(title, x, y string) *panel {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColour, gridColour
	p.Add(grid)
	return &panel{Plot: p}
}

func (p *panel) add(item plot.Plotter, err error) bool {
	if p.err = errors.Join(p.err, err); err == nil {
		p.Add(item)
	}
	return err == nil
}

func (p *panel) line(xys plotter.XYs, colour color.Color, dashes ...vg.Length) *plotter.Line {
	if len(xys) == 0 {
		return nil
	}
	line, err := plotter.NewLine(xys)
	if !p.add(line, err) {
		return nil
	}
	line.Color, line.Dashes = colour, dashes
	return line
}

func (p *panel) area(outline plotter.XYs) {
	if len(outline) == 0 {
		return
	}
	if polygon, err := plotter.NewPolygon(outline); p.add(polygon, err) {
		polygon.Color, polygon.Width = bandColour, 0
	}
}

func (p *panel) marks(name string, xys plotter.XYs, shape draw.GlyphDrawer, colour color.Color) {
	if len(xys) == 0 {
		return
	}
	if scatter, err := plotter.NewScatter(xys); p.add(scatter, err) {
		scatter.GlyphStyle = draw.GlyphStyle{Color: colour, Radius: 3.5, Shape: shape}
		p.Legend.Add(name, scatter)
	}
}
