package tui

import (
	"math"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
)

func TestDigitsFollowTheInterval(t *testing.T) {
	for _, c := range []struct {
		value, halfWidth float64
		want             string
	}{
		{50.02345, 0.2812, "50.02 m ± 0.28 m 49.74 50.30"},
		{3.14159, 0.0996, "3.14 m ± 0.10 m 3.04 3.24"},
		{-0.0004, 0.5, "0.00 m ± 0.50 m -0.50 0.50"},
		{1234.5, 27, "1234 m ± 27 m 1208 1262"},
		{20_123_456, 3400, "20123500 m ± 3400 m 20120100 20126900"},
		{1, 1e-13, "1.000000 m ± <0.000001 m 1.000000 1.000000"},
		{7, math.Inf(1), "– unbounded – –"},
	} {
		a := lengthAxis("x", c.value, estimator.Interval{HalfWidth: c.halfWidth}, false)
		if got := strings.Join([]string{a.value, plusMinus(c.halfWidth), a.from, a.to}, " "); got != c.want {
			t.Errorf("%v ± %v is %q, want %q", c.value, c.halfWidth, got, c.want)
		}
	}
}

// At 60° a degree is 111,412 m of latitude and 55,800 m of longitude.
func TestBoundsInDegrees(t *testing.T) {
	e := estimator.Estimate{Axes: [3]estimator.Interval{{HalfWidth: 5.58}, {HalfWidth: 22.2824}, {HalfWidth: 3}}}
	axes := geodeticAxes(geo.Geodetic{Lat: 60, Lon: -10, Height: 100}.ECEF(), &e, inDegrees)
	for i, want := range []string{"lat 59.99980° 60.00020°", "lon -10.00010° -9.99990°", "height 97.0 103.0"} {
		if got := axes[i].name + " " + axes[i].from + " " + axes[i].to; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestNotations(t *testing.T) {
	for _, c := range [][2]string{
		{dms(12.5825, 2, "NS"), `12°34'57.00"N`},
		{dms(-0.001, 1, "EW"), `0°00'03.6"W`},
		{dms(29.9999999, 2, "NS"), `30°00'00.00"N`},
		{dms(1.5, -1, "NS"), `1°30'00"N`},
		{count(999), "999"},
		{count(1234567), "1,234,567"},
		{stopwatch(59900 * time.Millisecond), "0:59"},
		{stopwatch(25*time.Hour + 61*time.Second), "25:01:01"},
		{byteSize(999_600), "1 MB"},
		{perSecond(1.0 / 30), "0.033/s"},
		{perSecond(50000), "50,000/s"},
		{percent(0.999), "99.9%"},
		{roundLength(0.05), "5 cm"},
		{roundLength(2e7), "20000 km"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
