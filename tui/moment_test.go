package tui

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestGoingToAMoment(t *testing.T) {
	start := time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		start time.Time
		keys  string
		want  []Command
	}{
		{start, "t 1 0 : 3 0 enter", []Command{{Action: Seek, To: 30 * time.Minute}}},
		{start, "t 9 0 q backspace s enter", []Command{{Action: Seek, To: 90 * time.Second}}},
		{time.Time{}, "t 1 0 : 3 0 enter", []Command{{Action: Seek, To: 630 * time.Second}}},
		{start, "t 5 esc n N", []Command{{Action: NextEvent}, {Action: PreviousEvent}}},
		{start, "t x enter", nil},
	} {
		f := static()
		f.Replay.Start = c.start
		b := newBench(f, 80, 24)
		if b.keys(strings.Fields(c.keys)...); !slices.Equal(b.sent, c.want) {
			t.Errorf("%s sends %+v, want %+v", c.keys, b.sent, c.want)
		}
	}
}
