package gnss

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fix99/geo"
	"fix99/pseudorange"
)

func TestWeeksBeginWhenTheSpecificationsSay(t *testing.T) {
	for want, got := range map[string]Time{
		"1980-01-06T00:00:00Z": GPS.WeekTime(0, 0),
		"1999-08-21T23:59:47Z": Galileo.WeekTime(0, 0),
		"2006-01-01T00:00:00Z": BeiDou.WeekTime(0, 0),
		"2019-04-06T23:59:42Z": QZSS.WeekTime(2048, 0),
		"2016-12-31T23:59:59Z": GPS.WeekTime(1930, 16),
		"2017-01-01T00:00:00Z": GPS.WeekTime(1930, 17.5), // within the leap second
		"2017-01-01T00:00:01Z": GPS.WeekTime(1930, 19),
	} {
		if text := got.UTC().UTC().Format(time.RFC3339Nano); text != want {
			t.Errorf("%v is %s, want %s", got, text, want)
		}
	}
}

func TestTimeConversionsInvertEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		leap := rapid.SampledFrom(leaps).Draw(t, "leap")
		utc := leap + pseudorange.Time(rapid.Int64Range(-4e16, 1e18).Draw(t, "after"))
		at := FromUTC(utc)
		if at.UTC() != utc || Calendar(at.Calendar()) != at {
			t.Fatalf("%v came back as %v", utc.UTC(), at.UTC().UTC())
		}
		hint := at.Add(time.Duration(rapid.Int64Range(-3e14, 3e14).Draw(t, "hint")))
		if got := Time(at.OfWeek()).Near(hint, Week); got != at {
			t.Fatalf("its time of week was placed at %v, not %v", got, at)
		}
	})
}

func TestParseSystems(t *testing.T) {
	for text, want := range map[string]string{"": "", "GE": "GE", "g, c": "GC", "gps+Galileo,qzss": "GEJ", "BDS": "C", "all": "GECJ"} {
		if got, err := ParseSystems(text); err != nil || !slices.Equal(got, []System(want)) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"GR": "GLONASS is not supported", "galilei": `"GALILEI" is no`, ",": "names no"} {
		if _, err := ParseSystems(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want it to mention %q", text, err, want)
		}
	}
}

func TestKeplersEquationIsSolved(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mean, e := rapid.Float64Range(-10, 10).Draw(t, "M"), rapid.Float64Range(0, 0.5).Draw(t, "e")
		sin, cos := kepler(mean, e)
		if off := math.Remainder(math.Atan2(sin, cos)-e*sin-mean, 2*math.Pi); math.Abs(off) > 1e-11 {
			t.Fatalf("off by %g", off)
		}
	})
}

// An orbit that is tilted by 5° in BeiDou's auxiliary frame lies over the equator.
func TestGeostationarySatelliteStandsStill(t *testing.T) {
	const radius = 42_164_173
	week := BeiDou.WeekTime(950, 0)
	e := Ephemeris{Satellite: Satellite{BeiDou, 3}, Toe: week, Toc: week, SqrtA: math.Sqrt(radius), I0: 5 * degree, Omega0: math.Pi}
	for _, age := range []time.Duration{0, time.Hour, -2 * time.Hour} {
		position, _ := e.At(week.Add(age))
		near(t, "the distance from 180° east", position.Sub(geo.Vec{X: -radius}).Norm(), 0, 5)
	}
}

func TestIonosphere(t *testing.T) {
	const zenith = math.Pi / 2
	at := func(hours float64) Time { return GPS.WeekTime(2000, 3600*hours) }
	flat := Klobuchar{System: GPS, Alpha: [4]float64{2e-8}, Beta: [4]float64{day}}
	near(t, "the night's delay", flat.delay(geo.Geodetic{}, 0, zenith, at(2)), 5e-9*light, 0.01)
	near(t, "the delay at 14:00 local time", flat.delay(geo.Geodetic{Lon: 90}, 0, zenith, at(8)), 25e-9*light, 0.01)
	near(t, "the delay at 18:00", flat.delay(geo.Geodetic{Lon: -150}, 0, zenith, at(4)), 15e-9*light, 0.02)

	// Both models describe one thin shell, and the second is stated for B1I.
	beiDou := flat
	beiDou.System = BeiDou
	for _, azimuth := range []float64{0, 2, 4} {
		place := geo.Geodetic{Lat: 30, Lon: 115}
		near(t, "BeiDou's delay as a share of GPS's", beiDou.delay(place, azimuth, 0.4, at(3))/flat.delay(place, azimuth, 0.4, at(3)), 0.98, 0.04)
	}
}

func TestTroposphere(t *testing.T) {
	// Saastamoinen's dry delay is 2.277 mm for each hPa of the standard atmosphere.
	for height, pressure := range map[float64]float64{0: 1013.25, 2000: 795, 10_000: 264.4, 80_000: 0} {
		dry, _ := zenithDelays(geo.Geodetic{Lat: 45, Height: height}, noon)
		near(t, "the dry delay", dry, 2.277e-3*pressure, 0.02)
	}
	july := noon.Add(11 * Week)
	_, summer := zenithDelays(geo.Geodetic{Lat: 45}, july)
	_, winter := zenithDelays(geo.Geodetic{Lat: -45}, july)
	if !(winter > 0.03 && winter < 0.1 && summer > 0.15 && summer < 0.25) {
		t.Errorf("the wet delay is %.3f m in summer and %.3f m in winter", summer, winter)
	}
	near(t, "the air mass overhead", airMass(1), 1, 1e-6)
	near(t, "the air mass at 10°", airMass(math.Sin(10*degree)), 5.56, 0.04)
}
