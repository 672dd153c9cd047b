package table

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// A table of latitudes and longitudes without ranges is a receiver's own fixes.

// detail is what a further column says of a fix.
type detail int

const (
	ellipsoidal detail = iota
	altitude
	separation
	accuracy
	verticalAccuracy
	hdop
	satellites
	course
	speed
	device
	details
)

// detailNames lists the headings of each, without spaces or units.
var detailNames = [details]map[string]bool{
	ellipsoidal:      wordSet("hae althae ellipsoidalheight ellipsoidheight heightellipsoid ellipsoidalaltitude heightaboveellipsoid"),
	altitude:         wordSet("msl hmsl altmsl altitudemsl heightmsl mslaltitude mslheight orthometricheight altitudeabovesealevel"),
	separation:       wordSet("geoidheight geoidsep geoidseparation undulation"),
	accuracy:         wordSet(fix.HorizontalAccuracy + " sigma"),
	verticalAccuracy: wordSet(fix.VerticalAccuracy),
	hdop:             wordSet("hdop"),
	satellites:       wordSet("satellites sats numsv numsats nsat satellitesused satellitesvisible"),
	course:           wordSet("course bearing cog"),
	speed:            wordSet("speed sog groundspeed"),
	device:           wordSet("device deviceid vehicle vehicleid imei mmsi"),
}

// speedUnits is in metres a second. A speed without one could be in any, and is not used.
var speedUnits = map[string]float64{
	"ms": 1, "mps": 1, "kmh": 1 / 3.6, "kph": 1 / 3.6, "kmph": 1 / 3.6, "mph": 0.44704,
	"kn": 1852.0 / 3600, "kt": 1852.0 / 3600, "kts": 1852.0 / 3600, "knots": 1852.0 / 3600,
}

// fixColumns is where a table of fixes keeps its details.
type fixColumns struct {
	of [details]*column
	// label is a column such as id or name, which may name sources or only rows.
	label  *column
	status []statusColumn
}

// readDetail understands a heading. The unit of a speed is its column's factor.
func readDetail(c *column) (detail, bool) {
	words := c.words()
	name := strings.Join(words, "")
	for suffix, factor := range speedUnits {
		if stem, ok := strings.CutSuffix(name, suffix); ok && detailNames[speed][stem] {
			c.unit = unit{factor: factor}
			return speed, true
		}
	}
	if stem, u, ok := cutUnit(words); ok {
		name, c.unit = strings.Join(stem, ""), u
	}
	d := slices.IndexFunc(detailNames[:], func(names map[string]bool) bool { return names[name] })
	return detail(d), d >= 0
}

// fixLayout returns the layout of a table of fixes, or nil for any other table.
func fixLayout(headings []string) *layout {
	l, x := readColumns(headings), new(fixColumns)
	lat, sensor := l.columns[latCol], l.columns[sensorCol]
	if lat == nil || l.columns[lonCol] == nil || lat.rank < 0 { // as in anchor_lat
		return nil
	}
	for i, heading := range headings {
		c := column{index: i, heading: heading, meaning: meaning{role: zCol}}
		if d, ok := readDetail(&c); ok && x.of[d] == nil {
			x.of[d] = &c
		}
	}
	odometer := x.isOdometer(l.value)
	// Named places without times are a list of anchors.
	if (l.value != nil || slices.ContainsFunc(headings, hintsAtRange)) && !odometer || sensor != nil && (sensor.rank < meanings["id"].rank || l.columns[timeCol] == nil) {
		return nil
	}
	if x.status = statusColumns(headings); odometer {
		l.advise("column %s is taken for a distance travelled, and the rows for fixes; if it is a range, give --columns range=HEADING", quote(l.value.heading))
	}
	if c := x.of[speed]; c != nil && c.unit.factor == 0 {
		x.of[speed] = nil
	}
	if z := l.columns[zCol]; z != nil {
		level := altitude
		if name := strings.Join(z.words(), ""); strings.Contains(name, "height") && z.rank != meanings["heightagl"].rank {
			level = ellipsoidal
		}
		x.of[level] = cmp.Or(x.of[level], z)
	}
	if l.columns[sourceCol] = cmp.Or(l.columns[sourceCol], x.of[device]); l.columns[sourceCol] == nil {
		x.label = sensor
	}
	l.columns[zCol], l.columns[rangeCol], l.value, l.fixes = nil, nil, nil, x
	l.needed = max(l.needed, l.width)
	l.checkUnits()
	l.findQualifiers(headings)
	return l
}

// isOdometer reports whether a column, which may be nil, is the distance travelled or
// that from home, as loggers on phones and drones add it beside speed and quality.
func (x *fixColumns) isOdometer(c *column) bool {
	return c != nil && strings.HasPrefix(c.words()[0], "dist") && x.of[speed] != nil && cmp.Or(x.of[accuracy], x.of[hdop], x.of[satellites]) != nil
}

