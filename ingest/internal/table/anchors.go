package table

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// maxAnchors is the most that an anchors file may list.
const maxAnchors = 10000

// ReadAnchors reads a table of sensors' names and positions. columns is as in
// [wire.Settings], and height is the source's, or nil.
func ReadAnchors(file string, text io.Reader, columns string, height *float64) (*wire.Anchors, error) {
	r := anchorReader{Anchors: &wire.Anchors{File: file, Positions: map[string]geo.Vec{}}}
	r.renamings = renamingsOf(columns, anchorsTable)
	r.build = func(headings []string) *layout { return anchorLayout(headings, height) }
	if err := r.read(file, text, r.add); err != nil {
		return nil, err
	}
	if len(r.Positions) == 0 {
		return nil, fmt.Errorf("%s: no anchors; it needs a header such as sensor,x,y,z or sensor,lat,lon,height, and a row for each, "+
			"or else --columns anchors.sensor=1,anchors.x=2,anchors.y=3", file)
	}
	return r.Anchors, nil
}

type anchorReader struct {
	*wire.Anchors
	listReader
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

func (r *anchorReader) add(row listRow) error {
	l, cells := row.layout, row.cells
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
