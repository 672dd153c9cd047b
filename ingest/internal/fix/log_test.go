package fix

import (
	"fmt"
	"testing"
	"time"

	"fix99/ingest/internal/wire/wiretest"
	"fix99/pseudorange"
)

func TestALogIsSortedOnlyIfItBeginsBackwards(t *testing.T) {
	const untimed = -1
	for want, seconds := range map[string][]pseudorange.Time{
		"[1s 2s 3s 4s]": {3, 2, 1, 4},
		"[9s 1s 2s 3s]": {9, 1, 2, 3},
		"[1s 5s 4s 3s]": {1, 5, 4, 3},
		"[5s 6s]":       {untimed, untimed, 5, 6},
		"[0s 1s]":       {untimed, untimed},
	} {
		out := wiretest.New()
		l := Log{List: List{Stream: out.Stream}}
		for _, s := range seconds {
			if s == untimed {
				l.AddUntimed(&Fix{Lat: 46, Lon: 9}, 0)
			} else {
				l.Add(&Fix{Lat: 46, Lon: 9, Time: s * 1e9, Dated: true}, 0)
			}
		}
		l.Flush()
		var got []time.Duration
		for _, e := range out.Epochs {
			got = append(got, time.Duration(e.Time))
		}
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestOnlyALastingSpeedIsImplausible(t *testing.T) {
	for _, c := range []struct {
		lons   []float64 // a second apart, at 60° N
		warned bool
	}{
		{[]float64{9, 9.02, 9.04, 9.06}, true},
		{[]float64{9, 9.015, 9.03, 9.045}, false},
		{[]float64{9, 10, 9, 9, 10, 9}, false},
		{[]float64{179.999, -179.999, 179.999, -179.999}, false},
	} {
		out := wiretest.New()
		l := List{Stream: out.Stream}
		for i, lon := range c.lons {
			l.Add(&Fix{Lat: 60, Lon: lon, Time: pseudorange.Time(i) * 1e9}, 0)
		}
		if warned := len(out.Notices) > 0; warned != c.warned {
			t.Errorf("%v: got %q", c.lons, out.Notices)
		}
	}
}
