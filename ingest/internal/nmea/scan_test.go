package nmea

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"fix99/ingest/internal/wire"
)

func unchecked(sentence string) string { return sentence[:strings.IndexByte(sentence, '*')] }

// messy has streams that each hold the fixes of 12:00:00 and 12:00:01.
func messy() map[string]struct{ text, skipped string } {
	a, b, other := gga("120000"), gga("120001"), gga("115900")
	bare := strings.TrimSpace
	return map[string]struct{ text, skipped string }{
		"timestamps":       {"2026-01-05T12:00:00Z " + a + "1767614401.5;N;" + b, ""},
		"TAG blocks":       {`\s:gps1,c:1767614400*5C\` + a + `\c:1767614401*5B\` + b, ""},
		"trailing columns": {"NMEA," + bare(a) + ",1767614400000\nNMEA," + bare(b) + "1767\n", ""},
		"binary":           {"\xb5b\x01$\x00!\xff" + a + "#\x02\xd3$GP\x00*\n#\x01" + b + "$\x90", ""},
		"long binary":      {a + strings.Repeat("\x00", 2*wire.MaxLine) + b, ""},
		"one line":         {bare(a) + bare(b), ""},
		"doubled $":        {"$" + a + "$" + b, ""},
		"half a line":      {other[20:] + a + b, ""},
		"comments":         {"# " + other + a + "  # é " + other + b, ""},
		"CR alone":         {bare(a) + "\r# " + bare(other) + "\r" + bare(b) + "\r", ""},
		"lower case":       {unchecked(a) + strings.ToLower(a[len(unchecked(a)):]) + b, ""},
		"no checksums":     {unchecked(a) + " \n" + unchecked(b), ""},
		"a bare star":      {unchecked(a) + "*\n" + b, ""},
		"over 82 bytes":    {line("GPGGA,120000.000000000000,4715.000000000000000000,N,00830.000000000000000000,E,1,08,1.0,452.0,M,48.0,M,,") + b, ""},
		"a maker's RMC":    {a + line("PGRMC,A,218.8,100,6378137.000,298.257223563,0.0,0.0,0.0,A,3,1,1,4,30") + b, ""},
		"wrong checksum":   {a + strings.Replace(gga("120000.5"), "4715", "4716", 1) + b, "2: wrong checksum"},
		"cut in a number":  {a + "\n" + gga("120000.5")[:58] + b, "3: incomplete sentence"},
		"a bad number":     {a + line("GPGGA,120000.5,4775.0,N,00830.0,E,1,08,1.0,452.0,M,48.0,M,,") + b, "2: bad field"},
		"too long":         {a + line("GPTXT,"+strings.Repeat("x", maxSentence)) + b, "2: sentence too long"},
	}
}

func TestMessyStreams(t *testing.T) {
	for name, c := range messy() {
		t.Run(name, func(t *testing.T) {
			r := decode(c.text)
			if r.times() != "0s 1s" || strings.Join(r.skipped, ";") != c.skipped {
				t.Fatalf("fixes at %q, skipped %q; want 0s 1s and %q", r.times(), r.skipped, c.skipped)
			}
			for _, e := range r.fixes {
				near(t, "the fix", e.Near, hereECEF, 1e-6)
			}
			if !sniff([]byte(c.text), nil) {
				t.Error("the format is not detected")
			}
			if single := decode(strings.Split(c.text, "")...); single.String() != r.String() {
				t.Errorf("in pieces:\n%v\nwhole:\n%v", single, r)
			}
		})
	}
}

func TestChecksumOfOneDigit(t *testing.T) {
	const body = "GPGLL,4715.0,N,00830.0,E,120000,A,A,B"
	if !strings.HasSuffix(line(body+"-"), "*0B\r\n") {
		t.Fatal(line(body + "-"))
	}
	decode("$" + body + "-*B\r\n").only(t)
	if r := decode("$" + body + "-*0\r\n"); len(r.fixes) != 0 || len(r.skipped) != 1 {
		t.Errorf("half a checksum gave %v", r)
	}
}

func TestRandomBinaryCostsNoFix(t *testing.T) {
	random, junk := rand.NewChaCha8([32]byte{1}), make([]byte, 300)
	r := open()
	for i := range 3000 {
		_, _ = random.Read(junk)
		r.write(string(junk), gga(clock(i)))
		if sniff(junk, nil) {
			t.Fatalf("%q is taken for NMEA", junk)
		}
	}
	if r.end(); len(r.fixes) != 3000 || len(r.skipped) > 0 {
		t.Errorf("%d fixes of 3000; skipped %v", len(r.fixes), r.skipped)
	}
}

func TestSniffLeavesTablesAlone(t *testing.T) {
	for _, head := range []string{"", "sensor,x,y,range\n$A1,0,0,5\n", "price,$TOTAL,range\n", "# " + gga("120000")} {
		if sniff([]byte(head), nil) {
			t.Errorf("%q is taken for NMEA", head)
		}
	}
}

func TestSilenceAndGaps(t *testing.T) {
	r := openLive("2026-01-05 12:00:00")
	r.write(rmc("120000", "050126"), gga("120001")[:30]).decoder.Idle()
	if len(r.fixes) != 1 {
		t.Fatalf("%d fixes after a pause, want 1", len(r.fixes))
	}
	r.write(gga("120001")[30:], gga("120002")[:30]).decoder.Gap()
	r.write(gga("120002")[30:], gga("120003"))
	r.stream.Datagrams = true
	r.write(unchecked(gga("120004"))).decoder.Idle()
	if want := "260105T120000 260105T120001 260105T120003 260105T120004"; r.times() != want {
		t.Errorf("fixes at %s, want %s", r.times(), want)
	}
	if !slices.Equal(r.skipped, []string{"3: incomplete sentence"}) {
		t.Errorf("skipped %v, want the broken sentence", r.skipped)
	}
}

// FuzzDecoder checks that no input gives a senseless epoch, and that it does not
// matter where the input is cut.
func FuzzDecoder(f *testing.F) {
	for _, c := range messy() {
		if len(c.text) < maxSentence {
			f.Add(c.text, uint8(7))
		}
	}
	// Sentences without checksums survive mutation.
	var all string
	for _, s := range []string{
		rmc("235960.5", "311216"), gga("235960.5"), zda("000000", "01,01,2017"), gga("000000"),
		line("GNGNS,000001," + here + ",ANR,21,0.6,452.0,48.0,,,V"), line("GPGLL," + here + ",000001,A,D"),
		line("GPGST,000001,1.1,0.9,0.4,30,0.5,0.7,1.2"), line("GNGSA,A,3,05,70,,,,,,,,,,,1.9,1.0,1.6,1"),
		line("GPGSV,1,1,02,05,40,083,46,70,17,308,41,B"), line("GPDTM,999,,0.1,N,0.2,E,3,W84"),
		line("PFIXR,1.5,tag,A1,G,47,8,400,T,1.000001,1e-9"),
	} {
		all += unchecked(s) + "\n"
	}
	f.Add(all, uint8(40))
	f.Fuzz(func(t *testing.T, text string, size uint8) {
		whole, cut := decode(text), open()
		for piece := range slices.Chunk([]byte(text), int(size)+1) {
			cut.write(string(piece))
		}
		if cut.end().String() != whole.String() {
			t.Fatalf("in pieces:\n%v\nwhole:\n%v", cut, whole)
		}
		for _, e := range whole.fixes {
			size := e.Near.Norm() + e.Errors.Drift.Norm() + e.Errors.Floor.Norm() + sigmas(&e).Norm()
			if math.IsNaN(size) || math.IsInf(size, 0) || sigmas(&e).X <= 0 || e.Errors.Floor.X <= 0 {
				t.Fatalf("senseless epoch %+v", e)
			}
		}
	})
}
