package rtcm

import (
	"math"
	"slices"
	"testing"

	"fix99/geo"
)

func TestAStationDescribesItself(t *testing.T) {
	const name = "LEIAR25.R3      NONE"
	// On the equator at 90° west, up is −Y.
	place := []int{12, 0, 10, 0, 38, 0, 2, 0, 38, -63781385000, 2, 0, 38, 0}
	antenna := append(pack(12, 1008, 12, 0, 8, len(name)), name+"\x00\x00"...)
	for _, c := range []struct {
		message        []byte
		marker, height float64
	}{
		{pack(slices.Concat([]int{12, 1005}, place)...), -6378138.5, 0},
		{pack(slices.Concat([]int{12, 1006}, place, []int{16, 15000})...), -6378137, 1.5},
		{pack(slices.Concat([]int{12, 1006}, place)...), 0, 0}, // cut short
	} {
		r := newRig().send(day(2000, 0), c.message, antenna, gpsMSM(1))
		r.Flush()
		got := r.stations[0].epoch.Station
		if got.Antenna != name || got.Marker.Sub(geo.Vec{Y: c.marker}).Norm() > 1e-6 || math.Abs(got.Offset.Z-c.height) > 1e-9 {
			t.Errorf("got %+v, want the marker at y = %v and the antenna %v m above", got, c.marker, c.height)
		}
	}
}
