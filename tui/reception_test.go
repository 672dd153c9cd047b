package tui

import (
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/pseudorange"
)

func TestTheHeaderSaysHowAPositionWasFound(t *testing.T) {
	for _, c := range []struct {
		solution estimator.Solution
		quality  pseudorange.Quality
		age      time.Duration
		want     []string
	}{
		{estimator.Fixed, pseudorange.Fixed, 1200 * time.Millisecond, []string{"FIXED", "age 1.2 s", "17 sats", "HDOP 0.8"}},
		{estimator.Float, pseudorange.Float, 0, []string{"FLOAT", "age 0.0 s"}},
		{"", pseudorange.Single, 5 * time.Minute, []string{"SINGLE", "age " + stopwatch(5*time.Minute)}},
	} {
		f := station()
		f.Snapshot.Solution = c.solution
		f.Snapshot.Reception = estimator.Reception{
			Quality: c.quality, SatellitesUsed: 17, HDOP: 0.8, Corrections: pseudorange.Corrections{Known: true, Age: c.age},
		}
		header, _, _ := strings.Cut(newBench(f, 80, 24).keys(), "\n")
		for _, want := range c.want {
			if !strings.Contains(header, want) {
				t.Errorf("%q is not in %q", want, header)
			}
		}
	}
}
