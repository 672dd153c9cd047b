package receiver

import (
	"testing"
	"time"

	"fix99/pseudorange/gnss"
)

func TestLocks(t *testing.T) {
	var locks Locks
	for _, step := range []struct {
		why         string
		at, held    int // seconds
		phase       float64
		wantSlipped bool
	}{
		{"first heard", 0, 8, 1, true},
		{"rounded to the same", 1, 8, 1, false},
		{"held through a gap", 20, 16, 1, false},
		{"lock time fell", 21, 1, 1, true},
		{"lost and found within a gap", 60, 4, 1, true},
		{"no phase", 61, 4, 0, false},
		{"phase again, perhaps half a cycle off", 62, 4, 1, true},
	} {
		o := gnss.Observation{Phase: step.phase}
		if locks.Mark(&o, gnss.GPS.WeekTime(2000, float64(step.at)), time.Duration(step.held)*time.Second); o.Slip != step.wantSlipped {
			t.Errorf("%s: slip is %v", step.why, o.Slip)
		}
	}
}
