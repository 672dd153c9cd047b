// Package truth holds where sources really were, and scores estimates against
// it. It never enters an estimate.
package truth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/pseudorange"
)

// longestGap is the most time between two rows of a track that a straight line
// may bridge. It lets a track of 1 Hz jitter, but not lose a row.
const longestGap = 1500 * time.Millisecond

// clockError is how far apart two receivers may stamp the same second.
const clockError = 10 * time.Millisecond

// Table is a point for all sources, a point for each, or their tracks. A nil
// table knows no place.
type Table struct {
	// Name says where the table came from. A single point has none, and is not scored.
	Name string
	// Files are that one, and any that it needs, such as ephemerides.
	Files []string
	// Accuracy is how far the table itself may be off on an axis, in metres.
	Accuracy float64

	timed, flat, earth bool
	bySource           map[string][]point // in the order of time
}

type point struct {
	Time     pseudorange.Time
	Position geo.Vec
	flat     bool // this one has no height, though others may
}

// Point returns a table in which every source is at p.
func Point(p report.Truth) *Table {
	return &Table{flat: p.Flat, bySource: map[string][]point{"": {{Position: p.Point}}}}
}

// New returns the table of a track.
func New(name string, track *ingest.Track) (*Table, error) {
	t := &Table{Name: name, bySource: map[string][]point{}}
	for _, p := range track.Points {
		t.add(p)
	}
	return t, t.finish(track)
}

// Load reads the table's files: a table of positions, or whatever else a run reads.
// Of the run's options it takes those that describe the site.
func (t *Table) Load(ctx context.Context, run *ingest.Options) error {
	o := ingest.Options{Anchors: run.Anchors, WaveSpeed: run.WaveSpeed, Height: run.Height}
	if err := t.loadInput(ctx, o, false); !errors.Is(err, errTable) {
		return err
	}
	err := t.loadTable(run.Columns)
	if err != nil && !strings.Contains(run.Columns, "truth.") && t.loadInput(ctx, o, true) == nil {
		return nil // a list of fixes, such as a phone's, in a form that only a run reads
	}
	return err
}

func (t *Table) loadTable(columns string) error {
	t.bySource = map[string][]point{}
	track, err := ingest.ScanTrack(t.Name, columns, t.add)
	if err != nil {
		return err
	}
	return t.finish(track)
}

func (t *Table) add(p ingest.TrackPoint) {
	t.addPoint(p.Source, point{Time: p.Time, Position: p.Position})
}

func (t *Table) addPoint(source string, p point) {
	points := t.bySource[source]
	if len(points) == cap(points) { // doubling leaves a quarter of the garbage that append's steps do
		points = append(make([]point, 0, 2*len(points)), points...)
	}
	t.bySource[source] = append(points, p)
}

func (t *Table) finish(track *ingest.Track) error {
	t.timed, t.flat, t.earth = track.Timed, track.Flat, track.Earth
	for _, points := range t.bySource {
		if !t.timed && slices.ContainsFunc(points, func(p point) bool { return p != points[0] }) {
			return fmt.Errorf("%s: a source has several positions; add a time column, or a source column", t.Name)
		}
		slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.Time, b.Time) })
	}
	return nil
}

// Timed reports whether the table holds tracks.
func (t *Table) Timed() bool { return t != nil && t.timed }

// pointsOf returns a source's rows. Names need to match only where both the
// table and the input have them.
func (t *Table) pointsOf(source string) []point {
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
	i, exact := slices.BinarySearchFunc(points, at, func(p point, at pseudorange.Time) int { return cmp.Compare(p.Time, at) })
	switch {
	case len(points) > 0 && !t.timed:
		return t.truthOf(points[0])
	case exact:
		return t.truthOf(points[i])
	case i == 0 || i == len(points) || points[i].Time.Sub(points[i-1].Time) > longestGap:
		for _, p := range points[max(i-1, 0):min(i+1, len(points))] {
			if t.earth && at.Sub(p.Time).Abs() <= clockError {
				return t.truthOf(p)
			}
		}
		return nil
	}
	before, after := points[i-1], points[i]
	share := float64(at.Sub(before.Time)) / float64(after.Time.Sub(before.Time))
	return t.truthOf(point{Position: before.Position.Add(after.Position.Sub(before.Position).Scale(share)), flat: before.flat || after.flat})
}

func (t *Table) truthOf(at point) *report.Truth {
	p, flat := at.Position, t.flat || at.flat
	if t.earth && flat { // as degrees, which can be put level with an estimate
		g := geo.FromECEF(p)
		p = geo.Vec{X: g.Lat, Y: g.Lon}
	}
	return &report.Truth{Point: p, Flat: flat}
}
