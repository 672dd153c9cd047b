package wire

import (
	"cmp"
	"math"
)

// ending is how a line ends: a run of digits, and the byte before them. A line
// that is cut in mid-number ends otherwise than the lines before it.
type ending struct {
	before byte
	digits int
}

func endingOf(line []byte) (e ending) {
	i := len(line)
	for i > 0 && line[i-1]-'0' <= 9 {
		i--
	}
	if i > 0 {
		e.before = line[i-1]
	}
	e.digits = len(line) - i
	return e
}

// endings sums up how a stream's first lines that end in a number do so.
type endings struct {
	lines        int
	fewest, most [256]uint8 // digits, by the byte before them
}

const (
	// sampledEndings is how many lines are looked at, and habitualEndings how many make a habit.
	sampledEndings, habitualEndings = 1000, 20
)

func (s *endings) add(line []byte) {
	if s.lines == sampledEndings {
		return
	}
	if e := endingOf(line); e.digits > 0 {
		n := uint8(min(e.digits, math.MaxUint8))
		s.fewest[e.before], s.most[e.before] = min(cmp.Or(s.fewest[e.before], n), n), max(s.most[e.before], n)
		s.lines++
	}
}

// judge says of a last line without a line end whether its number may be cut, and whether it surely is.
func (s *endings) judge(line []byte) (may, surely bool) {
	e := endingOf(line)
	if s.lines == 0 || e.digits == 0 && e.before != '.' {
		return false, false
	}
	fewest, most := int(s.fewest[e.before]), int(s.most[e.before])
	unlike := most == 0 || e.digits < fewest
	// Whole digits may have lost a fraction, if other lines have one.
	may = unlike || e.digits < most || e.before != '.' && s.most['.'] > 0
	// A few lines may be typed, with numbers of any length.
	return may, unlike && s.lines >= habitualEndings
}

// End takes what is held as the last line, unless the stream was cut off in its last number.
func (l *Lines) End() {
	const cut = "the last line has no line end, and its last number has fewer digits than others; "
	switch may, surely := l.endings.judge(l.tail); {
	case l.Stream.Datagrams:
	case surely:
		l.Stream.Skip(l.Number+1, "cut short", cut+"it is left out, since the input seems cut off")
		l.tail = l.tail[:0]
	case may:
		l.Stream.Notice(cut + "it is used as it stands, so check that the input was not cut off")
	}
	l.Flush()
}
