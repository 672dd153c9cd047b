package geoid

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"
)

// The separations are PROJ's.
func TestEGM96(t *testing.T) {
	for _, c := range [][3]float64{
		{47.4, 8.5, 47.4030}, {40.7, -74, -32.7736}, {40.7, 286, -32.7736}, {5, 78, -104.6826},
		{-16, 179.9, 51.7587}, {-16, -179.9, 51.3650}, {90, 0, 13.6062}, {-33.9, 151.2, 22.3040},
	} {
		if n, ok := EGM96.Separation(c[0], c[1]); !ok || math.Abs(n-c[2]) > 0.0051 {
			t.Errorf("at %v: %v, %v", c, n, ok)
		}
	}
	if _, ok := EGM96.Separation(0, math.NaN()); ok || len(egm96Data) > 2e6 {
		t.Errorf("NaN has a value: %v; %d bytes", ok, len(egm96Data))
	}
}

// gtx returns a grid of 2 by 3 nodes from 40° N 100° W, with longitudes counted east as NOAA does.
func gtx(nodes ...float32) []byte {
	data, _ := binary.Append(nil, binary.BigEndian, gtxHeader{South: 40, West: 260, LatStep: 1, LonStep: 0.5, Rows: 2, Columns: 3})
	data, _ = binary.Append(data, binary.BigEndian, nodes)
	return data
}

func TestNationalGrid(t *testing.T) {
	m, err := parseGTX(gtx(10, 12, -88.8888, 20, 22, 24))
	if err != nil || m.Sigma() != nationalSigma || EGM96.Sigma() != globalSigma {
		t.Fatal(m, err)
	}
	for place, want := range map[[2]float64]float64{
		{40, -100}: 10, {41, -100}: 20, {40.25, -99.75}: 13.5,
		{40.5, -99.2}: 0, {39.9, -100}: 0, {41.1, -100}: 0, {40, -100.1}: 0, {41, -98.9}: 0,
	} {
		if n, ok := m.Separation(place[0], place[1]); ok != (want != 0) || ok && math.Abs(n-want) > 1e-6 {
			t.Errorf("at %v: %v, %v", place, n, ok)
		}
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	for data, want := range map[string]string{
		"": "no GTX", strings.Repeat("lat,lon,n\n", 9): "no GTX", "II*\x00": "GeoTIFF", string(gtx(1, 2)): "6 nodes",
	} {
		if _, err := parseGTX([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", data, err)
		}
	}
}

func FuzzGTX(f *testing.F) {
	f.Add(gtx(1, 2, 3, 4, 5, 6), 40.5, -99.5)
	f.Fuzz(func(t *testing.T, data []byte, lat, lon float64) {
		if m, err := parseGTX(data); err == nil {
			if n, ok := m.Separation(lat, lon); ok && !(math.Abs(n) < 201) {
				t.Errorf("the separation is %v", n)
			}
		}
	})
}
