package report

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestNMEA(t *testing.T) {
	r := onEarth(geo.Geodetic{Lat: -33.5, Lon: 7.99999999999, Height: 100})
	expect(t, render(t, NMEA, r), "$GPZDA,100959.99,05,01,2026,00,00*",
		"$GPGGA,100959.99,3330.0000000,S,00800.0000000,E,1,04,,53.000,M,47.000,M,,*",
		"$GPGST,100959.99,,2.000,1.000,0.0,2.000,1.000,3.000*")

	// Receivers without a fix send this checksum with these fields.
	r.State = estimator.Stale
	if got := render(t, NMEA, r); got != "$GPGGA,,,,,,0,00,,,M,,M,,*66\r\n" {
		t.Errorf("a stale report gives %q", got)
	}

	w, other := NewWriter(io.Discard, NMEA), onEarth(geo.Geodetic{})
	other.Source = "tag2"
	if must(t, w.Write(r)); w.Write(other) == nil {
		t.Error("two sources were mixed in one NMEA stream")
	}
}

func TestNMEACountsSatellitesAndNotAxes(t *testing.T) {
	r := onEarth(geo.Geodetic{})
	r.Sensors = []estimator.Sensor{{Name: "east"}, {Name: "north"}, {Name: "up"}}
	expect(t, render(t, NMEA, r), ",E,1,04,")
	r.SatellitesUsed = 11
	expect(t, render(t, NMEA, r), ",E,1,11,")
	r.SatellitesUsed, r.Sensors, r.Estimate.Axes[2].HalfWidth = 0, r.Sensors[:2], math.Inf(1)
	expect(t, render(t, NMEA, r), ",E,1,03,,,M")
}

// slanted returns a report from just west of the date line, whose region is
// drawn out from south-west to north-east.
func slanted(t *testing.T) *Report {
	t.Helper()
	l, err := estimator.New(estimator.Config{Height: new(0.0), Motion: estimator.MotionStatic})
	must(t, err)
	local := geo.Tangent(geo.Geodetic{Lat: 45, Lon: 179.9999999})
	e := pseudorange.Epoch{Frame: pseudorange.Earth, Errors: pseudorange.ErrorModel{SensorBias: 0.15}}
	for _, p := range []geo.Vec{{X: -100, Y: 70}, {X: -70, Y: 100}, {X: 100, Y: -70}, {X: 70, Y: -100}} {
		e.Measurements = append(e.Measurements, pseudorange.Measurement{Position: local.Global(p), Range: p.Norm()})
	}
	for range 100 {
		e.Time += 1e9
		_, err := l.Add(&e)
		must(t, err)
	}
	return &Report{Snapshot: l.Snapshot()}
}

func TestGSTEllipse(t *testing.T) {
	_, gst, _ := strings.Cut(render(t, NMEA, slanted(t)), "$GPGST")
	fields := strings.Split(gst, ",")
	major, _ := strconv.ParseFloat(fields[3], 64)
	minor, _ := strconv.ParseFloat(fields[4], 64)
	// The sensors' directions differ from north-west by atan(30/170).
	if fields[5] != "45.0" || math.Abs(major/minor-170.0/30) > 0.2 {
		t.Errorf("got %s", gst)
	}
}

func TestGeoJSON(t *testing.T) {
	r := slanted(t)
	var document struct {
		Type     string
		Features []struct {
			Geometry *struct {
				Type        string
				Coordinates json.RawMessage
			}
			Properties struct{ Kind, State string }
		}
	}
	must(t, json.Unmarshal([]byte(render(t, GeoJSON, &Report{}, r)), &document))
	f := document.Features
	if document.Type != "FeatureCollection" || len(f) != 3 || f[0].Geometry != nil ||
		f[1].Geometry.Type != "Point" || f[2].Geometry.Type != "Polygon" || f[2].Properties.State != "static" {
		t.Fatalf("got %+v", document)
	}
	var rings [][][2]float64
	must(t, json.Unmarshal(f[2].Geometry.Coordinates, &rings))
	ring, area, north := rings[0], 0.0, 0.0
	for i := 1; i < len(ring); i++ {
		area += (ring[i-1][0]-180)*(ring[i][1]-45) - (ring[i][0]-180)*(ring[i-1][1]-45)
		north = max(north, (ring[i][1]-45)*111132) // metres in a degree at 45°
		if math.Abs(ring[i][0]-180) > 0.001 {
			t.Fatalf("the ring jumps to longitude %v", ring[i][0])
		}
	}
	if ring[0] != ring[len(ring)-1] || area <= 0 {
		t.Error("the ring is not closed and anticlockwise")
	}
	if w := r.Estimate.Axes[1].HalfWidth; north < w || north > 2*w {
		t.Errorf("the region reaches %v m north, and the interval %v m", north, w)
	}
}

func TestVelocityInEachFormat(t *testing.T) {
	r := onEarth(geo.Geodetic{})
	if line := render(t, JSONL, r); strings.Contains(line, "velocity") {
		t.Errorf("a source at rest has a velocity: %s", line)
	}
	r.Estimate.Velocity = &geo.Vec{X: -3, Y: 4, Z: 0.5}
	expect(t, render(t, JSONL, r), `"velocity":{"east":-3,"north":4,"up":0.5}`)
	expect(t, render(t, GeoJSON, r), `"velocity":{"east":-3,`)
	expect(t, render(t, Text, r), "speed   5.00 m/s, heading 323°, climb 0.50 m/s")
	expect(t, render(t, NMEA, r), "$GPRMC,100959.99,A,0000.0000000,N,00000.0000000,E,9.719,323.13,050126,,,A*",
		"$GPVTG,323.13,T,,M,9.719,N,18.000,K,A*")
	if cells := csvCells(t, r); cells["north_velocity"] != "4" || cells["y_velocity"] != "" {
		t.Errorf("got %v", cells)
	}
	r.Frame = pseudorange.Plane
	expect(t, render(t, JSONL, r), `"velocity":{"x":-3,"y":4}`)
}

func TestGeoJSONJoinsTheTrack(t *testing.T) {
	var reports []*Report
	for i, lon := range []float64{179.1, 179.2, 179.9, -179.8, -179.6, -179.5} {
		r := onEarth(geo.Geodetic{Lon: lon})
		r.Final = i == 5
		if i == 2 || i == 3 {
			r.State = estimator.Moving
		}
		reports = append(reports, r)
	}
	var document struct {
		Features []struct {
			Geometry struct{ Coordinates json.RawMessage }
		}
	}
	text := render(t, GeoJSON, reports...)
	must(t, json.Unmarshal([]byte(text), &document))
	var line [][2]float64
	must(t, json.Unmarshal(document.Features[len(document.Features)-3].Geometry.Coordinates, &line))
	near := func(got [2]float64, want float64) bool { return math.Abs(got[0]-want) < 1e-9 }
	if !slices.EqualFunc(line, []float64{179.2, 179.9, 180.2, 180.5}, near) || strings.Count(text, `"kind":"track"`) != 1 {
		t.Errorf("the track is %v", line)
	}
	if text := render(t, GeoJSON, reports[0], reports[5]); strings.Contains(text, "LineString") {
		t.Error("a source at rest has a track")
	}
}
