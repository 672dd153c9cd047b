package table

import (
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// ownPlace lists headings beside which a tag's height is part of its own estimate,
// or of the truth, and so is not to be relied on.
var ownPlace = wordSet("tagx taglat taglatitude")

// reviewSourceHeight leaves out a column of the source's height that cannot serve.
func (l *layout) reviewSourceHeight(headings []string, settings *wire.Settings) {
	c, frame := l.columns[heightCol], l.sensor.frame
	if c == nil {
		return
	}
	if settings.Anchors != nil {
		frame = settings.Anchors.Frame
	}
	placed := slices.ContainsFunc(headings, func(h string) bool { return ownPlace[strings.Join(wire.Words(h), "")] })
	switch {
	case settings.Height != nil:
		l.advise("column %s is not used, since --height is given", quote(c.heading))
	case frame == pseudorange.Plane:
		l.advise("column %s is not used, since the sensors have no z", quote(c.heading))
	case placed && c.rank > 0:
		l.advise("column %s is not used, since it seems part of an estimate; if it is known, rename it source_height", quote(c.heading))
	default:
		return
	}
	l.columns[heightCol] = nil
}

// sourceHeight reads column c into d.row, unless its cell is empty.
func (d *rowReader) sourceHeight(c *column, cells [][]byte) (f *fault) {
	if cell := cellAt(cells, c.index); len(cell) > 0 {
		d.row.Height, _, f = d.numbers.float(c, cell)
		d.row.HasHeight = true
	}
	return f
}
