package table

import (
	"fmt"
	"math"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/wire/wiretest"
)

const place48 = "48.0000000,11.0000000"

const egm96At48 = 45.956 // m, by PROJ

func TestFixes(t *testing.T) {
	for text, c := range map[string]struct {
		height, sigma, east float64
		unsure              bool
	}{
		"time,lat,lon,height\n1748772000," + place48 + ",547":                                                   {547, 3.6, 0, false},
		"time,lat,lon,Altitude (ft),speed,course\n1748772000," + place48 + ",1000,36,90":                        {304.8 + egm96At48, 3.6, 0, true},
		"time,lat,lon,msl,geoid_height,hdop,speed (km/h),course\n1748772000," + place48 + ",500,47,1,36,90":     {547, 1.8, 10, false},
		"time,lat,lon,accuracy,speed,satellites,distance\n1748772000," + place48 + ",2.4,1,9,1200":              {0, 2.6, 0, false},
		"Zeit;Latitude;Longitude;Height;Accuracy (cm)\nx;48,0000000;11,0000000;547,0;240":                       {547, 2.6, 0, false},
		`{"timestamp":1748772000,"pos":{"lat":48.0000000,"lng":11.0000000},"hae":547,"horizontalAccuracy":2.4}`: {547, 2.6, 0, false},
	} {
		got := wiretest.Read(t, Format, text+"\n")
		if len(got.Epochs) != 1 {
			t.Errorf("%s: %v", text, got.Err)
			continue
		}
		e := got.Epochs[0]
		if e.Near.Sub(geo.Geodetic{Lat: 48, Lon: 11, Height: c.height}.ECEF()).Norm() > 5e-3 || math.Abs(e.Measurements[0].Sigma-c.sigma) > 1e-3 ||
			math.Abs(e.Velocity.X-c.east) > 1e-3 || (e.Errors.Floor.Z > 20) != c.unsure {
			t.Errorf("%s: got %+v", text, e)
		}
	}
}

func TestSourcesOfFixes(t *testing.T) {
	for _, c := range []struct{ heading, names, want string }{
		{"id", "abab", "[a b a b]"}, {"id", "1234", "[   ]"}, {"device", "abcd", "[a b c d]"},
	} {
		text := c.heading + ",time,lat,lon\n"
		for i, name := range c.names {
			text += fmt.Sprintf("%c,%d,%s\n", name, i, place48)
		}
		var sources []string
		for _, e := range wiretest.Read(t, Format, text).Epochs {
			sources = append(sources, e.Source)
		}
		if got := fmt.Sprint(sources); got != c.want {
			t.Errorf("%s of %s gives %s, want %s", c.heading, c.names, got, c.want)
		}
	}
}

func TestOtherPlacesAreNoFixes(t *testing.T) {
	for _, text := range []string{
		"name,lat,lon,height\nA," + place48 + ",547\n",
		"time,anchor,lat,lon,height,estimate\n0,A," + place48 + ",547,3\n",
		"time,lat,lon,height,slant_range\n0," + place48 + ",547,3\n",
		"time,lat,lon,height,range\n0," + place48 + ",547,3\n",
		`{"lat":48.1,"lon":11.1}` + "\n" + `{"sensor":"A","x":0,"y":0,"range":3}` + "\n" + `{"lat":48.2,"lon":11.1}` + "\n",
	} {
		if got := wiretest.New().Decode(Format, text, 10); len(got.Epochs) > 0 {
			t.Errorf("%s is read as fixes", text)
		}
	}
}

func FuzzFixes(f *testing.F) {
	wiretest.Fuzz(f, Format, "id,time,lat,lon,msl,geoid_height,accuracy,hdop,speed_mps,course\na,0,"+place48+",500,47,3,1,10,90\n")
}
