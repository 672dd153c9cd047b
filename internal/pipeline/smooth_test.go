package pipeline

import (
	"testing"
	"time"
)

func TestSmoothingKeepsTheReportsAndGivesEachItsEstimatesLast(t *testing.T) {
	c := Config{Settings: Settings{RestartEvery: 20 * time.Second}}
	live := headless(t, c)
	c.Smooth = true
	smoothed := headless(t, c)
	if len(smoothed) != len(live) {
		t.Fatalf("%d reports, and %d live", len(smoothed), len(live))
	}
	final := 0
	for i, r := range smoothed {
		for final < i || !live[final].Final {
			final++
		}
		if l := live[i]; r.Time != l.Time || r.N != l.N || r.Final != l.Final || r.Estimate.Position != live[final].Estimate.Position {
			t.Fatalf("report %d is %+v at %v; live it is %+v", i, r.Snapshot, r.Estimate.Position, l.Snapshot)
		}
	}
}
