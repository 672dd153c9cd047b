package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// layout says where a table keeps what.
type layout struct {
	separator         byte
	width             int            // columns, without empty headings at the end
	columns           [roles]*column // nil where absent
	value             *column        // the measurement of the long form
	wide              []wideColumn   // those of the wide form
	advice            []string       // about columns that are left out, but may matter
	unitColumns       []unitColumn
	hemispheres       []hemisphereColumn
	candidates        []column // for the source, where no heading names it
	known             int      // headings recognised
	needed            int      // cells without which a row says nothing
	sensor, reference place
	level             float64     // the height of places that have no column for it
	fixes             *fixColumns // nil unless the rows are a receiver's own positions
	// problem says why a table with this header cannot be read.
	problem error
}

// place says how a row gives a position, or why it does not.
type place struct {
	frame   pseudorange.Frame
	problem error
}

func (c *column) kind() wire.Kind { return wire.Kind(c.role - rangeCol) }

// readColumns gives each role to its best heading.
func readColumns(headings []string) *layout {
	l := &layout{}
	var rivals [roles]*column
	for i, heading := range headings {
		if heading == "" {
			continue
		}
		l.width = i + 1
		c := readHeading(i, heading)
		if c.role == extra {
			continue
		}
		l.known++
		slot := c.role
		if slot.measures() {
			slot = rangeCol
		}
		switch best := l.columns[slot]; {
		case best == nil || c.rank < best.rank:
			l.columns[slot], rivals[slot] = &c, nil
		case c.rank == best.rank:
			rivals[slot] = &c
		}
	}
	for slot, c := range rivals {
		if c != nil {
			l.complain(fmt.Errorf("columns %q and %q are ambiguous: either could be the one to use; rename or remove one",
				l.columns[slot].heading, c.heading))
		}
	}
	l.value = l.columns[rangeCol]
	if l.columns[timeCol] == nil {
		l.columns[timeCol], l.columns[dateCol] = l.columns[dateCol], nil
	}
	if c := l.columns[zCol]; c != nil && c.rank == meanings["elevation"].rank && l.columns[xCol] != nil {
		l.complain(ambiguousHeight(c.heading))
	}
	l.sensor.frame, l.sensor.problem = l.frame(xCol)
	l.reference.frame, l.reference.problem = l.frame(refXCol)
	l.each(func(c *column) {
		if c.role != sigmaCol && c.role != heightCol {
			l.needed = max(l.needed, c.index+1)
		}
	})
	return l
}

func ambiguousHeight(heading string) error {
	return fmt.Errorf("column %q is ambiguous: rename it z if it is the sensor's height, or else remove it", heading)
}

func (l *layout) complain(err error) { l.problem = cmp.Or(l.problem, err) }

func (l *layout) advise(format string, args ...any) {
	l.advice = append(l.advice, fmt.Sprintf(format, args...))
}

// measurement returns the column that has them, or the first of several.
func (l *layout) measurement() *column {
	if l.wide != nil {
		return &l.wide[0].column
	}
	return l.value
}

// newLayout understands a table of measurements.
func newLayout(headings []string, settings *wire.Settings) *layout {
	anchors := settings.Anchors
	l := readColumns(headings)
	l.assumeLevel(settings.Height)
	if l.value == nil || l.columns[sensorCol] == nil {
		if wide := newWideLayout(headings, anchors); wide != nil {
			l = wide
		}
	}
	if l.wide == nil && anchors == nil {
		if fixes := fixLayout(headings); fixes != nil {
			return fixes
		}
	}
	// An id may only number the rows. Taken for a name, it would hide that they
	// come from the same few sensors, which their positions show.
	if c := l.columns[sensorCol]; c != nil && c.rank >= meanings["id"].rank && anchors == nil && !l.needsReference() && l.sensor.problem == nil {
		l.columns[sensorCol] = nil
	}
	l.reviewSourceHeight(headings, settings)
	l.checkUnits()
	l.findQualifiers(headings)
	switch named := l.columns[sensorCol] != nil; {
	case l.value == nil && l.wide == nil:
		l.problem = noMeasurement(anchors)
	case l.needsReference() && l.columns[referenceCol] == nil:
		l.complain(errors.New("a tdoa column needs a reference column that names the sensor it is relative to"))
	case l.wide != nil || named && anchors != nil:
	case l.sensor.problem != nil:
		l.complain(l.sensor.problem)
	}
	if l.problem == nil {
		l.reviewUnused(headings, anchors)
	}
	return l
}

func (l *layout) needsReference() bool {
	return l.value != nil && l.value.role == tdoaCol || l.wide != nil && l.wide[0].role == tdoaCol
}

