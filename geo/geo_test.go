package geo_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"fix99/geo"
)

const micrometre = 1e-6

// places are from GeographicLib 2.1.2: CartConvert -p 7.
var places = []struct {
	name     string
	geodetic geo.Geodetic
	ecef     geo.Vec
}{
	{"equator", geo.Geodetic{}, geo.Vec{X: 6378137}},
	{"north", geo.Geodetic{Lat: 55.4936, Lon: 8.4568, Height: 59.5}, geo.Vec{X: 3582102.1239835, Y: 532587.8936541, Z: 5232757.1731979}},
	{"south", geo.Geodetic{Lat: -33.8568, Lon: 151.2153, Height: 22}, geo.Vec{X: -4646984.6494114, Y: 2553085.7173104, Z: -3533279.3841112}},
	{"west", geo.Geodetic{Lat: -77.85, Lon: -166.67, Height: -120}, geo.Vec{X: -1310424.8506245, Y: -310495.8762336, Z: -6213315.9179203}},
	{"near the pole", geo.Geodetic{Lat: 89.9999, Lon: 45, Height: 3000}, geo.Vec{X: 7.9016594, Y: 7.9016594, Z: 6359752.3142354}},
	{"date line", geo.Geodetic{Lat: 27.9881, Lon: -179.9999, Height: 8848}, geo.Vec{X: -5644152.0775610, Y: -9.8509037, Z: 2979493.0873487}},
	{"GPS orbit", geo.Geodetic{Lat: -35, Lon: 100, Height: 20200e3}, geo.Vec{X: -3781588.1356241, Y: 21446452.0428468, Z: -15224110.9236692}},
	{"geostationary", geo.Geodetic{Lat: 0.05, Lon: 140, Height: 35786e3}, geo.Vec{X: -32299590.5614354, Y: 27102574.5272776, Z: 36757.8854457}},
	{"underground", geo.Geodetic{Lat: 45, Lon: 10, Height: -100e3}, geo.Vec{X: 4379322.0983957, Y: 772192.6431600, Z: 4416637.7307473}},
}

func near(a, b geo.Vec) bool { return a.Sub(b).Norm() <= micrometre }

func TestECEF(t *testing.T) {
	for _, p := range places {
		if got := p.geodetic.ECEF(); !near(got, p.ecef) {
			t.Errorf("%s: got %v, want %v", p.name, got, p.ecef)
		}
	}
}

func TestFromECEF(t *testing.T) {
	const degrees = 1e-11 // a micrometre on the ground
	for _, p := range places {
		got, want := geo.FromECEF(p.ecef), p.geodetic
		east := (got.Lon - want.Lon) * math.Cos(want.Lat*math.Pi/180)
		if !(math.Hypot(got.Lat-want.Lat, east) <= degrees && math.Abs(got.Height-want.Height) <= micrometre) {
			t.Errorf("%s: got %v, want %v", p.name, got, want)
		}
	}
}

func TestPoles(t *testing.T) {
	const semiMinor = 6356752.314245 // NGA.STND.0036
	for _, sign := range []float64{1, -1} {
		got := geo.FromECEF(geo.Vec{Z: sign * (semiMinor + 10)})
		if got.Lat != sign*90 || !(math.Abs(got.Height-10) <= micrometre) {
			t.Errorf("got %v, want 10 m above latitude %v", got, sign*90)
		}
	}
}

// A solver may try any point, so even those with no single latitude get one.
func TestFromECEFDeepInside(t *testing.T) {
	for _, v := range []geo.Vec{{}, {X: 1e-300}, {X: 1}, {X: 42697.67270718}, {X: 3e4, Y: 1e4, Z: -2e3}, {Y: 1, Z: 1}} {
		if g := geo.FromECEF(v); !(math.Abs(g.Lat) <= 90 && math.Abs(g.Lon) <= 180 && g.Height < -6.3e6) {
			t.Errorf("%v: got %v", v, g)
		}
	}
}

func TestLocal(t *testing.T) {
	// From CartConvert -l LAT LON HEIGHT -p 7.
	for _, c := range []struct {
		origin, point geo.Geodetic
		want          geo.Vec
	}{
		{places[1].geodetic, geo.Geodetic{Lat: 55.5, Lon: 8.47, Height: 100}, geo.Vec{X: 834.1987159, Y: 712.6193201, Z: 40.4057678}},
		{places[1].geodetic, geo.Geodetic{Lat: -33, Lon: 150, Height: 20e3}, geo.Vec{X: 3340510.2436466, Y: 1523238.7391673, Z: -11601687.8776394}},
		{places[2].geodetic, geo.Geodetic{Lat: -33, Lon: 150, Height: 20e3}, geo.Vec{X: -113920.9297489, Y: 94651.8955570, Z: 18261.9027918}},
	} {
		frame := geo.Tangent(c.origin)
		if got := frame.Local(c.point.ECEF()); !near(got, c.want) {
			t.Errorf("%v from %v: got %v, want %v", c.point, c.origin, got, c.want)
		}
		if got := frame.Global(c.want); !near(got, c.point.ECEF()) {
			t.Errorf("%v from %v: got %v, want %v", c.want, c.origin, got, c.point.ECEF())
		}
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		g := geo.Geodetic{
			Lat: 180*random.Float64() - 90, Lon: 360*random.Float64() - 180,
			Height: math.Pow(5e7, random.Float64()) - 1e4,
		}
		if back := geo.FromECEF(g.ECEF()); !near(back.ECEF(), g.ECEF()) {
			t.Fatalf("%v came back as %v", g, back)
		}
	}
}
