package chart

import (
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"fix99/internal/history"
	"fix99/pseudorange"
)

// bAxis is the index of b among a sample's half-widths.
const bAxis = 3

// drawBands draws each axis inside its interval over time, one above another.
func (v *view) drawBands(c draw.Canvas) (err error) {
	r, e := v.Report, v.Report.Estimate
	samples := append(slices.Clone(v.History), history.Sample{
		Time: r.Time, Position: e.Position, B: e.B,
		HalfWidth: [4]float64{e.Axes[0].HalfWidth, e.Axes[1].HalfWidth, e.Axes[2].HalfWidth, e.BInterval.HalfWidth},
	})
	var rows [][]*plot.Plot
	add := func(name string, axis int) {
		p := v.band(name, axis, samples)
		rows, err = append(rows, []*plot.Plot{p.Plot}), errors.Join(err, p.err)
	}
	for axis, name := range v.axes {
		add(name, axis)
	}
	if r.Clock == pseudorange.ClockConstant {
		add("b", bAxis)
	}
	rows[0][0].Title.Text = "Convergence"
	_, unit := v.timeUnit()
	rows[len(rows)-1][0].X.Label.Text = "elapsed (" + unit + ")"
	for i, cells := range plot.Align(rows, draw.Tiles{Rows: len(rows), Cols: 1, PadY: margin}, c) {
		rows[i][0].Draw(cells[0])
	}
	return err
}

// timeUnit returns the unit that suits the length of the run, and its symbol.
func (v *view) timeUnit() (time.Duration, string) {
	switch elapsed := v.Report.Elapsed; {
	case elapsed > 3*time.Hour:
		return time.Hour, "h"
	case elapsed > 15*time.Minute:
		return time.Minute, "min"
	}
	return time.Second, "s"
}

func (v *view) band(name string, axis int, samples []history.Sample) *panel {
	r := v.Report
	unit, _ := v.timeUnit()
	centre := make(plotter.XYs, len(samples))
	// The scale leaves out the first wide intervals, which would flatten the rest.
	low, high := math.Inf(1), math.Inf(-1)
	for i := range samples {
		s := &samples[i]
		centre[i] = plotter.XY{X: float64(r.Elapsed+s.Time.Sub(r.Time)) / float64(unit), Y: s.B}
		if axis != bAxis {
			centre[i].Y = v.frame.Local(s.Position).Array()[axis]
		}
		if i >= len(samples)/20 {
			w := s.HalfWidth[axis]
			if math.IsInf(w, 1) {
				w = 0
			}
			low, high = min(low, centre[i].Y-w), max(high, centre[i].Y+w)
		}
	}
	truths := v.trueLines(axis, samples, centre)
	for _, at := range slices.Concat(truths...) {
		low, high = min(low, at.Y), max(high, at.Y)
	}
	room := max(0.15*(high-low), leastSpan(high))
	low, high = low-room, high+room

	outline := make(plotter.XYs, 2*len(samples))
	for i, c := range centre {
		w := samples[i].HalfWidth[axis]
		outline[i] = plotter.XY{X: c.X, Y: min(max(c.Y-w, low), high)}
		outline[len(outline)-1-i] = plotter.XY{X: c.X, Y: min(max(c.Y+w, low), high)}
	}
	p := newPanel("", "", name+" (m)")
	p.area(outline)
	p.line(centre, estimateColour)
	for _, line := range truths {
		p.line(line, truthColour, 4, 3)
	}
	p.Y.Min, p.Y.Max = low, high
	return p
}

// trueLines returns the truth along an axis at the times of the samples, whose
// places across the chart are those of centre.
func (v *view) trueLines(axis int, samples []history.Sample, centre plotter.XYs) (lines []plotter.XYs) {
	times := make([]pseudorange.Time, len(samples))
	for i := range samples {
		times[i] = samples[i].Time
	}
	for _, stretch := range v.trueStretches(times) {
		if axis == bAxis || axis == 2 && stretch[0].flat {
			return nil
		}
		var line plotter.XYs
		for _, at := range stretch {
			line = append(line, plotter.XY{X: centre[at.index].X, Y: at.local.Array()[axis]})
		}
		lines = append(lines, line)
	}
	return lines
}
