package rtcm

import (
	"math"
	"slices"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/receiver"
	"fix99/pseudorange/gnss"
)

func TestWeekIsTheOneThatOtherInputsCover(t *testing.T) {
	for _, later := range [][2]int{{2300, 600_000}, {2301, 10_000}, {2350, 300_000}} {
		ranges, ephemerides := newRig(), newRig()
		ephemerides.stream.Run = ranges.stream.Run
		ephemerides.send(gpsEphemeris(1, 2300%1024, 93_600), gpsEphemeris(1, later[0]%1024, later[1]))
		if ranges.send(gpsMSM(90_000)).Flush(); !slices.Equal(weeks(ranges), []int{2300}) {
			t.Errorf("beside an ephemeris for %v: got weeks %v", later, weeks(ranges))
		}
	}
}

func TestRangesChooseAmongWeeksThatAreAllCovered(t *testing.T) {
	const second = 93_600
	site := geo.Tangent(geo.Geodetic{Lat: 30, Lon: 110})
	for truth := 2300; truth < 2303; truth++ {
		nav, o := receiver.Navigation(newRig().stream), &gnss.Observations{Time: gnss.GPS.WeekTime(0, second)}
		for i := range 3 * 24 {
			week, n := 2300+i/24, float64(i%24)
			toe := gnss.GPS.WeekTime(week, second)
			e := &gnss.Ephemeris{
				Satellite: gnss.Satellite{System: gnss.GPS, Number: uint8(i%24 + 1)}, Toe: toe, Toc: toe, SqrtA: 5153.6, I0: 0.96,
				// The constellation comes round 28 minutes earlier each week.
				Omega0: math.Remainder(n*math.Pi/3, 2*math.Pi), M0: math.Remainder(n*math.Pi/12+0.24*float64(i/24), 2*math.Pi),
			}
			if err := nav.Add(e); err != nil {
				t.Fatal(err)
			}
			const flight = 75e6 // ns
			if at, _ := e.At(toe - flight); week == truth && site.Local(at).Z > 0 {
				o.Signals = append(o.Signals, gnss.Observation{Satellite: e.Satellite, Signal: gnss.Signal{Band: '1', Mode: 'C'}, Code: site.Local(at).Norm()})
			}
		}
		if got := bestWeek(nav, o); got != gnss.GPS.WeekTime(truth, second) {
			t.Errorf("got %v, want week %d", got, truth)
		}
	}
}
