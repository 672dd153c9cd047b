package rinex

import (
	"slices"

	"fix99/ingest/internal/fortran"
	"fix99/pseudorange/gnss"
)

// epochs builds epochs of observations, for the plain and the compact form.
type epochs struct {
	in   *input
	emit func(*gnss.Observations)

	current    gnss.Observations
	record     []gnss.Observation // those of the satellite in hand
	satellites []gnss.Satellite   // where the epoch line lists them
	left       int                // satellites to come
	flag       byte
	special    int  // lines of an event to come
	lost       bool // lines are being passed over, and that has been said
}

// The flags of an epoch that differ from the usual.
const (
	powerFailure = '1'
	firstEvent   = '2' // from here on, what follows is not observations
	cycleSlips   = '6'
)

// epochLine is the start of an epoch.
type epochLine struct {
	time  gnss.Time
	flag  byte
	count int
}

// parseEpoch reads an epoch line, up to any list of satellites. An event need
// not have a date.
func (h *header) parseEpoch(line []byte) (e epochLine, ok bool) {
	flagAt := 31
	if h.version < 300 {
		flagAt = 28
	} else if fortran.Char(line, 0) != '>' {
		return e, false
	}
	if len(line) < flagAt+4 || !fortran.Blank(line[flagAt-2:flagAt]) {
		return e, false
	}
	if e.flag = line[flagAt]; e.flag == ' ' {
		e.flag = '0'
	}
	e.count, ok = fortran.Integer(line[flagAt+1 : flagAt+4])
	if !ok || e.flag < '0' || e.flag > cycleSlips {
		return e, false
	}
	if e.flag >= firstEvent && fortran.Blank(line[1:flagAt]) {
		return e, true
	}
	e.time, ok = fortran.Date(line[1:flagAt])
	e.time = h.inGPSTime(e.time)
	return e, ok
}

// begin starts an epoch or an event.
func (e *epochs) begin(line epochLine) {
	e.current = gnss.Observations{Time: line.time, Signals: e.current.Signals[:0]}
	e.flag, e.left, e.satellites, e.lost = line.flag, line.count, e.satellites[:0], false
	if line.flag >= firstEvent {
		e.left, e.special = 0, line.count
		e.in.Stream.Ignore("event record", 1)
	}
}

// event takes a line of an event, which may change the header.
func (e *epochs) event(line []byte) {
	err := e.in.header.read(line)
	if e.special--; err == nil && e.special == 0 {
		err = e.in.header.checkColumns()
	}
	e.in.err = e.in.at(err)
}

// list adds up to n names of satellites, and reports whether all were sound.
func (e *epochs) list(names []byte, n int) bool {
	for i := range min(n, e.left-len(e.satellites)) {
		s, ok := fortran.Satellite(fortran.Cut(names, 3*i, 3*i+3), e.in.header.system())
		if !ok {
			e.lose("damaged epoch", "%q is no satellite's name; the epoch is left out", fortran.Cut(names, 3*i, 3*i+3))
			return false
		}
		e.satellites = append(e.satellites, s)
	}
	return true
}

// open starts a satellite's record. One of no use is still listed, to be counted.
func (e *epochs) open(s gnss.Satellite, l *layout) {
	e.record = slices.Grow(e.record[:0], len(l.signals)+1)[:max(len(l.signals), 1)]
	e.record[0] = gnss.Observation{Satellite: s}
	for i, signal := range l.signals {
		e.record[i] = gnss.Observation{Satellite: s, Signal: signal}
	}
}

// set stores a value with its loss-of-lock indicator.
func (e *epochs) set(c *column, v float64, indicator byte) {
	const lostLock, halfCycle = 1, 2
	if v == 0 {
		return
	}
	if c.scale != 1 {
		v /= c.scale
	}
	switch o := &e.record[c.signal]; c.kind {
	case 'C':
		o.Code = v
	case 'D':
		o.Doppler = v
	case 'S':
		o.Strength = v
	default:
		bits := indicator - '0'
		if bits > 7 {
			bits = 0
		}
		if bits&halfCycle == 0 || e.in.header.version < 300 { // where that bit means something else
			o.Phase = v
		}
		o.Slip = bits&lostLock != 0 || o.Phase == 0 || e.flag == powerFailure
	}
}

// shut ends a satellite's record, and the epoch with its last one.
func (e *epochs) shut(sound bool) {
	if sound {
		before := len(e.current.Signals)
		for i := range e.record {
			if o := &e.record[i]; o.Code != 0 || o.Phase != 0 || o.Strength != 0 {
				e.current.Signals = append(e.current.Signals, *o)
			}
		}
		if len(e.current.Signals) == before {
			e.current.Signals = append(e.current.Signals, e.record[0])
		}
	}
	if e.left--; e.left == 0 && len(e.current.Signals) > 0 {
		e.emit(&e.current)
	}
}

// lose drops the epoch in hand. It says so unless the damage is already known.
func (e *epochs) lose(cause, format string, args ...any) {
	if !e.lost {
		e.in.skip(cause, format, args...)
	}
	e.left, e.special, e.lost = 0, 0, true
}

func (e *epochs) end(why string) {
	if e.left > 0 {
		e.lose("cut short", "%s within the epoch of %v, which is left out", why, e.current.Time)
	}
	e.special = 0
}
