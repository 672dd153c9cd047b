package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fix99/ingest/internal/wire"
)

// renaming is one entry of --columns: it gives a column a heading that is understood.
type renaming struct {
	table   string // the one that it is meant for, if it says so
	name    string
	heading string // of the column, unless it has a number
	number  int    // from 1
}

type renamings []renaming

// ignored is the name for a column that must not be used.
const ignored = "ignore"

// The tables that an entry can be meant for, as in truth.time=stamp.
const inputTables, anchorsTable, truthTable = "input", "anchors", "truth"

// renamingsOf returns the entries for one kind of table: its own, and those for any.
// [CheckColumns] says what is wrong with the others.
func renamingsOf(text, table string) renamings {
	all, _ := parseRenamings(text)
	var own, common renamings
	for _, r := range all {
		if r.table == table {
			own = append(own, r)
		}
	}
	for _, r := range all {
		overruled := slices.ContainsFunc(own, func(o renaming) bool { return o.heading == r.heading || slotOf(o.name) == slotOf(r.name) })
		if r.table == "" && r.serves(table) && !overruled {
			common = append(common, r)
		}
	}
	return append(common, own...)
}

// serves reports whether an entry for any table holds for this kind. Only the inputs
// count their columns alike, and an x that they must ignore is sound in the others.
func (r *renaming) serves(table string) bool {
	is := slotOf(r.name)
	switch {
	case table == inputTables:
		return true
	case r.number > 0:
		return false
	case r.name == ignored:
		return slotOf(r.heading) == extra
	case table == anchorsTable:
		return is == sensorCol || is.places()
	}
	return is == timeCol || is == dateCol || is == sourceCol || is.places()
}

// slotOf returns the role of a heading, with all kinds of measurement as one.
func slotOf(heading string) role {
	if r := readHeading(0, heading).role; !r.measures() {
		return r
	}
	return rangeCol
}

func parseRenamings(text string) (list renamings, err error) {
	if text == "" {
		return nil, nil
	}
	for entry := range strings.SplitSeq(text, ",") {
		name, heading, _ := strings.Cut(entry, "=")
		r := renaming{name: wire.Text([]byte(name)), heading: wire.Text([]byte(heading))}
		if table, rest, ok := strings.Cut(r.name, "."); ok && (table == inputTables || table == anchorsTable || table == truthTable) {
			r.table, r.name = table, rest
		}
		n, notNumber := strconv.Atoi(r.heading)
		if r.name == "" || r.heading == "" || notNumber == nil && (n < 1 || n > maxColumns) {
			return nil, fmt.Errorf("%s is not NAME=HEADING or NAME=NUMBER, as in range=estimate or range_mm=3; the first column is 1", quote(entry))
		}
		if notNumber == nil {
			r.number = n
		}
		if slices.ContainsFunc(list, func(other renaming) bool { return other.table == r.table && other.heading == r.heading }) {
			return nil, fmt.Errorf("column %s is named twice", quote(r.heading))
		}
		list = append(list, r)
	}
	return list, nil
}

// CheckColumns checks a list of NAME=HEADING, of which [wire.Settings] may hold one.
func CheckColumns(text string, anchors *wire.Anchors) error {
	list, err := parseRenamings(text)
	if anchors != nil {
		anchors = new(*anchors) // a name found here is not one that the inputs have
	}
	for _, r := range list {
		c := readHeading(0, r.name)
		_, isAnchor := readWideHeading(0, r.name, anchors)
		_, isUnit := readUnitHeading(c)
		if topicLevel(r.heading) > 0 && !c.role.names() {
			return fmt.Errorf("%s cannot be %s: a level of the topic names a source, a sensor or a reference", r.heading, quote(r.name))
		}
		if (c.role == extra || !c.role.takes(c.unit.dimension)) && !isAnchor && !isUnit && r.name != ignored {
			return fmt.Errorf("%s is not a kind of column; write time, source, sensor, x, y, z, lat, lon, height, range, pseudorange, toa, tdoa, "+
				"reference, sigma, source_height, ignore or an anchor's name, with a unit if need be, as in range_mm", quote(r.name))
		}
	}
	return err
}

// find returns the index of the column, or −1. It forgives case and punctuation.
func (r *renaming) find(headings []string) int {
	if r.number > len(headings) {
		return -1
	}
	if r.number > 0 {
		return r.number - 1
	}
	if i := slices.Index(headings, r.heading); i >= 0 {
		return i
	}
	words := wire.Words(r.heading)
	return slices.IndexFunc(headings, func(h string) bool { return len(words) > 0 && slices.Equal(wire.Words(h), words) })
}

