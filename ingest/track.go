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

// maxTrackFile is in MiB, unpacked: some four million rows.
const maxTrackFile = 256

// ReadTrack reads a table of time,[source,]x,y[,z] or time,[source,]lat,lon[,height],
// which may be compressed. Its headings, units and times are read as those of a
// table of measurements.
func ReadTrack(path string) (*Track, error) {
	name, text, err := readWhole(path, "the track", maxTrackFile)
	if err != nil {
		return nil, err
	}
	rows, err := table.ReadTrack(name, text)
	if err != nil {
		return nil, err
	}
	t := &Track{Points: make([]TrackPoint, len(rows.Points)), Timed: rows.Timed, Flat: rows.Flat, Earth: rows.Earth}
	for i, p := range rows.Points {
		t.Points[i] = TrackPoint(p)
	}
	return t, nil
}
