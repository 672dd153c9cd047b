package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// maxAnchors is the most that an anchors file may list.
const maxAnchors = 10000

// ReadAnchors reads a table of sensors' names and positions, written in any way
// that a table of measurements may be. Any bad row is an error, since the
// measurements of its anchor would all be lost. height is the source's, or nil.
func ReadAnchors(file string, text []byte, height *float64) (*wire.Anchors, error) {
	build := func(headings []string) *layout { return anchorLayout(headings, height) }
	r := anchorReader{build: build, Anchors: &wire.Anchors{File: file, Positions: map[string]geo.Vec{}}}
	rows, err := r.rows(file, text)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s: no anchors; it needs a header such as sensor,x,y,z or sensor,lat,lon,height, and a row for each", file)
	}
	for _, row := range rows {
		if err := r.add(row.layout, row.cells); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, row.line, err)
		}
	}
	return r.Anchors, nil
}

type anchorRow struct {
	line   int
	layout *layout
	cells  [][]byte
}

type anchorReader struct {
	*wire.Anchors
	build   func(headings []string) *layout
	layout  *layout
	remarks remarks
	begun   bool // an anchor has been read
	numbers numbers
}

// rows splits a whole table, and learns how it writes its numbers.
func (r *anchorReader) rows(file string, text []byte) ([]anchorRow, error) {
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	var rows []anchorRow
	for i, line := range strings.Split(lines, "\n") {
		l, cells, err := r.split([]byte(line))
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, i+1, err)
		}
		if l != nil {
			r.numbers.learn(l, cells)
			rows = append(rows, anchorRow{i + 1, l, cells})
		}
	}
	return rows, nil
}

func anchorLayout(headings []string, height *float64) *layout {
	l := readColumns(headings)
	l.columns[heightCol] = nil // it may be meant for the anchors'
	l.assumeLevel(height)
	l.checkUnits()
	l.complain(l.sensor.problem)
	if l.columns[sensorCol] == nil {
		// Whatever the first column is called, it names the anchors.
		if readHeading(0, headings[0]).role >= xCol {
			l.complain(errors.New("the anchors have no names; add a sensor column"))
		}
		l.columns[sensorCol] = &column{heading: "sensor", meaning: meaning{role: sensorCol}}
	}
	l.findQualifiers(headings)
	if l.problem == nil && l.sensor.frame == pseudorange.Plane {
		l.seekHeight(headings)
	}
	return l
}

// seekHeight names a column that may hold the height that anchors in a plane lack.
func (l *layout) seekHeight(headings []string) {
	for _, c := range l.unused(headings) {
		switch {
		case c.heading == "" || l.qualifies(c):
		case namesHeight(c):
			l.complain(ambiguousHeight(c.heading))
		case c.index == l.columns[yCol].index+1 && c.role == extra:
			l.adviseOnHeight(c)
		}
	}
}

// split returns the layout and cells of a line that holds an anchor.
func (r *anchorReader) split(line []byte) (*layout, [][]byte, error) {
	if isEmpty(line) {
		return nil, nil, nil
	}
	if isObject(line) {
		var o object
		if !o.parse(line) {
			return nil, nil, errors.New("this is not one whole JSON object; write one anchor to a line")
		}
		l := r.build(o.headings())
		r.remarks.apply(l)
		return l, o.values, l.problem
	}
	if l := readHeader(line, r.build); l != nil && l.known >= 2 {
		if !isComment(line) || r.layout == nil && l.problem == nil {
			r.layout = l
			r.remarks.apply(l)
		} else {
			r.remark(line)
		}
		return nil, nil, nil
	}
	if r.layout == nil || isComment(line) {
		r.remark(line)
		return nil, nil, nil
	}
	cells, _ := new(splitter).split(line, r.layout.separator)
	if r.layout.readUnits(cells) {
		return nil, nil, nil
	}
	r.begun = true
	return r.layout, cells, r.layout.problem
}

// remark takes in a title or a comment above the first anchor.
func (r *anchorReader) remark(line []byte) {
	if !r.begun {
		r.remarks.add(line, r.layout)
	}
}

func (r *anchorReader) add(l *layout, cells [][]byte) error {
	if f := l.fit(cells, l.needed); f != nil {
		return errors.New(f.detail)
	}
	if f := l.applyUnits(cells); f != nil {
		return errors.New(f.detail)
	}
	for _, text := range l.advice {
		if text = r.File + ": " + text; !slices.Contains(r.Advice, text) && len(r.Advice) < maxStatements {
			r.Advice = append(r.Advice, text)
		}
	}
	name := wire.Text(cells[l.columns[sensorCol].index])
	position, f := r.numbers.position(l, xCol, l.sensor.frame, cells)
	switch other, twice := r.Positions[name]; {
	case f != nil:
		return errors.New(f.detail)
	case name == "" || len(name) > wire.MaxName:
		return fmt.Errorf("an anchor needs a name of 1 to %d bytes", wire.MaxName)
	case twice && other != position:
		return fmt.Errorf("anchor %s is listed twice, in different places; remove one", quote(name))
	case len(r.Positions) > 0 && r.Frame != l.sensor.frame:
		return fmt.Errorf("anchor %s has other coordinates than those before it; give all the same columns", quote(name))
	case len(r.Positions) == maxAnchors:
		return fmt.Errorf("there are more anchors than the limit of %d", maxAnchors)
	}
	r.Positions[name], r.Frame = position, l.sensor.frame
	return nil
}
