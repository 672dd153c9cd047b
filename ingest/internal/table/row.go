package table

import (
	"cmp"
	"fmt"
	"math"

	"fix99/geo"
	"fix99/ingest/internal/vet"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// rowReader turns the cells of a line into measurements.
type rowReader struct {
	stream  *wire.Stream
	names   *wire.Names
	numbers numbers
	clock   clock
	sensors vet.Sensors
	sources *sourceFinder
	row     wire.Row
	fixes   fixReader
	topic   topic
	list    listed

	given     int    // measurements, counted up to learnRows
	bareTicks bool   // arrivals without a unit are ticks
	refusal   string // why the first bad row was bad
}

// learnRows is how many rows are searched for a decimal mark at the start.
const learnRows = 100

func newRowReader(s *wire.Stream, sources *sourceFinder) rowReader {
	return rowReader{
		stream: s, names: wire.Shared[wire.Names](s.Run), sensors: vet.New(s), sources: sources, topic: topic(s.Topic), fixes: newFixReader(s),
		clock: clock{notice: func(text string) { s.Notice(text) }, inform: s.Inform, live: s.Live},
	}
}

// read delivers the measurements on a line, or returns why it has none.
func (d *rowReader) read(l *layout, cells [][]byte, line int) *fault {
	d.row.Line = line
	if l.unitColumns != nil {
		if f := l.applyUnits(cells); f != nil {
			return f
		}
	}
	if d.given == 0 || l.advice != nil {
		d.advise(l)
	}
	if n := &d.numbers; d.given < learnRows || !n.point && !n.comma && l.separator != ',' {
		n.learn(l, cells)
	}
	if l.fixes != nil && d.fixes.excludes(l, cells) { // before its time, which may be none, can settle the clock
		return nil
	}
	if f := d.common(l, cells); f != nil {
		return f
	}
	if l.fixes != nil {
		return d.fix(l, cells)
	}
	if l.wide != nil {
		return d.wide(l, cells)
	}
	return d.long(l, cells)
}

// advise says what there is to say of a table and its anchors, once.
func (d *rowReader) advise(l *layout) {
	d.sensors.Advise()
	for _, text := range l.advice {
		d.stream.Notice(text)
	}
	l.advice = nil
}

// emit delivers d.row, and reports whether it was a measurement.
func (d *rowReader) emit(l *layout, cells [][]byte) bool {
	if d.row.Kind == wire.Range && d.sensors.Unheard(&d.row.Measurement) {
		d.refusal = cmp.Or(d.refusal, `its ranges are 0, which means "not heard"`)
		return false
	}
	d.given = min(d.given+1, learnRows)
	if d.list.open && l.wide == nil {
		d.list.join(&d.row)
	}
	if l.candidates == nil && d.sources.held == nil {
		d.stream.Row(&d.row)
	} else {
		d.sources.deliver(d.stream, l, cells, &d.row)
	}
	return true
}

// release delivers the rows and fixes that wait for evidence.
func (d *rowReader) release() {
	d.sources.release()
	d.releaseFixes()
	d.fixes.list.Flush()
}

func (d *rowReader) skip(line int, f *fault) {
	if d.refusal == "" {
		d.refusal = fmt.Sprintf("line %d: %s", line, f.detail)
	}
	d.stream.Skip(line, f.cause, f.detail)
}

// common reads what all measurements on a line share into d.row.
func (d *rowReader) common(l *layout, cells [][]byte) (f *fault) {
	r := &d.row
	r.Leads, r.Along = l.wide != nil, false
	if r.Timed = l.columns[timeCol] != nil; r.Timed {
		if r.Time, f = d.clock.read(l, cells, &d.numbers); f != nil {
			return f
		}
	}
	r.Dated = r.Timed && d.clock.dated
	// The source seldom changes from one row to the next.
	if c := l.columns[sourceCol]; c == nil || c.index < 0 || string(cells[c.index]) != r.Source {
		if r.Source, f = d.name(c, cells); f != nil {
			return f
		}
		if r.Source == "" {
			r.Source = d.topic.source(l)
		}
	}
	if r.HasHeight = false; l.columns[heightCol] != nil {
		if f = d.sourceHeight(l.columns[heightCol], cells); f != nil {
			return f
		}
	}
	if !l.needsReference() {
		return nil
	}
	if r.Reference, f = d.name(l.columns[referenceCol], cells); f != nil {
		return f
	}
	if r.Reference == "" {
		return notNumber(l.columns[referenceCol], nil)
	}
	if name, at, ok := d.stream.Anchors.Place(r.Reference); ok {
		r.Reference, r.ReferenceAt, r.Placed = name, at, true
	} else if r.Placed = l.reference.problem == nil; r.Placed {
		r.ReferenceAt, f = d.numbers.position(l, refXCol, l.reference.frame, cells)
	}
	return f
}

func (d *rowReader) name(c *column, cells [][]byte) (string, *fault) {
	if c == nil {
		return "", nil
	}
	var cell []byte
	if c.index >= 0 {
		cell = cells[c.index]
	} else if cell = d.topic.level(c.index); len(cell) == 0 {
		return "", faultf("no such level", "--columns names topic%d, but the topic is %s", -c.index, quote(string(d.topic)))
	}
	name, ok := d.names.Get(cell)
	if !ok {
		return "", faultf("name too long", "%s is longer than the limit of %d bytes", c.heading, wire.MaxName)
	}
	return name, nil
}

// long reads a row with one measurement.
func (d *rowReader) long(l *layout, cells [][]byte) (f *fault) {
	r := &d.row
	if f = d.measure(l, l.value, cells); f != nil {
		return f
	}
	if r.Sensor, f = d.name(l.columns[sensorCol], cells); f != nil {
		return f
	}
	if name, at, ok := d.stream.Anchors.Place(r.Sensor); ok {
		r.Sensor, r.Position, r.Frame = name, at, d.stream.Anchors.Frame
	} else if l.sensor.problem == nil {
		d.sensors.Unlisted(r.Sensor)
		r.Frame = l.sensor.frame
		r.Position, f = d.numbers.position(l, xCol, r.Frame, cells)
	} else {
		f = faultf("unknown anchor", "anchor %s has no position; add it to %s", quote(r.Sensor), d.stream.Anchors.File)
	}
	if f == nil {
		d.emit(l, cells)
	}
	return f
}

// wide reads a row with a measurement for each anchor. An empty cell says that
// the anchor was not heard.
func (d *rowReader) wide(l *layout, cells [][]byte) (f *fault) {
	r := &d.row
	var faults []*fault
	for i := range l.wide {
		c := &l.wide[i]
		if c.index >= len(cells) || len(cells[c.index]) == 0 {
			continue
		}
		if f = d.measure(l, &c.column, cells); f != nil {
			faults = append(faults, f)
			continue
		}
		// A later session of a recording may have other anchors than the header met.
		anchors := d.stream.Anchors
		position, listed := anchors.Positions[c.name]
		if !listed && !anchors.Seeking {
			faults = append(faults, faultf("unknown anchor", "anchor %s has no position; add it to %s", quote(c.name), anchors.File))
			continue
		}
		r.Sensor, r.Position, r.Frame = c.name, position, anchors.Frame
		if d.emit(l, cells) {
			r.Leads, r.Along = false, true
		}
	}
	if !r.Along && faults != nil {
		return faults[0]
	}
	for _, f := range faults {
		d.skip(r.Line, f)
	}
	return nil
}

// measure reads column c, and the sigma that goes with it, into d.row.
func (d *rowReader) measure(l *layout, c *column, cells [][]byte) (f *fault) {
	r := &d.row
	r.Kind = c.kind()
	if r.Kind == wire.TOA {
		r.Arrival, f = d.arrival(c, cells[c.index])
	} else {
		r.Range, f = d.metres(c, cells[c.index], r.Kind == wire.TDOA)
	}
	if f == nil {
		r.Sigma, f = d.sigma(l, c, cells)
	}
	return f
}

// metres reads a length, or a time that the signal turns into one.
func (d *rowReader) metres(c *column, cell []byte, timed bool) (float64, *fault) {
	v, stated, f := d.numbers.float(c, cell)
	if stated == duration || stated == unstated && timed {
		v *= d.stream.Speed()
	}
	return v, f
}

func (d *rowReader) arrival(c *column, cell []byte) (wire.Seconds, *fault) {
	if d.inTicks(c, cell) {
		return secondsOfTicks(c, cell)
	}
	s, f := d.numbers.seconds(c, cell, 0)
	if f != nil {
		if st, ok := parseStamp(cell); ok && !st.swappable && st.year != 0 {
			day, _ := st.days(st.dayFirst)
			st.clock.Whole += day * secondsADay
			return st.clock, nil
		}
	}
	return s, f
}

// position reads the place in the columns from first on.
func (n *numbers) position(l *layout, first role, frame pseudorange.Frame, cells [][]byte) (geo.Vec, *fault) {
	place := l.columns[first:]
	columns := [3]*column{place[0], place[1], place[2]}
	if frame == pseudorange.Earth {
		columns[0], columns[1] = place[latCol-xCol], place[lonCol-xCol]
	}
	v := [3]float64{2: l.level}
	for i, c := range columns {
		if c == nil {
			continue
		}
		var f *fault
		if v[i], _, f = n.float(c, cells[c.index]); f != nil {
			return geo.Vec{}, f
		}
	}
	if frame != pseudorange.Earth {
		return geo.Vec{X: v[0], Y: v[1], Z: v[2]}, nil
	}
	angles := [2]float64{v[0], v[1]}
	for i, c := range columns[:2] {
		if c.negative {
			angles[i] = -math.Abs(angles[i])
		}
	}
	if f := l.applyHemispheres(cells, &angles); f != nil {
		return geo.Vec{}, f
	}
	lat, lon := angles[0], angles[1]
	if math.Abs(lat) > 90 || math.Abs(lon) > 360 {
		return geo.Vec{}, faultf("out of range", "latitude %s, longitude %s is not a place in degrees; are they swapped? "+
			"For degrees × 10⁷, give --columns lat_e7=HEADING,lon_e7=HEADING", wire.Text(cells[columns[0].index]), wire.Text(cells[columns[1].index]))
	}
	return geo.Geodetic{Lat: lat, Lon: lon, Height: v[2]}.ECEF(), nil
}
