package chart

import (
	"errors"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	blue       = color.NRGBA{0, 114, 178, 255}
	vermilion  = color.NRGBA{213, 94, 0, 255}
	green      = color.NRGBA{0, 158, 115, 255}
	purple     = color.NRGBA{204, 121, 167, 255}
	orange     = color.NRGBA{230, 159, 0, 255}
	skyBlue    = color.NRGBA{86, 180, 233, 255}
	axisColour = [...]color.Color{blue, orange, green}

	estimateColour = blue
	truthColour    = vermilion
	bandColour     = color.NRGBA{86, 180, 233, 90}
	trailColour    = color.Gray{150}
	gridColour     = color.Gray{230}
	paperColour    = color.White
)

// Sizes of type, in points.
const (
	titleSize = 13
	textSize  = 10.5
	nameSize  = 9
)

func lettering(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// panel is a plot with its title and legend above it. It keeps the errors of what is added.
type panel struct {
	*plot.Plot
	title   string
	keys    []key
	names   labels
	toScale bool // a metre is as long across as up
	err     error
}

// drawing is something on a panel that can show a sample of itself.
type drawing interface {
	plot.Plotter
	plot.Thumbnailer
}

// key is an entry of a legend.
type key struct {
	name   string
	sample plot.Thumbnailer
}

func newPanel(title, x, y string) *panel {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = lettering(textSize).Font
		axis.Tick.Label.Font = lettering(textSize).Font
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 4, 0, 4
		axis.Tick.Marker = roundTicks(8)
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColour, gridColour
	p.Add(grid)
	return &panel{Plot: p, title: title}
}

// add puts an item on the panel, and in the legend unless it has no name or that is there.
func (p *panel) add(name string, item drawing) {
	p.Add(item)
	if name != "" && !slices.ContainsFunc(p.keys, func(k key) bool { return k.name == name }) {
		p.keys = append(p.keys, key{name, item})
	}
}

func (p *panel) sound(err error) bool {
	p.err = errors.Join(p.err, err)
	return err == nil
}

func (p *panel) line(name string, xys plotter.XYs, colour color.Color, dashes ...vg.Length) {
	if line, err := plotter.NewLine(xys); len(xys) > 0 && p.sound(err) {
		line.Color, line.Dashes = colour, dashes
		p.add(name, line)
	}
}

func (p *panel) area(name string, outline plotter.XYs) {
	if polygon, err := plotter.NewPolygon(outline); len(outline) > 0 && p.sound(err) {
		polygon.Color, polygon.Width = bandColour, 0
		p.add(name, polygon)
	}
}

// cross is a mark that shows on top of another.
type cross struct{}

func (cross) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	line := draw.LineStyle{Color: style.Color, Width: style.Radius / 2.5}
	for _, arm := range []vg.Point{{X: style.Radius, Y: style.Radius}, {X: style.Radius, Y: -style.Radius}} {
		c.StrokeLines(line, []vg.Point{at.Sub(arm), at.Add(arm)})
	}
}

// markRadius is that of a mark, and half as much where there are over manyMarks.
const (
	markRadius = 3.5
	manyMarks  = 100
)

func (p *panel) marks(name string, xys plotter.XYs, shape draw.GlyphDrawer, colour color.Color) {
	if scatter, err := plotter.NewScatter(xys); len(xys) > 0 && p.sound(err) {
		scatter.GlyphStyle = draw.GlyphStyle{Color: colour, Radius: markRadius, Shape: shape}
		if len(xys) > manyMarks {
			scatter.Radius /= 2
		}
		p.add(name, scatter)
		p.names.marks = append(p.names.marks, xys...)
	}
}

func (p *panel) draw(c draw.Canvas) error {
	c = drawHeading(c, p.title, p.keys)
	if p.toScale {
		p.fitScale(c)
	}
	p.Add(&p.names)
	p.Draw(c)
	return p.err
}

// drawHeading draws a title and a legend at the top, and returns the room below.
func drawHeading(c draw.Canvas, title string, keys []key) draw.Canvas {
	const lineHeight, sampleWidth, gap = 17, 16, 12
	heading, style := lettering(titleSize), lettering(textSize)
	heading.YAlign, style.YAlign = draw.YCenter, draw.YCenter
	at := vg.Point{X: c.Min.X, Y: c.Max.Y - lineHeight/2}
	c.FillText(heading, at, title)
	at.X = c.Max.X // so that the legend begins a line
	for _, k := range keys {
		length := sampleWidth + gap/3 + style.Width(k.name)
		if at.X+length > c.Max.X {
			at = vg.Point{X: c.Min.X, Y: at.Y - lineHeight}
		}
		sample := c
		sample.Rectangle = vg.Rectangle{Min: at.Add(vg.Point{Y: -markRadius}), Max: at.Add(vg.Point{X: sampleWidth, Y: markRadius})}
		k.sample.Thumbnail(&sample)
		c.FillText(style, at.Add(vg.Point{X: sampleWidth + gap/3}), k.name)
		at.X += length + gap
	}
	c.Max.Y = at.Y - lineHeight
	return c
}

// fitScale widens the ranges about their middle, until they are true to scale.
func (p *panel) fitScale(c draw.Canvas) {
	const (
		border = 1.14 // times the room that the data need
	)
	x, y := (p.X.Min+p.X.Max)/2, (p.Y.Min+p.Y.Max)/2
	spanX, spanY := max(p.X.Max-p.X.Min, leastSpan(x)), max(p.Y.Max-p.Y.Min, leastSpan(y))
	widest := strconv.FormatFloat(-math.Abs(x)-spanX, 'f', decimalsOf(roundUp(max(spanX, spanY)/10)), 64)
	tickSpacing := max(0.5*vg.Inch, 1.4*p.X.Tick.Label.Width(widest))
	// The room for data depends on the tick labels, and they on the ranges.
	room := c
	for range 3 {
		w, h := float64(room.Size().X), float64(room.Size().Y)
		half := border / 2 * max(spanX/w, spanY/h)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x-half*w, x+half*w, y-half*h, y+half*h
		if p.X.Width > 0 { // the axes are not hidden
			p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks(w/float64(tickSpacing)), roundTicks(h/float64(tickSpacing))
		}
		room = p.DataCanvas(c)
	}
}

// leastSpan is the shortest axis about v on which ticks can be told apart.
func leastSpan(v float64) float64 { return max(1e-6, 1e-12*math.Abs(v)) }
