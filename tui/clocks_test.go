package tui

import (
	"strings"
	"testing"
	"time"
)

func TestEachClockHasItsOffsetDriftAndAge(t *testing.T) {
	f := station()
	f.Clocks = []Clock{
		{Sensor: "A1", Known: true, Set: true, Offset: 2.345375006, Drift: -19.888e-6, Sigma: 0.33e-9, Age: 75 * time.Millisecond},
		{Sensor: "A2"},
	}
	for _, width := range []int{80, 160} {
		screen := strings.Join(strings.Fields(newBench(f, width, 24).keys("4")), " ")
		for _, want := range []string{"A1 +2.345375006 0.33 ns -19.888 75 ms ok", "A2 unknown left out"} {
			if !strings.Contains(screen, want) {
				t.Errorf("%q is not in %s", want, screen)
			}
		}
	}
}
