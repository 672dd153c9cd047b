package ingest

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"fix99/ingest/internal/table"
	"fix99/pseudorange"
)

const cleanTable = `time,source,sensor,x,y,z,range
0.5,tag,Büro,0,-1.5,2.1,4.85
0.5,tag,B,1600.25,0,2.1,-0.125
1,tag,Büro,0,-1.5,2.1,1234.5
`

var cleanEpochs = []string{"500ms tag: Büro(0 -1.5 2.1)=4.85 B(1600.25 0 2.1)=-0.125", "1s tag: Büro(0 -1.5 2.1)=1234.5"}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	in := func(e encoding.Encoding, text string) string {
		out, err := e.NewEncoder().String(text)
		must(t, err)
		return out
	}
	const object = `{"time":%v,"source":"tag","sensor":"%s","x":%v,"y":%v,"z":2.1,"range":%v}` + "\n"
	objects := func(format string) string {
		return fmt.Sprintf(format, 0.5, `B\u00fcro`, 0, -1.5, 4.85) + fmt.Sprintf(format, 0.5, "B", 1600.25, 0, -0.125) +
			fmt.Sprintf(format, 1, "Büro", 0, -1.5, 1234.5)
	}
	for name, text := range map[string]string{
		"clean":               cleanTable,
		"gzip":                gzipped(t, cleanTable),
		"gzip in two members": gzipped(t, cleanTable[:50]) + gzipped(t, cleanTable[50:]),
		"byte-order mark":     "\ufeff" + cleanTable,
		"UTF-16":              in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n")),
		"UTF-16 big-endian":   in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanTable),
		"UTF-16 unmarked":     in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), cleanTable),
		"UTF-32":              in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), cleanTable),
		"comments after rows": with("\n", " # note\n"),
		"Windows-1252":        in(charmap.Windows1252, cleanTable),
		"decomposed accents":  with("ü", "u\u0308"),
		"CR":                  with("\n", "\r"),
		"no last line end":    with("1234.5\n", "1234.500"), // with fewer decimals than others, it may be cut
		"decimal commas":      with(",", ";", ".", ","),
		"tabs and commas":     with(",", "\t", ".", ","),
		"quoted commas":       `"` + strings.TrimSuffix(with(",", `","`, ".", ",", "\n", "\"\n\""), `"`),
		"thousands points":    with(",", ";", "1234.5", "1.234,5", "1600.25", "1\u00a0600,25", ".", ","),
		"thousands commas":    with("1234.5", `"1,234.5"`),
		"aligned by blanks":   with(",", "   "),
		"spaced":              with(",", " , "),
		"Markdown":            "```\n" + with("range\n", "range\n---|---|---\n", ",", " | ") + "```\n",
		"trailing separators": with("\n", ",\n") + ",,,,,,,\n\n  \n",
		"title and comments":  "Range log, hall 2\nsep=,\n\n# time in s, range in m\n" + with("\n1,", "\n# time, sensor, range\n1,"),
		"commented header":    "# " + cleanTable,
		"header repeated":     with("\n1,", "\n\ufefftime,source,sensor,x,y,z,range\n1,"),
		"synonyms":            with("time,source,sensor,x,y,z,range", "TimeStamp,Tag ID,ANCHOR,anchor_x,Anchor Y (m),anchorZ,dist"),
		"signs and exponents": with("-1.5", "−1.5", "-0.125", "(0.125)", "4.85", "+485E-2"),
		"units in cells":      with("4.85", "485 cm", "1234.5", "1.2345km"),
		"line break in cell":  with("range\n", "range,note\n", "4.85", "4.85,\"a\n\"\"b\"\"\"", "125\n", "125,\n", "34.5", "34.5,"),
		"units in the header": "distance (cm),time_ms,rssi,z [mm],y,x_km,beacon,tag\n485,500,-70,2100,-1.5,0,Büro,tag\n" +
			"-12.5,500,,2100,0,1.60025,B,tag\n123450,1000,x,2100,-1.5,0,Büro,tag\n",
		"row of units":    with("range\n", "range\ns,,,m,m,m,mm\n", "4.85", "4850", "-0.125", "-125", "1234.5", "1234500"),
		"JSON Lines":      objects(object),
		"JSON array":      "[\n" + objects(strings.Replace(object, "}", "},", 1)) + "]\n",
		"JSON, nested":    objects(`{"t":"%v", "tag": "tag", "anchor": {"id":"%s","x":%v,"y":%v,"z":2.1}, "raw":[1,["]"]], "Range": %v}` + "\n"),
		"JSON, no sigmas": objects(strings.Replace(object, "}", `,"sigma":null}`, 1)),
	} {
		t.Run(name, func(t *testing.T) {
			got := readText(t, Options{}, text)
			must(t, got.err)
			sameLines(t, got.epochs, cleanEpochs...)
			sameLines(t, got.notices)
		})
	}
}

