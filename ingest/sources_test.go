package ingest

import (
	"math"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

// latitudes returns the mean latitude of each source's rough positions.
func latitudes(t *testing.T, inputs ...string) map[string]float64 {
	t.Helper()
	r, err := Open(inputs, Options{})
	must(t, err)
	means, n := map[string]float64{}, map[string]float64{}
	must(t, r.Run(t.Context(), Handler{Epoch: func(e *pseudorange.Epoch) error {
		n[e.Source]++
		means[e.Source] += (geo.FromECEF(e.Near).Lat - means[e.Source]) / n[e.Source]
		return nil
	}}))
	must(t, r.Close())
	return means
}

// Station 1 is at 30° N, and station 2 is 4.4 m north of it.
func TestRTCMStationsStayApart(t *testing.T) {
	const first, second, later = "testdata/station1.rtcm3", "testdata/station2.rtcm3", "testdata/station2-later.rtcm3"
	for _, inputs := range [][]string{{first, second}, {first, later}, {first, second, later}} {
		got := latitudes(t, inputs...)
		if len(got) != 2 || math.Abs(got["station 1"]-30) > 5e-6 || math.Abs(got["station 2"]-30.00004) > 5e-6 {
			t.Errorf("%v gives %v", inputs, got)
		}
	}
	if got := latitudes(t, second, later); len(got) != 1 || math.Abs(got[""]-30.00004) > 5e-6 {
		t.Errorf("one station's logs give %v", got)
	}
}

func TestAFailedRunDoesNotBlameNavigationFiles(t *testing.T) {
	navigation, header, _ := simulatedRINEX(t)
	nav := tempFile(t, "a.nav", navigation)
	if err := readInputs(t, Options{}, nav, tempFile(t, "b.obs", header)).err; err == nil || strings.Contains(err.Error(), "a.nav") {
		t.Errorf("got %v, want the observations blamed alone", err)
	}
	mentions(t, readInputs(t, Options{}, nav).err, "no observations")
}

func TestALastRowCutInMidNumberIsNotUsedInSilence(t *testing.T) {
	for _, c := range []struct {
		rows       int
		last       string
		used       bool
		wantNotice string
	}{
		{30, "12.345", true, ""}, {30, "12.3\n", true, ""},
		{30, "12.3", false, "stdin:32: the last line has no line end"}, {30, "12.", false, "left out"}, {30, "1", false, "left out"},
		{3, "12.3", true, "used as it stands"},
	} {
		got := readText(t, Options{}, "x,y,range\n"+strings.Repeat("0,0,12.345\n", c.rows)+"0,0,"+c.last)
		if used := len(got.epochs) > c.rows; used != c.used || (len(got.notices) == 0) != (c.wantNotice == "") {
			t.Errorf("%q after %d rows: used %v, with %q", c.last, c.rows, used, got.notices)
		}
		mentions(t, got.notices, c.wantNotice)
	}
}

func TestACutIsNoticedAfterAFewRowsOfAnyLength(t *testing.T) {
	const rows = "x,y,range\n0,0,5.418\n0,0,8.95\n0,0,12.1\n0,0,7\n0,0,"
	for _, last := range []string{"1", "11", "11.", "11.4", "11.49"} {
		mentions(t, readText(t, Options{}, rows+last).notices, "no line end")
	}
	sameLines(t, readText(t, Options{}, rows+"11.493").notices)
}
