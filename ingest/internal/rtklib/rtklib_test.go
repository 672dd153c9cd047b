package rtklib

import (
	"math"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/wire/wiretest"
)

const (
	errorsAndRatio = " 5 10 4.0 2.4 4.8 0 0 0 0.00 0.0"
	inDegrees      = "%  GPST latitude(deg) longitude(deg) height(m) Q ns\n"
	row            = "2025/06/01 10:00:18.000 -0.5 90.0 547.0" + errorsAndRatio
	inECEF         = "%  UTC x-ecef(m) y-ecef(m) z-ecef(m) Q ns\n2025/06/01 10:00:00.0 0 6378442.745 -55291.224 5 10 2.4 4.8 4.0 0 0 0 0 0"
)

// The forms all state 0.5° S 90° E at 10:00 UTC, where east is −x and north nearly z.
func TestForms(t *testing.T) {
	for name, text := range map[string]string{
		"degrees":        inDegrees + row,
		"no header":      row,
		"week":           inDegrees + "2369 36018.000 -0.5 90.0 547.0" + errorsAndRatio,
		"commas":         strings.ReplaceAll(inDegrees[3:]+row, " ", ","),
		"decimal commas": inDegrees + strings.ReplaceAll(row, ".", ","),
		"ECEF":           inECEF,
		"sexagesimal":    "%  JST latitude(d'\") longitude(d'\") height(m) Q ns\n2025/06/01 19:00:00 -0 30 00.0 90 00 00.0 547.0" + errorsAndRatio,
	} {
		got := wiretest.Read(t, Format, text)
		if len(got.Epochs) != 1 {
			t.Fatalf("%s: %v", name, got.Err)
		}
		e := got.Epochs[0]
		if e.Near.Sub(geo.Geodetic{Lat: -0.5, Lon: 90, Height: 547}.ECEF()).Norm() > 0.01 || e.Time.UTC().Unix() != 1748772000 {
			t.Errorf("%s: at %v on %v", name, geo.FromECEF(e.Near), e.Time.UTC())
		}
		if m := e.Measurements; math.Abs(m[0].Sigma-2.6)+math.Abs(m[1].Sigma-math.Hypot(4, 1))+math.Abs(m[2].Sigma-5.2) > 0.01 {
			t.Errorf("%s: got %v", name, m)
		}
	}
}

func TestVelocityAndLevel(t *testing.T) {
	e := wiretest.Read(t, Format, "% (lat/lon/height=Tokyo/geodetic,Q=1:fix)\n"+inDegrees+row+" 1 2 3 0.1 0.1 0.2 0 0 0").Epochs[0]
	if e.Velocity != (geo.Vec{X: 2, Y: 1, Z: 3}) || e.Datum != "Tokyo" || e.Errors.Floor.Z < 20 {
		t.Errorf("got %+v", e)
	}
}

func TestWhatIsLackingIsNamed(t *testing.T) {
	for want, text := range map[string]string{
		"baselines":       "%  GPST e-baseline(m) n-baseline(m) u-baseline(m) Q ns\n" + row,
		"but no solution": inDegrees,
		"line 2":          inDegrees + "2025/06/01 10:00:18.000 48 11" + errorsAndRatio,
	} {
		if got := wiretest.Read(t, Format, text); len(got.Epochs) > 0 || !strings.Contains(got.Err.Error(), want) {
			t.Errorf("got %+v, want %q", got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	wiretest.Fuzz(f, Format, inDegrees+row+" 1 2 3 0.1 0.1 0.2 0 0 0\n"+inECEF)
}
