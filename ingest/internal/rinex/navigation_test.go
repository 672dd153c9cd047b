package rinex

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/ingest/internal/fortran"
	"fix99/pseudorange/gnss"
)

// The records are made up, and each term differs from the rest. The week is the
// broadcast remainder, as some writers give it.
const (
	orbit = `     1.000000000000e+00 2.000000000000e+00 3.000000000000e-09 4.000000000000e-01
     5.000000000000e-06 6.000000000000e-03 7.000000000000e-06 5.153000000000e+03
     4.392000000000e+05 8.000000000000e-08 9.000000000000e-01 1.000000000000e-07
     1.100000000000e+00 1.200000000000e+02 1.300000000000e+00-1.400000000000e-09
     1.500000000000e-10 2.580000000000e+02 2.640000000000e+02
     2.800000000000e+00 0.000000000000e+00 1.600000000000e-09 1.700000000000e-09
     4.320000000000e+05`
	clock = " 2024 05 03 02 00 00-1.000000000000e-04 2.000000000000e-12 0.000000000000e+00\n"

	navigation3 = `     3.05           N: GNSS NAV DATA    M: MIXED|RINEX VERSION / TYPE
GPSA   1.0000e-08  0.0000e+00  0.0000e+00  0.0000e+00|IONOSPHERIC CORR
GPSB   1.0000e+05  0.0000e+00  0.0000e+00  0.0000e+00|IONOSPHERIC CORR
|END OF HEADER
G07` + clock + orbit + "\nR01" + clock + "     1.0\n     2.0\n     3.0\n     4.0\nE07" + clock + orbit + "\nC07" + clock + orbit

	navigation4 = `     4.00           N: GNSS NAV DATA    M: MIXED|RINEX VERSION / TYPE
|END OF HEADER
> STO G07 LNAV
    2024 05 03 02 00 00 GPUT
     1.000000000000e+00
> ION G07 LNAV
    2024 05 03 02 00 00 1.000000000000e-08 0.000000000000e+00 0.000000000000e+00
     0.000000000000e+00 1.000000000000e+05 0.000000000000e+00 0.000000000000e+00
     0.000000000000e+00
> EPH G08 CNAV
G08` + clock + orbit + "\n     1.0\n> EPH G07 LNAV\nG07" + clock + orbit

	navigation2 = `     2              NAVIGATION DATA|RINEX VERSION / TYPE
     .1000D-07   .0000D+00   .0000D+00   .0000D+00|ION ALPHA
     .1000D+06   .0000D+00   .0000D+00   .0000D+00|ION BETA
|END OF HEADER
 7 24  5  3  2  0  0.0 -.100000000000D-03  .200000000000D-11  .000000000000D+00
     .100000000000D+01  .200000000000D+01  .300000000000D-08  .400000000000D+00
     .500000000000D-05  .600000000000D-02  .700000000000D-05  .515300000000D+04
     .439200000000D+06  .800000000000D-07  .900000000000D+00  .100000000000D-06
     .110000000000d+01  .120000000000D+03  .130000000000D+01 -.140000000000D-08
     .150000000000D-09  .000000000000D+00  .231200000000D+04  .000000000000D+00
     .280000000000D+01  .000000000000D+00  .160000000000D-08  .000000000000D+00
     .432000000000D+06  .000000000000D+00`
)

// described returns the ephemeris that the records describe.
func described(system gnss.System) gnss.Ephemeris {
	toe := gnss.GPS.WeekTime(2312, 439200)
	e := gnss.Ephemeris{
		Satellite: gnss.Satellite{System: system, Number: 7}, Accuracy: 2.8, IODE: 1, Af0: -1e-4, Af1: 2e-12,
		GroupDelay: [2]float64{1.6e-9, 1.7e-9}, Crs: 2, DeltaN: 3e-9, M0: 0.4, Cuc: 5e-6, E: 6e-3, Cus: 7e-6, SqrtA: 5153,
		Cic: 8e-8, Omega0: 0.9, Cis: 1e-7, I0: 1.1, Crc: 120, Omega: 1.3, OmegaDot: -1.4e-9, IDot: 1.5e-10,
		FNAV: system == gnss.Galileo,
	}
	switch system {
	case gnss.BeiDou:
		toe = toe.Add(14 * time.Second)
	case gnss.GPS:
		e.GroupDelay[1] = 0
	}
	e.Toe, e.Toc, e.Sent = toe, toe, toe.Add(-2*time.Hour)
	return e
}

