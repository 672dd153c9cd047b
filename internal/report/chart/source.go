package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/truth"
)

// view is one source, as its own pictures show it.
type view struct {
	Source
	truth   *truth.Table
	prefix  string // of its titles
	level   string // of its intervals, as in 99%
	samples []sample
}

// sample is an estimate on the way, beside the truth of its time.
type sample struct {
	history.Sample
	axes []report.Axis
}

func newView(s Source, table *truth.Table) *view {
	r, e := s.Report, s.Report.Estimate
	v := &view{Source: s, truth: table, level: report.Percent(r.Confidence)}
	if r.Source != "" {
		v.prefix = shortName(r.Source) + ": "
	}
	earlier := slices.DeleteFunc(slices.Clone(s.History), func(h history.Sample) bool { return h.Time >= r.Time })
	for _, h := range append(earlier, history.SampleOf(0, &r.Snapshot, history.Levels{})) {
		at := &estimator.Estimate{Position: h.Position}
		for i := range e.Axes {
			at.Axes[i].HalfWidth = h.HalfWidth[i]
		}
		then := report.Report{Snapshot: estimator.Snapshot{Frame: r.Frame, Estimate: at}, Truth: table.At(r.Source, h.Time)}
		v.samples = append(v.samples, sample{h, then.Axes()})
	}
	return v
}

func (v *view) pictures() []Picture {
	var pictures []Picture
	if v.Trail != nil {
		pictures = append(pictures, v.trackPlan(), v.halfWidths(), v.errors())
	}
	if v.Trail == nil || v.Surveyed() {
		pictures = append(pictures, v.surveyPlans(), v.convergence())
	}
	return pictures
}

func (v *view) newPlan(title string) *plan {
	return newPlan(v.prefix+title, v.Report.Frame, v.Report.Estimate.Position)
}

func (v *view) trackPlan() Picture {
	p := v.newPlan("Track")
	p.trueTrack(v.Source, v.truth)
	p.track("track", v.Source, math.MaxInt, estimateColour)
	p.marks("start", p.points(v.Trail[0].Position), draw.BoxGlyph{}, green)
	p.estimates("end", v.Source)
	p.sensors(v.Source)
	return row("The way that the source went, true to scale.", planHeight, p.panel)
}

// surveyPlans shows the region beside the sensors that gave it.
func (v *view) surveyPlans() Picture {
	const caption = "Both horizontal axes lie in the shaded region together, at the stated level. The runs are estimates from separate parts of the data."
	r, region := v.Report, v.newPlan("Region")
	region.region(r.Estimate, r.Confidence)
	region.marks("run", region.points(r.Estimate.Runs...), draw.RingGlyph{}, green)
	region.estimates("estimate", v.Source)
	if hasGroundSensors(r) {
		site := v.newPlan("Plan")
		site.region(r.Estimate, r.Confidence)
		site.estimates("estimate", v.Source)
		site.sensors(v.Source)
		return row(caption, pairHeight, site.panel, region.panel)
	}
	if sky := v.sky(); sky != nil {
		return row("The rings are at 0°, 30° and 60° of elevation. "+caption, pairHeight, sky, region.panel)
	}
	return row(caption, pairHeight, region.panel)
}

// sky shows the satellites of the last epoch, with the zenith in the middle. It
// returns nil if none has a known direction.
func (v *view) sky() *panel {
	at := func(azimuth, elevation float64) plotter.XY {
		sin, cos := math.Sincos(azimuth * math.Pi / 180)
		return plotter.XY{X: (90 - elevation) * sin, Y: (90 - elevation) * cos}
	}
	p := newPanel(v.prefix+"Sky at the end", "", "")
	p.toScale = true
	p.HideAxes()
	for _, elevation := range []float64{0, 30, 60} {
		var ring plotter.XYs
		for azimuth := 0.0; azimuth <= 360; azimuth += 5 {
			ring = append(ring, at(azimuth, elevation))
		}
		p.line("", ring, trailColour)
	}
	compass := &plotter.Labels{Labels: []string{"N", "E", "S", "W"}}
	style := lettering(textSize)
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	for i := range compass.Labels {
		const outside = -9 // degrees of elevation
		p.line("", plotter.XYs{{}, at(90*float64(i), 0)}, gridColour)
		compass.XYs, compass.TextStyle = append(compass.XYs, at(90*float64(i), outside)), append(compass.TextStyle, style)
	}
	p.Add(compass)
	places := map[bool]plotter.XYs{}
	for _, s := range v.Report.Sky {
		if !math.IsNaN(s.Azimuth) && s.Elevation >= 0 {
			places[s.Used] = append(places[s.Used], at(s.Azimuth, s.Elevation))
			p.names.add(at(s.Azimuth, s.Elevation), s.Name)
		}
	}
	if len(places) == 0 {
		return nil
	}
	p.marks("used", places[true], draw.CircleGlyph{}, estimateColour)
	p.marks("not used", places[false], draw.RingGlyph{}, color.Gray{100})
	return p
}

// local returns a place along the axes of the source's pictures.
func (v *view) local(place geo.Vec) [3]float64 {
	axes := axesAt(v.Report.Frame, v.Report.Estimate.Position)
	return axes.Local(place).Array()
}
