// Package reference holds package sentence to the answers of go-nmea 1.7.
//
// It is a module of its own because go-nmea comes from Debian's package
// golang-github-adrianmo-go-nmea-dev, which fix99 must build without.
package reference

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	nmea "github.com/adrianmo/go-nmea"

	"fix99/ingest/internal/nmea/sentence"
)

const data = "../../../../../shared/data"

func TestRecordedSentences(t *testing.T) {
	logs, _ := filepath.Glob(data + "/nmea/receivers/*.log")
	if len(logs) == 0 {
		t.Skip("../shared/data is absent")
	}
	for _, pattern := range []string{"/nmea/*/*.nmea", "/moving/*.nmea"} {
		more, _ := filepath.Glob(data + pattern)
		logs = append(logs, more...)
	}
	// Only the types that fix99 reads: go-nmea panics on a short TXT.
	sentences, agreed := regexp.MustCompile(`\$\w\w(GGA|GNS|RMC|GLL|GSA|GSV|ZDA)[^$*\r\n]*\*[[:xdigit:]]{2}`), tally{}
	for _, log := range logs {
		text, err := os.ReadFile(log)
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range sentences.FindAllString(string(text), -1) {
			agreed.compare(t, s)
		}
	}
	agreed.need(t, 20)
}

// TestRandomSentences needs no recordings.
func TestRandomSentences(t *testing.T) {
	r, agreed := rand.New(rand.NewPCG(1, 2)), tally{}
	pick := func(choices string) string {
		all := strings.Split(choices, "|")
		return all[r.IntN(len(all))]
	}
	number := func(from, to float64) string { return fmt.Sprintf("%.*f", r.IntN(4), from+(to-from)*r.Float64()) }
	for range 2000 {
		clock := fmt.Sprintf("%02d%02d%02d%s", r.IntN(24), r.IntN(60), r.IntN(60), pick("|.5|.25|.125"))
		place := fmt.Sprintf("%02d%07.4f,%s,%03d%010.7f,%s", r.IntN(90), 59.9*r.Float64(), pick("N|S"), r.IntN(180), 59.9*r.Float64(), pick("E|W"))
		day, month := 1+r.IntN(28), 1+r.IntN(12)
		for _, body := range []string{
			fmt.Sprintf("GGA,%s,%s,%d,%02d,%s,%s,M,%s,M,,", clock, place, r.IntN(7), r.IntN(40), number(0, 50), number(-400, 9000), number(-99, 80)),
			fmt.Sprintf("GNS,%s,%s,%s,%02d,%s,%s,%s,,", clock, place, pick("AN|NDD|NN|RF|EN"), r.IntN(40), number(0, 50), number(-400, 9000), number(-99, 80)),
			fmt.Sprintf("RMC,%s,%s,%s,0.1,,%02d%02d%02d,,%s", clock, pick("A|V"), place, day, month, r.IntN(100), pick("|,A|,D,V|,E|,N|,S|,F,S")),
			fmt.Sprintf("GLL,%s,%s,%s", place, clock, pick("A|V|A,D|V,N|A,M")),
			fmt.Sprintf("GSA,A,%d,%02d,,%d,,,,,,,,,,%s,%s,%s%s", 1+r.IntN(3), 1+r.IntN(32), 65+r.IntN(24), number(0, 9), number(0, 9), number(0, 9), pick("|,1|,4")),
			fmt.Sprintf("GSV,3,3,09,%02d,%02d,%03d,%s%s", 1+r.IntN(99), r.IntN(91), r.IntN(360), pick("|08|45"), pick("|,1|,07,,,33")),
			fmt.Sprintf("ZDA,%s,%02d,%02d,%d,-05,00", clock, day, month, 1980+r.IntN(100)),
		} {
			body = pick("GP|GN|GL|BD|II") + body
			agreed.compare(t, "$"+body+"*"+nmea.Checksum(body))
		}
	}
	agreed.need(t, 2000)
}

// tally counts, by type, the sentences that both parsers accept.
type tally map[string]int

func (n tally) need(t *testing.T, least int) {
	t.Log("agreed:", n)
	for kind := range strings.FieldsSeq("GGA GNS RMC GLL GSA GSV ZDA") { // go-nmea 1.7 has no GST
		if n[kind] < least {
			t.Errorf("%d sentences of type %s were compared, want %d or more", n[kind], kind, least)
		}
	}
}

func (n tally) compare(t *testing.T, text string) {
	theirs, theirErr := nmea.Parse(text)
	var ours sentence.Sentence
	err := ours.Parse([]byte(text))
	switch {
	case theirErr != nil && strings.Contains(theirErr.Error(), "checksum mismatch") && err == nil:
		t.Errorf("%s: only go-nmea finds the checksum wrong", text)
	case theirErr != nil:
	case err != nil:
		t.Errorf("%s: only go-nmea accepts it: %v", text, err)
	default:
		if (check{t, text}).sentence(&ours, theirs) {
			n[theirs.DataType()]++
		}
	}
}

// check compares one sentence.
type check struct {
	*testing.T
	text string
}