// over returns the new heading. It keeps the old one's unit, unless it has its own.
func (r *renaming) over(old string) string {
	c, words := readHeading(0, r.name), wire.Words(spaceCamelCase(old))
	_, _, hasUnit := cutUnit(wire.Words(r.name))
	if _, u, ok := cutUnit(words); ok && !hasUnit && c.role.takes(u.dimension) {
		return r.name + " (" + words[len(words)-1] + ")"
	}
	return r.name
}

// unnamed is the heading of a column that has none, or must mean nothing.
func unnamed(index int) string { return fmt.Sprintf("column %d", index+1) }

// numbered returns the headings of a table that has none.
func numbered(columns int) (headings []string) {
	for i := range columns {
		headings = append(headings, unnamed(i))
	}
	return headings
}

// apply returns the headings as renamed, and the columns that it did not find. A
// column that is named has no rival.
func (list renamings) apply(headings []string) (renamed []string, missing renamings) {
	renamed = slices.Clone(headings)
	for _, r := range list {
		if r.find(headings) < 0 {
			missing = append(missing, r)
			continue
		}
		for i, heading := range headings {
			if k := slotOf(heading); k != extra && k == slotOf(r.name) {
				renamed[i] = unnamed(i)
			}
		}
	}
	for _, r := range list {
		if i := r.find(headings); i >= 0 && r.name == ignored {
			renamed[i] = unnamed(i)
		} else if i >= 0 {
			renamed[i] = r.over(headings[i])
		}
	}
	return renamed, missing
}

// rowOf returns the cells of a line that has numbers, if a measurement or a place is
// given by its column's number. Such a table needs no header.
func (list renamings) rowOf(line []byte) (cells [][]byte, separator byte) {
	widest, measured := 0, []int(nil)
	for _, r := range list {
		widest = max(widest, r.number)
		if is := slotOf(r.name); r.number > 0 && r.name != ignored && (is == rangeCol || is == extra || is == xCol || is == latCol) {
			measured = append(measured, r.number-1)
		}
	}
	if measured == nil || isComment(line) {
		return nil, 0
	}
	if widest == 1 && isNumber(trim(line)) { // a message whose topic says the rest
		return [][]byte{trim(line)}, ';'
	}
	for _, separator := range []byte(";\t|, ") { // the comma may be a decimal mark
		cells, _ = new(splitter).split(line, separator)
		if len(cells) < max(widest, 2) || len(cells) > maxColumns {
			continue
		}
		if slices.ContainsFunc(cells, isNumber) || slices.ContainsFunc(measured, func(i int) bool { return startsAsNumber(cells[i]) }) {
			return cells, separator
		}
	}
	return nil, 0
}

func isNumber(cell []byte) bool { return !isWord(cell) }

func startsAsNumber(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "+-.")
	return len(cell) > 0 && cell[0]-'0' <= 9
}

// layout understands headings once they are renamed. settle, if not nil, may change them further.
func (list renamings) layout(headings []string, settings *wire.Settings, settle func([]string)) *layout {
	all := list.withTopic(headings)
	renamed, missing := list.apply(all)
	if settle != nil {
		settle(renamed[:len(headings)])
	}
	l := newLayout(renamed, settings)
	bindTopic(l, all, len(headings))
	var lacked []string
	for _, r := range missing {
		// The anchors file may be meant.
		if is := slotOf(r.name); settings.Anchors == nil || l.problem != nil || !is.places() && is != sensorCol {
			lacked = append(lacked, r.heading)
		}
	}
	absent := ""
	if lacked != nil {
		absent = fmt.Sprintf("--columns names %s, which the table lacks", quote(strings.Join(lacked, ", ")))
		l.advise("%s; an entry for another table alone starts with anchors. or truth.", absent)
		absent += "; "
	}
	if l.problem != nil {
		l.problem = fmt.Errorf("%s%w. %s", absent, l.problem, suggestColumns(strings.Join(headings, ", ")))
	}
	return l
}

func suggestColumns(seen string) string {
	const most = 600
	return fmt.Sprintf("The columns are %s; --columns says which is which, as in --columns range=HEADING,sensor=HEADING", quoteUpTo(seen, most))
}

// assumeHeader numbers the columns of a first row that fits no header.
func (d *decoder) assumeHeader(line []byte) {
	cells, separator := d.run.renamings.rowOf(line)
	if l := d.current(); cells == nil || l != nil && l.separator == separator && l.fit(cells, l.width) == nil {
		return
	}
	if d.stream.Live && !d.stream.Datagrams && d.lines.Number == 1 {
		return // it may have lost its first cells
	}
	l := d.newLayout(numbered(len(cells)))
	l.separator, l.advice = separator, nil
	d.use(l, false)
}
