package nmea

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"fix99/geo"
)

// clock writes so many seconds after noon.
func clock(seconds int) string {
	return time.Date(2026, 1, 5, 12, 0, seconds, 0, time.UTC).Format("150405")
}

func TestAFixIsThreeRanges(t *testing.T) {
	e := decode(gga("120000")).only(t)
	if e.Geoid != 48 || !e.HasGeoid || len(e.Measurements) != 3 || e.Errors.SensorBias != 0 {
		t.Fatalf("got %+v", e)
	}
	axes := geo.Tangent(geo.FromECEF(hereECEF))
	aside := axes.Global(geo.Vec{X: 1, Y: 20, Z: 300})
	var shorter [3]float64
	for i, m := range e.Measurements {
		shorter[i] = m.Range - m.Position.Sub(aside).Norm()
	}
	near(t, "the change in the ranges", geo.Vec{X: shorter[0], Y: shorter[1], Z: shorter[2]}, geo.Vec{X: 1, Y: 20, Z: 300}, 1e-3)
}

func TestOneFixAnEpoch(t *testing.T) {
	gll := func(at string) string { return line("LCGLL," + here + "," + at + ",A,A") }
	gns := line("GNGNS,120000.30," + here + ",NA,14,0.9,452.0,48.0,,,V")
	const d = "050126"
	for name, c := range map[string]struct{ text, times, sizes string }{
		"every type":      {gll("120000.297") + rmc("120000", d) + gns + gga("120000.30") + gga("120000.3"), "260105T120000.297", "3"},
		"10 Hz":           {rmc("120000", d) + gga("120000.0") + gga("120000.1") + gga("120000.2"), "260105T120000 260105T120000.1 260105T120000.2", "333"},
		"whole seconds":   {gga("120000.2") + rmc("120001", d) + gga("120001.2"), "260105T120000.2 260105T120001.2", "33"},
		"zeros trimmed":   {gga("115959.9") + gga("120000") + gga("120000.1"), "0s 100ms 200ms", "333"},
		"ZDA ahead":       {zda("120001", "05,01,2026") + gga("120000") + zda("120002", "05,01,2026") + gga("120001"), "260105T120000 260105T120001", "33"},
		"types take turn": {rmc("120000", d) + gga("120001"), "260105T120000 260105T120001", "23"},
		"GGA lags": {
			rmc("120000", d) + rmc("120001", d) + gga("120000") + rmc("120002", d) + gga("120001") + gga("120002"),
			"260105T120000 260105T120001 260105T120002", "233",
		},
		"out of order":   {gga("120000") + gga("120002") + gga("120001") + gga("120003"), "0s 2s 3s", "333"},
		"clock set back": {gga("120100") + gga("120000") + gga("120001"), "0s -1m0s -59s", "333"},
		"no times":       {gga("") + gll("") + gga("") + gll(""), "0s 1s", "33"},
		"GLL untimed":    {gga("120000") + line("GPGLL,"+here) + gga("120001"), "0s 1s", "33"},
		"a blank after":  {gga("120000") + line("GPRMC,,V,,,,,,,,,,N") + gga("120001"), "0s 1s", "33"},
	} {
		r, sizes := decode(c.text), ""
		for _, e := range r.fixes {
			sizes += fmt.Sprint(len(e.Measurements))
		}
		if r.times() != c.times || sizes != c.sizes {
			t.Errorf("%s: fixes at %s of sizes %s, want %s and %s", name, r.times(), sizes, c.times, c.sizes)
		}
	}
}

