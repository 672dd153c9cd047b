package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"fix99/ingest/internal/wire"
)

// listReader reads a table that serves the inputs, such as their anchors. It may be
// written in any way that a table of measurements may be, but any bad row is an error.
type listReader struct {
	build     func(headings []string) *layout
	renamings renamings

	splitter splitter
	layout   *layout
	keys     string // of the latest JSON object, whose layout is object
	object   *layout
	remarks  remarks
	begun    bool // a row has been read
	numbers  numbers
}

// listRow is a line that is neither a header nor a remark.
type listRow struct {
	line   int
	layout *layout
	cells  [][]byte
}

// lookahead is how many rows wait until they have shown the table's decimal mark.
const lookahead = 10000

// read calls each for every row, once it fits its header and its units are in force.
func (r *listReader) read(file string, text io.Reader, each func(listRow) error) error {
	var waiting []listRow
	patience := lookahead
	flush := func() error {
		for _, row := range waiting {
			if err := row.pass(each); err != nil {
				return fmt.Errorf("%s:%d: %w", file, row.line, err)
			}
		}
		waiting, patience = waiting[:0], 1
		return nil
	}
	lines, number := bufio.NewScanner(text), 1
	lines.Buffer(nil, wire.MaxLine)
	lines.Split(scanLine)
	for ; lines.Scan(); number++ {
		line := lines.Bytes()
		if patience > 1 { // the row will outlive the buffers
			line, r.splitter = bytes.Clone(line), splitter{}
		}
		l, cells, err := r.split(line)
		if err != nil {
			return fmt.Errorf("%s:%d: %w", file, number, err)
		}
		if l == nil {
			continue
		}
		r.numbers.learn(l, cells)
		if waiting = append(waiting, listRow{number, l, cells}); len(waiting) == patience {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("%s:%d: the line is longer than the limit of %d bytes", file, number, wire.MaxLine)
	} else if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return flush()
}

func (row listRow) pass(to func(listRow) error) error {
	f := row.layout.fit(row.cells, row.layout.needed)
	if f == nil {
		f = row.layout.applyUnits(row.cells)
	}
	if f != nil {
		return errors.New(f.detail)
	}
	return to(row)
}

// scanLine is [bufio.ScanLines] for lines that may also end in CR alone.
func scanLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 && i+1 < len(data) && data[i] == '\r' && data[i+1] != '\n' {
		return i + 1, data[:i], nil
	}
	return bufio.ScanLines(data, atEOF)
}

func (r *listReader) newLayout(headings []string) *layout {
	renamed, _ := r.renamings.apply(headings)
	return r.build(renamed)
}

// split returns the layout and cells of a line that is a row.
func (r *listReader) split(line []byte) (*layout, [][]byte, error) {
	if isEmpty(line) {
		return nil, nil, nil
	}
	if isObject(line) {
		return r.splitObject(line)
	}
	cells := r.cells(line)
	if !slices.ContainsFunc(cells, startsAsNumber) {
		if r.adopt(line) {
			return nil, nil, nil
		}
		if cells != nil && r.layout.readUnits(cells) {
			return nil, nil, nil
		}
	}
	if cells == nil {
		r.remark(line)
		return nil, nil, nil
	}
	r.begun = true
	return r.layout, cells, r.layout.problem
}

// cells cuts a line that may be a row. If --columns numbers them, it needs no header.
func (r *listReader) cells(line []byte) [][]byte {
	if !r.begun {
		cells, separator := r.renamings.rowOf(line)
		if l := r.layout; cells != nil && (l == nil || l.separator != separator || l.fit(cells, l.width) != nil) {
			r.layout = r.newLayout(numbered(len(cells)))
			r.layout.separator, r.layout.advice = separator, nil
			r.remarks.apply(r.layout)
		}
	}
	if r.layout == nil || isComment(line) {
		return nil
	}
	cells, _ := r.splitter.split(line, r.layout.separator)
	return cells
}

// adopt makes the line the header, if it is one. A comment can only be the first.
func (r *listReader) adopt(line []byte) bool {
	l := readHeader(line, r.newLayout)
	if l == nil || l.known < 2 || isComment(line) && (r.layout != nil || l.problem != nil) {
		return false
	}
	r.layout = l
	r.remarks.apply(l)
	return true
}

func (r *listReader) splitObject(line []byte) (*layout, [][]byte, error) {
	var o object
	if !o.parse(line) {
		return nil, nil, errors.New("this is not one whole JSON object; write one to a line")
	}
	if r.object == nil || string(o.keys) != r.keys {
		r.keys, r.object = string(o.keys), r.newLayout(o.headings())
		r.remarks.apply(r.object)
	}
	return r.object, o.values, r.object.problem
}

// remark takes in a title or a comment above the first row.
func (r *listReader) remark(line []byte) {
	if !r.begun {
		r.remarks.add(line, r.layout)
	}
}
