package chart

import (
	"cmp"
	"errors"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fix99/pseudorange"
)

// bAxis is the index of b among a sample's half-widths.
const bAxis = 3

// measured returns the axes that have had an interval: not those given, or never bounded.
func (v *view) measured() (axes []int) {
	for axis := range v.Report.Frame.Axes() {
		if slices.ContainsFunc(v.samples, func(s sample) bool { return isWidth(s.HalfWidth[axis]) }) {
			axes = append(axes, axis)
		}
	}
	return axes
}

func isWidth(w float64) bool { return w > 0 && !math.IsInf(w, 1) }

func (v *view) axisName(axis int) string {
	if axis == bAxis {
		return "b"
	}
	return v.Report.Frame.Axes()[axis]
}

// origin returns the time at which the axis of time reads zero.
func (v *view) origin() pseudorange.Time {
	first := v.Report.Time.Add(-v.Report.Elapsed)
	if v.Report.Dated {
		return pseudorange.TimeOf(first.UTC().Truncate(day))
	}
	return first
}

func (v *view) seconds(s *sample) float64 { return s.Time.Sub(v.origin()).Seconds() }

// column returns a picture of panels that share the samples' axis of time, or
// none if there is nothing to show.
func (v *view) column(title, caption string, samples []sample, each vg.Length, panels ...*panel) Picture {
	if len(panels) == 0 || len(samples) < 2 {
		return Picture{}
	}
	const surround = 1.1 * vg.Inch // for the heading and the axis
	from, axis := v.seconds(&samples[0]), timeAxis{span: v.Report.Elapsed}
	if v.Report.Dated {
		axis.origin, axis.first = v.origin().UTC(), samples[0].Time.UTC()
	} else if len(samples) == len(v.samples) {
		from = 0
	}
	var plots [][]*plot.Plot
	var keys []key
	var err error
	for _, p := range panels {
		p.X.Min, p.X.Max, p.X.Tick.Marker = from, v.seconds(&samples[len(samples)-1]), axis
		plots, err = append(plots, []*plot.Plot{p.Plot}), errors.Join(err, p.err)
		if len(p.keys) > len(keys) {
			keys = p.keys
		}
	}
	panels[len(panels)-1].X.Label.Text = axis.label()
	return Picture{caption, surround + each*vg.Length(len(panels)), func(c draw.Canvas) error {
		c = drawHeading(inset(c), v.prefix+title, keys)
		for i, cells := range plot.Align(plots, draw.Tiles{Rows: len(plots), Cols: 1, PadY: margin / 2}, c) {
			plots[i][0].Draw(cells[0])
		}
		return err
	}}
}

// convergence shows each axis inside its interval over time.
func (v *view) convergence() Picture {
	samples := v.samples
	if v.Trail != nil { // the last rest alone
		samples = slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.Time < v.Report.Start })
	}
	axes := v.measured()
	if v.Report.Clock == pseudorange.ClockConstant {
		axes = append(axes, bAxis)
	}
	var panels []*panel
	for _, axis := range axes {
		var b band
		for i := range samples {
			s := &samples[i]
			value, known := s.B, math.NaN()
			if axis != bAxis {
				value = v.local(s.Position)[axis]
				known = value - s.axes[axis].Miss
			}
			b = append(b, bandPoint{v.seconds(s), value, s.HalfWidth[axis], known})
		}
		p := b.panel(v.axisName(axis)+" (m)", v.level+" interval")
		b.line(p, "estimate", func(at bandPoint) float64 { return at.centre }, estimateColour)
		b.line(p, "truth", func(at bandPoint) float64 { return at.other }, truthColour, 4, 3)
		p.Y.Min, p.Y.Max = b.scale()
		panels = append(panels, p)
	}
	return v.column("Convergence", "Each axis inside its interval, as the data came in. The first, wide intervals may run off the scale.",
		samples, stripHeight, panels...)
}

