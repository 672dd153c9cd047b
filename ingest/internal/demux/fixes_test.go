package demux

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
)

// pack lays out fields as UBX does.
func pack(fields ...int32) (p []byte) {
	for _, f := range fields {
		p = binary.LittleEndian.AppendUint32(p, uint32(f))
	}
	return p
}

// pvt returns a 3D fix at so many seconds after noon on 1 June 2025: 47° N 8° E,
// 448 m above the ellipsoid, to 3 and 4 m, going 2 m/s north, 5 east and 1 up.
func pvt(second int, flags byte) []byte {
	return ubxFrame(1, 7, slices.Concat(
		pack(int32(43218+second)*1000), []byte{0xE9, 7, 6, 1, 12, 0, byte(second), 7}, pack(20, -129067), []byte{3, flags, 0, 10},
		pack(8e7, 47e7, 448000, 400000, 3000, 4000, 2000, 5000, -1000, 5385, 0, 300, 0, 180, 0, 0, 0)))
}

// hpposllh adds 50 and −20 nanodegrees to that position, and states 14 mm.
func hpposllh(second int) []byte {
	return ubxFrame(1, 0x14, slices.Concat(
		pack(0, int32(43218+second)*1000, 8e7, 47e7, 448000, 400000), []byte{50, 256 - 20, 0, 0}, pack(140, 100)))
}

func each(from, to int, messages func(second int) []byte) (data []byte) {
	for second := from; second < to; second++ {
		data = append(data, messages(second)...)
	}
	return data
}

func TestNAVPVT(t *testing.T) {
	e := read(t, pvt(5, 1)).Epochs[0]
	if want := time.Date(2025, 6, 1, 12, 0, 5, 0, time.UTC); !e.Dated || !e.Time.UTC().Equal(want) {
		t.Errorf("the time is %v", e.Time.UTC())
	}
	if e.Near.Sub(geo.Geodetic{Lat: 47, Lon: 8, Height: 448}.ECEF()).Norm() > 1e-6 || e.Geoid != 48 {
		t.Errorf("the position is %v, with the geoid at %v", geo.FromECEF(e.Near), e.Geoid)
	}
	if got := e.Measurements[0].Sigma; math.Abs(got-math.Hypot(3, 1)) > 0.001 {
		t.Errorf("sigma is %v", got)
	}
	if e.Velocity != (geo.Vec{X: 5, Y: 2, Z: 1}) || math.Abs(e.VelocitySigma.X-0.31) > 0.01 {
		t.Errorf("the velocity is %v ± %v", e.Velocity, e.VelocitySigma)
	}
}

func TestHPPOSLLHAddsDigits(t *testing.T) {
	const fixed = 0x83
	want := geo.Geodetic{Lat: 47 - 20e-9, Lon: 8 + 50e-9, Height: 448}.ECEF()
	for name, data := range map[string][]byte{
		"after":  slices.Concat(pvt(0, fixed), hpposllh(0)),
		"before": slices.Concat(hpposllh(0), pvt(0, fixed)),
		"alone":  hpposllh(0),
	} {
		got := read(t, data).Epochs
		if len(got) != 1 || got[0].Near.Sub(want).Norm() > 1e-5 || got[0].Datum != wire.RTKDatum || got[0].Measurements[0].Sigma > 0.03 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAFixCountsOnceWhateverStatesIt(t *testing.T) {
	zda := sentence("GPZDA,120000.00,01,06,2025,,")
	both := func(s int) []byte { return slices.Concat(pvt(s, 1), gga(s)) }
	for name, c := range map[string]struct {
		data []byte
		want int
	}{
		"UBX first":      {each(0, 20, both), 20},
		"NMEA first":     {slices.Concat(zda, each(0, 3, gga), each(3, 20, both)), 20},
		"undated NMEA":   {slices.Concat(each(0, 20, gga), each(20, 30, both)), 10},
		"undated UBX":    {each(0, 20, func(s int) []byte { return slices.Concat(hpposllh(s), gga(s)) }), 20},
		"UBX turned off": {slices.Concat(zda, each(0, 10, both), each(10, 30, gga)), 26},
	} {
		got := read(t, c.data).Epochs
		for i := range slices.Backward(got) {
			if got[i].Supersedes {
				got = got[i:]
				break
			}
		}
		if len(got) != c.want {
			t.Errorf("%s: %d fixes stand, want %d", name, len(got), c.want)
		}
	}
}
