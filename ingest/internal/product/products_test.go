package product

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// sp3Text has three hours of a satellite that stands still over the pole, which
// spares it relativity, and whose clock gains a microsecond at each step.
var sp3Text = func() string {
	text := `#dP2024  5  3  0  0  0.00000000      13 ORBIT IGS20 FIT TEST
## 2312 432000.00000000   900.00000000 60433 0.0000000000000
+    3   G01R01G02  0  0  0  0  0  0  0  0  0  0  0  0  0  0
%c M  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
/* simulated
`
	for i := range 13 {
		text += fmt.Sprintf(`*  2024  5  3 %2d %2d  0.00000000
PG01      0.000000      0.000000  26560.123456 %13.6f
VG01      0.000000      0.000000      0.000000 999999.999999
PR01  10000.000000  20000.000000  10000.000000      1.000000
PG02      0.000000      0.000000 -26560.000000 999999.999999
PG03      0.000000      0.000000      0.000000 999999.999999
`, i/4, i%4*15, 100+float64(i))
	}
	return text + "EOF\n"
}()

var clockText = labelled(`
     3.00           CLOCK DATA          G|RINEX VERSION / TYPE
   GPS|TIME SYSTEM ID
|END OF HEADER
AR TEST 2024  5  3  1  0  0.000000  1    0.100000000000E-08
AS G01  2024  5  3  1  0  0.000000  4   -0.200000000000E-03  0.300000000000E-10
 0.100000000000E-11  0.100000000000E-13
AS R01  2024  5  3  1  0  0.000000  1    0.100000000000E-03
AS G01  2024  5  3  1  0 30.000000  2   -0.400000000000D-03  0.300000000000D-10`)

const clock304Text = `3.04                 C                    M                      RINEX VERSION / TYPE
   GPS                                                           TIME SYSTEM ID
                                                                 END OF HEADER
AS G01       2024 05 03 01 00  0.000000  2   -0.200000000000E-03  0.300000000000E-10
AS G01       2024 05 03 01 00 30.000000  2   -0.400000000000e-03  0.300000000000e-10
`

const biasText = `%=BIA 1.00 TST 2024:125:00000 TST 2024:124:00000 2024:125:00000 A 00000005
+BIAS/SOLUTION
*BIAS SVN_ PRN STATION__ OBS1 OBS2 BIAS_START____ BIAS_END______ UNIT __ESTIMATED_VALUE____ _STD_DEV___
 OSB  G063 G01           C1C       2024:124:00000 2024:125:00000 ns                 10.0000      0.0062
 OSB  G063 G01           C2W       2024:124:00000 0000:000:00000 ns     -2.000000000000E+01 1.00000E-02
 OSB  G063 G01           L1C       2024:124:00000 2024:125:00000 cyc                 0.2500      0.0010
 DSB  G063 G01           C1C  C1W  2024:124:00000 2024:125:00000 ns                 -1.0000      0.0075
 DSB  G    G   TEST00XYZ C1C  C1W  2024:124:00000 2024:125:00000 ns                  5.0000      0.0075
-BIAS/SOLUTION
%=ENDBIA
`

// at returns G01's position and microseconds, so long into the day.
func at(r *wire.Run, since time.Duration) (position geo.Vec, microseconds float64, ok bool) {
	position, clock, ok := Products(r).At(g01, day(2024, 5, 3).Add(since))
	return position, math.Round(clock*1e12) / 1e6, ok
}

func TestSP3(t *testing.T) {
	for scale, lead := range map[string]time.Duration{"GPS": 0, "ccc": 0, "UTC": 18 * time.Second, "BDT": 14 * time.Second, "TAI": -19 * time.Second} {
		r := read(t, SP3, strings.Replace(sp3Text, "cc GPS", "cc "+scale, 1))
		position, clock, _ := at(r, 450*time.Second+lead)
		if position.Sub(geo.Vec{Z: 26560123.456}).Norm() > 1e-6 || clock != 100.5 || Products(r).Frame(0) != "IGS20" {
			t.Errorf("%s: got %v and %v in %q", scale, position, clock, Products(r).Frame(0))
		}
		when := day(2024, 5, 3).Add(time.Hour)
		nav := wire.Shared[gnss.Navigation](r)
		if nav.Ephemeris(g01, when) == nil || nav.Ephemeris(gnss.Satellite{System: gnss.GPS, Number: 2}, when) != nil {
			t.Errorf("%s: the satellite with a clock should stand in for an ephemeris, and no other", scale)
		}
	}
}

