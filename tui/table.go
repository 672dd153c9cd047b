package tui

import (
	"fmt"
	"slices"
	"strings"
)

// column is the heading and the manner of one column of a table.
type column struct {
	title string
	left  bool // text; numbers stand to the right
	// spare orders the columns that a narrow table gives up, highest first.
	// Those with 0 stay.
	spare int
}

// table is rows of cells under headings. A row with fewer cells than there are
// columns lets its last cell run on, as a remark. Empty columns are left out.
type table struct {
	columns []column
	rows    [][]line
}

func (t *table) add(cells ...line) { t.rows = append(t.rows, cells) }

// lines lays the table out in width cells, with the headings first.
func (t *table) lines(c charset, width int) []line {
	widths, gap := t.measure(c, width)
	headings := make([]line, len(t.columns))
	for i, col := range t.columns {
		headings[i] = faint.text(col.title)
	}
	var lines []line
	for _, row := range append([][]line{headings}, t.rows...) {
		var l line
		for i, cell := range row {
			pad := span{text: strings.Repeat(" ", max(widths[i]-c.width(cell), 0))}
			switch {
			case t.runsOn(row, i):
				l = append(l, cell...)
			case widths[i] == 0:
			case i == len(row)-1 && t.columns[i].left:
				l = append(l, cell...)
			case t.columns[i].left:
				l = append(append(l, cell...), pad, gap)
			case i == len(row)-1:
				l = append(append(l, pad), cell...)
			default:
				l = append(append(append(l, pad), cell...), gap)
			}
		}
		for len(l) > 0 && strings.TrimSpace(l[len(l)-1].text) == "" {
			l = l[:len(l)-1]
		}
		lines = append(lines, l)
	}
	return lines
}

func (t *table) runsOn(row []line, i int) bool { return i == len(row)-1 && len(row) < len(t.columns) }

// measure returns each column's width, 0 for those left out, and their spacing.
func (t *table) measure(c charset, width int) (widths []int, gap span) {
	widths = make([]int, len(t.columns))
	for _, row := range t.rows {
		for i, cell := range row {
			if w := c.width(cell); w > 0 && !t.runsOn(row, i) {
				widths[i] = max(widths[i], w, c.width(plain.text(t.columns[i].title)))
			}
		}
	}
	total := func(gap int) int {
		sum := -gap
		for _, w := range widths {
			sum += w + gap*min(w, 1)
		}
		return sum
	}
	spare := slices.MaxFunc(t.columns, func(a, b column) int { return a.spare - b.spare }).spare
	for ; spare > 0 && total(1) > width; spare-- {
		for i, col := range t.columns {
			if col.spare == spare {
				widths[i] = 0
			}
		}
	}
	spaces := 4
	for spaces > 1 && total(spaces) > width {
		spaces--
	}
	return widths, span{text: strings.Repeat(" ", spaces)}
}

// window is the part of a long list that shows.
type window struct{ from, to, of int }

// windowAt shows up to room items of n, from the one nearest to first that
// leaves no room unused.
func windowAt(first, room, n int) window {
	room = max(room, 0)
	first = max(min(first, n-room), 0)
	return window{first, min(first+room, n), n}
}

// note says which part shows, or nothing if all does.
func (w window) note() line {
	if w.to-w.from == w.of {
		return nil
	}
	return faint.text(fmt.Sprintf("%d–%d of %s", w.from+1, w.to, count(w.of)))
}

// meter is a bar of the given width, filled to a share from 0 to 1.
func meter(k ink, share float64, width int) line {
	width = max(width, 0)
	filled := 0
	if share > 0 {
		filled = int(min(share, 1)*float64(width) + 0.5)
	}
	return k.text(strings.Repeat("━", filled)).and(faint, strings.Repeat("─", width-filled))
}