func TestWhatIsAMeasurement(t *testing.T) {
	rmcOf := func(status, tail string) string {
		return line("GPRMC,120000," + status + "," + here + ",,,050126,," + tail)
	}
	gnsOf := func(talker, mode string) string {
		return line(talker + "GNS,120000," + here + "," + mode + ",08,1,452,48,,")
	}
	q := func(quality string) string { return ggaOf("120000", quality, "1") }
	for _, c := range []struct{ text, cause string }{
		{q("1"), ""}, {q("2"), ""}, {q("3"), ""}, {q("4"), ""}, {q("5"), ""}, {q("9"), ""},
		{q("0"), "no fix"}, {q("6"), "dead-reckoned fix"}, {q("7"), "manual fix"}, {q("8"), "simulated fix"},
		{q(""), "fix of unknown quality"}, {q("12"), "fix of unknown quality"}, {q("") + rmcOf("A", ""), ""},
		{rmcOf("A", ",A,V"), ""}, {rmcOf("A", ",D,S"), ""}, {rmcOf("V", ",A"), "no fix"}, {rmcOf("A", ",N"), "no fix"},
		{rmcOf("A", ",E"), "dead-reckoned fix"}, {rmcOf("A", ",M"), "manual fix"}, {rmcOf("V", ",S"), "simulated fix"},
		{rmcOf("A", "") + q("6"), "dead-reckoned fix"}, {q("1") + rmcOf("V", ""), "no fix"}, {q("4") + rmcOf("V", ",R"), ""},
		{gnsOf("GN", "NNA"), ""}, {gnsOf("GN", "NN"), "no fix"}, {gnsOf("GN", "EN"), "dead-reckoned fix"},
		{gnsOf("GN", "AN") + gnsOf("GL", "N") + line("GPGNS,120000,,,,,,05,,,,1.0,0001"), ""},
		{line("GPGLL," + here + ",120000,V"), "no fix"},
		{line("GPGLL,36000.0000,N,72000.0000,E,120000,V"), "no fix"},
		{line("GPGGA,120000,,,,,1,08,1.0,,M,,M,,"), "no fix"},
		{line("GPGGA,120000,4715.0,N,,,1,08,1.0,,M,,M,,"), "no fix"},
		{line("GPGGA,120000,0000.0000,N,00000.0000,E,1,08,1.0,0.0,M,0.0,M,,"), "no fix"},
	} {
		r := decode(c.text)
		if len(r.skipped) > 0 || (len(r.fixes) == 1) != (c.cause == "") || c.cause != "" && (r.ignored[c.cause] != 1 || len(r.skies) != 1) {
			t.Errorf("%q gave %d fixes, ignored %v, skipped %v; want %q", c.text, len(r.fixes), r.ignored, r.skipped, c.cause)
		}
	}
}

func TestReasons(t *testing.T) {
	for text, want := range map[string]string{
		ggaOf("120000", "0", ""):                             "never had a fix",
		ggaOf("120000", "8", "") + ggaOf("120001", "0", ""):  "simulated",
		line("SDDPT,3.6,0.0"):                                "(SDDPT) do not state",
		line("GPGSV,1,1,00"):                                 "send GGA",
		strings.Replace(gga("120000"), "120000", "12000", 1): "1 are damaged",
	} {
		if r := decode(text); !strings.Contains(r.reason.Error(), want) {
			t.Errorf("%q: the reason is %q, want %q in it", text, r.reason, want)
		}
	}
}

func TestCalendar(t *testing.T) {
	for name, c := range map[string]struct{ text, times string }{
		"midnight, no date":    {gga("235959") + gga("000000") + gga("130000") + gga("000000"), "0s 1s 13h0m1s 24h0m1s"},
		"midnight before RMC":  {rmc("235959", "311225") + gga("000000"), "251231T235959 260101T000000"},
		"date after midnight":  {gga("235959") + rmc("000000", "010126"), "251231T235959 260101T000000"},
		"ZDA before midnight":  {zda("235959", "31,12,2025") + gga("000000"), "260101T000000"},
		"date turns late":      {rmc("235959", "311225") + rmc("000000", "311225") + rmc("000001", "010126"), "251231T235959 260101T000000 260101T000001"},
		"days apart":           {rmc("120000", "050126") + gga("090000") + rmc("090000", "090126"), "260105T120000 260109T090000"},
		"leap second":          {rmc("235959", "311216") + rmc("235960", "311216") + rmc("000000", "010117"), "161231T235959 161231T235959.999 170101T000000"},
		"leap second at 2 Hz":  {gga("235959.5") + gga("235960.0") + gga("235960.5") + gga("000000.0"), "0s 499ms 499.5ms 500ms"},
		"week rollover":        {rmc("235941", "060419") + rmc("235942", "210899") + rmc("000000", "220899"), "190406T235941 190406T235942 190407T000000"},
		"an old log":           {rmc("120000", "220506"), "060522T120000"},
		"ZDA against RMC":      {rmc("120000", "050126") + zda("120000", "06,01,2026") + gga("120001"), "260105T120000 260105T120001"},
		"no such day":          {rmc("120000", "310226") + rmc("120001", "000000"), "0s 1s"},
		"a clock before a fix": {zda("000012", "22,05,2006") + line("GPRMC,000012,V,,,,,,,060180,,,N") + gga("120000") + rmc("120000", "050126"), "260105T120000"},
	} {
		if got := decode(c.text).times(); got != c.times {
			t.Errorf("%s: fixes at %s, want %s", name, got, c.times)
		}
	}
}

func TestLiveCalendar(t *testing.T) {
	for name, c := range map[string]struct {
		bursts []string
		times  string
	}{
		"1,024 weeks old":     {[]string{rmc("120000", "220506")}, "260105T120000"},
		"an old log played":   {[]string{rmc("120000", "230310")}, "100323T120000"},
		"joined in mid-burst": {[]string{gga("120000"), rmc("120001", "230310")}, "100323T120000 100323T120001"},
		"RMC at a lower rate": {[]string{gga("115959.7") + gga("115959.8") + gga("115959.9") + rmc("120000.0", "230310")}, "100323T115959.7 100323T115959.8 100323T115959.9 100323T120000"},
		"today's date, late":  {[]string{gga("120000"), gga("120001"), rmc("120002", "050126")}, "0s 1s 260105T120002"},
		"another date, late":  {[]string{gga("120000"), gga("120001"), rmc("120002", "230310")}, "0s 1s 2s"},
		"an epoch in two":     {[]string{rmc("120000", "050126"), gga("120000")}, "260105T120000"},
	} {
		r := openLive("2026-01-05 12:00:03")
		for _, burst := range c.bursts {
			r.write(burst).decoder.Idle()
		}
		if r.times() != c.times {
			t.Errorf("%s: fixes at %s, want %s", name, r.times(), c.times)
		}
	}
}

