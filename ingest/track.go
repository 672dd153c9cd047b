package ingest

import (
	"fix99/geo"
	"fix99/ingest/internal/table"
	"fix99/pseudorange"
)

// Track is where sources truly were, to compare estimates with.
type Track struct {
	Points []TrackPoint // in the order of the file
	Timed  bool         // the points have times; if not, the sources are at rest
	Flat   bool         // they have no z or height
	Earth  bool         // they were given as latitude and longitude, and are ECEF
}

// TrackPoint is one place of one source.
type TrackPoint struct {
	Source   string
	Time     pseudorange.Time
	Position geo.Vec
}

// maxTrackFile is in MiB, unpacked.
const maxTrackFile = 256

// ReadTrack reads a table of time,[source,]x,y[,z] or time,[source,]lat,lon[,height],
// which may be compressed. Its headings, units and times are read as those of a
// table of measurements.
func ReadTrack(path string) (*Track, error) {
	var points []TrackPoint
	t, err := ScanTrack(path, "", func(p TrackPoint) { points = append(points, p) })
	if err != nil {
		return nil, err
	}
	t.Points = points
	return t, nil
}

// ScanTrack is [ReadTrack] with columns as in [Options.Columns]. It passes each point
// to a function, and keeps none in the Track.
func ScanTrack(path, columns string, each func(TrackPoint)) (*Track, error) {
	f := openList(path, "the track", maxTrackFile)
	defer f.Park()
	kind, err := table.ReadTrack(f.Name, f.text(), columns, func(p table.TrackPoint) { each(TrackPoint(p)) })
	if err != nil {
		return nil, err
	}
	return &Track{Timed: kind.Timed, Flat: kind.Flat, Earth: kind.Earth}, nil
}