func TestTimeSpellings(t *testing.T) {
	const want = "2026-01-25T15:09:59.25Z"
	for _, c := range []struct{ heading, cell, want string }{
		{"time", "2026-01-25T15:09:59.25Z", want},
		{"time", "2026-01-25 20:39:59.250+05:30", want},
		{"time", "2026-01-25T10:09:59,25-0500", want},
		{"time", "20260125T150959.25Z", want},
		{"time", "2026/01/25 15:09:59.25 UTC", want},
		{"time", "25.01.2026 15:09:59,25", want},
		{"time", "25/01/26 15:09:59.25", want},
		{"time", "1/25/2026 3:09:59.25\u202fPM", want},
		{"time", "Sun, 25 Jan 2026 15:09:59.25 GMT", want},
		{"time", "January 25th, 2026 3:09:59.25 pm", want},
		{"time", "Sun Jan 25 15:09:59.25 2026", want},
		{"time", "2026-01-25 16:09:59.25 CET", want},
		{"time", "2026-01-25 10:09:59.25 -0500 EST", want},
		{"time", "2026-01-25_15-09-59.25", want},
		{"time", "2026-01-25 15:09:59:250", want},
		{"Time (local)", "20260125150959", "2026-01-25T15:09:59Z"},
		{"time", "09:59.3", "9m59.3s"},
		{"date;time", "25.01.2026;15:09:59.25", want},
		{"time", "1769353799.25", want},
		{"time", "1769353799250", want},
		{"time", "1769353799250000000", want},
		{"time_us", "1769353799250000", want},
		{"date", "46047.5", "2026-01-25T12:00:00Z"},
		{"time (dd/mm/yyyy)", "01/02/2026 00:00", "2026-02-01T00:00:00Z"},
		{"time (mm/dd/yyyy)", "01/02/2026 12:30 AM", "2026-01-02T00:30:00Z"},
		{"time", "15:09:59.25", "15h9m59.25s"},
		{"time (min)", "1.5", "1m30s"},
		{"time", "-2e-3", "-2ms"},
	} {
		got := readText(t, Options{}, c.heading+";x;y;range\n"+c.cell+";1;2;3\n")
		sameLines(t, got.epochs, c.want+": (1 2 0)=3")
	}
}

func TestTimesAcrossMidnight(t *testing.T) {
	for _, days := range [][2]string{{"", ""}, {"01/02/2026 ", "02/02/2026 "}, {"01/02/2026 ", "01/03/2026 "}, {"12/01/2026 ", "13/01/2026 "}} {
		got := readText(t, Options{}, "time,x,y,range\n"+days[0]+"23:59:59,1,2,3\n"+days[1]+"00:00:01,1,2,3\n")
		sameLines(t, got.epochs, "23h59m59s: (1 2 0)=3", "24h0m1s: (1 2 0)=3")
		if days[0] != "" {
			mentions(t, got.notices, "is ambiguous: day or month may come first")
		}
	}
}

func TestMinutesAndSecondsAcrossTheHour(t *testing.T) {
	got := readText(t, Options{}, "time,x,y,range\n59:59.5,1,2,3\n00:00.5,1,2,3\n")
	sameLines(t, got.epochs, "59m59.5s: (1 2 0)=3", "1h0m0.5s: (1 2 0)=3")
}

func TestExtraColumnsThatMayMatterAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"x,y,range,deviceId\n1,2,3,a\n":       `stdin: column "deviceId" is not used; if it names what is located, rename it source`,
		`{"rx_time":0,"x":1,"y":2,"range":3}`: `stdin: column "rx_time" is not used; if it is the time of the row, rename it time`,
		"x,y,Höhe,range\n1,2,5,3\n":           `stdin: column "Höhe" is not used; if it is the sensor's height, rename it z`,
	} {
		got := readText(t, Options{}, text)
		sameLines(t, got.epochs, "0s: (1 2 0)=3")
		sameLines(t, got.notices, want)
	}
}

func TestBadRowsAreSkippedAndCounted(t *testing.T) {
	for row, want := range map[string]string{
		"0.7,tag,B,1,2,3,NaN":       `stdin:4: range "NaN" is not a number`,
		"0.7,tag,B,1,2,3,1e999":     `range "1e999" is not a number`,
		"0.7,tag,B,1,2,3,1e300":     "is too large",
		"0.7,tag,B,1,2,3,0x10":      "is not a number",
		"0.7,tag,B,1,,3,4":          "stdin:4: y is empty",
		"0.7,tag,B,1,2":             "it has 5 of the header's 7 cells",
		"0.7,tag,B,1,2,3,4,85":      "decimal commas need quotes",
		`0.7,tag,"B,1,2,3,4`:        "stdin:4: the row is cut short: a quote is not closed",
		"soon,tag,B,1,2,3,4":        `time "soon" is not a number`,
		"9e9,tag,B,1,2,3,4":         "too large for seconds",
		"0.7,tag,B,1,2,3,\x1b[2J":   `range "\x1b[2J" is not`,
		`{"x":1,"y":2,"range":3`:    "not one whole JSON object",
		`{"x":1,"y":2,"range":NaN}`: `range "NaN" is not a number`,

		"0.7,tag," + strings.Repeat("B", 257) + ",1,2,3,4": "sensor is longer than the limit of 256 bytes",
		strings.Repeat("1", 70000):                         "stdin:4: the line is longer than the limit",
	} {
		got := readText(t, Options{}, strings.Replace(cleanTable, "\n1,", "\n"+row+"\n1,", 1))
		sameLines(t, got.epochs, cleanEpochs...)
		mentions(t, got.notices, want)
		if n := got.status.Inputs[0].Skipped; n != 1 {
			t.Errorf("%.40s: skipped %d, want 1", row, n)
		}
	}

	got := readText(t, Options{}, cleanTable+strings.Repeat("2,tag,B,1,2,3,NaN\n", 100))
	if in := got.status.Inputs[0]; len(got.notices) != maxShown || in.Skipped != 100 || in.Causes[0] != (Count{"not a number", 100}) {
		t.Errorf("got %d notices and %+v", len(got.notices), in)
	}
}

func TestUselessTablesEndWithTheReason(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "stdin: it is empty",
		"\ufeff\r\n":                            "it is empty",
		"time,x,y,range\n":                      "a header but no rows",
		"Dear reader,\nhello.\n":                "unknown format: the content is none of",
		"PK\x03\x04time,x,y,range\n":            "damaged or cut short",
		"0,1,2,3\n0,4,5,6\n":                    "needs a header",
		"time,A1,A2,A3\n0,1,2,3\n":              "--anchors FILE",
		"time,x,y,range_furlong\n0,1,2,3\n":     "in a known unit",
		"time,x,y,range_ns\n0,1,2,3\n":          `"range_ns" has a unit that does not fit`,
		"x,y,range,distance\n1,2,3,4\n":         `columns "range" and "distance" are ambiguous`,
		"x,y,range,toa\n1,2,3,4\n":              "are ambiguous",
		"x,y,lat,lon,range\n1,2,3,4,5\n":        "both x, y and lat, lon",
		"lat,lon,range\n1,2,3\n":                "need a height column",
		"lat,lon,height,range\n120,50,0,3\n":    "are they swapped?",
		"x,y,elevation,range\n1,2,30,4\n":       `"elevation" is ambiguous`,
		"sensor,range\nA1,3\n":                  "the sensors have no position",
		"sensor,x,y,tdoa\nA,1,2,3\n":            "needs a reference column",
		"x,y,range,sigma\n1,2,3,-1\n":           `line 2: sigma "-1" is negative`,
		"x\ty\trange\n1\t2\t1,234\n":            `range "1,234" is ambiguous`,
		"x;y;range\n1,5;2;1.234\n":              `range "1.234" is ambiguous`,
		`{"time":1,"x":2}`:                      `The columns are "time, x"`,
		"[\n  {\n    \"range\" 1\n  }\n]\n":     "the JSON is damaged",
		strings.Repeat("\x00\xff\x10", 100_000): "unknown format",
	} {
		got := readText(t, Options{}, text)
		sameLines(t, got.epochs)
		mentions(t, got.err, want)
	}
}

