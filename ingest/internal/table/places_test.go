package table

import (
	"reflect"
	"strconv"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

func TestReadPlaces(t *testing.T) {
	space := Place{File: "a b.csv", Line: 2, Position: geo.Vec{X: 1.5, Y: -2, Z: 3}}
	for text, want := range map[string]Place{
		"file,x,y,z\na b.csv,1.5,-2,3\n":                       space,
		"Z;Y;X;File name\r\n3,0;-2,0;1,5;\"a b.csv\"":          space,
		"log,x_cm,y_cm,z_cm,note\na b.csv,150,-200,300,door\n": space,
		"file,x,y\na,1,2\n":                                    {"a", 2, pseudorange.Plane, geo.Vec{X: 1, Y: 2}},
		"file,lat,lon,height\na,0,0,0\n":                       {"a", 2, pseudorange.Earth, geo.Vec{X: 6378137}},
	} {
		if got, err := ReadPlaces("p.csv", strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, []Place{want}) {
			t.Errorf("%q gives %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestBadPlacesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"file,x,y\n":                           "p.csv: no places",
		"x,y,z\n1,2,3\n":                       "no column names the logs",
		"file,x,y\na,1,2\na,3,4\n":             `p.csv:3: "a" is listed twice`,
		"file,x,y\na,1,two\n":                  "p.csv:2: ",
		"file,x,y,z\na,1,2\n":                  "p.csv:2: ",
		"file,x,y\n,1,2\n":                     "p.csv:2: the place has no file",
		"file,x,y\n" + manyPlaces(maxPlaces+1): "limit of 200",
	} {
		if _, err := ReadPlaces("p.csv", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, want an error with %q", text, err, want)
		}
	}
}

func FuzzReadPlaces(f *testing.F) {
	f.Add([]byte("file,x,y,z\na.csv,1,2,3\n\"b.csv\",4,5,6\n"))
	f.Add([]byte("title\nlat;lon;height;log\n48,1;11,2;500;a\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		places, err := ReadPlaces("p.csv", strings.NewReader(string(text)))
		if (err == nil) == (len(places) == 0) {
			t.Fatalf("%d places and the error %v", len(places), err)
		}
		for _, p := range places {
			if p.File == "" || !(p.Position.Norm() >= 0) {
				t.Errorf("accepted %+v", p)
			}
		}
	})
}

func manyPlaces(n int) (rows string) {
	for i := range n {
		rows += strconv.Itoa(i) + ".log,1,2\n"
	}
	return rows
}