// sentence reports whether the type is one that both read.
func (c check) sentence(ours *sentence.Sentence, theirs nmea.Sentence) bool {
	switch m := theirs.(type) {
	case nmea.GGA:
		f := c.fix(ours, m.Time, m.Latitude, m.Longitude, strings.ContainsAny(m.FixQuality, "12345"))
		c.height(f, m.NumSatellites, m.HDOP, m.Altitude, m.Separation)
	case nmea.GNS:
		f := c.fix(ours, m.Time, m.Latitude, m.Longitude, strings.ContainsAny(strings.Join(m.Mode, ""), "ADPRF"))
		c.height(f, m.SVs, m.HDOP, m.Altitude, m.Separation)
	case nmea.RMC:
		f := c.fix(ours, m.Time, m.Latitude, m.Longitude, m.Validity == "A" && !strings.ContainsAny(m.FFAMode, "EMSN"))
		c.same("date", f.Date.Year%100*10000+f.Date.Month*100+f.Date.Day, m.Date.YY*10000+m.Date.MM*100+m.Date.DD)
	case nmea.GLL:
		c.fix(ours, m.Time, m.Latitude, m.Longitude, m.Validity == "A" && !strings.ContainsAny(m.FFAMode, "EMSN"))
	case nmea.GSA:
		c.gsa(ours, m)
	case nmea.GSV:
		c.gsv(ours, m)
	case nmea.ZDA:
		at, date, err := ours.ZDA()
		c.accepted(err)
		c.time(at, m.Time)
		c.same("date", date.Year*10000+date.Month*100+date.Day, int(m.Year*10000+m.Month*100+m.Day))
	default:
		return false
	}
	return true
}

func (c check) fix(s *sentence.Sentence, at nmea.Time, lat, lon float64, measured bool) (f sentence.Fix) {
	c.accepted(s.Fix(&f))
	c.time(f.Time, at)
	c.close("latitude", f.Lat, lat)
	c.close("longitude", f.Lon, lon)
	if f.Quality.Measured() != measured {
		c.Errorf("%s: quality %d, but by go-nmea's fields measured is %v", c.text, f.Quality, measured)
	}
	return f
}

func (c check) height(f sentence.Fix, satellites int64, hdop, altitude, separation float64) {
	c.same("satellites", max(f.Satellites, 0), int(satellites))
	c.close("HDOP", f.HDOP, hdop)
	c.close("altitude", f.Altitude, altitude)
	c.close("separation", f.Separation, separation)
}

func (c check) gsa(s *sentence.Sentence, m nmea.GSA) {
	var g sentence.Solution
	c.accepted(s.GSA(&g))
	dimensions, _ := strconv.Atoi(m.FixType)
	c.same("dimensions", max(g.Dimensions, 0), dimensions)
	c.same("system", g.System, int(m.SystemID))
	c.close("PDOP", g.PDOP, m.PDOP)
	c.close("HDOP", g.HDOP, m.HDOP)
	c.close("VDOP", g.VDOP, m.VDOP)
	var used []int
	for _, field := range m.SV {
		if id, _ := strconv.Atoi(field); id > 0 {
			used = append(used, id)
		}
	}
	if fmt.Sprint(g.Used) != fmt.Sprint(used) {
		c.Errorf("%s: satellites %v, go-nmea has %v", c.text, g.Used, used)
	}
}

func (c check) gsv(s *sentence.Sentence, m nmea.GSV) {
	list, err := s.GSV(nil)
	c.accepted(err)
	n := 0
	for _, theirs := range m.Info {
		if theirs.SVPRNNumber == 0 { // padding
			continue
		}
		if n++; n <= len(list) {
			ours := list[n-1]
			c.same("satellite", ours.ID, int(theirs.SVPRNNumber))
			c.close("elevation", ours.Elevation, float64(theirs.Elevation))
			c.close("azimuth", ours.Azimuth, float64(theirs.Azimuth))
			c.close("strength", ours.Strength, float64(theirs.SNR))
		}
	}
	c.same("satellites", len(list), n)
}

func (c check) time(ours sentence.Time, m nmea.Time) {
	if (ours.Step > 0) != m.Valid {
		c.Errorf("%s: time %v, go-nmea has %v", c.text, ours, m)
	}
	c.same("milliseconds", int(ours.Since.Round(time.Millisecond).Milliseconds()), ((m.Hour*60+m.Minute)*60+m.Second)*1000+m.Millisecond)
}

func (c check) accepted(err error) {
	if err != nil {
		c.Errorf("%s: only go-nmea accepts it: %v", c.text, err)
	}
}

func (c check) same(what string, ours, theirs int) { c.close(what, float64(ours), float64(theirs)) }

// close allows for go-nmea's 0 in an empty field.
func (c check) close(what string, ours, theirs float64) {
	if math.IsNaN(ours) {
		ours = 0
	}
	if math.Abs(ours-theirs) > 1e-12 {
		c.Errorf("%s: %s %v, go-nmea has %v", c.text, what, ours, theirs)
	}
}
