package report

import (
	"encoding/binary"
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/geoid"
	"fix99/pseudorange"
)

// newYork is where PROJ has EGM96 at −32.774 m, and UTM at 18N 584482.352 4505935.869.
func newYork() *Report {
	r := onEarth(geo.Geodetic{Lat: 40.7, Lon: -74, Height: 10})
	r.HasGeoid, r.Kind, r.Estimate.Axes[2].HalfWidth = false, pseudorange.Satellites, 0.1
	return r
}

// levelGrid returns a national grid that is −31 m from 40° N to 41° N and 75° W to 73° W.
func levelGrid(t *testing.T) *geoid.Model {
	t.Helper()
	data, _ := binary.Append(nil, binary.BigEndian, []float64{40, -75, 1, 2})
	data, _ = binary.Append(data, binary.BigEndian, []int32{2, 2})
	data, _ = binary.Append(data, binary.BigEndian, []float32{-31, -31, -31, -31})
	path := filepath.Join(t.TempDir(), "us.gtx")
	must(t, os.WriteFile(path, data, 0o666))
	m, err := geoid.Open(path)
	must(t, err)
	return m
}

func TestSeaLevel(t *testing.T) {
	const nad83, rise = "NAD83 (2011, epoch 2026.01)", 1.25 // m above ITRF heights there
	national := levelGrid(t)
	for name, c := range map[string]struct {
		change func(*Report)
		want   SeaLevel
	}{
		"built in":              {func(*Report) {}, SeaLevel{"EGM96", -32.774, 1.93}},
		"in NAD83":              {func(r *Report) { r.Datum = nad83 }, SeaLevel{"EGM96", -32.774 + rise, 1.93}},
		"the receiver's":        {func(r *Report) { r.Geoid, r.HasGeoid = -34.274, true }, SeaLevel{"input", -34.274, 1.93 + 1.5}},
		"chosen over that":      {func(r *Report) { r.HasGeoid, r.Coordinates.Geoid = true, geoid.EGM96 }, SeaLevel{"EGM96", -32.774, 1.93}},
		"national":              {func(r *Report) { r.Datum, r.Coordinates.Geoid = nad83, national }, SeaLevel{"us.gtx", -31, 0.126}},
		"national, in the ITRF": {func(r *Report) { r.Coordinates.Geoid = national }, SeaLevel{"us.gtx", -31, 0.126 + rise}},
		"anchors":               {func(r *Report) { r.Kind = pseudorange.Anchors }, SeaLevel{}},
		"no height":             {func(r *Report) { r.Estimate.Axes[2].HalfWidth = math.Inf(1) }, SeaLevel{}},
	} {
		r := newYork()
		c.change(r)
		got := r.SeaLevel()
		if got == nil {
			got = new(SeaLevel)
		}
		if got.Model != c.want.Model || math.Abs(got.Separation-c.want.Separation) > 0.03 || math.Abs(got.HalfWidth-c.want.HalfWidth) > 0.03 {
			t.Errorf("%s: got %+v, want %+v", name, *got, c.want)
		}
	}
}

func TestCoordinatesInEachFormat(t *testing.T) {
	r := newYork()
	r.Coordinates.Grid = new(Grid)
	expect(t, render(t, JSONL, r), `"height_msl":42.77`, `"sea_level":{"model":"EGM96"`, `"grid":{"zone":"18N","easting":584482.352`)
	expect(t, render(t, Text, r), "42.8 ± 1.9 m above sea level, by EGM96", "UTM 18N 584482.4 E 4505935.9 N")
	expect(t, render(t, GeoJSON, r), `"horizontal_half_width":5.1516,"height_msl_half_width":1.93`, `,"zone":"18N","easting":584482.352`)
	expect(t, render(t, KML, r), "<coordinates>-74.000000000,40.700000000,42.77", `<Data name="northing"><value>4505935.869`)
	expect(t, render(t, GPX, r), `<trkpt lat="40.700000000" lon="-74.000000000"><ele>42.77`, "<geoidheight>-32.77")
	expect(t, render(t, NMEA, r), ",42.77", ",M,-32.77")
	if cells := csvCells(t, r); cells["zone"] != "18N" || !strings.HasPrefix(cells["northing"], "4505935.869") || !strings.HasPrefix(cells["height_msl_half_width"], "1.93") {
		t.Errorf("got %v", cells)
	}
}

