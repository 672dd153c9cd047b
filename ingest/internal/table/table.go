// Package table decodes measurements in CSV, TSV and JSON Lines, as programs
// write them and as people save them.
package table

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
)

// Format is a table of delimited rows, or of JSON objects.
var Format = wire.Format{Name: "table", Sniff: sniff, Hint: hint, New: func(s *wire.Stream) wire.Decoder { return newDecoder(s) }}

// shared is what the tables of one run have in common.
type shared struct {
	// headers has each input's latest header, which serves senders that send none.
	headers map[string]*layout
	// objects has the layouts of JSON objects by their keys.
	objects map[string]*layout
	// sources has each input's search for a column that names them.
	sources map[string]*sourceFinder

	// renamings are those of the setting columns.
	renamings renamings
	columns   string

	// These hold one line at a time, so one of each serves any number of senders.
	splitter splitter
	object   object
}

// maxObjects bounds shared.objects.
const maxObjects = 64

// decoder tells headers, rows and remarks apart, and cuts rows into cells.
type decoder struct {
	stream  *wire.Stream
	lines   wire.Lines
	run     *shared
	rows    rowReader
	objects objectReader

	layout     *layout
	remarks    remarks // above the first row
	commented  bool    // its header was written as a comment
	narrowest  int     // cells in the first row below it
	unclosed   []byte  // the start of a row with a line break in a quoted cell
	unclosedAt int
	failure    error
}

func newDecoder(s *wire.Stream) *decoder {
	d := &decoder{stream: s, run: wire.Shared[shared](s.Run)}
	if d.run.headers == nil {
		d.run.headers, d.run.objects = map[string]*layout{}, map[string]*layout{}
		d.run.sources = map[string]*sourceFinder{}
	}
	if d.run.columns != s.Columns {
		d.run.renamings = renamingsOf(s.Columns, inputTables)
		d.run.columns = s.Columns
		clear(d.run.objects)
	}
	if d.run.sources[s.Input] == nil {
		d.run.sources[s.Input] = newSourceFinder(s.Run)
	}
	d.rows = newRowReader(s, d.run.sources[s.Input])
	d.objects = objectReader{stream: s, run: d.run, rows: &d.rows}
	d.lines = wire.Lines{Stream: s, Each: d.line, Whole: d.whole}
	return d
}

func (d *decoder) newLayout(headings []string) *layout {
	return d.run.renamings.layout(headings, &d.stream.Settings, nil)
}

func (l *layout) measures() bool { return l.value != nil || l.wide != nil }

// gives reports whether the rows are of use, as measurements or as fixes.
func (l *layout) gives() bool { return l.measures() || l.fixes != nil }

// header returns the layout if the line is a header that can follow those so far.
func (d *decoder) header(line []byte) *layout {
	if row, _ := d.run.renamings.rowOf(line); row != nil {
		return nil
	}
	l := readHeader(line, d.newLayout)
	switch {
	case l == nil || !l.gives() || l.known < 2:
		return nil
	case numbersAnchors(l.wide) && bytes.IndexByte(line, '=') >= 0:
		return nil // a kit's echo of a command, as in AT+SETCFG=0,1,2
	case d.layout != nil && d.layout.explains(l):
		return nil
	case isComment(line) && (l.problem != nil || d.layout != nil && !d.commented):
		return nil
	case d.rows.given > 0 && (l.problem != nil && l.known < 3 || l.fixes != nil):
		return nil // a remark, not a new table
	}
	return l
}

// current returns the layout of delimited rows, or nil before any header.
func (d *decoder) current() *layout {
	if d.layout == nil {
		return d.run.headers[d.stream.Input]
	}
	return d.layout
}

// whole reports whether a piece of text could be a complete line.
func (d *decoder) whole(line []byte) bool {
	if text := objectsIn(line); text != nil {
		_, whole := d.objects.layouts(text)
		return whole
	}
	if l := d.current(); l != nil {
		cells, closed := d.run.splitter.split(line, l.separator)
		if closed && l.fit(cells, l.width) == nil {
			return len(cells[l.width-1]) > 0 || l.needed < l.width // the last cell may be optional
		}
		if d.layout != nil { // otherwise the header was another sender's, and this may be its own
			return false
		}
	}
	if l := d.header(line); l != nil {
		return l.problem == nil
	}
	row, _ := d.run.renamings.rowOf(line)
	return d.current() == nil && (row != nil || numeric(line)) // a row that came before its header
}

func (d *decoder) Write(p []byte) error {
	if d.stream.Datagrams {
		d.lines.Split(p)
		d.unendedObjects()
		return d.failure
	}
	// In pieces, so that objects without line ends never add up to a line that is too long.
	for piece := range slices.Chunk(p, wire.MaxLine/4) {
		d.lines.Split(piece)
		if bytes.IndexByte(piece, '}') >= 0 {
			d.unendedObjects()
		}
	}
	return cmp.Or(d.failure, d.rows.clock.failure)
}

// unendedObjects reads the whole objects on a line that has yet to end.
func (d *decoder) unendedObjects() {
	if held := d.lines.Held(); d.current() == nil && d.objects.folded.text == nil && isObject(held) {
		d.lines.Drop(len(held) - len(d.objects.readAll(held, d.lines.Number+1)))
	}
}

