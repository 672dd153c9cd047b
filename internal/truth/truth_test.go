package truth

import (
	"math"
	"slices"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/pseudorange"
)

// walk has source a go along x at 1 m/s, with its rows out of order and a gap after 2 s.
func walk(t *testing.T) *Table {
	t.Helper()
	track := &ingest.Track{Timed: true}
	for _, s := range []float64{1, 0, 2, 4} {
		track.Points = append(track.Points, ingest.TrackPoint{Source: "a", Time: pseudorange.Time(s * 1e9), Position: geo.Vec{X: s}})
	}
	table, err := New("walk.csv", track)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func TestAt(t *testing.T) {
	table := walk(t)
	for seconds, known := range map[float64]bool{-0.1: false, 0: true, 0.25: true, 1.5: true, 3: false, 4: true, 4.1: false} {
		got := table.At("a", pseudorange.Time(seconds*1e9))
		if (got != nil) != known || known && got.Point.X != seconds {
			t.Errorf("at %v s: %+v", seconds, got)
		}
	}
	if table.At("b", 0) != nil || table.At("", 0) == nil {
		t.Error("the track must serve a source without a name, and none with another")
	}
}

func scored(table *Table, source string, misses ...geo.Vec) []string {
	var s Score
	for _, miss := range misses {
		e := &estimator.Estimate{Position: miss, Axes: [3]estimator.Interval{{HalfWidth: 1}, {HalfWidth: 3}, {HalfWidth: math.Inf(1)}}}
		s.Add(&report.Report{Truth: table.At(source, 0), Snapshot: estimator.Snapshot{Source: source, Confidence: 0.99, Estimate: e}}, table)
	}
	return s.Lines(table)
}

func TestScore(t *testing.T) {
	table, misses := walk(t), []geo.Vec{{X: 3, Y: 4, Z: 9}, {X: -1.2}, {Y: 0.5, Z: -2}, {}}
	want := []string{
		"against walk.csv: coverage 75.0% of axes at the 99% level, over 4 estimates",
		"  horizontal: coverage 62.5%, median error 0.850 m, 95th percentile 5.000 m, median half-width 2.000 m",
		"  vertical:   coverage 100.0%, median error 1.000 m, 95th percentile 9.000 m, median half-width unbounded",
	}
	if got := scored(table, "a", misses...); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	table.Accuracy = 0.3
	if got := scored(table, "a", misses...); !strings.Contains(got[1], "coverage 75.0%") {
		t.Errorf("with an accuracy: %q", got)
	}
	if got := scored(table, "b", misses...); len(got) != 1 || !strings.Contains(got[0], `no source "b"`) {
		t.Errorf("for another source: %q", got)
	}
}
