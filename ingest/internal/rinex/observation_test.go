package rinex

import (
	"fmt"
	"strings"
	"testing"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

const (
	endOfHeader = "|END OF HEADER"
	header2     = `     2              OBSERVATION DATA    M|RINEX VERSION / TYPE
CCRINEXN V1.6.0 UX|COMMENT
        0.0000        0.0000        0.0000|APPROX POSITION XYZ
     2    C1    L1|# / TYPES OF OBSERV
` + endOfHeader
	header3 = `     3.04           OBSERVATION DATA    M|RINEX VERSION / TYPE
G    4 C1C L1C D1C S1C|SYS / # / OBS TYPES
R    1 C1C|SYS / # / OBS TYPES
` + endOfHeader
	first3  = "> 2024 05 03 00 00  0.0000000  0  1\nG05  21000000.125 7 110000000.250 7      -100.000          45.500"
	second3 = "> 2024 05 03 00 00 30.0000000  0  1\nG05  21000001.125"

	firstSeen  = "2024-05-03 00:00:00 | G05 1C 21000000.125 110000000.25 45.5\n"
	secondSeen = "2024-05-03 00:00:30 | G05 1C 21000001.125 0 0\n"
)

func TestRINEX2(t *testing.T) {
	expect(t, file(header2,
		` 99 12 31 23 59 59.9990000  0  4G 6 07  1R02
  21000000.125   110000000.2501
                         -.2054
  23000000.000           0.000

                            4  2
the antenna was cleaned|COMMENT
     7    L1    L2    C1    P1    P2    S1    C2|# / TYPES OF OBSERV
 00  1  1  0  0 30.0000000  6  1G06
         1.000           1.000

 00  1  1  0  0 30.0000000  1  1G06
         1.000           2.0002          3.000           4.000           5.000
        46.000           7.000`), `
1999-12-31 23:59:59.999 | G06 1C 21000000.125 110000000.25 0 slip | G07 1C 0 -0.205 0 | G01 1C 23000000 0 0 | R02
2000-01-01 00:00:30 | G06 1C 3 1 46 slip | G06 2W 5 2 0 slip | G06 1W 4 0 0 | G06 2X 7 0 0`)
}

func TestMoreThanTwelveSatellites(t *testing.T) {
	text, want, records := " 21  1  1  0  0  0.0000000  0 25", "2021-01-01 00:00:00", ""
	for n := 1; n <= 25; n++ {
		if n == 13 {
			text += "-0.123456789" // the receiver's clock
		}
		if n == 13 || n == 25 {
			text += "\n" + strings.Repeat(" ", 32)
		}
		text += fmt.Sprintf("G%02d", n)
		records += fmt.Sprintf("\n%14.3f", float64(n))
		want += fmt.Sprintf(" | G%02d 1C %d 0 0", n, n)
	}
	expect(t, file(header2, text+records), want)
}

func TestRINEX3(t *testing.T) {
	expect(t, file(header3, first3, `>                              4  1
G    2 L2W C2W|SYS / # / OBS TYPES
> 2024 05 03 00 00 10.0000000  5  0
> 2024  5  3  0  0 29.9999999  0  3       0.000000001000
G 5         1.00017         2.000
R24  19000000.000
G06         3.0002          4.000
`), firstSeen+"2024-05-03 00:00:29.9999999 | G05 2W 2 1 0 slip | R24 | G06 2W 4 0 0 slip")
}

func TestBeiDouB1GoesByManyNames(t *testing.T) {
	for _, c := range []struct{ version, name, want string }{
		{"3.02", "C1I", "2I"}, {"3.02", "C1X", "2X"}, {"3.04", "C1I", "2I"}, {"3.01", "C2I", "2I"},
		{"4.00", "C2X", "2X"},
	} {
		expect(t, file("     "+c.version+"           OBSERVATION DATA    C|RINEX VERSION / TYPE", "C    1 "+c.name+"|SYS / # / OBS TYPES",
			endOfHeader, "> 2024 05 03 00 00  0.0000000  0  1", "C19  22000000.000"),
			"2024-05-03 00:00:14 | C19 "+c.want+" 22000000 0 0") // a BeiDou file keeps BeiDou time
	}
	if _, signal := (&header{version: 304}).meaning(gnss.BeiDou, "C1X"); signal.Band != '1' {
		t.Errorf("B1C is read as %v", signal)
	}
}

func TestTimeSystemsAndScaleFactors(t *testing.T) {
	for line, want := range map[string]string{
		"  2024     5     3     0     0    0.0000000     GAL|TIME OF FIRST OBS": firstSeen,
		"  2024     5     3     0     0    0.0000000     BDT|TIME OF FIRST OBS": strings.Replace(firstSeen, ":00 ", ":14 ", 1),
		"  2024     5     3     0     0    0.0000000     GLO|TIME OF FIRST OBS": strings.Replace(firstSeen, ":00 ", ":18 ", 1),
		"G   10   1 L1C|SYS / SCALE FACTOR":                                     strings.Replace(firstSeen, "110000000.25", "11000000.025", 1),
	} {
		expect(t, file(strings.Replace(header3, endOfHeader, line+"\n"+endOfHeader, 1), first3), want)
	}
}

func TestDamageCostsOnlyItsRecord(t *testing.T) {
	const two = "> 2024 05 03 00 00 15.0000000  0  2\n"
	for middle, c := range map[string]struct{ damage, kept string }{
		two + "G05  21000000.500":                            {"9: another epoch begins within the epoch of 2024-05-03 00:00:15", ""},
		two + "G05  2100x000.500\nG06         1.000":         {`8: "2100x000.500" is no observation; G05`, "2024-05-03 00:00:15 | G06 1C 1 0 0\n"},
		two + "G05  21000.500\nG06         1.000":            {`8: "21000.500" is no observation`, "2024-05-03 00:00:15 | G06 1C 1 0 0\n"},
		two + "E05  21000000.500\nG06         1.000":         {`8: "E05" is no satellite of a system`, "2024-05-03 00:00:15 | G06 1C 1 0 0\n"},
		"> 2024 02 30 00 00 15.0000000  0  1\nG05     1.000": {`7: "> 2024 02 30 00 00 15.0000000  0  1" is not the start`, ""},
	} {
		expect(t, file(header3, first3, middle, second3), firstSeen+c.kept+secondSeen, c.damage)
	}
}

func TestCutOffAnywhereNothingIsMisread(t *testing.T) {
	for _, text := range []string{file(header3, first3, second3), compact3, compact1} {
		whole := decode(text, len(text))
		for n := range len(text) {
			for i, epoch := range decode(text[:n], len(text)).observations {
				for j, got := range epoch.Signals {
					want := whole.observations[i].Signals[j]
					if epoch.Time != whole.observations[i].Time || got.Satellite != want.Satellite ||
						got.Code != 0 && got.Code != want.Code || got.Phase != 0 && got.Phase != want.Phase {
						t.Fatalf("cut after %q it gives %+v, not %+v", text[:n], got, want)
					}
				}
			}
		}
	}
	text := file(header3, first3, second3)
	expect(t, text[:len(text)-1], firstSeen+secondSeen)
	expect(t, text[:len(text)-4], firstSeen, "8: the file ends within the epoch of 2024-05-03 00:00:30")
}

func TestFilesMayFollowOneAnother(t *testing.T) {
	expect(t, compact1+file(navigation3)+file(header3, first3), compactSeen+firstSeen)
}

func TestUnreadableFilesSayWhy(t *testing.T) {
	change := func(from, to string) string { return file(strings.Replace(header3, from, to, 1), first3) }
	for text, want := range map[string]string{
		change("3.04", "5.00"):     `line 1: the RINEX version "5.00" is not 2, 3 or 4`,
		change("G    4", "G    5"): "line 4: the header announces 5 types of observation and lists 4",
		change("G    4", "G  999"): `line 2: the number of observation types, "999", is not from 0 to 255`,
		change("END OF", "end of"): "the file ends before END OF HEADER",
		change("OBSERV", "METEOR"): "RINEX of type 'M' holds neither observations nor ephemerides",
		file(header3):              "it has a header but no complete epoch",
		file(navigation3):          "it holds ephemerides up to 2024-05-03 02:00:14 GPS time, and no observations",
	} {
		if err := decode(text, 7).err; err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDetection(t *testing.T) {
	for text, want := range map[string][2]bool{
		file(header2): {true, true}, "\n" + compact3[:81]: {true, true}, file(navigation3): {false, true},
		"time,range\n# RINEX VERSION / TYPE\n": {},
	} {
		if got := [2]bool{Observation.Sniff([]byte(text), nil), Navigation.Sniff([]byte(text), nil)}; got != want {
			t.Errorf("%.40q: got %v, want %v", text, got, want)
		}
	}
	for text, want := range map[string]string{" " + file(header3): "not in column 61", file(first3, second3): "without the start"} {
		if got := Observation.Hint([]byte(text), nil); !strings.Contains(got, want) {
			t.Errorf("got %q, want it to mention %q", got, want)
		}
	}
	for text, want := range map[string]string{file(header2): "RINEX 2.00", compact3: "RINEX 3.04 (Hatanaka)"} {
		_, d := newResult()
		must(t, d.Write([]byte(text)))
		if got := wire.Namer(d).Name(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzDecoder(f *testing.F) {
	for _, text := range []string{
		file(header2, " 99 12 31 23 59 59.9990000  0  1G 6\n  21000000.125"), file(navigation3, header3, first3, second3),
		compact1, compact3, file(navigation2), file(navigation4),
	} {
		f.Add(text, uint8(7))
	}
	f.Fuzz(func(t *testing.T, text string, size uint8) {
		whole, pieces := decode(text, len(text)+1), decode(text, int(size)+1)
		if whole.String() != pieces.String() || fmt.Sprint(whole.err) != fmt.Sprint(pieces.err) {
			t.Errorf("whole it gives %v %v, and in pieces %v %v", whole, whole.err, pieces, pieces.err)
		}
		_, d := newResult() // and through the corrections
		_ = feed(d, []byte(text), len(text)+1)
	})
}

func TestStrengthsInOtherUnitsAreDropped(t *testing.T) {
	expect(t, file(strings.Replace(header2, "L1|", "S1|", 1),
		` 02  1 30  0  0  0.0000000  0  2G01G02
         1.000          24.000
         2.000           9.000
 02  1 30  0  0 30.0000000  0  2G01G02
         1.000         310.000
         2.000          40.000
 02  1 30  0  1  0.0000000  0  2G01G02
         1.000          48.000
         2.000          24.000`), `
2002-01-30 00:00:00 | G01 1C 1 0 0 | G02 1C 2 0 0
2002-01-30 00:00:30 | G01 1C 1 0 0 | G02 1C 2 0 0
2002-01-30 00:01:00 | G01 1C 1 0 48 | G02 1C 2 0 24`)
}

func TestTheTimeSystemIsFoundInAnyColumn(t *testing.T) {
	for _, gap := range []string{"", "    ", "     ", "        "} {
		first := "  2024     5     3     0     0    0.0000000" + gap + "BDT|TIME OF FIRST OBS\n"
		expect(t, file(strings.Replace(header3, endOfHeader, first+endOfHeader, 1), first3), strings.Replace(firstSeen, "00:00:00", "00:00:14", 1))
	}
}