func (d *decoder) Idle() {
	d.lines.Idle()
	d.rows.release()
}

func (d *decoder) Gap() {
	d.lines.Gap()
	d.objects.abandon()
	d.rows.release()
	d.abandonQuote()
}

func (d *decoder) End() error {
	d.lines.End()
	d.objects.abandon()
	d.rows.release()
	d.abandonQuote()
	switch {
	case d.failure != nil:
		return d.failure
	case d.rows.refusal != "":
		return errors.New("no row is usable; " + d.rows.refusal)
	case d.layout != nil && d.layout.problem != nil:
		return d.layout.problem
	case d.objects.unmeasured != nil:
		return d.objects.unmeasured
	}
	return d.rows.fixes.list.Why(errors.New("the table has a header but no rows"))
}

func (d *decoder) line(line []byte) {
	if d.unclosed != nil {
		if !d.whole(line) && len(d.unclosed)+len(line) < wire.MaxLine {
			line, d.unclosed = append(append(d.unclosed, '\n'), line...), nil
		}
		d.abandonQuote()
	}
	if len(line) == 0 || d.failure != nil || d.current() == nil && d.objects.readFolded(line, d.lines.Number) {
		return
	}
	if topic, rest := cutTopic(line); isObject(rest) {
		d.objects.readLine(topic, rest, d.lines.Number)
		return
	}
	if d.narrowest == 0 && d.run.renamings != nil {
		d.assumeHeader(line)
	}
	switch l := d.current(); {
	case line[0] < '0' && isComment(line):
		if !d.adopt(line) {
			d.remark(line)
		}
	case l != nil:
		d.delimitedRow(l, line)
	case d.adopt(line) || isEmpty(line):
	case d.rows.given > 0 && !isComment(line):
		d.skip(notObject)
	case d.stream.Live && numeric(line):
		d.skip(&fault{"no header", "the row came before the table's header"})
	default:
		d.remark(line)
	}
}

// remark takes in a title or a comment above the first row.
func (d *decoder) remark(line []byte) {
	if d.rows.given == 0 {
		d.remarks.add(line, d.layout)
	}
}

// numeric reports whether a line looks like a row of data, not like a title.
func numeric(line []byte) bool {
	cells := bytes.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(separators, r) })
	numbers := 0
	for _, cell := range cells {
		if _, ok := wire.Float(cell, 0); ok {
			numbers++
		}
	}
	return len(cells) > 1 && 3*numbers >= len(cells)
}

func (d *decoder) delimitedRow(l *layout, line []byte) {
	cells, closed := d.run.splitter.split(line, l.separator)
	if !closed {
		d.unclosed, d.unclosedAt = slices.Clone(line), d.lines.Number
		return
	}
	var f *fault
	if len(cells) != l.width {
		f = l.fit(cells, max(d.narrowest, l.needed))
	}
	if f == nil && l.problem == nil {
		if f = d.read(l, cells); f == nil {
			if d.narrowest == 0 {
				d.layout, d.narrowest = l, min(len(cells), l.width)
			}
			return
		}
	}
	switch {
	case isEmpty(line) || isComment(line):
	case l.problem != nil && len(cells) >= l.width && !slices.ContainsFunc(cells, isWord):
		d.failure = l.problem // the row is not a header of numbered anchors
	case !slices.ContainsFunc(cells, isDecimal) && (d.adopt(line) || d.narrowest == 0 && l.readUnits(cells)):
	case l.problem == nil:
		d.skip(f)
	case hasDigit(line) && len(cells) >= l.width:
		d.failure = l.problem
	}
}

// isDecimal spares most bad rows the costly test for a header, which has no such cell.
func isDecimal(cell []byte) bool {
	_, ok := wire.Float(cell, 0)
	return ok && bytes.IndexByte(cell, '.') >= 0
}

func isWord(cell []byte) bool {
	_, number := wire.Float(cell, 0)
	return !number
}

// fit checks that a row has the header's shape, and no fewer cells than least.
func (l *layout) fit(cells [][]byte, least int) *fault {
	if len(cells) < least {
		return faultf("cut short", "the row is cut short: it has %d of the header's %d cells", len(cells), l.width)
	}
	for _, cell := range cells[min(l.width, len(cells)):] {
		if isComment(cell) {
			break
		}
		if len(cell) > 0 {
			return faultf("too many cells", "the row has %d cells and the header %d; decimal commas need quotes, or semicolons between cells",
				len(cells), l.width)
		}
	}
	return nil
}

// adopt makes the line the header, if it is one.
func (d *decoder) adopt(line []byte) bool {
	l := d.header(line)
	if l != nil {
		d.use(l, isComment(line))
	}
	return l != nil
}

func (d *decoder) use(l *layout, commented bool) {
	d.layout, d.commented, d.narrowest = l, commented, 0
	d.remarks.apply(l)
	if l.problem == nil {
		d.run.headers[d.stream.Input] = l
	}
}

func (d *decoder) read(l *layout, cells [][]byte) *fault {
	return d.rows.read(l, cells, d.lines.Number)
}

func (d *decoder) skip(f *fault) { d.rows.skip(d.lines.Number, f) }

func (d *decoder) abandonQuote() {
	if d.unclosed != nil {
		d.stream.Skip(d.unclosedAt, "cut short", "the row is cut short: a quote is not closed")
		d.unclosed = nil
	}
}
