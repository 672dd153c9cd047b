package tui

import "math"

// A Braille character has two columns of four dots. A cell is about twice as
// tall as it is wide, so the dots lie on a square grid.
const (
	dotsAcross  = 2
	dotsDown    = 4
	brailleZero = '⠀'
)

var dotBits = [dotsDown][dotsAcross]uint8{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

// point is a place on a plane: across, then up for metres and down for dots.
type point struct{ x, y float64 }

// layer is a drawing in dots of one ink. A cell has one colour, so a layer
// replaces the cells that it touches when it is painted.
type layer struct {
	on   canvas
	w, h int // in dots
	bits []uint8
}

func (c canvas) layer() layer {
	return layer{c, c.w * dotsAcross, c.h * dotsDown, make([]uint8, c.w*c.h)}
}

func (l layer) holds(p point) bool {
	return p.x >= 0 && p.x < float64(l.w) && p.y >= 0 && p.y < float64(l.h)
}

func (l layer) dot(p point) {
	if l.holds(p) {
		x, y := int(p.x), int(p.y)
		l.bits[y/dotsDown*l.on.w+x/dotsAcross] |= dotBits[y%dotsDown][x%dotsAcross]
	}
}

// line draws the part of the segment from a to b that is in view, however far
// away its ends are.
func (l layer) line(a, b point) {
	dx, dy := b.x-a.x, b.y-a.y
	from, to := 0.0, 1.0
	for _, axis := range [2][3]float64{{a.x, dx, float64(l.w)}, {a.y, dy, float64(l.h)}} {
		if start, change, size := axis[0], axis[1], axis[2]; change != 0 {
			enter, leave := -start/change, (size-start)/change
			from, to = max(from, min(enter, leave)), min(to, max(enter, leave))
		}
	}
	steps := math.Ceil((to - from) * max(math.Abs(dx), math.Abs(dy)))
	if !(from <= to && steps <= float64(l.w+l.h)) {
		return
	}
	for i := range int(steps) + 1 {
		t := from + (to-from)*float64(i)/max(steps, 1)
		l.dot(point{a.x + t*dx, a.y + t*dy})
	}
}

// paint puts the dots on the canvas and clears the layer. A plain console gets
// the given character in each cell, or for 0 one that suggests the dots' height.
func (l layer) paint(k ink, ascii rune) {
	for i, bits := range l.bits {
		if bits == 0 {
			continue
		}
		const upper, lower = 0x1b, 0xe4
		r := ascii
		switch {
		case !l.on.ascii:
			r = brailleZero + rune(bits)
		case ascii != 0:
		case bits&lower == 0:
			r = '\''
		case bits&upper == 0:
			r = '.'
		default:
			r = ':'
		}
		l.on.set(i%l.on.w, i/l.on.w, cell{r: r, ink: k})
	}
	clear(l.bits)
}
