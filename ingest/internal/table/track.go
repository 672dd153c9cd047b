package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// Track says what a table of true positions holds.
type Track struct {
	Timed bool // it has a time column
	Flat  bool // it has no z or height
	Earth bool // it gave latitude and longitude, and the points are ECEF
}

// maxTrackRows and maxTrackSources bound the memory of whoever keeps a track.
const maxTrackRows, maxTrackSources = 4_000_000, 250_000

// TrackPoint is a row of a [Track].
type TrackPoint struct {
	Source   string
	Time     pseudorange.Time
	Position geo.Vec
}

// ReadTrack calls each for the rows of a table of time, source and position. Its times
// mean what they would in a table of measurements. columns is as in [wire.Settings].
func ReadTrack(file string, text io.Reader, columns string, each func(TrackPoint)) (Track, error) {
	r := trackReader{
		listReader: listReader{build: trackLayout, renamings: renamingsOf(columns, truthTable)},
		clock:      clock{notice: func(string) {}, inform: func(string) {}},
		sources:    map[string]string{},
	}
	err := r.read(file, text, func(row listRow) error {
		p, f := r.point(row.layout, row.cells)
		if f != nil {
			return errors.New(f.detail)
		}
		each(p)
		return nil
	})
	if err == nil && r.rows == 0 {
		err = fmt.Errorf("%s: no positions; it needs a header such as time,x,y,z or time,source,lat,lon,height, and rows below it, "+
			"or else --columns truth.time=1,truth.x=2,truth.y=3", file)
	}
	if err == nil && r.clock.failure != nil {
		err = fmt.Errorf("%s: %w", file, r.clock.failure)
	}
	return r.track, err
}

func trackLayout(headings []string) *layout {
	l := readColumns(headings)
	if l.columns[sourceCol] == nil {
		l.columns[sourceCol] = l.columns[sensorCol] // such as id or name
	}
	l.checkUnits()
	l.findQualifiers(headings)
	switch {
	case l.columns[latCol] != nil && l.columns[lonCol] != nil && l.columns[xCol] == nil:
		l.sensor = place{frame: pseudorange.Earth} // with or without a height
	case l.sensor.problem != nil:
		l.complain(errors.New("the positions need columns x and y, or else lat and lon"))
	case l.value != nil:
		l.complain(fmt.Errorf("column %q makes this a table of measurements, and not of true positions", l.value.heading))
	}
	return l
}

type trackReader struct {
	listReader
	clock   clock
	track   Track
	rows    int
	sources map[string]string // by how they are written
}

func (r *trackReader) point(l *layout, cells [][]byte) (p TrackPoint, f *fault) {
	kind := Track{Timed: l.columns[timeCol] != nil, Flat: l.columns[zCol] == nil, Earth: l.sensor.frame == pseudorange.Earth}
	if r.rows > 0 && kind != r.track {
		return p, faultf("other columns", "the row has other columns than those before it")
	}
	r.track = kind
	r.rows++
	if c := l.columns[sourceCol]; c != nil {
		p.Source = r.source(cells[c.index])
	}
	if r.rows > maxTrackRows || len(r.sources) > maxTrackSources {
		return p, faultf("too many rows", "the track is over the limit of %d rows or %d sources; keep those of this run", maxTrackRows, maxTrackSources)
	}
	var badTime *fault
	if kind.Timed {
		p.Time, badTime = r.clock.read(l, cells, &r.numbers)
	}
	p.Position, f = r.numbers.position(l, xCol, l.sensor.frame, cells)
	return p, cmp.Or(badTime, f)
}

func (r *trackReader) source(cell []byte) string {
	name, known := r.sources[string(cell)]
	if !known {
		name = wire.Text(cell)
		r.sources[string(cell)] = name
	}
	return name
}
