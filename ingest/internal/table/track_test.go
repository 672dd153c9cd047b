package table

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

var tracks = map[string]TrackPoint{
	"time,source,x,y,z\n0,a,0,0,0\n1.5,b,1,2,3\n":                         {"b", 1.5e9, geo.Vec{X: 1, Y: 2, Z: 3}},
	"Walk\r\nt_ms;X (cm);Y (cm)\r\n1500;100,5;200\r\n":                    {"", 1.5e9, geo.Vec{X: 1.005, Y: 2}},
	`{"time":"1970-01-02T00:00:00Z","tag":"a","x":1,"y":2}`:               {"a", pseudorange.Time(86400e9), geo.Vec{X: 1, Y: 2}},
	"time,lat,lon\n7,0,90\n":                                              {"", 7e9, geo.Vec{Y: 6378137}},
	"name,latitude,longitude,height\n" + strings.Repeat("p,0,0,3\n", 250): {"p", 0, geo.Vec{X: 6378140}},
}

func trackOf(text, columns string) (points []TrackPoint, err error) {
	_, err = ReadTrack("f", strings.NewReader(text), columns, func(p TrackPoint) { points = append(points, p) })
	return points, err
}

func TestColumnsServeTheTrack(t *testing.T) {
	want := TrackPoint{"", 1.5e9, geo.Vec{X: 1, Y: 2}}
	for columns, text := range map[string]string{
		"time_ms=when,x=px,y=py,range=3":             "when,px,py\n1500,1,2\n",
		"truth.time=1,truth.x=2,truth.y=3,time=2":    "# stamp tx ty qw\n1.5 1 2 0.7\n",
		"time_ms=time,truth.time_s=time,ignore=x":    "time,x,y\n1.5,1,2\n",
		"input.x_mm=x,anchors.y=time,sensor=y,tag=1": "time,x,y\n1.5,1,2\n",
		"truth.x_cm=2,truth.y_cm=3":                  "time;a;b\r1,5;100;200\r",
	} {
		if got, err := trackOf(text, columns); err != nil || len(got) != 1 || got[0] != want {
			t.Errorf("%s: got %v, %v", columns, got, err)
		}
	}
}

func TestATrackHasLimitsOnItems(t *testing.T) {
	var text strings.Builder
	text.WriteString("source,x,y\n")
	for i := range maxTrackSources + 1 {
		text.WriteString(strconv.Itoa(i) + ",1,2\n")
	}
	if _, err := trackOf(text.String(), ""); err == nil || !strings.Contains(err.Error(), "f:250002: the track is over the limit") {
		t.Errorf("too many sources gave %v", err)
	}
	r := trackReader{rows: maxTrackRows, track: Track{Flat: true}}
	if _, f := r.point(trackLayout([]string{"x", "y"}), [][]byte{{'1'}, {'2'}}); f == nil || f.cause != "too many rows" {
		t.Errorf("too many rows gave %v", f)
	}
}

func TestReadTrack(t *testing.T) {
	for text, want := range tracks {
		track, err := trackOf(text, "")
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		if got := track[len(track)-1]; got.Source != want.Source || got.Time != want.Time || got.Position.Sub(want.Position).Norm() > 1e-6 {
			t.Errorf("%q ends in %+v, want %+v", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"1,2,3\n":                    "f: no positions",
		"time,x,y\n0,1,2\n1,one,2\n": "f:3: ",
		"time,x,y\n0,1\n":            "f:2: the row is cut short",
		"time,x\n0,1\n":              "need columns x and y",
		"time,x,y,range\n0,1,2,3\n":  "a table of measurements",
	} {
		if _, err := trackOf(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzReadTrack(f *testing.F) {
	for text := range tracks {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		track, err := trackOf(string(text), "")
		if err != nil {
			return
		}
		for _, p := range track {
			if size := p.Position.Norm(); math.IsNaN(size) || math.IsInf(size, 0) {
				t.Fatalf("got %+v", p)
			}
		}
	})
}
