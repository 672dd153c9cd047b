package tui

import (
	"iter"
	"math"
	"slices"
	"strings"
)

// extent is a bounding box in metres.
type extent struct{ low, high point }

var noExtent = extent{point{math.Inf(1), math.Inf(1)}, point{math.Inf(-1), math.Inf(-1)}}

func (e extent) with(points ...point) extent {
	for _, p := range points {
		if finite(p.x) && finite(p.y) {
			e = extent{point{min(e.low.x, p.x), min(e.low.y, p.y)}, point{max(e.high.x, p.x), max(e.high.y, p.y)}}
		}
	}
	return e
}

func (e extent) size() float64 { return max(e.high.x-e.low.x, e.high.y-e.low.y) }

// viewport maps metres onto a canvas, at one scale for both axes.
type viewport struct {
	canvas
	centre point
	scale  float64 // metres a dot
}

// newViewport fits e into c above a scale bar, which it draws. It then doubles
// the scale zoom times about the origin.
func newViewport(c canvas, e extent, zoom int) viewport {
	c, foot := c.rows(c.h - 1)
	if e == noExtent {
		e = extent{}
	}
	// The margin keeps a symbol at the edge of the extent inside the canvas.
	scale := max((e.high.x-e.low.x)/float64(max(c.w-3, 1)*dotsAcross), (e.high.y-e.low.y)/(max(float64(c.h)-1.1, 1)*dotsDown))
	if scale == 0 {
		scale = 0.1
	}
	shrink := math.Ldexp(1, -zoom)
	cell := max(scale*shrink*dotsAcross, 1e-7)
	// The scale gives way a little, so that a round length is a whole number of
	// cells and the bar is exact.
	length := roundUp(cell * float64(min(max(c.w/6, 3), 8)))
	cells := 1
	if n := length / cell; n < 100 {
		cells = max(int(n), 1)
	}
	foot.write(0, 0, faint.text("├"+strings.Repeat("─", cells-1)+"┤ ").and(plain, roundLength(length)))

	centre := point{(e.low.x + e.high.x) / 2, (e.low.y + e.high.y) / 2}
	if zoom > 0 {
		centre = point{centre.x * shrink * shrink, centre.y * shrink * shrink}
	}
	v := viewport{c, centre, length / float64(cells) / dotsAcross}
	// The origin goes to the middle of its cell, where its symbol is drawn.
	o := v.dot(point{})
	v.centre.x += (o.x - (math.Floor(o.x/dotsAcross)+0.5)*dotsAcross) * v.scale
	v.centre.y -= (o.y - (math.Floor(o.y/dotsDown)+0.5)*dotsDown) * v.scale
	return v
}

// dot returns where p lies, in dots.
func (v viewport) dot(p point) point {
	return point{
		float64(v.w*dotsAcross)/2 + (p.x-v.centre.x)/v.scale,
		float64(v.h*dotsDown)/2 - (p.y-v.centre.y)/v.scale,
	}
}

// cell returns the cell in which p lies, if it is in view.
func (v viewport) cell(p point) (x, y int, ok bool) {
	d := v.dot(p)
	if !(layer{w: v.w * dotsAcross, h: v.h * dotsDown}).holds(d) {
		return 0, 0, false
	}
	return int(d.x) / dotsAcross, int(d.y) / dotsDown, true
}

// path joins the points on l.
func (v viewport) path(l layer, points []point) {
	for i := 1; i < len(points); i++ {
		l.line(v.dot(points[i-1]), v.dot(points[i]))
	}
}

// mark puts a symbol at p.
func (v viewport) mark(p point, symbol line) {
	if x, y, ok := v.cell(p); ok {
		v.write(x, y, symbol)
	}
}

// label writes a name beside p, or else above or below it, if there is a place
// where it hides nothing but faint dots and zones' borders, and touches no other text.
func (v viewport) label(p point, name line) (written bool) {
	x, y, ok := v.cell(p)
	if !ok {
		return false
	}
	width := v.width(name)
	middle := min(max(x-width/2, 0), v.w-width)
	for _, at := range [...][2]int{{x + 1, y}, {x - width, y}, {middle, y - 1}, {middle, y + 1}} {
		from, to, row := at[0], at[0]+width, at[1]
		free := v.holds(from, row) && v.holds(to-1, row)
		for i := from - 1; i <= to && free; i++ {
			free = !v.holds(i, row) || v.at(i, row).yields() || i == x && row == y
		}
		if free {
			v.write(from, row, name)
			return true
		}
	}
	return false
}

// yields reports whether a name may be written over a cell.
func (c *cell) yields() bool {
	dotted := c.r == '.' || c.r == ':' || c.r&^0xff == brailleZero
	return c.r == 0 || dotted && (c.ink == faint || c.ink == zoneInk)
}

// caption is a name that belongs beside a point.
type caption struct {
	point
	ink  ink
	name string
}

// captions labels points in turn. Their names are shortened to the greatest of a
// few widths at which the most find a place.
func (v viewport) captions(all []caption, peers iter.Seq[string]) {
	const leastWidth = 3
	write := func(on viewport, width int) (written int) {
		for _, c := range all {
			if on.label(c.point, c.ink.text(v.shorten(c.name, width, peers))) {
				written++
			}
		}
		return written
	}
	best, most := 0, 0
	for width := max(v.w/3, leastWidth); width >= leastWidth && most < len(all); width -= max(width/4, 1) {
		trial := v
		trial.cells = slices.Clone(v.cells)
		if n := write(trial, width); n > most {
			best, most = width, n
		}
	}
	if most > 0 {
		write(v, best)
	}
}
