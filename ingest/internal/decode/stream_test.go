package decode

import (
	"strings"
	"testing"
	"time"

	"fix99/ingest/internal/wire"
)

var port = Declared{Name: "/dev/ttyUSB0", Delivery: wire.FromConnection}

func TestADecisionThatYieldsNothingIsMadeAgain(t *testing.T) {
	const dwm = "0A1B[0.00,0.00,2.10]=3.05 0C2D[6.00,0.00,2.10]=4.61\n"
	for _, chatter := range []int{0, 2 * wire.MaxHead / 100} {
		s := begin(t, port)
		s.send("", "x,y,range\n")
		for range chatter {
			s.send("", "# "+strings.Repeat("-", 97)+"\n")
		}
		s.wait(time.Second)
		for range 3 {
			s.send("", dwm)
			s.wait(time.Second)
		}
		s.finish()
		if got := s.sources(); got != "[:3]" {
			t.Errorf("after %d lines, got %s with %q", chatter, got, s.notices)
		}
	}
}

func TestADecisionThatHasYieldedStands(t *testing.T) {
	s := begin(t, port)
	for _, line := range []string{"x,y,range\n", "0,0,1\n", fix(0, 0), "0,0,2\n"} {
		s.send("", line)
		s.wait(time.Second)
	}
	s.finish()
	if len(s.epochs) != 2 || s.epochs[1].Measurements[0].Range != 2 {
		t.Errorf("got %+v", s.epochs)
	}
}

func TestALiveFixWithoutATimeWaitsForOneWithIt(t *testing.T) {
	const untimed, timed = `{"class":"TPV","mode":3,"lat":47,"lon":9}` + "\n", `{"class":"TPV","mode":3,"time":"2025-05-04T09:00:00Z","lat":46,"lon":9}` + "\n"
	for _, c := range []struct {
		lines        []string
		epochs, year int
	}{{[]string{untimed, untimed, timed}, 1, 2025}, {[]string{untimed, untimed, untimed, untimed}, 4, 2026}} {
		s := begin(t, port)
		for _, line := range c.lines {
			s.send("", line)
			s.wait(time.Second)
		}
		if len(s.epochs) != c.epochs || s.epochs[0].Time.UTC().Year() != c.year || len(s.notices) > 0 {
			t.Errorf("got %+v with %q", s.epochs, s.notices)
		}
	}
}
