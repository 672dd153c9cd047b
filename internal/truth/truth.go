// Package truth holds where sources really were, and scores estimates against
// it. It never enters an estimate.
package truth

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/pseudorange"
)

// longestGap is the most time between two rows of a track that a straight line
// may bridge. It lets a track of 1 Hz jitter, but not lose a row.
const longestGap = 1500 * time.Millisecond

// Table is a point for all sources, a point for each, or their tracks. A nil
// table knows no place.
type Table struct {
	// Name says where the table came from. A single point has none, and is not scored.
	Name string
	// Accuracy is how far the table itself may be off on an axis, in metres.
	Accuracy float64

	timed, flat, earth bool
	bySource           map[string][]ingest.TrackPoint // in the order of time
}

// Point returns a table in which every source is at p.
func Point(p report.Truth) *Table {
	return &Table{flat: p.Flat, bySource: map[string][]ingest.TrackPoint{"": {{Position: p.Point}}}}
}

// New returns the table of a track.
func New(name string, track *ingest.Track) (*Table, error) {
	t := &Table{Name: name, timed: track.Timed, flat: track.Flat, earth: track.Earth, bySource: map[string][]ingest.TrackPoint{}}
	for _, p := range track.Points {
		t.bySource[p.Source] = append(t.bySource[p.Source], p)
	}
	for _, points := range t.bySource {
		if !t.timed && slices.ContainsFunc(points, func(p ingest.TrackPoint) bool { return p != points[0] }) {
			return nil, fmt.Errorf("%s: a source has several positions; add a time column, or a source column", name)
		}
		slices.SortStableFunc(points, func(a, b ingest.TrackPoint) int { return cmp.Compare(a.Time, b.Time) })
	}
	return t, nil
}

// Timed reports whether the table holds tracks.
func (t *Table) Timed() bool { return t != nil && t.timed }

// pointsOf returns a source's rows. Names need to match only where both the
// table and the input have them.
func (t *Table) pointsOf(source string) []ingest.TrackPoint {
	if len(t.bySource) == 1 {
		for name, points := range t.bySource {
			if name == "" || source == "" {
				return points
			}
		}
	}
	return t.bySource[source]
}

// At returns where a source was, or nil if the table does not say.
func (t *Table) At(source string, at pseudorange.Time) *report.Truth {
	if t == nil {
		return nil
	}
	points := t.pointsOf(source)
	i, exact := slices.BinarySearchFunc(points, at, func(p ingest.TrackPoint, at pseudorange.Time) int { return cmp.Compare(p.Time, at) })
	switch {
	case len(points) > 0 && !t.timed:
		return t.truthOf(points[0].Position)
	case exact:
		return t.truthOf(points[i].Position)
	case i == 0 || i == len(points) || points[i].Time.Sub(points[i-1].Time) > longestGap:
		return nil
	}
	before, after := points[i-1], points[i]
	share := float64(at.Sub(before.Time)) / float64(after.Time.Sub(before.Time))
	return t.truthOf(before.Position.Add(after.Position.Sub(before.Position).Scale(share)))
}

func (t *Table) truthOf(p geo.Vec) *report.Truth {
	if t.earth && t.flat { // as degrees, which can be put level with an estimate
		g := geo.FromECEF(p)
		p = geo.Vec{X: g.Lat, Y: g.Lon}
	}
	return &report.Truth{Point: p, Flat: t.flat}
}
