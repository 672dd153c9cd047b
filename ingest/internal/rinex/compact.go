package rinex

import (
	"bytes"

	"fix99/ingest/internal/fortran"
	"fix99/pseudorange/gnss"
)

// compact reads the body of a Compact RINEX file (Hatanaka, "A compression
// format and tools for GNSS observation data", Bulletin of the Geographical
// Survey Institute 55, 2008).
//
// An epoch is its epoch line with all satellites, a line for the receiver's
// clock, and a line for each satellite. Text is stored as its changes from the
// epoch before, and numbers as differences of some order.
type compact struct {
	epochs
	text    []byte // of the epoch line; empty until one is given in full
	clock   bool   // the clock's line comes next
	count   int    // of epochs
	history map[gnss.Satellite]*history
}

// history is what a satellite's next line is the difference from.
type history struct {
	epoch int // the latest that had it
	arcs  []arc
	flags []byte
}

// maxOrder is the highest order of difference that the format allows.
const maxOrder = 5

// arc is an unbroken series of one observation, in thousandths.
type arc struct {
	open         bool
	order, known int
	differences  [maxOrder + 1]int64 // the latest of each order, from the value itself
}

// next takes a field that is not empty: "3&value" starts an arc of order 3, and
// a bare number is the next difference. It reports whether it was sound.
func (a *arc) next(field []byte) bool {
	if len(field) > 2 && field[1] == '&' {
		*a = arc{open: field[0]-'0' <= maxOrder, order: int(field[0] - '0')}
		field = field[2:]
	} else if a.known < a.order {
		a.known++
	}
	negative := field[0] == '-'
	if negative {
		field = field[1:]
	}
	var n int64
	a.open = a.open && len(field) > 0 && len(field) <= 16
	for _, c := range field {
		a.open = a.open && c-'0' <= 9
		n = n*10 + int64(c-'0')
	}
	if !a.open {
		return false
	}
	if negative {
		n = -n
	}
	a.differences[a.known] = n
	for i := a.known; i > 0; i-- {
		a.differences[i-1] += a.differences[i]
	}
	return true
}

// patch applies changes to a text: a blank keeps a character, and & blanks it.
func patch(text, changes []byte) []byte {
	for len(text) < len(changes) {
		text = append(text, ' ')
	}
	for i, c := range changes {
		if c == '&' {
			text[i] = ' '
		} else if c != ' ' {
			text[i] = c
		}
	}
	return text
}

func (c *compact) line(text []byte) {
	// An epoch line that is given in full begins with a mark.
	mark, namesAt := byte('>'), 41
	if c.in.header.version < 300 {
		mark, namesAt = '&', 32
	}
	switch first := fortran.Char(text, 0); {
	case c.special > 0:
		c.event(text)
	case first == mark:
		c.end("another epoch begins")
		c.count++ // so that no satellite was in the epoch before
		c.epoch(text, namesAt)
	case first == '&' || len(c.text) == 0: // a line for extensions, or one after damage
		if first != '&' && !fortran.Blank(text) {
			c.lose("damaged epoch", "the differences have no epoch to start from")
		}
	case c.clock:
		c.clock = false
		if !c.isClockLine(text) {
			c.derail("a line is missing")
		}
	case c.left > 0:
		c.satellite(text)
	case !fortran.Blank(text):
		c.epoch(text, namesAt)
	}
}

// isClockLine reports whether a line has no more than the clock's one number.
// From version 3.1 a blank and five more digits of the epoch's second may follow,
// stored as text. They are not needed: in 100 ns no range changes by 0.1 mm.
func (c *compact) isClockLine(text []byte) bool {
	const digits = 5
	if !c.in.header.picoseconds {
		return bytes.IndexByte(bytes.TrimSpace(text), ' ') < 0
	}
	_, rest, _ := bytes.Cut(bytes.TrimRight(text, " "), []byte{' '})
	return len(rest) <= digits && len(bytes.Trim(rest, "0123456789& ")) == 0
}

func (c *compact) epoch(changes []byte, namesAt int) {
	c.text = patch(c.text, changes)
	line, ok := c.in.header.parseEpoch(c.text)
	if !ok {
		c.derail("the epoch line is damaged")
		return
	}
	c.begin(line)
	c.count++
	if c.clock = line.flag < firstEvent; !c.clock || !c.list(fortran.Cut(c.text, namesAt, len(c.text)), line.count) {
		c.text = c.text[:0]
	}
}

// derail gives up until the compression starts afresh.
func (c *compact) derail(why string) {
	if c.in.last {
		c.lose("cut short", "the file ends within an epoch, which is left out")
	}
	c.lose("damaged epoch", "%s; Compact RINEX stores differences, so nothing can be read until it starts afresh", why)
	c.text, c.clock = c.text[:0], false
}

func (c *compact) end(why string) {
	c.epochs.end(why)
	c.text, c.clock = c.text[:0], false
}

// satellite reads a satellite's line: a field for each type, then the flags.
func (c *compact) satellite(text []byte) {
	s := c.satellites[len(c.satellites)-c.left]
	l := c.in.header.layout(s.System)
	if l == nil {
		c.derail("the header lists no types of observation for " + s.String())
		return
	}
	c.open(s, l)
	if len(l.signals) == 0 {
		c.shut(true)
		return
	}
	h := c.recall(s, len(l.columns))
	sound := true
	for i := range l.columns {
		n := 0
		for n < len(text) && text[n] != ' ' {
			n++
		}
		if c.in.last && n == len(text) { // the number may have lost digits
			c.end("the file ends without a line end")
			return
		}
		if a := &h.arcs[i]; n == 0 {
			a.open = false
		} else if l.columns[i].kind != 0 && (a.open || n > 1 && text[1] == '&') && !a.next(text[:n]) {
			c.in.skip("damaged observation", "%q is no difference; an observation of %v is lost until it starts afresh", text[:n], s)
			sound = false
		}
		text = text[min(n+1, len(text)):]
	}
	if len(bytes.TrimRight(text, " ")) > 2*len(l.columns) {
		c.derail("the line has more fields than the header has types")
		return
	}
	h.flags = patch(h.flags, text)
	c.setAll(l, h)
	c.shut(sound)
}

// setAll stores the values of a satellite's open arcs in its record.
func (c *compact) setAll(l *layout, h *history) {
	for i := range l.columns {
		if a := &h.arcs[i]; a.open {
			c.set(&l.columns[i], float64(a.differences[0])/1000, fortran.Char(h.flags, 2*i))
		} else if c.in.header.version < 300 && 2*i < len(h.flags) {
			h.flags[2*i] = ' ' // version 1 takes a blank value's flags to be blank
		}
	}
}

// recall returns a satellite's history, which is empty unless it was in the
// epoch before.
func (c *compact) recall(s gnss.Satellite, columns int) *history {
	h := c.history[s]
	if h == nil || len(h.arcs) != columns {
		if c.history == nil {
			c.history = map[gnss.Satellite]*history{}
		}
		h = &history{arcs: make([]arc, columns)}
		c.history[s] = h
	}
	if h.epoch != c.count-1 {
		clear(h.arcs)
		h.flags = h.flags[:0]
	}
	h.epoch = c.count
	return h
}
