package nmea

import "encoding/binary"

// maxSentence is the most bytes before a checksum. The standard allows 82 in
// all, which many receivers exceed; this leaves room for PFIXR's two names.
const maxSentence = 1024

// scanner finds what may be sentences among any other bytes.
type scanner struct {
	// each gets the text from a $ or ! to the checksum, or else to whatever
	// cannot be part of a sentence. Past the limit it gets one byte too many.
	each func(text []byte)

	held             []byte // a sentence that the bytes so far do not end
	feeds, returns   int
	midLine, comment bool
	binary           bool // the line holds binary data, in which a line end and a # mean nothing
}

// line returns the number of the line being read.
func (s *scanner) line() int {
	if s.feeds == 0 {
		return s.returns + 1
	}
	return s.feeds + 1
}

func (s *scanner) write(p []byte) {
	if before := len(s.held); before > 0 {
		s.held = append(s.held, p[:min(len(p), maxSentence+len("*hh")-before)]...)
		n := extent(s.held)
		if n == 0 {
			return
		}
		s.held, p = s.held[:n], p[n-before:]
		s.flush()
	}
	for p = s.seek(p); len(p) > 0; p = s.seek(p) {
		n := extent(p)
		if n == 0 {
			s.held = append(s.held, p...)
			return
		}
		s.each(p[:n])
		p = p[n:]
	}
}

// flush takes what is held for a whole sentence.
func (s *scanner) flush() {
	if len(s.held) > 0 {
		s.each(s.held)
	}
	s.held = s.held[:0]
}

// seek skips to the next sentence that is not in a comment.
func (s *scanner) seek(p []byte) []byte {
	for i, c := range p {
		switch {
		case c == '\n':
			s.feeds++
			s.midLine, s.comment, s.binary = s.binary, false, false
		case c == '\r':
			s.returns++
			s.midLine, s.comment, s.binary = s.binary, false, false
		case c == ' ' || c == '\t':
		case c < ' ':
			s.midLine, s.comment, s.binary = true, false, true
		case c == '#' && !s.midLine:
			s.midLine, s.comment = true, true
		case (c == '$' || c == '!') && !s.comment:
			s.midLine = true
			return p[i:]
		default:
			s.midLine = true
		}
	}
	return nil
}

// extent returns the length of the sentence that begins p, or 0 if it may go on.
func extent(p []byte) int {
	n, limit := 1, min(len(p), maxSentence+1)
	for n+8 <= limit && !anyUpToStar(binary.LittleEndian.Uint64(p[n:])) {
		n += 8
	}
	for n < limit && (p[n] > '*' || p[n] >= ' ' && p[n] != '*' && p[n] != '$') {
		n++
	}
	switch {
	case n > maxSentence:
		return n
	case n == len(p):
		return 0
	case p[n] != '*':
		return n
	}
	for end := n + len("*hh"); n+1 < end; n++ {
		if n+1 == len(p) {
			return 0
		}
		if c := p[n+1]; c-'0' > 9 && c|0x20-'a' >= 6 {
			break
		}
	}
	return n + 1
}

// anyUpToStar reports whether any of eight bytes is '*' or lower, as are all that
// end a sentence.
func anyUpToStar(word uint64) bool {
	const each = 0x0101010101010101
	return (word-('*'+1)*each)&^word&(0x80*each) != 0
}
