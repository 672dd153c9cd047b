package table

import (
	"bytes"
	"strconv"
	"strings"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// ticks is the unit of a DW1000's or DW3000's time stamps. It is not among the
// units, since beside any other column the word may mean any counter's.
var ticks = unit{duration, 0, 1.0 / pseudorange.TicksPerSecond}

// readTicks understands a heading such as toa_ticks, and reports whether it is one.
func (c *column) readTicks(words []string) bool {
	last := len(words) - 1
	if last < 1 || words[last] != "ticks" && words[last] != "dtu" {
		return false
	}
	is := meanings[strings.Join(words[:last], "")]
	if is.role != toaCol && is.role != tdoaCol {
		return false
	}
	c.meaning, c.unit, c.ownUnit = is, ticks, true
	return true
}

// inTicks reports whether a column of arrivals counts ticks. Whole seconds are of no
// use to a radio, so under free clocks a bare column does if it begins with a long
// whole number that fits the counter.
func (d *rowReader) inTicks(c *column, cell []byte) bool {
	const leastDigits = 7
	if c.unit != (unit{}) || !d.stream.Sync || d.stream.WaveSpeed != 0 {
		return c.unit == ticks
	}
	if d.given == 0 {
		n, ok := parseTicks(cell)
		if d.bareTicks = ok && len(cell) >= leastDigits && n < pseudorange.TicksPerWrap; d.bareTicks {
			d.stream.Notice("column " + quote(c.heading) + " has whole numbers and no unit, so it is read as DW1000 ticks of 15.65 ps; " +
				"give its unit, as in --columns toa_ticks=" + c.heading + " or toa_ns=" + c.heading)
		}
	}
	return d.bareTicks
}

// parseTicks reads a count in decimal, or after 0x in hexadecimal.
func parseTicks(cell []byte) (int64, bool) {
	base := 10
	if len(cell) > 2 && bytes.EqualFold(cell[:2], []byte("0x")) {
		cell, base = cell[2:], 16
	}
	cell = bytes.TrimSuffix(cell, []byte(".0")) // as pandas writes a column with gaps
	n, err := strconv.ParseUint(string(cell), base, 63)
	return int64(n), err == nil
}

// secondsOfTicks converts a cell without rounding.
func secondsOfTicks(c *column, cell []byte) (wire.Seconds, *fault) {
	const numerator, denominator = 625, 39936 // of a tick in nanoseconds
	n, ok := parseTicks(cell)
	if !ok {
		return wire.Seconds{}, faultf("not a number", "%s %s is not a whole number of ticks", c.heading, quote(wire.Text(cell)))
	}
	part := n % pseudorange.TicksPerSecond * numerator
	return wire.Seconds{Whole: n / pseudorange.TicksPerSecond, Nanos: part / denominator, Rest: float64(part%denominator) / denominator}, nil
}