// errors shows each axis's error, between the half-widths that should hold it.
func (v *view) errors() Picture {
	var panels []*panel
	for _, axis := range v.measured() {
		var b band
		var outside plotter.XYs
		for i := range v.samples {
			at := bandPoint{v.seconds(&v.samples[i]), 0, v.samples[i].HalfWidth[axis], v.samples[i].axes[axis].Miss}
			if b = append(b, at); math.Abs(at.other) > at.halfWidth {
				outside = append(outside, plotter.XY{X: at.time, Y: at.other})
			}
		}
		if !slices.ContainsFunc(b, func(at bandPoint) bool { return !math.IsNaN(at.other) }) {
			continue
		}
		p := b.panel(v.axisName(axis)+" (m)", v.level+" interval")
		b.line(p, "estimate less truth", func(at bandPoint) float64 { return at.other }, estimateColour)
		p.marks("outside the interval", outside, draw.CircleGlyph{}, truthColour)
		p.Y.Min, p.Y.Max = b.scale()
		panels = append(panels, p)
	}
	return v.column("Errors", "Each axis's error should stay in the shaded band. A long run is drawn at a few hundred evenly spaced epochs.",
		v.samples, stripHeight, panels...)
}

// halfWidths shows those of all axes over time, on a logarithmic scale if they vary much.
func (v *view) halfWidths() Picture {

	p := newPanel("", "", "half-width (m)")
	for _, axis := range v.measured() {
		var b band
		for i := range v.samples {
			b = append(b, bandPoint{time: v.seconds(&v.samples[i]), halfWidth: v.samples[i].HalfWidth[axis]})
		}
		b.line(p, v.axisName(axis), func(at bandPoint) float64 { return widthOrNaN(at.halfWidth) }, axisColour[axis])
	}
	if len(p.keys) == 0 {
		return Picture{}
	}
	p.scaleWidths()
	return v.column("Half-widths at "+v.level, "How far the true position may be from the track along each axis.", v.samples, 1.5*stripHeight, p)
}

func widthOrNaN(w float64) float64 {
	if isWidth(w) {
		return w
	}
	return math.NaN()
}

// scaleWidths begins the y axis at zero, or makes it logarithmic if its values span a wide ratio.
func (p *panel) scaleWidths() {
	const ratio, room = 8, 1.1
	if p.Y.Max > ratio*p.Y.Min {
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		p.Y.Min, p.Y.Max = p.Y.Min/room, p.Y.Max*room
		return
	}
	p.Y.Min, p.Y.Max = 0, max(p.Y.Max*room, leastSpan(0))
}

// band is an interval over time, and a value that should lie in it.
type band []bandPoint

type bandPoint struct {
	time, centre, halfWidth float64
	other                   float64 // NaN where it is not known
}

// scale returns the range to show. It leaves out intervals that are far wider than
// usual, such as the first ones, which would flatten the rest. It never hides a miss.
func (b band) scale() (low, high float64) {
	const farWider = 3 // times the median
	bounded := slices.DeleteFunc(slices.Clone(b), func(at bandPoint) bool { return math.IsInf(at.halfWidth, 1) })
	slices.SortFunc(bounded, func(p, q bandPoint) int { return cmp.Compare(p.halfWidth, q.halfWidth) })
	last := b[len(b)-1].centre
	low, high = last, last
	for i, at := range bounded {
		if at.halfWidth <= farWider*bounded[len(bounded)/2].halfWidth {
			low, high = min(low, at.centre-at.halfWidth), max(high, at.centre+at.halfWidth)
		}
		if among95 := i < len(bounded)-len(bounded)/20; !math.IsNaN(at.other) && (among95 || math.Abs(at.other-at.centre) > at.halfWidth) {
			low, high = min(low, at.other), max(high, at.other)
		}
	}
	room := max(0.1*(high-low), leastSpan(high))
	return low - room, high + room
}

// panel returns one on which the band is shaded.
func (b band) panel(axis, name string) *panel {
	low, high := b.scale()
	outline := make(plotter.XYs, 2*len(b))
	for i, at := range b {
		outline[i] = plotter.XY{X: at.time, Y: min(max(at.centre-at.halfWidth, low), high)}
		outline[len(outline)-1-i] = plotter.XY{X: at.time, Y: min(max(at.centre+at.halfWidth, low), high)}
	}
	p := newPanel("", "", axis)
	p.Y.Tick.Marker = roundTicks(6)
	p.area(name, outline)
	return p
}

// line draws a value of each point, parted where it is NaN.
func (b band) line(p *panel, name string, value func(bandPoint) float64, colour color.Color, dashes ...vg.Length) {
	var stretch plotter.XYs
	for _, at := range b {
		if y := value(at); !math.IsNaN(y) {
			stretch = append(stretch, plotter.XY{X: at.time, Y: y})
			continue
		}
		p.line(name, stretch, colour, dashes...)
		stretch = nil
	}
	p.line(name, stretch, colour, dashes...)
}