func TestSP3MayLeaveOutTheZeroBeforeThePoint(t *testing.T) {
	bare := strings.ReplaceAll(sp3Text, " 0.00000000", "  .00000000")
	got, _, _ := at(read(t, SP3, bare), 450*time.Second)
	if want, _, _ := at(read(t, SP3, sp3Text), 450*time.Second); got != want || !SP3.Sniff([]byte(bare), nil) || bare[21] != ' ' {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSP3ValuesThatAreNoSolution(t *testing.T) {
	for name, text := range map[string]string{
		"a predicted clock": "106.000000               P", "a manoeuvre": "106.000000                  M", "a repeated clock": "105.000000",
	} {
		r := read(t, SP3, strings.Replace(sp3Text, "106.000000", text, 1))
		if _, clock, ok := at(r, 85*time.Minute); ok {
			t.Errorf("%s gives %v", name, clock)
		}
	}
}

func TestDamagedSP3(t *testing.T) {
	if headless := []byte(sp3Text[1:]); SP3.Sniff(headless, nil) || SP3.Hint(headless, nil) == "" {
		t.Error("a file without its first line is not explained")
	}
	complaints(t, SP3, sp3Text, map[string][2]string{
		`line 4: the time system "XYZ"`:     {"cc GPS", "cc XYZ"},
		"8: this position is damaged":       {"26560.123456", "26560.12345"},
		"8: G01 is 2560 km from":            {"26560.123456", " 2560.123456"},
		"13: \"2024 13":                     {" 5  3  0 15", "13  3  0 15"},
		"14: G01 already has a position":    {" 0 15 ", " 0  0 "},
		"6: this is no line of SP3":         {"/* sim", "sim"},
		"the orbits end without their line": {"EOF\n", ""},
	})
}

func TestClock(t *testing.T) {
	for _, text := range []string{clockText, clock304Text} {
		r := read(t, SP3, sp3Text)
		d := Clock.New(&wire.Stream{Run: r})
		if err := d.Write([]byte(text)); err != nil || !Clock.Sniff([]byte(text), nil) {
			t.Fatal("not read:", err)
		}
		held := d.End()
		if _, clock, _ := at(r, time.Hour+15*time.Second); clock != -300 {
			t.Errorf("got %v; %v", clock, held)
		}
	}
}

func TestDamagedClock(t *testing.T) {
	complaints(t, Clock, clockText, map[string][2]string{
		`line 2: the time system "XYZ"`: {"GPS", "XYZ"},
		"8: this clock is damaged":      {"D-03  0.300000000000D-10", "D-0"},
		"5: this clock is damaged":      {"G01  2024  5", "G01  2024 15"},
		"8: G01 already has a clock":    {"30.000000", " 0.000000"},
	})
}

func TestBias(t *testing.T) {
	got := Products(read(t, Bias, biasText)).Biases(g01)
	c1c, from := gnss.Signal{Band: '1', Mode: 'C'}, day(2024, 5, 3)
	if len(got) != 3 || got[0].Signal != c1c || got[0].First != from || got[0].Last != day(2024, 5, 4) ||
		math.Abs(got[0].Metres-2.99792458) > 1e-9 || got[1].Last < day(2100, 1, 1) || got[2].Against.String() != "1W" {
		t.Errorf("got %+v", got)
	}
	complaints(t, Bias, biasText, map[string][2]string{
		`line 1: the Bias-SINEX version "0.01"`: {"1.00", "0.01"},
		"4: this bias is damaged":               {"10.0000      0.0062", "10.0"},
		"7: this bias is damaged":               {"C1C  C1W  2024:124", "C1C  C1W  2024:999"},
		"ends among its biases":                 {"-BIAS/SOLUTION", ""},
	})
}

func finite(t *testing.T, r *wire.Run) {
	t.Helper()
	if position, clock, ok := at(r, 70*time.Minute); ok && !(position.Norm() < 1e9 && math.Abs(clock) < 1e6) {
		t.Errorf("got %v and %v", position, clock)
	}
}

func FuzzSP3(f *testing.F)   { fuzz(f, SP3, sp3Text, finite) }
func FuzzClock(f *testing.F) { fuzz(f, Clock, clockText, finite) }

func FuzzBias(f *testing.F) {
	fuzz(f, Bias, biasText, func(t *testing.T, r *wire.Run) {
		for _, b := range Products(r).Biases(g01) {
			if !(math.Abs(b.Metres) < 300) {
				t.Errorf("got %+v", b)
			}
		}
	})
}
