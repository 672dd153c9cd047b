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
// [wire.Settings], and height is the source's, or nil. While seeking, a row may
// leave its position empty.
func ReadAnchors(file string, text io.Reader, columns string, height *float64, seeking bool) (*wire.Anchors, error) {
	r := anchorReader{Anchors: &wire.Anchors{File: file, Positions: map[string]geo.Vec{}, Seeking: seeking}}
	r.renamings = renamingsOf(columns, anchorsTable)
	r.build = func(headings []string) *layout { return anchorLayout(headings, height) }
	if err := r.read(file, text, r.add); err != nil {
		return nil, err
	}
	if len(r.Positions)+len(r.Listed) == 0 {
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
	a, f := r.anchor(l, cells)
	a.Name = name
	i := slices.IndexFunc(r.Listed, func(other pseudorange.Anchor) bool { return other.Name == name })
	listed := max(len(r.Positions), len(r.Listed))
	switch other, twice := r.Positions[name]; {
	case f != nil:
		return errors.New(f.detail)
	case name == "" || len(name) > wire.MaxName:
		return fmt.Errorf("an anchor needs a name of 1 to %d bytes", wire.MaxName)
	case !a.Placed && !r.Seeking:
		return fmt.Errorf("anchor %s has no position; give it one, or let fix99 anchors find it", quote(name))
	case twice && other != a.Position, i >= 0 && (!twice || !a.Placed):
		return fmt.Errorf("anchor %s is listed twice, in different places; remove one", quote(name))
	case listed > 0 && r.Frame != l.sensor.frame:
		return fmt.Errorf("anchor %s has other coordinates than those before it; give all the same columns", quote(name))
	case listed == maxAnchors:
		return fmt.Errorf("there are more anchors than the limit of %d", maxAnchors)
	}
	r.keep(a, i < 0)
	r.Frame = l.sensor.frame
	return nil
}

func (r *anchorReader) keep(a pseudorange.Anchor, isNew bool) {
	if r.Seeking && isNew {
		r.Listed = append(r.Listed, a)
	}
	if _, twice := r.Positions[a.Name]; a.Placed && !twice {
		r.Positions[a.Name], r.Order = a.Position, append(r.Order, a.Name)
	}
	if a.Sigma > 0 {
		if r.Sigmas == nil {
			r.Sigmas = map[string]float64{}
		}
		r.Sigmas[a.Name] = a.Sigma
	}
}

// anchor reads all of a row but its name.
func (r *anchorReader) anchor(l *layout, cells [][]byte) (a pseudorange.Anchor, f *fault) {
	given := func(of role) bool { return l.columns[of] != nil && len(cellAt(cells, l.columns[of].index)) > 0 }
	if given(positionSigmaCol) {
		c := *l.columns[positionSigmaCol]
		if !c.ownUnit && l.columns[xCol] != nil {
			c.unit = l.columns[xCol].unit
		}
		if a.Sigma, _, f = r.numbers.float(&c, cells[c.index]); f != nil {
			return a, f
		} else if a.Sigma < 0 {
			return a, faultf("out of range", "%s %v is below 0", c.heading, a.Sigma)
		}
	}
	switch a.Placed = slices.ContainsFunc([]role{xCol, yCol, latCol, lonCol}, given); {
	case a.Placed:
		a.Position, f = r.numbers.position(l, xCol, l.sensor.frame, cells)
	case given(zCol):
		a.Height = new(0.0)
		*a.Height, _, f = r.numbers.float(l.columns[zCol], cells[l.columns[zCol].index])
	case l.sensor.frame == pseudorange.Earth && l.columns[zCol] == nil:
		a.Height = new(l.level)
	}
	return a, f
}
