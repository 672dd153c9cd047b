package nmea

import (
	"strings"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

func TestPFIXR(t *testing.T) {
	type m = pseudorange.Measurement
	for fields, want := range map[string]wire.Row{
		"12.5,tag1,A1,L,1,2,3,R,3.05,0.1": {
			Source: "tag1", Time: 12.5e9, Timed: true,
			Measurement: m{Sensor: "A1", Position: geo.Vec{X: 1, Y: 2, Z: 3}, Range: 3.05, Sigma: 0.1},
		},
		",,,L,1,2,,P,-4,": {Frame: pseudorange.Plane, Kind: wire.Pseudorange, Measurement: m{Position: geo.Vec{X: 1, Y: 2}, Range: -4}},
		"1767614400,,Küche,G,47.25,8.5,500,T,1767614400.000000001250,0.5,more": {
			Time: 1767614400e9, Timed: true, Dated: true, Frame: pseudorange.Earth, Kind: wire.TOA,
			Arrival:     wire.Seconds{Whole: 1767614400, Nanos: 1, Rest: 0.25},
			Measurement: m{Sensor: "Küche", Position: hereECEF, Sigma: 170},
		},
		",,listed,,,,,R,5,": {Measurement: m{Sensor: "Listed", Position: geo.Vec{X: 9}, Range: 5}},
	} {
		r := open()
		r.stream.WaveSpeed, r.stream.Anchors = 340, &wire.Anchors{Positions: map[string]geo.Vec{"Listed": {X: 9}}}
		if want.Line = 1; len(r.write(line("PFIXR,"+fields)).rows) != 1 || r.rows[0] != want {
			t.Errorf("%s gave %+v, skipped %v; want %+v", fields, r.rows, r.skipped, want)
		}
	}
}

func TestBadPFIXR(t *testing.T) {
	for _, fields := range []string{
		"1,,A1,L,1,2,3,R,3", "1,,A1,L,1,2,3,R,,", "1,,A1,L,,2,3,R,3,", "1,,A1,L,1,2,3,R,NaN,", "1,,A1,L,1,2,3,R,3,-1",
		"1,,A1,G,47,8,,R,3,", "1,,A1,G,4715.0,830.0,0,R,3,", "1,,A1,,,,,R,3,", "1,,A1,X,1,2,3,R,3,", "1,,A1,L,1,2,3,,3,",
		"noon,,A1,L,1,2,3,R,3,", "1e12,,A1,L,1,2,3,R,3,", "1,,A1,L,1,2,3,T,x,",
		"1,," + strings.Repeat("A", wire.MaxName+1) + ",L,1,2,3,R,3,",
	} {
		if r := decode(line("PFIXR," + fields)); len(r.rows) > 0 || len(r.skipped) != 1 {
			t.Errorf("%s gave %+v, skipped %v", fields, r.rows, r.skipped)
		}
	}
}

func TestRangesOutrankTheirSourcesFixes(t *testing.T) {
	for source, want := range map[string]int{"": 0, "tag1": 2} {
		if r := decode(gga("120000"), line("PFIXR,1,"+source+",A1,L,1,2,3,R,3,"), gga("120001")); len(r.fixes) != want || len(r.rows) != 1 {
			t.Errorf("source %q: %d fixes and %d rows, want %d and 1", source, len(r.fixes), len(r.rows), want)
		}
	}
}
