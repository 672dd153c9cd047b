package earth

import (
	"math"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

func utc(t *testing.T, text string) gnss.Time {
	t.Helper()
	at, err := time.Parse(time.DateTime, text)
	if err != nil {
		t.Fatal(err)
	}
	return gnss.FromUTC(pseudorange.TimeOf(at))
}

// The cases are those of the IERS routine DEHANTTIDEINEL, which gives the Sun and Moon.
func TestTideAgreesWithIERS(t *testing.T) {
	for _, c := range []struct {
		time                   string
		place, sun, moon, want geo.Vec
	}{
		{
			"2009-04-13 00:00:00", geo.Vec{X: 4075578.385, Y: 931852.890, Z: 4801570.154},
			geo.Vec{X: 137859926952.015, Y: 54228127881.4350, Z: 23509422341.6960},
			geo.Vec{X: -179996231.920342, Y: -312468450.131567, Z: -169288918.592160},
			geo.Vec{X: 0.077004, Y: 0.063041, Z: 0.055166},
		},
		{
			"2012-07-13 00:00:00", geo.Vec{X: 1112189.660, Y: -4842955.026, Z: 3985352.284},
			geo.Vec{X: -54537460436.2357, Y: 130244288385.279, Z: 56463429031.5996},
			geo.Vec{X: 300396716.912, Y: 243238281.451, Z: 120548075.939},
			geo.Vec{X: -0.020368, Y: 0.056583, Z: -0.075977},
		},
	} {
		sky := SkyAt(utc(t, c.time))
		sky.Sun, sky.Moon = c.sun, c.moon
		if got := sky.Tide(c.place); got.Sub(c.want).Norm() > 0.0015 {
			t.Errorf("%s: got %v, want %v", c.time, got, c.want)
		}
	}
}

// At the greatest eclipse of 21 August 2017, the line from the Sun through the Moon
// met the ground at 36°58′ N, 87°40′ W.
func TestTheMoonsShadowFallsWhereItDid(t *testing.T) {
	sky := SkyAt(utc(t, "2017-08-21 18:25:32"))
	place := geo.Geodetic{Lat: 36.967, Lon: -87.672}.ECEF()
	apart := math.Acos(sky.Sun.Sub(place).Unit().Dot(sky.Moon.Sub(place).Unit())) / degree
	if apart > 0.05 {
		t.Errorf("the Sun and Moon are %.3f° apart", apart)
	}
}

// The perigee of 14 November 2016 was at 356,509 km.
func TestTheMoonsDistance(t *testing.T) {
	if got := SkyAt(utc(t, "2016-11-14 11:23:00")).Moon.Norm(); math.Abs(got-356509e3) > 600e3 {
		t.Errorf("got %.0f m", got)
	}
}
