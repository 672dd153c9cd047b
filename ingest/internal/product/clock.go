package product

import (
	"bytes"
	"math"
	"regexp"

	"fix99/ingest/internal/fortran"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/precise"
)

// Clock is the RINEX format of precise clocks, in its versions 2 and 3. Version 3.04
// moved the columns, so a line is read by its words.
var Clock = format("RINEX clock", clockStart.Match, func(f *file) parser { return &clockFile{file: f} })

var clockStart = regexp.MustCompile(`^ *\d(\.\d*)? +C.*RINEX VERSION / TYPE`)

type clockFile struct {
	*file
	body   bool
	scale  timeSystem
	clocks table[float64]
	last   gnss.Time // of all clocks

	// Records come in runs of one time, which is read once.
	date []byte
	time gnss.Time
}

func (c *clockFile) line(text []byte) (err error) {
	switch {
	case c.body && bytes.HasPrefix(text, []byte("AS ")):
		c.record(text[len("AS "):])
		return c.clocks.check()
	case fortran.Char(text, 0) != 'A' && clockStart.Match(text):
		return c.close()
	case c.body: // a station's clock, or the rest of a record
	case bytes.Contains(text, []byte("END OF HEADER")):
		c.body = true
	case bytes.HasSuffix(bytes.TrimSpace(text), []byte("TIME SYSTEM ID")):
		c.scale, err = parseTimeSystem(bytes.TrimSpace(fortran.Cut(text, 0, 60)))
	}
	return err
}

// record takes a satellite's name, six words of time, a count, and its clock in seconds.
func (c *clockFile) record(text []byte) {
	name, rest := fortran.Cut(text, 0, 3), fortran.Cut(text, 3, len(text))
	s, named := fortran.Satellite(name, gnss.GPS)
	if named && !precise.Serves(s.System) {
		return
	}
	date, rest := words(rest, 6)
	_, rest = words(rest, 1)
	value, _ := words(rest, 1)
	seconds, ok := exponential(value)
	switch {
	case !named || !ok || !c.readDate(date):
		c.skip("damaged record", "this clock is damaged")
	case math.Abs(seconds) >= largestClock: // one that is not known
	case !c.clocks.add(s, c.time, seconds):
		c.skip("out of order", "%v already has a clock at %v or later", s, c.time)
	default:
		c.last = max(c.last, c.time)
	}
}

// words cuts a text after so many words.
func words(text []byte, n int) (head, rest []byte) {
	i := 0
	for range n {
		for i < len(text) && text[i] == ' ' {
			i++
		}
		for i < len(text) && text[i] != ' ' {
			i++
		}
	}
	return text[:i], text[i:]
}

// exponential reads a number that ends in its exponent, so that one which is cut
// short is not taken for another. The next may follow it without a space.
func exponential(word []byte) (float64, bool) {
	at := bytes.IndexAny(word, "EeDd")
	end := at + len("E-03")
	if at < 0 || end > len(word) || end < len(word) && word[end] != '-' && word[end] > ' ' {
		return 0, false
	}
	return fortran.Float(word[:end])
}

func (c *clockFile) readDate(date []byte) bool {
	if c.time != 0 && bytes.Equal(date, c.date) {
		return true
	}
	t, ok := fortran.Date(date)
	if ok {
		c.date, c.time = append(c.date[:0], date...), c.scale.inGPSTime(t)
	}
	return ok
}

// close hands over the file in hand.
func (c *clockFile) close() error {
	samples := c.clocks.samples
	*c = clockFile{file: c.file, last: c.last}
	return Products(c.Stream.Run).AddClocks(samples)
}

func (c *clockFile) end() (string, error) { return describe("clocks", c.last), c.close() }
