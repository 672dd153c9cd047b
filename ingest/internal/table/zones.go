package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// Corner is a row of a table of zones. Package ingest documents the fields.
type Corner struct {
	Zone           string
	Line           int
	X, Y           float64
	Earth          bool
	Floor, Ceiling *float64
}

// A zone's heights take the places of these columns, so that they get their units as lengths do.
const floorCol, ceilingCol = zCol, heightCol

// zoneHeadings are those of the column that names the zones, the surest first.
var zoneHeadings = strings.Fields("zone zonename name zoneid area room region id")

// ReadCorners calls each for the rows of a table of zones, written in any way that
// a table of anchors may be. A row without a name goes on with the zone above.
func ReadCorners(file string, text io.Reader, each func(Corner)) error {
	r, zone := listReader{build: zoneLayout}, ""
	err := r.read(file, text, func(row listRow) error {
		c, f := readCorner(&r.numbers, row)
		if f != nil {
			return errors.New(f.detail)
		}
		if c.Zone != "" {
			zone = c.Zone
		}
		c.Zone = zone
		each(c)
		return nil
	})
	if err == nil && !r.begun {
		return fmt.Errorf("%s: no zones; it needs GeoJSON, or a header such as zone,x,y and a row for each corner", file)
	}
	return err
}

func zoneLayout(headings []string) *layout {
	others := slices.Clone(headings)
	var bounds [2]*column
	for i, heading := range headings {
		if upper, u, ok := readBound(heading); ok {
			bounds[upper], others[i] = &column{index: i, heading: heading, meaning: meaning{role: zCol}, unit: u, ownUnit: u.dimension != unstated}, ""
		}
	}
	l := readColumns(others)
	if c := l.columns[zCol]; c != nil {
		l.complain(fmt.Errorf("column %q is one height, and a zone has a range; give z_min and z_max, or neither", c.heading))
	}
	l.columns[floorCol], l.columns[ceilingCol] = bounds[0], bounds[1]
	l.checkUnits()
	switch {
	case l.columns[latCol] != nil && l.columns[lonCol] != nil && l.columns[xCol] == nil:
		l.sensor = place{frame: pseudorange.Earth}
	case l.columns[xCol] == nil || l.columns[yCol] == nil:
		l.complain(errors.New("the corners need columns x and y, or else lat and lon"))
	default:
		l.sensor = place{frame: pseudorange.Plane}
	}
	for _, want := range zoneHeadings {
		if i := slices.IndexFunc(headings, func(h string) bool { return strings.Join(wire.Words(h), "") == want }); i >= 0 {
			l.columns[sensorCol] = &column{index: i, heading: headings[i], meaning: meaning{role: sensorCol}}
			l.needed = max(l.needed, i+1)
			l.width = max(l.width, len(headings))
			return l
		}
	}
	l.complain(errors.New("no column names the zones; head it zone"))
	return l
}

// readBound understands a heading such as z_min, "max height (mm)" or ceiling. upper is 0 or 1.
// A bare floor is more often a storey's number.
func readBound(heading string) (upper int, u unit, ok bool) {
	words, u, _ := cutUnit(wire.Words(heading))
	if u.dimension != length { // min is no unit here
		words, u = wire.Words(heading), unit{}
	}
	name := strings.NewReplacer("height", "z", "altitude", "z", "alt", "z").Replace(strings.Join(words, ""))
	for upper, names := range [2]string{"zmin minz zlow zfrom floorz zfloor bottom", "zmax maxz zhigh zto ceilingz zceiling ceiling top"} {
		if slices.Contains(strings.Fields(names), name) {
			return upper, u, true
		}
	}
	return 0, u, false
}

func readCorner(n *numbers, row listRow) (c Corner, f *fault) {
	l := row.layout
	c = Corner{Zone: wire.Text(row.cells[l.columns[sensorCol].index]), Line: row.line, Earth: l.sensor.frame == pseudorange.Earth}
	for i, bound := range [...]**float64{&c.Floor, &c.Ceiling} {
		col := l.columns[[...]role{floorCol, ceilingCol}[i]]
		if col == nil || len(cellAt(row.cells, col.index)) == 0 {
			continue
		}
		height, _, f := n.float(col, row.cells[col.index])
		if f != nil {
			return c, f
		}
		*bound = &height
	}
	flat := *l
	flat.columns[floorCol] = nil
	at, f := n.position(&flat, xCol, l.sensor.frame, row.cells)
	if c.X, c.Y = at.X, at.Y; c.Earth && f == nil {
		g := geo.FromECEF(at)
		c.X, c.Y = g.Lon, g.Lat
	}
	return c, f
}
