package rinex

import (
	"bytes"

	"fix99/ingest/internal/fortran"
)

// plain reads the body of an observation file.
type plain struct {
	epochs

	// RINEX 2 spreads a satellite's record over lines.
	layout *layout
	column int
	sound  bool
}

const (
	fieldWidth    = valueWidth + 2
	fieldsPerLine = 5  // in RINEX 2
	namesPerLine  = 12 // likewise
	namesAt       = 32
)

func (p *plain) line(text []byte) {
	old := p.in.header.version < 300
	// No observation has a point where the epoch's second has its own.
	startsEpoch := fortran.Char(text, 0) == '>' || old && fortran.Char(text, 18) == '.'
	switch {
	case p.special > 0 && (!startsEpoch || !p.isEpoch(text)):
		p.event(text)
	case startsEpoch || p.left == 0:
		p.epoch(text)
	case !old:
		p.record3(text)
	case len(p.satellites) < p.left && p.layout == nil:
		p.list(fortran.Cut(text, namesAt, len(text)), namesPerLine)
	default:
		p.record2(text)
	}
}

func (p *plain) isEpoch(text []byte) bool {
	_, ok := p.in.header.parseEpoch(text)
	return ok && (fortran.Char(text, 0) == '>' || !fortran.Labelled(text, "COMMENT"))
}

func (p *plain) epoch(text []byte) {
	if fortran.Blank(text) {
		return
	}
	p.end("another epoch begins")
	line, ok := p.in.header.parseEpoch(text)
	if !ok {
		if !fortran.Labelled(text, "COMMENT") {
			p.lose("damaged epoch", "%q is not the start of an epoch; going on at the next", fortran.Cut(text, 0, 40))
		}
		return
	}
	p.begin(line)
	if p.layout, p.column = nil, 0; p.in.header.version >= 300 {
		return
	}
	if line.flag == cycleSlips { // which are laid out like observations
		p.special = 0
		p.lost = true
		return
	}
	p.list(fortran.Cut(text, namesAt, len(text)), namesPerLine)
}

// record3 reads a satellite's line in RINEX 3 and 4.
func (p *plain) record3(text []byte) {
	if fortran.Blank(text) {
		return
	}
	s, ok := fortran.Satellite(fortran.Cut(text, 0, 3), p.in.header.system())
	l := p.in.header.layout(s.System)
	if !ok || l == nil {
		p.in.skip("damaged observation", "%q is no satellite of a system that the header lists", fortran.Cut(text, 0, 3))
		p.shut(false)
		return
	}
	p.open(s, l)
	p.shut(p.fields(text[3:], l.columns))
}

// record2 reads a line of a satellite's record in RINEX 2.
func (p *plain) record2(text []byte) {
	if p.column == 0 {
		s := p.satellites[len(p.satellites)-p.left]
		if p.layout = p.in.header.layout(s.System); p.layout == nil {
			p.lose("damaged epoch", "the header lists no types of observation for %v", s)
			return
		}
		p.open(s, p.layout)
		p.sound = true
	}
	columns := p.layout.columns[p.column:]
	p.sound = p.fields(text, columns[:min(len(columns), fieldsPerLine)]) && p.sound
	if p.column += fieldsPerLine; len(columns) <= fieldsPerLine {
		p.column = 0
		p.shut(p.sound)
	}
}

// fields reads the values on a line, and reports whether all were sound.
func (p *plain) fields(text []byte, columns []column) bool {
	for i := range min(len(columns), (len(text)+fieldWidth-1)/fieldWidth) {
		c, at := &columns[i], i*fieldWidth
		if c.kind == 0 {
			continue
		}
		field := fortran.Cut(text, at, at+valueWidth)
		v, ok := value(field)
		if !ok && p.in.last {
			p.end("the file ends")
			return false
		}
		if !ok {
			p.in.skip("damaged observation", "%q is no observation; %v is left out of this epoch", bytes.TrimSpace(field), p.record[0].Satellite)
			return false
		}
		p.set(c, v, fortran.Char(text, at+valueWidth))
	}
	return true
}
