package table

import (
	"fmt"
	"math"
	"strings"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// clock reads a table's times. The first one settles how all are read.
type clock struct {
	notice, inform func(string)
	live           bool
	first          firstSteps
	failure        error // the times are too implausible to go on with

	settled  bool
	dated    bool
	calendar bool // times are written as dates or times of day, not as numbers
	shift    int  // the power of ten of Unix times that are not in seconds
	serial   bool // times are a spreadsheet's count of days

	ordered, dayFirst bool  // the order of day and month is known
	last              stamp // the first date, or for a bare time of day the latest time
	wrapped           int64 // seconds to add to a bare time of day

	text []byte // the latest time as written, and its value
	time pseudorange.Time
	date []byte
}

// Unix times from 2001 to 2096 are taken for calendar times.
const firstUnix, lastUnix = 1e9, 4e9

// maxSeconds is half the range of a duration, so that any two times have a difference.
const maxSeconds = 4.6e9

// read returns the time of a row.
func (k *clock) read(l *layout, cells [][]byte, n *numbers) (pseudorange.Time, *fault) {
	c := l.columns[timeCol]
	cell := cells[c.index]
	if date := l.columns[dateCol]; date != nil && isTimeOfDay(cell) {
		k.date = append(append(append(k.date[:0], cells[date.index]...), ' '), cell...)
		c, cell = date, k.date
	}
	if k.settled && string(cell) == string(k.text) {
		return k.time, nil
	}
	s, f := k.seconds(c, cell, n)
	if f != nil {
		return 0, f
	}
	if s.Whole > maxSeconds || s.Whole < -maxSeconds {
		return 0, faultf("out of range", "%s %s is too large for seconds; put its unit in the header, as in time_ms",
			c.heading, quote(wire.Text(cell)))
	}
	t := pseudorange.Time(s.Whole*1e9 + s.Nanos + int64(math.Round(s.Rest)))
	k.review(c, cell, t)
	k.settled, k.text, k.time = true, append(k.text[:0], cell...), t
	return t, nil
}

func isTimeOfDay(cell []byte) bool { return len(cell) > 2 && (cell[1] == ':' || cell[2] == ':') }

func (k *clock) seconds(c *column, cell []byte, n *numbers) (wire.Seconds, *fault) {
	// As a number, 20260105100959 is no Unix time in any unit.
	compact := !k.settled && c.unit.dimension == unstated && len(cell) == len("20260105100959") && string(cell[:2]) == "20" && allDigits(cell)
	if !compact && (!k.settled || !k.calendar) {
		s, f := k.number(c, cell, n)
		if f == nil || k.settled || len(cell) == 0 || f.cause == ambiguousNumber {
			return s, f
		}
	}
	st, ok := parseStamp(cell)
	if !ok {
		st, ok = parseStamp([]byte(strings.Join(strings.Fields(wire.Text(cell)), " ")))
	}
	if !ok || k.settled && (st.year == 0) != (k.last.year == 0) {
		return wire.Seconds{}, faultf("not a time", "%s %s is not a time; write seconds or a date like 2026-01-05T10:09:59Z",
			c.heading, quote(wire.Text(cell)))
	}
	if !k.settled {
		k.begin(c, st, cell)
	}
	if st.year == 0 {
		// A step of over half a day is one across midnight, and likewise with the hour.
		period := float64(secondsADay)
		if st.hourless && k.last.hourless {
			period = 3600
		}
		k.wrapped += int64(period * math.Round(float64(k.last.clock.Whole-st.clock.Whole)/period))
		k.last = st
		st.clock.Whole += k.wrapped
		return st.clock, nil
	}
	day, f := k.dayOf(st, cell)
	st.clock.Whole += day * secondsADay
	return st.clock, f
}

func (k *clock) number(c *column, cell []byte, n *numbers) (wire.Seconds, *fault) {
	if !k.settled {
		v, stated, f := n.float(&column{heading: c.heading, meaning: c.meaning, unit: unit{shift: -9}}, cell)
		if f != nil {
			return wire.Seconds{}, f
		}
		if k.shift, k.serial = 0, false; stated == unstated && c.unit.dimension == unstated {
			k.guessUnit(c, v*1e9, cell)
		}
	}
	s, f := n.seconds(c, cell, k.shift)
	if k.serial {
		// Spreadsheets count days from 1899-12-30, good to a millisecond.
		millis := int64(math.Round((s.Sub(wire.Seconds{Whole: 25569})) * secondsADay * 1e3))
		s = wire.Seconds{Whole: millis / 1e3, Nanos: millis % 1e3 * 1e6}
	}
	if !k.settled {
		k.dated = s.Whole >= firstUnix && s.Whole < lastUnix
	}
	return s, f
}

// guessUnit recognises, by its size, a first time v that cannot be in seconds.
func (k *clock) guessUnit(c *column, v float64, cell []byte) {
	for i, name := range []string{"milliseconds", "microseconds", "nanoseconds"} {
		if s := v / math.Pow(1e3, float64(i+1)); s >= firstUnix && s < lastUnix {
			k.shift = -3 * (i + 1)
			k.inform(fmt.Sprintf("column %q is read as Unix time in %s", c.heading, name))
		}
	}
	switch days := v > 36526 && v < 55153; { // from 2000 to 2050
	case days && strings.Contains(strings.ToLower(c.heading), "date"):
		k.serial = true
		k.inform(fmt.Sprintf("column %q is read as a spreadsheet's count of days", c.heading))
	case days && len(cell) > len("46027.422916"):
		k.notice(fmt.Sprintf(`column %q is read as seconds; if it is a spreadsheet's count of days, name it "date"`, c.heading))
	}
}

func (k *clock) begin(c *column, st stamp, cell []byte) {
	k.calendar, k.last = true, st
	pattern := strings.Join(wire.Words(c.heading), " ")
	switch {
	case strings.Contains(pattern, "dd mm"):
		k.ordered, k.dayFirst = true, true
	case strings.Contains(pattern, "mm dd"):
		k.ordered = true
	case st.slashed && !st.swappable:
		k.ordered, k.dayFirst = true, st.dayFirst
	}
	k.dated = st.year != 0 && (k.ordered || !st.swappable || st.day == st.month)
	if st.year != 0 && !k.dated {
		k.notice(fmt.Sprintf("the date in %s is ambiguous: day or month may come first, so reports have no calendar time; "+
			`write dates as 2026-01-05, or head the column "time (dd/mm/yyyy)" or "time (mm/dd/yyyy)"`, quote(wire.Text(cell))))
	}
}

// dayOf returns the days to a stamp's date: from 1970, or from the first row
// where there is no date to trust.
func (k *clock) dayOf(st stamp, cell []byte) (int64, *fault) {
	if st.slashed && !k.ordered && (st.day != k.last.day || st.month != k.last.month) {
		// The order that makes the shorter step from the first date is the right one.
		k.ordered, k.dayFirst = true, step(k.last, st, true) < step(k.last, st, false)
	}
	day, ok := st.days(k.dayFirst)
	if !ok {
		return 0, faultf("not a time", "the date in %s has day and month in another order than the rows before it", quote(wire.Text(cell)))
	}
	if !k.dated {
		first, _ := k.last.days(k.dayFirst)
		day -= first
	}
	return day, nil
}

// days returns the days from 1970, reading a slashed date in the given order.
func (st stamp) days(dayFirst bool) (int64, bool) {
	if st.slashed && st.dayFirst != dayFirst {
		return days(st.year, st.day, st.month)
	}
	return days(st.year, st.month, st.day)
}

func step(from, to stamp, dayFirst bool) int64 {
	a, okA := from.days(dayFirst)
	b, okB := to.days(dayFirst)
	if !okA || !okB {
		return math.MaxInt64
	}
	return max(a-b, b-a)
}
