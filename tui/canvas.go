package tui

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
)

// cell is one character position.
type cell struct {
	r    rune // 0 is blank
	mark rune // a combining mark on r, or 0
	ink  ink
}

// covered stands in the second cell of a wide character.
const covered rune = -1

// canvas is a rectangle of the screen. Whatever is drawn outside it is lost, so
// no panel can overflow.
type canvas struct {
	charset
	w, h   int
	cells  []cell // from the top left corner on
	stride int
}

func newCanvas(w, h int, set charset) canvas {
	return canvas{set, w, h, make([]cell, w*h), w}
}

// part returns the rectangle at x, y of the given size, clipped to c.
func (c canvas) part(x, y, w, h int) canvas {
	w, h = min(w, c.w-x), min(h, c.h-y)
	if x < 0 || y < 0 || w <= 0 || h <= 0 {
		return canvas{charset: c.charset}
	}
	return canvas{c.charset, w, h, c.cells[y*c.stride+x:], c.stride}
}

// rows divides c above row n.
func (c canvas) rows(n int) (top, bottom canvas) {
	n = max(n, 0)
	return c.part(0, 0, c.w, n), c.part(0, n, c.w, c.h)
}

// columns divides c to the left of column n.
func (c canvas) columns(n int) (left, right canvas) {
	n = max(n, 0)
	return c.part(0, 0, n, c.h), c.part(n, 0, c.w, c.h)
}

func (c canvas) holds(x, y int) bool { return x >= 0 && x < c.w && y >= 0 && y < c.h }

func (c canvas) at(x, y int) *cell { return &c.cells[y*c.stride+x] }

// set writes one cell, and blanks any wide character of which it was half.
func (c canvas) set(x, y int, to cell) {
	if !c.holds(x, y) {
		return
	}
	if x > 0 && c.at(x, y).r == covered {
		*c.at(x-1, y) = cell{}
	}
	if x+1 < c.w && c.at(x+1, y).r == covered {
		*c.at(x+1, y) = cell{}
	}
	*c.at(x, y) = to
}

// write draws l from x, y on, cut short at the edge, and returns where it ends.
func (c canvas) write(x, y int, l line) int {
	if !c.holds(x, y) {
		return x
	}
	var last *cell
	for _, s := range c.cut(l, c.w-x) {
		for r, width := range c.glyphs(s.text) {
			if width == 0 {
				if last != nil {
					last.mark = r
				}
				continue
			}
			c.set(x, y, cell{r: r, ink: s.ink})
			if width > 1 {
				c.set(x+1, y, cell{r: covered, ink: s.ink})
			}
			last = c.at(x, y)
			x += width
		}
	}
	return x
}

// writeRight draws l against the right edge.
func (c canvas) writeRight(y int, l line) { c.write(max(c.w-c.width(l), 0), y, l) }

// writeLines draws lines from the top down.
func (c canvas) writeLines(lines []line) {
	for y, l := range lines {
		c.write(0, y, l)
	}
}

// say puts a remark in the middle of an otherwise empty canvas.
func (c canvas) say(text string) {
	lines := c.wrap(nil, faint, text, c.w)
	for i, l := range lines {
		c.write((c.w-c.width(l))/2, max(c.h-len(lines), 0)/2+i, l)
	}
}

// upright draws a vertical line down column x.
func (c canvas) upright(x int, glyph string) {
	for y := range c.h {
		c.write(x, y, faint.text(glyph))
	}
}

// panel is the text set into a frame. Of notes and hints, those that fit show.
type panel struct {
	title string
	notes []line // top right
	foot  []line // bottom left
	hints []line // bottom right
}

// frame draws p around the edge of c and returns the inside.
func (c canvas) frame(p panel) canvas {
	if c.w < 6 || c.h < 3 {
		return canvas{charset: c.charset}
	}
	b := lipgloss.RoundedBorder()
	c.upright(0, b.Left)
	c.upright(c.w-1, b.Right)
	c.write(0, 0, faint.text(b.TopLeft+strings.Repeat(b.Top, c.w-2)+b.TopRight))
	c.write(0, c.h-1, faint.text(b.BottomLeft+strings.Repeat(b.Bottom, c.w-2)+b.BottomRight))

	edge, room := c.part(1, 0, c.w-2, c.h), c.w-4
	label := func(y int, left, right line) {
		if len(left) > 0 {
			edge.write(0, y, append(plain.text(" "), left...).and(plain, " "))
		}
		if len(right) > 0 {
			edge.writeRight(y, append(plain.text(" "), right...).and(plain, " "))
		}
	}
	title := c.cut(bold.text(p.title), room)
	label(0, title, c.fit(room-c.width(title)-3, " · ", p.notes...))
	hints := c.fit(room, "  ", p.hints...)
	label(c.h-1, c.fit(room-c.width(hints)-3, "  ", p.foot...), hints)
	return c.part(2, 1, c.w-4, c.h-2)
}

// render returns the canvas as text for a terminal.
func (c canvas) render(p *palette) string {
	var b strings.Builder
	b.Grow(3 * c.w * c.h)
	for y := range c.h {
		if y > 0 {
			b.WriteByte('\n')
		}
		row := c.cells[y*c.stride:][:c.w]
		for len(row) > 0 && row[len(row)-1].r == 0 {
			row = row[:len(row)-1]
		}
		current := plain
		for _, cell := range row {
			if cell.ink != current && (cell.r != 0 || current&inverse != 0) {
				b.WriteString(p[current].off)
				b.WriteString(p[cell.ink].on)
				current = cell.ink
			}
			if cell.r != covered {
				b.WriteRune(max(cell.r, ' '))
			}
			if cell.mark != 0 {
				b.WriteRune(cell.mark)
			}
		}
		b.WriteString(p[current].off)
	}
	return b.String()
}
