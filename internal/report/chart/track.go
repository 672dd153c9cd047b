package chart

import (
	"gonum.org/v1/plot/plotter"

	"fix99/geo"
	"fix99/pseudorange"
)

// drawTrail draws the way that a source went, over its true track. Of a source
// at rest it draws how the estimate got there.
func (v *view) drawTrail(p *panel) {
	var trail []geo.Vec
	if v.Trail == nil {
		for i := range v.History {
			trail = append(trail, v.History[i].Position)
		}
		p.line(v.points(trail...), trailColour)
		return
	}
	var times []pseudorange.Time
	for _, place := range v.Trail {
		trail, times = append(trail, place.Position), append(times, place.Time)
	}
	if v.Truth.Timed() {
		for i, stretch := range v.trueStretches(times) {
			var way plotter.XYs
			for _, at := range stretch {
				way = append(way, plotter.XY{X: at.local.X, Y: at.local.Y})
			}
			if line := p.line(way, truthColour); line != nil && i == 0 {
				p.Legend.Add("true track", line)
			}
		}
	}
	if line := p.line(v.points(trail...), estimateColour); line != nil {
		p.Legend.Add("track", line)
	}
}

// truePlace is the truth at one of a list of times.
type truePlace struct {
	index int
	local geo.Vec
	flat  bool
}

// trueStretches returns the truth at the given times, parted where it has none.
func (v *view) trueStretches(times []pseudorange.Time) (stretches [][]truePlace) {
	joined := false
	for i, at := range times {
		known := v.Truth.At(v.Report.Source, at)
		if known == nil {
			joined = false
			continue
		}
		if !joined {
			stretches, joined = append(stretches, nil), true
		}
		last := &stretches[len(stretches)-1]
		*last = append(*last, truePlace{i, v.frame.Local(*known.In(&v.Report.Snapshot)), known.Flat})
	}
	return stretches
}
