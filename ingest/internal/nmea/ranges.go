package nmea

import (
	"fmt"
	"math"

	"fix99/geo"
	"fix99/ingest/internal/nmea/sentence"
	"fix99/ingest/internal/vet"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// The fields of PFIXR.
const (
	timeField = 1 + iota
	sourceField
	sensorField
	frameField
	xField
	yField
	zField
	kindField
	valueField
	sigmaField
)

// ranges reads PFIXR, which carries what a row of a table does.
type ranges struct {
	stream  *wire.Stream
	names   *wire.Names
	sensors vet.Sensors
	row     wire.Row

	s   *sentence.Sentence
	err error // about its first bad field
}

func newRanges(s *wire.Stream) ranges {
	return ranges{stream: s, names: wire.Shared[wire.Names](s.Run), sensors: vet.New(s)}
}

// read delivers a sentence as a row. Its error wraps the cause.
func (r *ranges) read(s *sentence.Sentence, line int) error {
	if s.Len() < sigmaField {
		return fmt.Errorf("%w: PFIXR has %d fields where a whole one has %d", sentence.ErrIncomplete, s.Len(), sigmaField)
	}
	r.s, r.err = s, nil
	r.row = wire.Row{Line: line, Source: r.name(sourceField)}
	r.row.Sensor = r.name(sensorField)
	r.readTime()
	r.readPlace()
	r.readValue()
	if r.err == nil && (r.row.Kind != wire.Range || !r.sensors.Unheard(&r.row.Measurement)) {
		r.sensors.Advise()
		r.stream.Row(&r.row)
	}
	return r.err
}

func (r *ranges) refuse(i int, want string) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: field %d of PFIXR is %.40q, which is not %s", sentence.ErrField, i, r.s.Field(i), want)
	}
}

func (r *ranges) name(i int) string {
	name, ok := r.names.Get(r.s.Field(i))
	if !ok {
		r.refuse(i, fmt.Sprintf("a name within the limit of %d bytes", wire.MaxName))
	}
	return name
}

// number reads a field that must lie between two limits.
func (r *ranges) number(i int, least, most float64, want string) float64 {
	v, ok := wire.Float(r.s.Field(i), 0)
	if !ok || v < least || v > most {
		r.refuse(i, want)
	}
	return v
}

func (r *ranges) metres(i int) float64 {
	return r.number(i, -math.MaxFloat64, math.MaxFloat64, "a number of metres")
}

func (r *ranges) readTime() {
	const (
		firstUnix, lastUnix = 1e9, 4e9 // 2001 and 2096: between them a time is a calendar time
		largest             = 4.6e9    // so that any two times have a difference
	)
	text := r.s.Field(timeField)
	if r.row.Timed = len(text) > 0; !r.row.Timed {
		return
	}
	t, ok := wire.ParseSeconds(text, 0)
	if !ok || t.Whole > largest || t.Whole < -largest {
		r.refuse(timeField, "a time in seconds")
		return
	}
	r.row.Time = pseudorange.Time(t.Whole*1e9 + t.Nanos + int64(math.Round(t.Rest)))
	r.row.Dated = t.Whole >= firstUnix && t.Whole < lastUnix
}

func (r *ranges) readPlace() {
	row := &r.row
	if name, at, ok := r.stream.Anchors.Place(row.Sensor); ok {
		row.Sensor, row.Position, row.Frame = name, at, r.stream.Anchors.Frame
		return
	}
	if len(r.s.Field(frameField)) > 0 {
		r.sensors.Unlisted(row.Sensor)
	}
	switch string(r.s.Field(frameField)) {
	case "L":
		row.Frame, row.Position = pseudorange.Plane, geo.Vec{X: r.metres(xField), Y: r.metres(yField)}
		if len(r.s.Field(zField)) > 0 {
			row.Frame, row.Position.Z = pseudorange.Space, r.metres(zField)
		}
	case "G":
		row.Frame, row.Position = pseudorange.Earth, geo.Geodetic{
			Lat:    r.number(xField, -90, 90, "a latitude in decimal degrees"),
			Lon:    r.number(yField, -360, 360, "a longitude in decimal degrees"),
			Height: r.metres(zField),
		}.ECEF()
	case "":
		r.refuse(sensorField, "a sensor with a position; give one in the sentence, or with --anchors")
	default:
		r.refuse(frameField, "L for local or G for geodetic")
	}
}

func (r *ranges) readValue() {
	row, unit := &r.row, 1.0
	switch string(r.s.Field(kindField)) {
	case "R":
		row.Kind, row.Range = wire.Range, r.metres(valueField)
	case "P":
		row.Kind, row.Range = wire.Pseudorange, r.metres(valueField)
	case "T":
		var ok bool
		if row.Arrival, ok = wire.ParseSeconds(r.s.Field(valueField), 0); !ok {
			r.refuse(valueField, "a time in seconds")
		}
		row.Kind, unit = wire.TOA, r.stream.Speed()
	default:
		r.refuse(kindField, "R for range, P for pseudorange or T for time of arrival")
	}
	row.Sigma = r.stream.DefaultSigma(unit)
	if len(r.s.Field(sigmaField)) > 0 {
		row.Sigma = unit * r.number(sigmaField, 0, 1e12, "a standard deviation")
	}
}
