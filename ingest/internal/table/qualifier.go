package table

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
)

// A column may say how the other cells of its row are meant: in what unit, or in
// which hemisphere.

// unitColumn holds the unit of other columns.
type unitColumn struct {
	column
	scope scope
	bare  bool   // it is headed "unit" alone, as a column of tags may be too
	last  []byte // the cell whose unit is in force
}

var unitWords = wordSet("unit units uom")

// readUnitHeading understands a heading such as unit, range_unit or "unit of time".
func readUnitHeading(c column) (u unitColumn, ok bool) {
	u.column = c
	for _, word := range c.words() {
		switch {
		case unitWords[word]:
			ok = true
		case scopes[word] != 0:
			u.scope |= scopes[word]
		case !plainFillers[word] && word != "measure" && !slices.Contains(owners, word):
			return u, false
		}
	}
	if u.scope == 0 {
		u.scope, u.bare = lengths, true
	}
	return u, ok
}

// findQualifiers looks for them among the columns that have no role.
func (l *layout) findQualifiers(headings []string) {
	free := l.unused(headings)
	for _, c := range free {
		if u, ok := readUnitHeading(c); ok {
			l.unitColumns = append(l.unitColumns, u)
			l.needed = max(l.needed, c.index+1)
		}
	}
	lat, lon := l.columns[latCol], l.columns[lonCol]
	if lat == nil || lon == nil {
		return
	}
	follows := func(angle *column) bool {
		return slices.ContainsFunc(free, func(c column) bool { return c.index == angle.index+1 })
	}
	paired := follows(lat) && follows(lon) // as NMEA writes a position
	for i, heading := range headings {
		certain := namesHemisphere(wire.Words(heading))
		if certain || paired && (i == lat.index+1 || i == lon.index+1) {
			l.hemispheres = append(l.hemispheres, hemisphereColumn{i, heading, certain})
		}
	}
}

// applyUnits puts in force the units that a row states.
func (l *layout) applyUnits(cells [][]byte) *fault {
	for i := range l.unitColumns {
		u := &l.unitColumns[i]
		// An empty cell repeats the one above.
		if u.index >= len(cells) || len(cells[u.index]) == 0 || bytes.Equal(cells[u.index], u.last) {
			continue
		}
		if f := u.apply(l, cells[u.index]); f != nil {
			return f
		}
		u.last = append(u.last[:0], cells[u.index]...)
	}
	return nil
}

func (u *unitColumn) apply(l *layout, cell []byte) *fault {
	stated, ok := unitIn(cell)
	if !ok && u.bare && hasDigit(cell) {
		return nil // the number of a tag
	}
	var changed []string
	fitting := false
	l.each(func(c *column) {
		if !ok || !u.scope.covers(c.role) || !l.fits(c, stated) {
			return
		}
		fitting = true
		if !c.ownUnit && !l.hasNarrowerUnit(c, u) {
			c.unit = stated
			changed = append(changed, c.heading)
		}
	})
	if !fitting && (!ok || u.bare) {
		return faultf("unknown unit", "%s %s is not a unit of these measurements; write one such as m, mm or ft, or rename the column",
			u.heading, quote(wire.Text(cell)))
	}
	if u.bare && len(changed) > 1 && stated.converts() && u.last == nil {
		l.advise("column %s is taken to give the unit of %s", quote(u.heading), quote(strings.Join(changed, ", ")))
	}
	return nil
}

// hasNarrowerUnit reports whether c has a unit column of its own beside a bare one.
func (l *layout) hasNarrowerUnit(c *column, than *unitColumn) bool {
	return than.bare && slices.ContainsFunc(l.unitColumns, func(u unitColumn) bool { return !u.bare && u.scope.covers(c.role) })
}

func unitIn(cell []byte) (unit, bool) {
	u, ok := units[strings.Join(wire.Words(wire.Text(cell)), "")]
	return u, ok
}

// hemisphereColumn may hold N, S, E or W.
type hemisphereColumn struct {
	index   int
	heading string
	certain bool // by its heading, and not only by its place
}

var (
	hemisphereHeadings = wordSet("ns sn ew we nors eorw northsouth eastwest")
	sideWords          = strings.Fields("dir direction ref side ns ew indicator ind")
)

// namesHemisphere understands headings such as N/S, hemisphere or lon_dir.
func namesHemisphere(words []string) bool {
	joined := strings.Join(words, "")
	if hemisphereHeadings[strings.TrimSuffix(joined, "indicator")] || strings.Contains(joined, "hemi") {
		return true
	}
	return slices.ContainsFunc(sideWords, func(side string) bool {
		angle, ok := strings.CutSuffix(strings.TrimPrefix(joined, "gps"), side)
		return ok && (meanings[angle].role == latCol || meanings[angle].role == lonCol)
	})
}

var compassPoints = strings.NewReplacer("northern", "n", "southern", "s", "eastern", "e", "western", "w",
	"north", "n", "south", "s", "east", "e", "west", "w")

// applyHemispheres gives a latitude and a longitude the signs that their row states.
func (l *layout) applyHemispheres(cells [][]byte, angles *[2]float64) *fault {
	for _, c := range l.hemispheres {
		if c.index >= len(cells) {
			continue
		}
		if f := c.apply(cells[c.index], angles); f != nil {
			return f
		}
	}
	return nil
}

func (c hemisphereColumn) apply(cell []byte, angles *[2]float64) *fault {
	if _, number := wire.Float(cell, 0); number {
		return nil // a bearing, or the place of a reference
	}
	letters := compassPoints.Replace(strings.Join(wire.Words(wire.Text(cell)), ""))
	if len(letters) > 2 || strings.Trim(letters, "nsew") != "" {
		if !c.certain {
			return nil
		}
		return faultf("unknown hemisphere", "%s %s is not N, S, E or W", c.heading, quote(wire.Text(cell)))
	}
	for _, letter := range letters {
		i := strings.IndexRune("nsew", letter)
		angle, negative := &angles[i/2], i%2 == 1
		switch {
		case negative:
			*angle = -math.Abs(*angle)
		case *angle < 0:
			return faultf("unknown hemisphere", "%s %s contradicts the sign of %v", c.heading, quote(wire.Text(cell)), *angle)
		}
	}
	return nil
}
