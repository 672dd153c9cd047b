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

// maxPlaces is the most that a table of places may list.
const maxPlaces = 200

// Place is a row of a table of logs and where each was taken.
type Place struct {
	File     string
	Line     int
	Frame    pseudorange.Frame
	Position geo.Vec
}

// fileHeadings are those of the column that names the logs.
var fileHeadings = strings.Fields("file filename filepath path log logfile input recording")

// ReadPlaces reads a table of file,x,y[,z] or file,lat,lon,height, written in
// any way that a table of anchors may be.
func ReadPlaces(file string, text io.Reader) (places []Place, err error) {
	r := listReader{build: placeLayout}
	err = r.read(file, text, func(row listRow) error {
		if len(places) == maxPlaces {
			return fmt.Errorf("there are more places than the limit of %d", maxPlaces)
		}
		p, err := readPlace(&r.numbers, row, places)
		places = append(places, p)
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(places) == 0 {
		return nil, fmt.Errorf("%s: no places; it needs a header such as file,x,y,z or file,lat,lon,height, and a row for each", file)
	}
	return places, nil
}

func placeLayout(headings []string) *layout {
	l := readColumns(headings)
	l.checkUnits()
	l.complain(l.sensor.problem)
	index := slices.IndexFunc(headings, func(heading string) bool {
		return slices.Contains(fileHeadings, strings.Join(wire.Words(heading), ""))
	})
	if index < 0 {
		l.complain(errors.New("no column names the logs; head it file"))
		return l
	}
	l.columns[sensorCol] = &column{index: index, heading: "file", meaning: meaning{role: sensorCol}}
	l.needed = max(l.needed, index+1)
	l.findQualifiers(headings)
	return l
}

func readPlace(n *numbers, row listRow, earlier []Place) (Place, error) {
	l := row.layout
	p := Place{Line: row.line, Frame: l.sensor.frame}
	var f *fault
	if p.Position, f = n.position(l, xCol, p.Frame, row.cells); f != nil {
		return p, errors.New(f.detail)
	}
	p.File = wire.Text(row.cells[l.columns[sensorCol].index])
	switch {
	case p.File == "":
		return p, errors.New("the place has no file")
	case slices.ContainsFunc(earlier, func(other Place) bool { return other.File == p.File }):
		return p, fmt.Errorf("%s is listed twice; a log is of one place", quote(p.File))
	}
	return p, nil
}
