package table

import (
	"fmt"
	"math"

	"fix99/ingest/internal/wire"
)

// ParseSigma reads a standard deviation as a cell of a sigma column: 0.1, 5cm or 2 ns.
// An empty text is none.
func ParseSigma(text string) (wire.Sigma, error) {
	if text == "" {
		return wire.Sigma{}, nil
	}
	v, stated, f := new(numbers).float(&column{meaning: meaning{role: sigmaCol}}, []byte(text))
	switch {
	case f != nil || v <= 0:
		return wire.Sigma{}, fmt.Errorf("%s is not a standard deviation above 0, such as 0.1, 5cm or 2ns", quote(text))
	case stated == length:
		return wire.Sigma{Metres: v}, nil
	case stated == duration:
		return wire.Sigma{Seconds: v}, nil
	}
	return wire.Sigma{Bare: v}, nil
}

// sigma reads the standard deviation of the measurement in column c, in metres.
func (d *rowReader) sigma(l *layout, c *column, cells [][]byte) (float64, *fault) {
	timed := c.kind() >= wire.TOA && c.unit.dimension != length
	own := l.columns[sigmaCol]
	if own == nil || len(cellAt(cells, own.index)) == 0 {
		return d.defaultSigma(c, timed), nil
	}
	v, f := d.metres(own, cells[own.index], timed)
	if v < 0 {
		return 0, faultf("out of range", "%s %s is negative", own.heading, quote(wire.Text(cells[own.index])))
	}
	return v, f
}

// defaultSigma stands in for a column headed sigma. That is in metres, or seconds
// if timed, unless a title or a column of units covers all measured quantities.
func (d *rowReader) defaultSigma(c *column, timed bool) float64 {
	if d.stream.Sigma == (wire.Sigma{}) {
		return 0
	}
	unit := 1.0
	if timed {
		unit = d.stream.Speed()
	}
	if !c.ownUnit {
		unit *= math.Pow10(c.unit.shift)
		if c.unit.factor != 0 {
			unit *= c.unit.factor
		}
	}
	return d.stream.DefaultSigma(unit)
}
