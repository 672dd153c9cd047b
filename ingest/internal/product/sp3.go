package product

import (
	"bytes"
	"regexp"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/fortran"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/precise"
)

// SP3 is the format of precise orbits, in its versions a to d.
var SP3 = func() wire.Format {
	f := format("SP3", sp3Start.Match, func(f *file) parser { return &sp3{file: f} })
	f.Hint = func(head []byte, _ *wire.Stream) string {
		if !sp3Record.Match(head) {
			return ""
		}
		return "this is SP3, but its first line is missing or out of its columns; use the file as it was written"
	}
	return f
}()

var (
	sp3Start  = regexp.MustCompile(`^#[a-d][PV ]\d{4}( [ \d]\d){4} [ \d]{2}\.\d`)
	sp3Record = regexp.MustCompile(`\nP[GEC]\d\d\D+\d+\.\d{6}\D`)
)

type sp3 struct {
	*file
	sp3File
	last gnss.Time // of all positions
}

// sp3File is the state of one file in a stream.
type sp3File struct {
	open      bool // it has begun, and not reached EOF
	frame     string
	scale     timeSystem
	scaled    bool      // the line that names the time system has been read
	time      gnss.Time // of the epoch in hand; 0 if that is damaged
	positions table[geo.Vec]
	clocks    table[float64]
}

func (p *sp3) line(text []byte) (err error) {
	switch first := fortran.Char(text, 0); {
	case first == '#' && sp3Start.Match(text):
		err = p.close()
		p.open, p.frame = true, strings.TrimSpace(wire.Text(fortran.Cut(text, 46, 51)))
	case !p.open || fortran.Blank(text):
	case first == 'P':
		p.position(text)
		err = p.positions.check()
	case first == '*':
		p.epoch(text)
	case bytes.HasPrefix(text, []byte("%c")) && !p.scaled:
		p.scale, err = parseTimeSystem(bytes.TrimSpace(fortran.Cut(text, 9, 12)))
		p.scaled = true
	case bytes.HasPrefix(text, []byte("EOF")):
		p.open = false
		err = p.close()
	case strings.IndexByte("#+%/VE", first) < 0: // the header, velocities and correlations
		p.skip("damaged record", "this is no line of SP3")
	}
	return err
}

func (p *sp3) epoch(text []byte) {
	t, ok := fortran.Date(text[1:])
	if p.time = p.scale.inGPSTime(t); !ok {
		p.time = 0
		p.skip("damaged epoch", "%q is no date; the epoch is left out", bytes.TrimSpace(text[1:]))
	}
}

// position takes a satellite's kilometres and microseconds.
func (p *sp3) position(text []byte) {
	const (
		clockPredicted, manoeuvre = 75, 78   // the columns of those flags
		lowest, highest           = 2e7, 6e7 // a navigation satellite's radius, in metres
	)
	s, named := fortran.Satellite(fortran.Cut(text, 1, 4), gnss.GPS)
	if p.time == 0 || named && !precise.Serves(s.System) {
		return
	}
	position, clock, ok := sp3Values(text)
	absent := position == geo.Vec{} || fortran.Char(text, manoeuvre) == 'M'
	switch radius := position.Norm(); {
	case !named || !ok:
		p.skip("damaged record", "this position is damaged, or out of its columns")
	case absent:
	case radius < lowest || radius > highest:
		p.skip("damaged record", "%v is %.0f km from the Earth's centre, where no navigation satellite is", s, radius/1000)
	case !p.positions.add(s, p.time, position):
		p.skip("out of order", "%v already has a position at %v or later", s, p.time)
	default:
		p.last = max(p.last, p.time)
		if p.known(s, clock) && fortran.Char(text, clockPredicted) != 'P' { // a prediction is out by a metre
			p.clocks.add(s, p.time, clock)
		}
	}
}

// known reports whether a clock was solved for. One that was not reads 999999.999999,
// or, from some centres, the same as the one before.
func (p *sp3) known(s gnss.Satellite, clock float64) bool {
	before := p.clocks.samples[s]
	repeated := len(before) > 0 && before[len(before)-1].Value == clock
	return clock != 0 && max(clock, -clock) < largestClock && !repeated
}

// sp3Values returns a record's metres and seconds. The clock may be left out.
func sp3Values(text []byte) (position geo.Vec, clock float64, ok bool) {
	const start, width, point = 4, 14, 7
	var v [4]float64
	for i, power := range [...]int{3, 3, 3, -6} {
		field := fortran.Cut(text, start+i*width, start+(i+1)*width)
		if i == len(v)-1 && fortran.Blank(field) {
			break
		}
		if len(field) < width || field[point] != '.' {
			return position, 0, false
		}
		if v[i], ok = wire.Float(bytes.TrimSpace(field), power); !ok {
			return position, 0, false
		}
	}
	return geo.Vec{X: v[0], Y: v[1], Z: v[2]}, v[3], true
}

// close hands over the file in hand.
func (p *sp3) close() error {
	f := p.sp3File
	p.sp3File = sp3File{}
	if f.open {
		p.skip("cut short", "the orbits end without their line EOF; get the file again")
	}
	products := Products(p.Stream.Run)
	wire.Shared[gnss.Navigation](p.Stream.Run).FallBackOn(products)
	return products.AddOrbits(f.frame, f.positions.samples, f.clocks.samples)
}

func (p *sp3) end() (string, error) { return describe("orbits", p.last), p.close() }
