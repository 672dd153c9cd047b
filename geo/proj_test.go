//go:build integration

package geo_test

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"fix99/geo"
)

func TestDatumsAgreeWithPROJ(t *testing.T) {
	// The EPSG codes of the geocentric systems.
	frames := map[geo.ITRF]int{2020: 9988, 2014: 7789}
	for _, c := range []struct {
		datum geo.Datum
		code  int
		place geo.Geodetic
	}{
		{geo.ETRF2000, 7930, geo.Geodetic{Lat: 52, Lon: 4.4, Height: 70}},
		{geo.ETRF2000, 7930, geo.Geodetic{Lat: 40.4, Lon: -4.2, Height: 800}},
		{geo.NAD83, 6317, geo.Geodetic{Lat: 39, Lon: -105, Height: 1800}},
		{geo.NAD83, 6317, geo.Geodetic{Lat: 61, Lon: -150, Height: 40}},
		{geo.GDA2020, 7842, geo.Geodetic{Lat: -35.3, Lon: 149, Height: 800}},
	} {
		for frame, code := range frames {
			for _, year := range []int{2008, 2030} {
				p := c.place.ECEF()
				got := c.datum.From(frame, p, time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC))
				if miss := got.Sub(cs2cs(t, code, c.code, p, year)).Norm(); miss > 0.002 {
					t.Errorf("ITRF%d to %s at %v in %d is %.4f m from PROJ", frame, c.datum, c.place, year, miss)
				}
			}
		}
	}
}

func cs2cs(t *testing.T, from, to int, p geo.Vec, year int) (q geo.Vec) {
	t.Helper()
	cmd := exec.Command("cs2cs", "-f", "%.5f", fmt.Sprint("EPSG:", from), fmt.Sprint("EPSG:", to))
	cmd.Stdin = strings.NewReader(fmt.Sprintf("%.5f %.5f %.5f %d\n", p.X, p.Y, p.Z, year))
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("cs2cs: %v", err)
	}
	if _, err := fmt.Sscan(string(out), &q.X, &q.Y, &q.Z); err != nil {
		t.Fatalf("cs2cs wrote %q: %v", out, err)
	}
	return q
}

func TestUTMAgreesWithPROJ(t *testing.T) {
	for _, zone := range []geo.UTMZone{{Number: 1}, {Number: 32}, {Number: 33}, {Number: 19, South: true}, {Number: 60, South: true}} {
		var places []geo.Geodetic
		var input strings.Builder
		for lat := -80.0; lat <= 84; lat += 4.1 {
			for east := -30.0; east <= 30; east += 1.5 {
				places = append(places, geo.Geodetic{Lat: lat, Lon: zone.Meridian() + east})
				fmt.Fprintln(&input, zone.Meridian()+east, lat)
			}
		}
		cmd := exec.Command("proj", "-f", "%.5f", "+proj=utm", "+datum=WGS84", fmt.Sprint("+zone=", zone.Number))
		if cmd.Stdin = strings.NewReader(input.String()); zone.South {
			cmd.Args = append(cmd.Args, "+south")
		}
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		answers, worst := strings.NewReader(string(out)), 0.0
		for _, g := range places {
			var easting, northing float64
			if _, err := fmt.Fscan(answers, &easting, &northing); err != nil {
				t.Fatal(err)
			}
			e, n := zone.Project(g)
			worst = max(worst, math.Hypot(e-easting, n-northing))
		}
		if t.Logf("%v: at most %.5f m from PROJ", zone, worst); !(worst < 0.001) {
			t.Fail()
		}
	}
}
