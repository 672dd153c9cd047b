package ingest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/table"
	"fix99/pseudorange"
)

// Place is a log and the known position at which it was taken.
type Place struct {
	Name     string // the log, as it is listed
	Path     string // the log, as an input for [Open]
	Frame    pseudorange.Frame
	Position geo.Vec
}

// maxPlacesFile is in MiB.
const maxPlacesFile = 1

// ReadPlaces reads a table of file,x,y[,z] or file,lat,lon,height. Its files are
// relative to it, and must exist: a row cannot name a device or an address.
func ReadPlaces(path string) ([]Place, error) {
	f := openList(path, "the table of places", maxPlacesFile)
	defer f.Park()
	rows, err := table.ReadPlaces(f.Name, f.text())
	if err != nil {
		return nil, err
	}
	places := make([]Place, len(rows))
	for i, row := range rows {
		log, err := findLog(filepath.Dir(path), row.File)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %q: %w; files are relative to the table", f.Name, row.Line, row.File, message.Cause(err))
		}
		places[i] = Place{Name: row.File, Path: log, Frame: row.Frame, Position: row.Position}
	}
	return places, nil
}

// findLog returns a path that cannot be taken for another kind of input. The
// table may have been written on Windows.
func findLog(folder, name string) (path string, err error) {
	for _, path = range []string{name, strings.ReplaceAll(name, `\`, "/")} {
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		if filepath.Dir(path) == "." {
			path = "." + string(filepath.Separator) + path
		}
		var info os.FileInfo
		info, err = os.Stat(path)
		if err == nil && !info.Mode().IsRegular() {
			return "", errNotPlain
		}
		if err == nil {
			return path, nil
		}
	}
	return "", err
}

var errNotPlain = errors.New("it is not a plain file")
