package tui

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// warehouse is fifty tags, with zones, an alarm and anchors in every condition.
func warehouse() Frame {
	f := hall(50)
	for i, at := range []geo.Vec{{X: -1, Y: -1}, {X: 11, Y: -1}, {X: 11, Y: 9}, {X: -1, Y: 9}, {X: 5, Y: 9}} {
		f.Anchors = append(f.Anchors, Anchor{Name: fmt.Sprint("A", i+1), Position: at, Heard: true, Sources: 50})
	}
	f.Anchors[1].Faults, f.Anchors[1].Fault = 41, "reads 2.0 m too long"
	f.Anchors[2].Silence, f.Anchors[4].Heard = 3*time.Minute, false
	f.Zones = []Zone{{Name: "dock", Outlines: [][]geo.Vec{{{}, {X: 4}, {X: 4, Y: 4}, {Y: 4}, {}}}, State: "inside", Inside: 9}}
	f.Sources[0].Zones, f.Sources[2].Zones, f.Sources[6].Alarm = "dock", "dock?", true
	f.Displacement = "moved 31 ± 9 mm along +x since 03:00"
	return f
}

func TestTheSiteShowsAnchorsZonesAndAlarms(t *testing.T) {
	b := newBench(warehouse(), 160, 48)
	shows(t, b.View(), " ALARM ", "moved beyond the limit: UWB_07", "zones inside dock", "watch moved 31 ± 9 mm")
	shows(t, b.keys("5"), "A2 faulty for 41 of 50", "A3 not heard for 3 min", "A5 never heard", "2 of 5 ok", "dock:9", "dock?")
	shows(t, b.keys("/", "a", "l", "a", "r", "m", "enter"), "UWB_07")
	if len(b.list.rows) != 1 {
		t.Errorf("%d sources are found by their alarm", len(b.list.rows))
	}
}

func TestAnInputThatCannotWorkIsTheHeadline(t *testing.T) {
	f := Frame{Inputs: []Input{{Name: "/dev/ttyACM0", Format: "TREK1000", Health: Unusable, Bytes: 900, Detail: "give --anchors FILE"}}}
	picture := newBench(f, 80, 24).View()
	shows(t, strings.Join(strings.Split(picture, "\n")[:3], "\n"), "BAD INPUT", "/dev/ttyACM0: give --anchors FILE")
	shows(t, picture, "● unusable")
}

func TestAClockThatIsNewInEachEpochHasNoChart(t *testing.T) {
	for clock, want := range map[pseudorange.Clock]int{pseudorange.ClockConstant: 4, pseudorange.ClockPerEpoch: 3} {
		f := static()
		f.Snapshot.Clock = clock
		b := newBench(f, 80, 24)
		if got := len(b.charts(b.shown(), b.samples())); got != want {
			t.Errorf("a %s clock has %d charts", clock, got)
		}
	}
}

func TestASmallStepShowsBesideALargeExcursion(t *testing.T) {
	var ch chart
	for i := range 400 {
		p := reading{halfWidth: 0.005, present: i >= 300}
		switch {
		case i >= 100 && i < 150:
			p.value, p.moving = 5*math.Sin(math.Pi*float64(i-100)/50), true
		case i < 300:
			p.value = -0.04
		}
		ch.points = append(ch.points, p)
	}
	if ch.fit(); ch.low > -0.04 || ch.high-ch.low > 0.25 || !ch.clipped {
		t.Errorf("the chart runs from %v to %v", ch.low, ch.high)
	}
}
