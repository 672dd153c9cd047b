package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fix99/internal/report"
	"fix99/internal/truth"
)

// trackColours tell neighbouring tracks apart.
var trackColours = [...]color.NRGBA{skyBlue, orange, green, purple}

// sitePlan shows all sources on one plan. They are all on the Earth, or all not.
func sitePlan(sources []Source, table *truth.Table) Picture {
	const (
		mostPoints  = 40000 // of all tracks together
		mostRegions = 1000
	)
	first := sources[0].Report
	p := newPlan(fmt.Sprintf("Site, with %d sources", len(sources)), first.Frame, first.Estimate.Position)
	for i, s := range sources {
		colour := trackColours[i%len(trackColours)]
		if len(sources) <= MaxDetailed {
			p.trueTrack(s, table)
		} else {
			colour.A /= 2 // so that names stay legible
		}
		p.track("track", s, mostPoints/len(sources)+1, colour)
	}
	p.regions(sources[:min(len(sources), mostRegions)])
	p.estimates("last position", sources...)
	p.sensors(sources...)
	for _, s := range sources {
		p.name(s.Report.Estimate.Position, s.Report.Source)
	}
	return row("Where each source ended, and the way of those that moved. A name is left out where it would hide another.", planHeight, p.panel)
}

// regions shades those of the sources. One that is far wider than usual may run off the plan.
func (p *plan) regions(sources []Source) {
	const farWider = 10 // times the median
	var widths []float64
	for _, s := range sources {
		widths = append(widths, horizontalWidth(s))
	}
	slices.Sort(widths)
	for _, s := range sources {
		x, y := p.X, p.Y
		p.region(s.Report.Estimate, s.Report.Confidence)
		if horizontalWidth(s) > farWider*widths[len(widths)/2] {
			p.X, p.Y = x, y
		}
	}
}

func horizontalWidth(s Source) float64 {
	axes := &s.Report.Estimate.Axes
	return max(axes[0].HalfWidth, axes[1].HalfWidth)
}

// widthsBySource shows the last half-widths of each source.
func widthsBySource(sources []Source) Picture {
	const mostNames = 64
	p := newPanel("Last half-widths at "+report.Percent(sources[0].Report.Confidence), "", "half-width (m)")
	var names plot.ConstantTicks
	var horizontal, vertical plotter.XYs
	for i, s := range sources {
		x, axes := float64(i+1), &s.Report.Estimate.Axes
		names = append(names, plot.Tick{Value: x, Label: cmp.Or(shortName(s.Report.Source), "unnamed") + " "})
		if w := horizontalWidth(s); isWidth(w) {
			horizontal = append(horizontal, plotter.XY{X: x, Y: w})
		}
		if w := axes[2].HalfWidth; isWidth(w) {
			vertical = append(vertical, plotter.XY{X: x, Y: w})
		}
	}
	if len(horizontal)+len(vertical) == 0 {
		return Picture{}
	}
	p.marks("the wider horizontal axis", horizontal, draw.CircleGlyph{}, axisColour[0])
	p.marks("vertical", vertical, draw.RingGlyph{}, axisColour[2])
	p.scaleWidths()
	p.X.Min, p.X.Max = 0.5, float64(len(sources))+0.5
	if len(sources) > mostNames {
		p.X.Label.Text = "source, in the order first heard"
	} else {
		p.X.Tick.Marker = names
		label := &p.X.Tick.Label
		label.Font.Size, label.Rotation, label.XAlign, label.YAlign = nameSize, math.Pi/2, draw.XRight, draw.YCenter
	}
	return row("How well each source is placed. An axis that is given or unbounded has no mark.", 4*vg.Inch, p)
}

// distribution shows, for each direction, the share of errors up to each size.
func distribution(errors []truth.Errors) Picture {
	const steps = 500
	var panels []*panel
	for _, e := range errors {
		p, n := newPanel("Distribution of "+e.Direction+" errors", "", "estimates within it (%)"), len(e.Distances)
		var curve plotter.XYs
		for i := 0; i < n; i += min(n/steps+1, max(n-1-i, 1)) {
			curve = append(curve, plotter.XY{X: e.Distances[i], Y: 100 * float64(i+1) / float64(n)})
		}
		p.line("", curve, estimateColour)
		p.marks("median "+truth.Metres(e.Median()), plotter.XYs{{X: e.Median(), Y: 50}}, draw.CircleGlyph{}, green)
		p.marks("95th percentile "+truth.Metres(e.Percentile95()), plotter.XYs{{X: e.Percentile95(), Y: 95}}, draw.BoxGlyph{}, truthColour)
		const tail = 3 // times the 95th percentile, beyond which a few errors would squeeze the rest
		largest := e.Distances[n-1]
		p.X.Label.Text = "error (m); the largest is " + truth.Metres(largest)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, max(min(largest, tail*e.Percentile95()), leastSpan(0)), 0, 100
		panels = append(panels, p)
	}
	return row("All estimates that were compared with the truth. A horizontal error is a distance.", 3.75*vg.Inch, panels...)
}