func TestColumnsSetTheModel(t *testing.T) {
	for text, want := range map[string]struct {
		frame pseudorange.Frame
		clock pseudorange.Clock
	}{
		"x,y,distance\n1,2,3":                {pseudorange.Plane, pseudorange.ClockNone},
		"x,y,height,pseudorange\n1,2,3,4":    {pseudorange.Space, pseudorange.ClockConstant},
		"latitude,lng,alt,toa\n1,2,3,0.0004": {pseudorange.Earth, pseudorange.ClockPerEpoch},
	} {
		r, err := Open([]string{"-"}, Options{Stdin: strings.NewReader(text)})
		must(t, err)
		must(t, r.Run(t.Context(), Handler{Epoch: func(e *pseudorange.Epoch) error {
			if e.Frame != want.frame || e.Clock != want.clock || e.Errors.SensorBias != pseudorange.AnchorBias {
				t.Errorf("%q gave %+v", text, e)
			}
			return nil
		}}))
	}
	// On the equator, ECEF x is the semi-major axis plus the height.
	sameLines(t, readText(t, Options{}, "lat,lon,height,range,sigma_cm\n0,0,10,5,3\n").epochs, "0s: (6.378147e+06 0 0)=5±0.03")
}

func TestRowNumbersAreNotSensors(t *testing.T) {
	sameLines(t, readText(t, Options{}, "id,time,x,y,range\n1,0,1,2,3\n2,0,1,2,3\n").epochs, "0s: (1 2 0)=3 (1 2 0)=3")
}

func TestAnchors(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", "\ufeffHall 2\r\nName;X (cm);Y;Z\r\nA1;150;0;2,5\r\n105;0;4;0\r\n")}
	want := []string{"0s: 105(0 4 0)=2 A1(1.5 0 2.5)=1", "1s: A1(1.5 0 2.5)=3"}
	for _, text := range []string{
		"time,anchor,range\n0,105.0,2\n0,a1,1\n1,A1,3\n",
		"time,anchor,x,y,range\n0,105,9,9,2\n0,A1,9,9,1\n1,A1,9,9,3\n",
		"time,A1,105\n0,1,2\n1,3,\n",
		"time,A1,d0105\n0,1,2\n1,3,\n",
		"time,range_105_mm,A1 (cm)\n0,2000,100\n1,,300\n",
		`{"time":0,"ranges":{"A1":1,"105":2}}` + "\n" + `{"time":1,"ranges":{"A1":3}}`,
	} {
		got := readText(t, o, text)
		sameLines(t, got.epochs, want...)
		sameLines(t, got.notices)
	}

	got := readText(t, o, "A1,105,A7\n1,2,0\n3,NaN,0\n")
	sameLines(t, got.epochs, "0s: 105(0 4 0)=2 A1(1.5 0 2.5)=1", "20ms: A1(1.5 0 2.5)=3")
	mentions(t, got.notices, `columns "A7" are not used`)
	mentions(t, got.notices, `stdin:3: 105 "NaN" is not a number`)
	mentions(t, readText(t, o, "sensor,range\nA1,1\nA7,2\n").notices, `stdin:3: anchor "A7" has no position; add it to `+o.Anchors)

	for text, want := range map[string]string{
		"A1,0,0\n":                   "needs a header",
		"id,x,y,depth\nA,1,2,3\n":    `column "depth" is ambiguous`,
		"x,y\n1,2\n":                 "anchors.csv:2: the anchors have no names",
		"id,x,y\nA,1,two\n":          `anchors.csv:2: y "two" is not a number`,
		"id,x,y\nA,1,2\nA,1,3\n":     `anchors.csv:3: anchor "A" is listed twice`,
		"id,x,y,z\nA,1,2,3\nB,1,3\n": "anchors.csv:3: the row is cut short",
	} {
		mentions(t, readText(t, Options{Anchors: tempFile(t, "anchors.csv", text)}, cleanTable).err, want)
	}
}