func TestAHeightThatWasNotMeasuredIsNotWritten(t *testing.T) {
	r := newYork()
	r.Estimate.Axes[2].HalfWidth = math.Inf(1)
	expect(t, render(t, JSONL, r), `"height":null,"x"`)
	expect(t, render(t, KML, r), "<coordinates>-74.000000000,40.700000000<")
	expect(t, render(t, NMEA, r), ",,M,,M,")
	if text := render(t, Text, r); strings.Contains(text, "10.0") || strings.Contains(text, "ECEF") {
		t.Error(text)
	}
	if gpx := render(t, GPX, r); strings.Contains(gpx, "<ele>") || strings.Contains(gpx, "height") || csvCells(t, r)["height"] != "" {
		t.Error(gpx, csvCells(t, r))
	}
}

func TestCoordinatesThatCannotBeGiven(t *testing.T) {
	r := onEarth(geo.Geodetic{Lat: 85})
	r.Coordinates = Coordinates{levelGrid(t), new(Grid)}
	if w := r.CoordinateWarnings(); len(w) != 2 || w[0].Code != "grid" || w[1].Code != "geoid" {
		t.Errorf("got %v", w)
	}
	for text, ok := range map[string]bool{"utm": true, "32n": true, "UTM56S": true, "32": false, "61N": false, "32U": false, "32NS": false, "": false} {
		if _, err := ParseGrid(text); (err == nil) != ok {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// walks returns the interleaved reports of two sources, of which one has a hostile name.
func walks() (reports []*Report) {
	for i := range 6 {
		r := onEarth(geo.Geodetic{Lat: float64(i / 2), Lon: 180})
		r.Source, r.State, r.Final = []string{"a", "</name>&\x1b"}[i%2], estimator.Moving, i >= 4
		r.Time = r.Time.Add(time.Duration(i/2) * time.Second)
		reports = append(reports, r)
	}
	return append([]*Report{{}}, reports...)
}

func TestGPXHasATrackForEachSource(t *testing.T) {
	var got struct {
		Tracks []struct {
			Name   string `xml:"name"`
			Points []struct {
				Lat float64 `xml:"lat,attr"`
				Lon float64 `xml:"lon,attr"`
			} `xml:"trkseg>trkpt"`
		} `xml:"trk"`
	}
	must(t, xml.Unmarshal([]byte(render(t, GPX, walks()...)), &got))
	if len(got.Tracks) != 2 || got.Tracks[1].Name != `</name>&\x1b` {
		t.Fatalf("got %+v", got)
	}
	for _, track := range got.Tracks {
		if p := track.Points; len(p) != 3 || p[2].Lat != 2 || p[2].Lon != -180 {
			t.Errorf("got %+v", track)
		}
	}
	empty, err := after(t, "", GPX, false, &Report{})
	must(t, err)
	must(t, xml.Unmarshal([]byte(empty), &got))
}

func TestKMLHasPointsTracksAndRegions(t *testing.T) {
	var got struct {
		Points  []string `xml:"Document>Placemark>Point>coordinates"`
		Tracks  []string `xml:"Document>Placemark>LineString>coordinates"`
		Regions []string `xml:"Document>Placemark>Polygon>outerBoundaryIs>LinearRing>coordinates"`
		Names   []string `xml:"Document>Placemark>name"`
	}
	must(t, xml.Unmarshal([]byte(render(t, KML, walks()...)), &got))
	if len(got.Points) != 6 || len(got.Tracks) != 2 || len(strings.Fields(got.Tracks[1])) != 3 || len(got.Regions) != 2 || !slices.Contains(got.Names, `</name>&\x1b`) {
		t.Errorf("got %+v", got)
	}
}
