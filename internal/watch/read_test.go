package watch

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"fix99/geo"
)

func readText(t *testing.T, text string) (*Map, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "zones")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

const (
	triangle = `[[[11,48],[11.5,48],[11,48.5],[11,48]]]`
	local    = `{"earth":false,"zones":[{"name":"a","parts":[{"rings":[[[0,0],[1.5,0],[1.5,2],[0,2]]]`
	global   = `{"earth":true,"zones":[{"name":"a","parts":[{"rings":[[[11,48],[11.5,48],[11,48.5]]]`
)

var sound = map[string]string{
	"zone,x,y\na,0,0\na,1.5,0\na,1.5,2\na,0,2\na,0,0\n":      local + `}]}]}`,
	"\ufeffName;X (mm);Y (mm)\r\na;0;0\r\n;1500;2000\r\n":    local + `}]}]}`,
	"zone,x,y,z_min,max height (cm)\na,0,0,3,600\na,1.5,2,,": local + `,"floor":3,"ceiling":6}]}]}`,

	`{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"Name":"a","min_height":"3","max_height":null},` +
		`"geometry":{"type":"MultiPolygon","coordinates":[` + triangle + `]}}]}`: global + `,"floor":3}]}]}`,
	`{"type":"Feature","id":"a","geometry":{"type":"Polygon","coordinates":` + triangle + `}}`: global + `}]}]}`,
}

func TestReadingZones(t *testing.T) {
	for text, want := range sound {
		m, err := readText(t, text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got, _ := m.Encode(); got != want {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

var unsound = map[string]string{
	"":                                       "no zones",
	"x,y\n0,0\n":                             "head it zone",
	"zone,x,y\na,0,0\na,1,one\n":             `zones:3: y "one" is not a number`,
	"zone,x,y\na,0,0\na,1,1\na,2,2\n":        `zones:2: zone "a" has no area`,
	"zone,x,y\na,0,0\na,1,0\na,0,1\na,1,1\n": "crosses itself, after its corners 2 and 4",
	"zone,x,y\na,0,0\na,1,1\nb,0,0\nb,1,1\na,5,5\n": `zones:6: zone "a" is listed twice`,
	"zone,x,y,z\na,0,0,1\n":                         "give z_min and z_max",
	"zone,x,y,z_min\na,0,0,1\na,1,1,2\n":            "zones:3: zone \"a\" has other heights",
	"zone,x,y,z_min,z_max\na,0,0,2,1\na,1,1,2,1\n":  "the first must be the lower",

	"{\"features\":[\n{]}":                                          "zones:2: this is not sound GeoJSON",
	`{"type":"Point","coordinates":[1,2]}`:                          "draw it as a Polygon",
	`{"type":"Polygon","coordinates":[[[1,2],[2,null],[3,1]]]}`:     "not rings of [longitude, latitude]",
	`{"type":"Polygon","coordinates":[[[1,2],[500,100],[3,1]]]}`:    "no longitude and latitude",
	`{"type":"Polygon","coordinates":[[[179,2],[-179,2],[179,3]]]}`: "antimeridian",
}

func TestZonesThatCannotBeRead(t *testing.T) {
	for text, want := range unsound {
		if _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

// Whatever is read can be judged against, and comes back whole from a recording.
func FuzzRead(f *testing.F) {
	for _, texts := range []map[string]string{sound, unsound} {
		for text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := readText(t, text)
		if err != nil {
			return
		}
		stateOf(m, resting(geo.Vec{X: 1, Y: 1}, 0.1, 0))
		encoded, err := m.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if again, err := Decode(encoded); err != nil || !reflect.DeepEqual(again, m) {
			t.Errorf("%s comes back as %+v, %v", encoded, again, err)
		}
	})
}