func TestDWM1001(t *testing.T) {
	const second = "100ms: 0C2D(6 0 2.1)=4.6"
	want := []string{"0s: 0A1B(0 -0.5 2.1)=3.05 0C2D(6 0 2.1)=4.61", second}
	for _, text := range []string{
		"0,2.10]=3.77 le_us=3100\r\nDWM1001 TWR Real Time Location System\r\ndwm> les\r\n" +
			"dwm> 0A1B[0.00,-0.50,2.10]=3.05 0C2D[6.00,0.00,2.10]=4.61 le_us=3100 est[1.95,2.01,0.90,88]\r\n" +
			"0A1B[0.00,-0.50,2.10]=3.05 0C2D[6.00,0.\r\n[12:00:01] 0C2D[6.00,0.00,2.10]=4.60\r\ndwm> ",
		"dwm> DIST,2,AN0,0A1B,0.00,-0.50,2.10,3.05,AN1,0C2D,6.00,0.00,2.10,4.61,POS,1.95,2.01,0.90,88\n" +
			"DIST,2,AN0,0A1B,0.00,-0.50,2.10,3.05\nPOS,0,1234,1.95,2.01,0.90,88,x0A\nDIST,0\nDIST,1,AN0,0C2D,6.00,0.00,2.10,4.60\n",
	} {
		got := readText(t, Options{}, text)
		sameLines(t, got.epochs, want...)
		if in := got.status.Inputs[0]; in.Format != "DWM1001" || in.Skipped != 1 {
			t.Errorf("got %+v", in)
		}
		surveyed := Options{Anchors: tempFile(t, "anchors.csv", "id,x,y,z\nDW0a1b,1,2,3\n")}
		sameLines(t, readText(t, surveyed, text).epochs, "0s: 0A1B(1 2 3)=3.05 0C2D(6 0 2.1)=4.61", second)
	}
	first, next := strings.Repeat("0A1B[0.00,0.00,2.10]=3.05\n", 200), "0C2D[6.00,0.00,2.10]=4.61\n"
	got := readInputs(t, Options{}, tempFile(t, "1.log", first), tempFile(t, "2.log", next)).epochs
	sameLines(t, got[199:], "19.9s: 0A1B(0 0 2.1)=3.05", "20s: 0C2D(6 0 2.1)=4.61")
	mentions(t, readText(t, Options{}, "\r\ndwm> ").err, "type les")
}

func FuzzText(f *testing.F) {
	f.Add(cleanTable)
	f.Add("date;time;A1;toa_B (µs)\n1/2/26;3:04 pm;1.234,5;\"2\n\"\n")
	f.Add("sensor,x,y,tdoa,reference\nA,1,2,3e-9,B\nB,1,1,0,C\n")
	f.Add(`{"t":"2026-01-05T10:00:00+01:00","anchor":{"id":"A1"},"toa":1767607799.000000012345,"a":[1]}`)
	f.Add("0A1B[0.00,0.00,2.10]=3.05\nDIST,1,AN0,0A1B,0.00,0.00,2.10,3.05\n")
	f.Fuzz(func(t *testing.T, text string) {
		o := Options{Stdin: strings.NewReader(text)}
		r, err := Open([]string{"-"}, o)
		if err != nil {
			return
		}
		r.session.Settings.Anchors, _ = table.ReadAnchors("anchors", strings.NewReader("id,x,y\nA1,1,2\nB,3,4\n"), "", nil, false)
		_, _ = table.ReadAnchors("anchors", strings.NewReader(text), "", nil, len(text)%2 == 0)
		_ = r.Run(t.Context(), Handler{
			Epoch: func(e *pseudorange.Epoch) error {
				for _, m := range e.Measurements {
					if v := m.Range + m.Sigma + m.Position.Norm(); math.IsNaN(v) || math.IsInf(v, 0) || !utf8.ValidString(m.Sensor) {
						t.Errorf("got %+v", m)
					}
				}
				return nil
			},
			Notice: func(n Notice) {
				if strings.ContainsAny(n.String(), "\x1b\r\n\u009b") {
					t.Errorf("got notice %q", n)
				}
			},
		})
	})
}
