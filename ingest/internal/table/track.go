package table

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// Track is a table of where sources were.
type Track struct {
	Points []TrackPoint
	Timed  bool // it has a time column
	Flat   bool // it has no z or height
	Earth  bool // it gave latitude and longitude, and the points are ECEF
}

// TrackPoint is a row of a [Track].
type TrackPoint struct {
	Source   string
	Time     pseudorange.Time
	Position geo.Vec
}

// ReadTrack reads a table of time, source and position, written in any way that
// a table of measurements may be, so that the times of both mean the same. Any
// bad row is an error.
func ReadTrack(file string, text []byte) (*Track, error) {
	r := trackReader{lines: anchorReader{build: trackLayout}, clock: clock{notice: func(string) {}, inform: func(string) {}}}
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	var waiting []anchorRow // until the decimal mark is known
	number := 0
	for line := range strings.SplitSeq(lines, "\n") {
		number++
		l, cells, err := r.lines.split([]byte(line))
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, number, err)
		}
		if l == nil {
			continue
		}
		r.numbers.learn(l, cells)
		waiting = append(waiting, anchorRow{number, l, cells})
		if len(waiting) == learnRows {
			if err := r.addAll(file, waiting); err != nil {
				return nil, err
			}
			waiting = waiting[:0]
		}
	}
	if err := r.addAll(file, waiting); err != nil {
		return nil, err
	}
	if len(r.track.Points) == 0 {
		return nil, fmt.Errorf("%s: no positions; it needs a header such as time,x,y,z or time,source,lat,lon,height, and rows below it", file)
	}
	return &r.track, nil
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
	lines   anchorReader
	numbers numbers
	clock   clock
	track   Track
}

func (r *trackReader) addAll(file string, rows []anchorRow) error {
	for _, row := range rows {
		if f := r.add(row.layout, row.cells); f != nil {
			return fmt.Errorf("%s:%d: %s", file, row.line, f.detail)
		}
	}
	return nil
}

func (r *trackReader) add(l *layout, cells [][]byte) *fault {
	if f := l.fit(cells, l.needed); f != nil {
		return f
	}
	t := &r.track
	timed, flat, earth := l.columns[timeCol] != nil, l.columns[zCol] == nil, l.sensor.frame == pseudorange.Earth
	if len(t.Points) > 0 && (timed != t.Timed || flat != t.Flat || earth != t.Earth) {
		return faultf("other columns", "the row has other columns than those before it")
	}
	t.Timed, t.Flat, t.Earth = timed, flat, earth

	var p TrackPoint
	var badTime, badPlace *fault
	badUnit := l.applyUnits(cells)
	if timed {
		p.Time, badTime = r.clock.read(l, cells, &r.numbers)
	}
	if c := l.columns[sourceCol]; c != nil {
		p.Source = wire.Text(cells[c.index])
	}
	p.Position, badPlace = r.numbers.position(l, xCol, l.sensor.frame, cells)
	t.Points = append(t.Points, p)
	return cmp.Or(badUnit, badTime, badPlace)
}