func (r *result) has(want gnss.Ephemeris) bool {
	got := r.navigation().Ephemeris(want.Satellite, want.Toe)
	return got != nil && *got == want
}

func TestEveryVersionGivesTheSameNavigationData(t *testing.T) {
	var want gnss.Navigation
	gps := described(gnss.GPS)
	must(t, want.Add(&gps))
	want.AddIonosphere(gnss.Klobuchar{System: gnss.GPS, Time: gps.Toc, Alpha: [4]float64{1e-8}, Beta: [4]float64{1e5}})
	withoutOthers, _, _ := strings.Cut(navigation3, "\nE07")
	for _, text := range []string{navigation2, withoutOthers, strings.Replace(withoutOthers, "3.05", "2.12", 1), navigation4} {
		if r := decode(file(text), 5); !reflect.DeepEqual(r.navigation(), &want) || len(r.skipped) > 0 {
			t.Errorf("%.9s gave %+v; damage: %q", text, r.navigation().Ephemeris(gps.Satellite, gps.Toe), r.skipped)
		}
	}
}

func TestEachSystemsTimeAndTerms(t *testing.T) {
	r := decode(file(navigation3), 5)
	if !r.has(described(gnss.Galileo)) || !r.has(described(gnss.BeiDou)) || r.ignored["GLONASS is not supported"] != 1 {
		t.Errorf("Galileo or BeiDou is misread, or GLONASS not counted in %v", r.ignored)
	}
}

func TestToeMayLieInTheNextWeek(t *testing.T) {
	text := strings.NewReplacer("05 03 02 00 00", "05 04 23 59 44", "4.392000000000e+05", "0.000000000000e+00").Replace(navigation4)
	if got, want := decode(file(text), 5).navigation().Latest(), gnss.GPS.WeekTime(2313, 0); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestADamagedEphemerisCostsOnlyItself(t *testing.T) {
	for damage, change := range map[string][2]string{
		`7: "5.15300000000xe+03" is no number`: {"5.153000000000e", "5.15300000000xe"},
		`7: "5.1530" is no number`:             {"5.153000000000e+03", "5.1530"},
		"12: G07: sqrt(A) 51.53":               {"5.153000000000e+03", "5.153000000000e+01"},
		"5: the record's date is damaged":      {"2024 05", "2024 13"},
		"12: another record begins within":     {"     4.320000000000e+05\n", ""},
	} {
		r := decode(file(strings.Replace(navigation3, change[0], change[1], 1)), 5)
		if r.has(described(gnss.GPS)) || !r.has(described(gnss.Galileo)) || !slices.EqualFunc(r.skipped, []string{damage}, strings.Contains) {
			t.Errorf("reported %q, want %q and only G07 lost", r.skipped, damage)
		}
	}
}

func TestSpareFieldsMayHoldAnything(t *testing.T) {
	for _, junk := range []string{" 0.123456789012-269", "                NaN", "*******************", " 1.#QNAN0000000E+00"} {
		for system, spare := range map[gnss.System]string{gnss.GPS: "", gnss.Galileo: junk, gnss.BeiDou: junk} {
			record := strings.Replace(orbit, "2.640000000000e+02", "2.640000000000e+02"+spare, 1) + strings.Repeat(junk, 3)
			r := decode(file("     3.05           N: GNSS NAV DATA    M|RINEX VERSION / TYPE\n|END OF HEADER\n"+string(rune(system))+"07"+clock+record), 1<<16)
			if want := described(system); r.navigation().Ephemeris(want.Satellite, want.Toe) == nil || r.skipped != nil {
				t.Errorf("%v with %q: %q", system, junk, r.skipped)
			}
		}
	}
	if r := decode(file(strings.Replace(navigation3, " 5.153000000000e+03", "*******************", 1)), 1<<16); len(r.skipped) != 1 {
		t.Errorf("junk in the size of an orbit gives %q", r.skipped)
	}
}

func TestExponentOfThreeDigits(t *testing.T) {
	if v, ok := fortran.Float([]byte("-0.125000000000-100")); !ok || v != -0.125e-100 {
		t.Errorf("got %v, %v", v, ok)
	}
}
