package nmea

import (
	"fmt"
	"math"
	"testing"

	"fix99/geo"
)

func gst(clock, errors string) string { return line("GPGST," + clock + ",,,,," + errors) }

func TestSigma(t *testing.T) {
	const at = "120000"
	gsv := func(strength string) string { return line("GPGSV,1,1,01,07,40,083," + strength) }
	for name, c := range map[string]struct {
		text string
		want geo.Vec
	}{
		"autonomous":       {gga(at), geo.Vec{X: 1.8, Y: 1.8, Z: 3.6}},
		"HDOP 5":           {ggaOf(at, "1", "5"), geo.Vec{X: 9, Y: 9, Z: 18}},
		"HDOP below 1":     {ggaOf(at, "1", "0.5"), geo.Vec{X: 1.8, Y: 1.8, Z: 3.6}},
		"HDOP empty":       {ggaOf(at, "1", ""), geo.Vec{X: 3.6, Y: 3.6, Z: 7.2}},
		"HDOP 0":           {ggaOf(at, "1", "0.0"), geo.Vec{X: 3.6, Y: 3.6, Z: 7.2}},
		"DOPs of GSA":      {rmc(at, "") + ggaOf(at, "1", "") + line("GPGSA,A,3,,,,,,,,,,,,,9,3,8"), geo.Vec{X: 5.4, Y: 5.4, Z: 14.4}},
		"fixed RTK":        {rmc(at, "") + ggaOf(at, "4", "1"), geo.Vec{X: 0.025, Y: 0.025, Z: 0.05}},
		"strong signals":   {gga(at) + gsv("45"), geo.Vec{X: 1.8, Y: 1.8, Z: 3.6}},
		"6 dB too weak":    {gga(at) + gsv("36"), geo.Vec{X: 3.59, Y: 3.59, Z: 7.18}},
		"GST":              {gga(at) + gst(at, "2.4,0.75,4.8"), geo.Vec{X: 1.25, Y: 2.6, Z: 5.2}},
		"GST first":        {gst(at, "2.4,0.75,4.8") + gga(at), geo.Vec{X: 1.25, Y: 2.6, Z: 5.2}},
		"GST's ellipse":    {gga(at) + line("GPGST,120000,1,2.4,1,30,,,"), geo.Vec{X: 2.6, Y: 2.6, Z: 5.2}},
		"GST optimistic":   {gga(at) + gst(at, "0.01,0.01,0.01"), geo.Vec{X: 1, Y: 1, Z: 2}},
		"GST empty":        {gga(at) + gst(at, ",,"), geo.Vec{X: 1.8, Y: 1.8, Z: 3.6}},
		"GST of zeros":     {gga(at) + gst(at, "0.0,0.0,0.0"), geo.Vec{X: 1.8, Y: 1.8, Z: 3.6}},
		"GST of the next":  {gga(at) + gst("120001", "24,24,24"), geo.Vec{X: 1.8, Y: 1.8, Z: 3.6}},
		"digits of 18.5 m": {line("GPGLL,4715.00,N,00830.00,E,120000,A"), geo.Vec{X: 8.23, Y: 8.23}},
	} {
		near(t, name, sigmas(decode(c.text).only(t)), c.want, 0.005*c.want.X)
	}
}

func TestGSTHoldsForAWhileAndForOneQuality(t *testing.T) {
	r := decode(ggaOf(clock(0), "4", "1"), gst(clock(0), "0.2,0.2,0.2"), ggaOf(clock(1), "4", "1"), gga(clock(2)), ggaOf(clock(60), "4", "1"))
	for i, want := range []float64{0.2, 0.2, 1.8, 0.025} {
		if got := sigmas(&r.fixes[i]).X; math.Abs(got-want) > 0.01*want {
			t.Errorf("fix %d has σ %v, want %v", i, got, want)
		}
	}
}

func TestOnlyAFreePositionAveragesOut(t *testing.T) {
	r := open()
	for i := range 400 {
		var north float64 // metres: it is frozen, wanders, creeps and wanders again
		switch i / 100 {
		case 1, 3:
			north = float64(i%7) + 1
		case 2:
			north = float64(i) * 1e-4
		}
		r.write(line(fmt.Sprintf("GPGGA,%s,%.7f,N,00830.0,E,1,08,1.0,%d,M,48,M,,", clock(i), 4715+north/1852, 450+i%3)))
	}
	r.end()
	for i, frozen := range map[int]bool{0: true, 99: true, 150: false, 230: false, 290: true, 300: false} {
		m, sigma := r.fixes[i].Errors, sigmas(&r.fixes[i])
		if (m.Floor == sigma) != frozen || m.Floor.X < 0.4*sigma.X || math.Abs(math.Hypot(m.Drift.X, m.Floor.X)-sigma.X) > 1e-9 {
			t.Errorf("fix %d, frozen %v: σ %v is split into %+v", i, frozen, sigma, m)
		}
	}
}
