package product

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"fix99/ingest/internal/fortran"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/precise"
)

// Bias is Bias-SINEX 1.00, of which the satellites' code biases are used: those of
// one code (OSB) and those between two (DSB).
var Bias = format("Bias-SINEX",
	func(line []byte) bool { return bytes.HasPrefix(line, []byte(biasStart)) },
	func(f *file) parser { return &biasFile{file: f} })

const biasStart = "%=BIA"

type biasFile struct {
	*file
	solution bool // the lines are those of the biases
	biases   int
}

func (b *biasFile) line(text []byte) error {
	switch first := fortran.Char(text, 0); {
	case bytes.HasPrefix(text, []byte(biasStart)):
		b.solution = false
		if version := bytes.TrimSpace(fortran.Cut(text, 6, 10)); fortran.Char(version, 0) != '1' {
			return fmt.Errorf("the Bias-SINEX version %q is not 1", version)
		}
	case first == '+' || first == '-':
		b.solution = bytes.HasPrefix(text, []byte("+BIAS/SOLUTION"))
	case b.solution && first != '*' && !fortran.Blank(text):
		return b.record(text)
	}
	return nil
}

// record takes a line such as
//
//	OSB  G063 G01           C1C       2020:001:00000 2020:002:00000 ns                 10.2472      0.0062
func (b *biasFile) record(text []byte) error {
	const largest = 1000 // nanoseconds
	field := func(from, to int) []byte { return bytes.TrimSpace(fortran.Cut(text, from, to)) }
	kind, station, code, against := string(field(1, 5)), field(15, 24), field(25, 29), field(30, 34)
	s, named := fortran.Satellite(fortran.Cut(text, 11, 14), gnss.GPS)
	known := kind == "OSB" || kind == "DSB"
	ofSatellite := len(station) == 0 && len(field(12, 14)) > 0
	if kind == "ISB" || known && (!ofSatellite || fortran.Char(code, 0) == 'L' || named && !precise.Serves(s.System)) {
		return nil
	}
	first, okFirst := sinexTime(field(35, 49), math.MinInt64/2)
	last, okLast := sinexTime(field(50, 64), math.MaxInt64/2)
	ns, okValue := fortran.Float(field(70, 91))
	okCodes := isCode(code) && (kind == "OSB" && len(against) == 0 || kind == "DSB" && isCode(against))
	whole := len(text) >= 91 && len(field(70, 91)) > 0 && string(field(65, 69)) == "ns"
	if !named || !okCodes || !okFirst || !okLast || !okValue || !whole || math.Abs(ns) > largest {
		b.skip("damaged record", "this bias is damaged, or out of its columns")
		return nil
	}
	b.biases++
	return Products(b.Stream.Run).AddBias(precise.Bias{
		Satellite: s, Signal: signalOf(code), Against: signalOf(against),
		Span: precise.Span{First: first, Last: last}, Metres: ns * 1e-9 * pseudorange.SpeedOfLight,
	})
}

func isCode(name []byte) bool { return len(name) == 3 && name[0] == 'C' }

func signalOf(code []byte) gnss.Signal {
	if len(code) == 0 {
		return gnss.Signal{}
	}
	return gnss.Signal{Band: code[1], Mode: code[2]}
}

// sinexTime reads year:day:second. One of zeros sets no limit, and gives open.
func sinexTime(field []byte, open gnss.Time) (gnss.Time, bool) {
	parts := bytes.Split(field, []byte(":"))
	if len(parts) != 3 {
		return 0, false
	}
	year, okYear := fortran.Integer(parts[0])
	day, okDay := fortran.Integer(parts[1])
	second, okSecond := wire.Float(parts[2], 0)
	if okYear && okDay && year == 0 && day == 0 {
		return open, true
	}
	ok := okYear && okDay && okSecond && year >= 1980 && year <= 2200 && day >= 1 && day <= 366 && second >= 0 && second <= 86400
	return gnss.Calendar(time.Date(year, time.January, day, 0, 0, int(second), 0, time.UTC)), ok
}

func (b *biasFile) end() (string, error) {
	if b.solution {
		b.skip("cut short", "the file ends among its biases; get it again")
	}
	return fmt.Sprintf("%d code biases", b.biases), nil
}