func TestLogsWithoutDatesAreNotHeldForEver(t *testing.T) {
	r := open()
	for i := range 2 * maxWaiting {
		r.write(gga(clock(i)))
	}
	if len(r.fixes) != 2*maxWaiting-1 {
		t.Errorf("%d fixes before the end, want all but the last of %d", len(r.fixes), 2*maxWaiting)
	}
}

// egm96Here is the geoid's separation at the tests' place, by PROJ.
const egm96Here = 47.372

// holdsEither reports whether a floor's 99% interval holds that, and little more.
func holdsEither(floor float64) bool { return 2.576*floor > egm96Here && 2.576*floor < 1.3*egm96Here }

func TestHeight(t *testing.T) {
	at := func(tail string) string { return line("GPGGA,120000," + here + ",1," + tail + ",,") }
	for name, c := range map[string]struct {
		text     string
		height   float64
		measured bool
	}{
		"whole":            {at("08,1,452,M,48,M"), 500, true},
		"below sea level":  {at("08,1,-30,M,-14,M"), -44, true},
		"feet":             {at("08,1,1000,F,48,M"), 352.8, true},
		"no separation":    {at("08,1,452,M,,"), 452 + egm96Here, true},
		"no altitude":      {at("08,1,,M,48,M"), 0, false},
		"three satellites": {at("03,1,452,M,48,M"), 500, false},
		"GSA says 2-D":     {at("08,1,452,M,48,M") + line("GPGSA,A,2,01,02,03,04,,,,,,,,,2,1,1"), 500, false},
	} {
		r := decode(c.text)
		e := r.only(t)
		near(t, name, e.Near, geo.Geodetic{Lat: 47.25, Lon: 8.5, Height: c.height}.ECEF(), 0.005)
		if (len(e.Measurements) == 3) != c.measured {
			t.Errorf("%s: %d measurements", name, len(e.Measurements))
		}
		if unknown := name == "no separation"; e.HasGeoid == unknown || holdsEither(e.Errors.Floor.Z) != unknown || (len(r.notices) == 1) != unknown {
			t.Errorf("%s: geoid known %v, floor %v, notices %v", name, e.HasGeoid, e.Errors.Floor, r.notices)
		}
	}
}

func TestDatum(t *testing.T) {
	if r := decode(line("GPDTM,W84,,0,N,0,E,0,W84"), gga("120000")); r.only(t).Datum != "WGS84" || r.notices != nil {
		t.Errorf("WGS84 gave %v", r)
	}
	if r := decode(line("GPDTM,P90,,0,N,0,E,0,W84"), gga("120000")); !strings.Contains(r.only(t).Datum, "P90") || r.notices == nil {
		t.Errorf("PZ-90 gave %v", r)
	}
}

func TestSky(t *testing.T) {
	r := open().write(
		ggaOf("120000", "0", ""),
		line("GNGSA,A,3,05,,,,,,,,,,,,2,1,1.7,3"), line("GNGSA,A,3,07,70,,,,,,,,,,,2,1,1.7"),
		line("GPGSV,2,1,05,07,40,083,41,05,17,308,,44,30,160,38,193,,,20,1"),
		line("GPGSV,2,2,05,07,,,45,B"),
		line("GLGSV,1,1,01,70,55,010,33,,,,,,,,,,,,"),
		line("GAGSV,1,1,01,05,60,200,47,7"), line("BDGSV,1,1,01,212,05,100,22"),
		ggaOf("120001", "0", ""),
	)
	const want = "[{G05 308 17 0 false} {G07 83 40 45 true} {R06 10 55 33 true} {E05 200 60 47 true} " +
		"{C12 100 5 22 false} {J01 NaN NaN 20 false} {S31 160 30 38 false}]"
	for i := 2; i < 60; i++ {
		r.write(ggaOf(clock(i), "0", ""))
	}
	for _, i := range []int{0, 5} {
		if got := fmt.Sprint(r.skies[i].Sky); got != want {
			t.Errorf("epoch %d has the sky\n%s, want\n%s", i, got, want)
		}
	}
	if sky := r.skies[50].Sky; len(sky) > 0 {
		t.Errorf("after 50 s unnamed the sky still has %v", sky)
	}
}
