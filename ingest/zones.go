package ingest

import (
	"bytes"
	"fmt"
	"io"
	"regexp"

	"fix99/ingest/internal/table"
)

// ZoneCorner is a row of a table of zones.
type ZoneCorner struct {
	Zone           string
	Line           int
	X, Y           float64 // in metres, or if Earth, longitude and latitude
	Earth          bool
	Floor, Ceiling *float64 // nil where the row states none
}

// maxZonesFile is in MiB.
const maxZonesFile = 8

// ReadZones reads a table of zone,x,y or zone,lat,lon, perhaps with z_min and z_max.
// If the file is GeoJSON, it returns that instead, unpacked and in UTF-8.
func ReadZones(path string) (corners []ZoneCorner, geoJSON []byte, err error) {
	f := openList(path, "the file of zones", maxZonesFile)
	defer f.Park()
	text, err := io.ReadAll(f.text())
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	if regexp.MustCompile(`"(features|geometry|coordinates)"\s*:`).Match(text) {
		return nil, text, nil
	}
	err = table.ReadCorners(f.Name, bytes.NewReader(text), func(c table.Corner) { corners = append(corners, ZoneCorner(c)) })
	return corners, nil, err
}
