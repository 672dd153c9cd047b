package rinex

import (
	"bytes"
	"math"
	"slices"
	"time"

	"fix99/ingest/internal/fortran"
	"fix99/ingest/internal/receiver"
	"fix99/pseudorange/gnss"
)

// navigation reads the body of a navigation file. A record is a line with a
// satellite, a time and three numbers, then indented lines of four numbers.
type navigation struct {
	in         *input
	store      *gnss.Navigation
	lettered   bool
	termsDated gnss.Time

	// The record in hand.
	satellite gnss.Satellite
	time      gnss.Time
	values    []float64
	left      int    // lines to come
	message   string // of RINEX 4, such as "EPH LNAV"; empty if of no use
	passing   bool   // over the lines of a record that is of no use
}

const (
	numberWidth     = 19
	ephemerisLines  = 8
	ionosphereLines = 3
)

// Of the messages in RINEX 4, these are the ones that earlier versions have.
var (
	ephemerisMessages  = []string{"LNAV", "INAV", "FNAV", "D1", "D2"}
	ionosphereMessages = []string{"LNAV", "D1D2"}
)

func newNavigation(in *input) *navigation {
	return &navigation{in: in, store: receiver.Navigation(in.Stream)}
}

func (n *navigation) line(text []byte) {
	// In RINEX 2 a satellite has no letter, and all is one column to the left.
	// Some writers give other systems than GPS the later layout all the same.
	if first := fortran.Char(text, 0); n.in.header.version >= 300 || first >= 'A' && first <= 'Z' && fortran.Char(text, 3) == ' ' {
		n.lettered = true
	}
	indent := 3
	if n.lettered {
		indent++
	}
	switch {
	case n.in.header.system() == 0, fortran.Labelled(text, "COMMENT"):
	case fortran.Char(text, 0) == '>':
		n.announce(text)
	case fortran.Blank(text) && n.left != 1: // a last line may have nothing to say
	case n.message == "ION" && n.left == ionosphereLines, !fortran.Blank(fortran.Cut(text, 0, indent-1)):
		n.first(text, indent)
	case n.left > 0:
		n.numbers(fortran.Cut(text, indent, len(text)), 4)
	case !n.passing:
		n.lose("the line belongs to no record")
	}
}

// announce reads the line before each record in RINEX 4.
func (n *navigation) announce(text []byte) {
	n.end("another record begins")
	n.message, n.passing = "", true
	kind, message := string(fortran.Cut(text, 2, 5)), string(bytes.TrimSpace(fortran.Cut(text, 10, 14)))
	n.satellite = gnss.Satellite{System: gnss.System(fortran.Char(text, 6))}
	switch {
	case kind == "EPH" && (slices.Contains(ephemerisMessages, message) || !n.satellite.System.Supported()):
		n.message = kind
	case kind == "EPH":
		n.in.Stream.Ignore("ephemeris of a modernised signal", 1)
	case kind == "ION" && slices.Contains(ionosphereMessages, message) && !bytes.Contains(text, []byte("JAPN")):
		n.message, n.left = kind, ionosphereLines
	}
}

// first reads the line that has a record's time.
func (n *navigation) first(text []byte, indent int) {
	if n.message != "ION" || n.left != ionosphereLines {
		if n.end("another record begins"); n.in.header.version >= 400 && n.message != "EPH" {
			return
		}
		name := fortran.Cut(text, 0, 3)
		if !n.lettered {
			name = append([]byte{' '}, fortran.Cut(text, 0, 2)...)
		}
		var ok bool
		if n.satellite, ok = fortran.Satellite(name, n.in.header.system()); !ok {
			n.lose("the line does not begin with a satellite")
			return
		}
		if n.passing = !n.satellite.System.Supported(); n.passing {
			n.in.Stream.Ignore(n.satellite.System.String()+" is not supported", 1)
			return
		}
		n.left = ephemerisLines
	}
	var ok bool
	if n.time, ok = fortran.Date(fortran.Cut(text, indent-1, indent+numberWidth)); !ok {
		n.lose("the record's date is damaged")
		return
	}
	if n.satellite.System == gnss.BeiDou {
		n.time = n.time.Add(gnss.BeiDouLag)
	}
	n.values = n.values[:0]
	n.numbers(fortran.Cut(text, indent+numberWidth, len(text)), 3)
}