var rangeWords = wordSet("range ranges slant pseudorange toa tdoa tof twtt traveltime rtt")

// hintsAtRange reports whether a heading may be that of a measurement, in which
// case the places are those of a sensor, as on a ship.
func hintsAtRange(heading string) bool {
	words := wire.Words(spaceCamelCase(heading))
	return rangeWords[strings.Join(words, "")] || slices.ContainsFunc(words, func(w string) bool { return rangeWords[w] })
}

// fixReader turns the cells of a line into a fix.
type fixReader struct {
	list   fix.Log
	digits fix.Digits

	// The first rows wait, to show whether their labels name sources, and whether
	// they are only remarks among ranges.
	held            []heldFix
	settled, labels bool
}

type heldFix struct {
	fix.Fix
	label string
	timed bool
	line  int
}

const maxHeldFixes = 64

// fix reads a row whose time and source are in d.row.
func (d *rowReader) fix(l *layout, cells [][]byte) *fault {
	x := &d.fixes
	if d.given > 0 {
		d.stream.Ignore("position beside ranges", 1)
		return nil
	}
	at, f := d.numbers.position(l, xCol, pseudorange.Earth, cells)
	if f != nil {
		return f
	}
	var v [details]float64
	for i, c := range l.fixes.of[:device] {
		if v[i] = math.NaN(); c != nil && len(cellAt(cells, c.index)) > 0 {
			// A detail such as "n/a" is unknown, and spoils no position.
			if number, _, f := d.numbers.float(c, cells[c.index]); f == nil {
				v[i] = number
			} else if f.cause == ambiguousNumber {
				return f
			}
		}
	}
	if sigma := d.stream.DefaultSigma(1); sigma > 0 && math.IsNaN(v[accuracy]) {
		v[accuracy] = sigma
	}
	row := heldFix{Fix: newFix(geo.FromECEF(at), &v), timed: d.row.Timed, line: d.row.Line}
	row.Source, row.Time, row.Dated = d.row.Source, d.row.Time, d.row.Dated
	if l.fixes.fromAndroid(cells) && l.fixes.of[ellipsoidal] == nil {
		row.DoubtAltitude()
	}
	if d.topic != "" && fix.IsProvider(row.Source) { // a phone's topic says which it is
		row.Source = string(d.topic)
	}
	row.AngleStep = x.digits.Step(cells[l.columns[latCol].index], cells[l.columns[lonCol].index]) * math.Pow10(l.columns[latCol].unit.shift)
	if row.label, f = d.name(l.fixes.label, cells); f != nil {
		return f
	}
	x.held = append(x.held, row)
	if x.settled || len(x.held) == maxHeldFixes || d.stream.Live && row.label == "" {
		d.releaseFixes()
	}
	return nil
}

func newFix(at geo.Geodetic, v *[details]float64) fix.Fix {
	f := fix.Fix{
		Lat: at.Lat, Lon: at.Lon, HDOP: v[hdop],
		Stated:   geo.Vec{X: v[accuracy], Y: v[accuracy], Z: v[verticalAccuracy]},
		Velocity: fix.OverGround(v[speed], v[course], 0),
	}
	if n := v[satellites]; n > 0 && n <= math.MaxUint8 {
		f.Satellites = int(n)
	}
	f.SetAltitude(v[altitude], v[separation])
	if !math.IsNaN(v[ellipsoidal]) {
		f.Height, f.Level = v[ellipsoidal], fix.Ellipsoid
	}
	return f
}

// releaseFixes delivers those that are held.
func (d *rowReader) releaseFixes() {
	x := &d.fixes
	if len(x.held) == 0 {
		return
	}
	if !x.settled {
		// A link may pause after each row, and a device that sends a label means itself.
		x.settled, x.labels = true, d.stream.Live || namesSources(x.held)
	}
	for i := range x.held {
		row := &x.held[i]
		if x.labels {
			row.Source = cmp.Or(row.label, row.Source)
		}
		switch {
		case d.given > 0:
			d.stream.Ignore("position beside ranges", 1)
		case row.timed:
			x.list.Add(&row.Fix, row.line)
		default:
			x.list.AddUntimed(&row.Fix, row.line)
		}
	}
	x.held = x.held[:0]
	if d.stream.Live { // a table's columns have said whether it has times
		x.list.Flush()
	}
}

// namesSources reports whether a label comes again, or most rows share one time.
func namesSources(rows []heldFix) bool {
	labels, times := map[string]bool{}, map[pseudorange.Time]bool{}
	for i := range rows {
		labels[rows[i].label], times[rows[i].Time] = true, true
	}
	return len(labels) < len(rows) || len(times) <= 2 && len(rows) == maxHeldFixes
}

func newFixReader(s *wire.Stream) fixReader {
	const remedy = "if the rows are of several receivers, give --columns source=HEADING, and if times are not seconds, a unit, as in --columns time_min=HEADING"
	return fixReader{list: fix.Log{List: fix.List{Stream: s, Remedy: remedy}}}
}