func noMeasurement(anchors *wire.Anchors) error {
	remedy := "if each column is an anchor's, give their positions with --anchors FILE"
	if anchors != nil {
		remedy = "none is named after an anchor in " + anchors.File + " either"
	}
	return fmt.Errorf("no column is range, distance, pseudorange, toa or tdoa in a known unit; %s", remedy)
}

var errNoHeight = errors.New("lat and lon need a height column, in metres above the ellipsoid, " +
	"or --height if the sensors are level with the source; if they are fixes beside a distance travelled, give --columns ignore=HEADING")

// assumeLevel puts sensors on the Earth that have no height at the source's, if that is known.
func (l *layout) assumeLevel(height *float64) {
	if height == nil || !errors.Is(l.sensor.problem, errNoHeight) {
		return
	}
	l.level, l.sensor = *height, place{frame: pseudorange.Earth}
	if errors.Is(l.reference.problem, errNoHeight) {
		l.reference = l.sensor
	}
	l.advise("the sensors have no height, so they are taken to be level with the source, at --height %v", *height)
}

// frame returns the kind of coordinates in the five columns from first on.
func (l *layout) frame(first role) (pseudorange.Frame, error) {
	c := l.columns[first:]
	local, earth, high := c[0] != nil && c[1] != nil, c[3] != nil && c[4] != nil, c[2] != nil
	switch {
	case local && earth:
		return 0, errors.New("the sensors' positions are ambiguous: there are both x, y and lat, lon columns; rename one pair")
	case earth && high:
		return pseudorange.Earth, nil
	case earth:
		return 0, errNoHeight
	case local && high:
		return pseudorange.Space, nil
	case local:
		return pseudorange.Plane, nil
	}
	return 0, errors.New("the sensors have no position; add columns x, y and z, or lat, lon and height, " +
		"or name them in a sensor column and give --anchors FILE")
}

// each calls f on every column in use, other than levels of the topic.
func (l *layout) each(f func(*column)) {
	for _, c := range l.columns {
		if c != nil && c.index >= 0 {
			f(c)
		}
	}
	for i := range l.wide {
		f(&l.wide[i].column)
	}
}

func (l *layout) checkUnits() {
	l.each(func(c *column) {
		if !c.role.takes(c.unit.dimension) {
			l.complain(fmt.Errorf("column %q has a unit that does not fit it", c.heading))
		}
	})
}

// takes reports whether a column may be in a unit of dimension d.
func (r role) takes(d dimension) bool {
	switch r {
	case timeCol, dateCol, toaCol:
		return d == unstated || d == duration
	case tdoaCol, sigmaCol:
		return d != angle
	case latCol, lonCol, refLatCol, refLonCol:
		return d == unstated || d == angle
	case sourceCol, sensorCol, referenceCol:
		return d == unstated
	default:
		return d == unstated || d == length
	}
}

// readUnits takes cells as a row of units below the header, if that is what they are.
func (l *layout) readUnits(cells [][]byte) bool {
	stated := map[*column]unit{}
	numbers := false
	l.each(func(c *column) {
		if c.index >= len(cells) {
			return
		}
		_, number := wire.Float(cells[c.index], 0)
		numbers = numbers || number
		if u, ok := unitIn(cells[c.index]); ok && c.role.takes(u.dimension) {
			stated[c] = u
		}
	})
	if numbers {
		return false
	}
	for c, u := range stated {
		c.unit, c.ownUnit = u, true
	}
	return len(stated) > 0
}

// separators are tried in this order. A space stands for any run of blanks.
const separators = ",;\t| "

// readHeader understands line as a header, with the separator under which build
// recognises most. It returns nil if no heading is recognised.
func readHeader(line []byte, build func([]string) *layout) *layout {
	var best *layout
	var s splitter
	line = bytes.TrimLeft(bytes.TrimPrefix(line, []byte("\ufeff")), "#%/ ")
	for _, separator := range []byte(separators) {
		cells, _ := s.split(line, separator)
		if len(cells) < 2 || len(cells) > maxColumns || bytes.HasSuffix(cells[0], []byte{':'}) {
			continue
		}
		if separator == ' ' && best != nil && best.known > 1 {
			break // the blanks are within its headings, or pad them
		}
		l := build(headings(cells, separator))
		if l.known > 0 && (best == nil || l.known > best.known) && (separator != ' ' || 2*l.known > l.width) {
			best, l.separator = l, separator
		}
	}
	return best
}

// maxColumns bounds the work that one line can cause.
const maxColumns = 2048

// quote shows text from the input in a message.
func quote(s string) string {
	const most = 80
	return quoteUpTo(s, most)
}

func quoteUpTo(s string, most int) string {
	if r := []rune(s); len(r) > most {
		s = string(r[:most]) + "…"
	}
	return fmt.Sprintf("%q", s)
}