// numbers reads the numbers on a line, and stores the record after its last.
func (n *navigation) numbers(text []byte, count int) {
	for i := range count {
		field := fortran.Cut(text, i*numberWidth, (i+1)*numberWidth)
		v, ok := fortran.Float(field)
		short := len(field) < numberWidth && !fortran.Blank(field)
		switch {
		case short && n.in.last:
			n.end("the file ends")
			return
		case !ok && n.spare(len(n.values)):
			v = 0
		case !ok || short && n.left > 1:
			n.lose("\"" + string(bytes.TrimSpace(field)) + "\" is no number of 19 columns")
			return
		}
		n.values = append(n.values, v)
	}
	if n.left--; n.left > 0 {
		return
	}
	if v := n.values; n.message == "ION" {
		n.store.AddIonosphere(gnss.Klobuchar{System: n.satellite.System, Time: n.time, Alpha: [4]float64(v), Beta: [4]float64(v[4:])})
		return
	}
	if err := n.store.Add(n.ephemeris()); err != nil {
		n.in.skip("implausible ephemeris", "%v; the record is left out", err)
		return
	}
	n.in.dated = max(n.in.dated, n.time)
	// The header's terms have no date of their own, and a first record may be stale.
	if n.time.Sub(n.termsDated).Abs() > gnss.Week {
		n.termsDated = n.time
		for _, k := range n.in.header.ionosphere {
			k.Time = n.time
			n.store.AddIonosphere(k)
		}
	}
}

// spare reports whether the record's i-th number has no meaning. Some writers
// leave whatever was in memory there.
func (n *navigation) spare(i int) bool {
	const terms, codesOnL2, flagOfL2P, fit = 8, 20, 22, 28
	switch system := n.satellite.System; {
	case n.message == "ION":
		return i >= terms
	case system == gnss.Galileo:
		return i == flagOfL2P || i >= fit
	case system == gnss.BeiDou:
		return i == codesOnL2 || i == flagOfL2P || i >= fit
	}
	return i >= fit // which older files leave spare
}

// ephemeris interprets the record (RINEX 3.05, table A6 and its like).
func (n *navigation) ephemeris() *gnss.Ephemeris {
	v, system := n.values, n.satellite.System
	// Writers disagree on the week's number, so times go by the record's date.
	near := func(secondOfWeek float64) gnss.Time {
		if math.Abs(secondOfWeek) > 2*gnss.Week.Seconds() {
			return 0 // the mark for unknown is 0.9999e9
		}
		return system.WeekTime(0, secondOfWeek).Near(n.time, gnss.Week)
	}
	whole := func(v float64) int { return int(min(max(v, -1e6), 1e6)) }
	e := &gnss.Ephemeris{
		Satellite: n.satellite, Toc: n.time, Af0: v[0], Af1: v[1], Af2: v[2],
		IODE: whole(v[3]), Crs: v[4], DeltaN: v[5], M0: v[6],
		Cuc: v[7], E: v[8], Cus: v[9], SqrtA: v[10],
		Toe: near(v[11]), Cic: v[12], Omega0: v[13], Cis: v[14],
		I0: v[15], Crc: v[16], Omega: v[17], OmegaDot: v[18],
		IDot:     v[19],
		Accuracy: v[23], Health: whole(v[24]), GroupDelay: [2]float64{v[25]},
	}
	if sent := near(v[27]); sent.Sub(e.Toe).Abs() < 12*time.Hour {
		e.Sent = sent
	}
	switch system {
	case gnss.Galileo:
		const fromFNAV, clockForE5a, clockForE5b = 1 << 1, 1 << 8, 1 << 9
		sources := whole(v[20])
		e.FNAV, e.GroupDelay[1] = sources&(fromFNAV|clockForE5a) != 0 && sources&clockForE5b == 0, v[26]
	case gnss.BeiDou:
		e.GroupDelay[1], e.IODC = v[26], whole(v[28])
	case gnss.GPS:
		e.Fit, e.IODC = time.Duration(whole(v[28]))*time.Hour, whole(v[26])
	case gnss.QZSS:
		e.IODC = whole(v[26])
	}
	return e
}

// lose drops the record in hand.
func (n *navigation) lose(why string) {
	n.in.skip("damaged ephemeris", "%s; the record is left out", why)
	n.left, n.passing = 0, true
}

func (n *navigation) end(why string) {
	if n.left > 0 {
		n.in.skip("cut short", "%s within the record of %v, which is left out", why, n.satellite)
		n.left, n.passing = 0, true
	}
}
