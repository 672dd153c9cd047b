package wire

import (
	"bytes"
	"fmt"
)

// Lines cuts a stream into lines that end in LF, CRLF or CR, and skips those
// longer than [MaxLine]. Embedded in a decoder, it supplies Idle and Gap.
//
// A datagram may stop in mid-line, or hold a line without its end. Lines tells
// the two apart by what the pieces look like and by the sender's habit.
type Lines struct {
	Stream *Stream
	// Each gets every line, without its end, and must not keep it.
	Each func(line []byte)
	// Whole reports whether a piece of a datagram could be a complete line.
	Whole func(line []byte) bool
	// Number is that of the latest line, counting from 1.
	Number int

	endings endings
	tail    []byte
	discard bool // the rest of this line is not wanted
	afterCR bool
	ends    bool // the sender ends its lines, so one without an end may go on
	splits  bool // and it has been seen to cut one in two
	omits   int  // datagrams whose last line lacked its end and did not go on; below 0 once one has
}

// habitualOmissions is how many of those show that a sender never ends its last line.
const habitualOmissions = 3

// Split takes the next bytes.
func (l *Lines) Split(p []byte) {
	if len(p) == 0 {
		return
	}
	if l.afterCR && p[0] == '\n' {
		p = p[1:]
	}
	l.afterCR = false
	datagram := l.Stream.Datagrams
	if datagram {
		l.resume(p)
	}
	hasCR := bytes.IndexByte(p, '\r') >= 0
	for {
		i := lineEnd(p, hasCR)
		if i < 0 {
			break
		}
		if len(l.tail) > 0 || l.discard || i > MaxLine {
			l.hold(p[:i])
			l.Flush()
		} else {
			l.Number++
			l.endings.add(p[:i])
			l.Each(p[:i])
		}
		if p[i] == '\r' {
			l.afterCR = i+1 == len(p)
			if !l.afterCR && p[i+1] == '\n' {
				i++
			}
		}
		p, l.ends = p[i+1:], true
	}
	l.hold(p)
	if datagram && l.leavesUnended() {
		l.Idle()
	}
}

// leavesUnended reports whether the sender's habit is to end a datagram in place of a line.
func (l *Lines) leavesUnended() bool {
	return !l.ends || l.omits >= habitualOmissions && l.Stream.Prompt
}

func lineEnd(p []byte, hasCR bool) int {
	if !hasCR {
		return bytes.IndexByte(p, '\n')
	}
	for i, c := range p {
		if c == '\r' || c == '\n' {
			return i
		}
	}
	return -1
}

// resume decides whether the datagram p continues the line that is held.
func (l *Lines) resume(p []byte) {
	end := lineEnd(p, true)
	if end >= 0 {
		p = p[:end]
	}
	switch {
	case (l.discard || len(l.tail) > 0 && !l.ends && end < 0) && l.Whole(p):
		l.Flush()
	case len(l.tail) == 0 || len(p) == 0:
	case l.Whole(append(l.tail, p...)):
		l.splits, l.omits = l.ends, -1
	case l.Whole(l.tail):
		l.ends, l.splits = false, false
		if l.omits >= 0 {
			l.omits++
		}
		l.Flush()
	case l.Whole(p):
		l.Flush()
	}
}

func (l *Lines) hold(p []byte) {
	switch {
	case l.discard:
	case len(l.tail)+len(p) > MaxLine:
		l.Stream.Skip(l.Number+1, "line too long", fmt.Sprintf("the line is longer than the limit of %d bytes", MaxLine))
		l.tail, l.discard = nil, true
	default:
		l.tail = append(l.tail, p...)
	}
}

// Held returns the start of a line that has yet to end.
func (l *Lines) Held() []byte { return l.tail }

// Drop forgets the first n bytes of it, which the decoder has used.
func (l *Lines) Drop(n int) { l.tail = l.tail[:copy(l.tail, l.tail[n:])] }

// Flush takes what is held as a line.
func (l *Lines) Flush() {
	if len(l.tail) > 0 || l.discard {
		l.Number++
	}
	if len(l.tail) > 0 {
		l.endings.add(l.tail)
		l.Each(l.tail)
	}
	l.tail, l.discard = l.tail[:0], false
}

// Idle releases a datagram's last line if nothing more of it is expected.
func (l *Lines) Idle() {
	if l.Stream.Datagrams && !l.splits && len(l.tail) > 0 && l.Whole(l.tail) {
		l.Flush()
	}
}

// Gap drops half a line, whose last number may have lost digits.
func (l *Lines) Gap() {
	l.Idle()
	if len(bytes.TrimSpace(l.tail)) > 0 && l.Stream.Live {
		l.Stream.Skip(l.Number+1, "cut short", "the input broke off in mid-line")
	}
	l.tail, l.discard = l.tail[:0], false
}

// HeadLines returns the complete lines of a head that is being sniffed.
func HeadLines(head []byte, s *Stream) [][]byte {
	if !s.Datagrams {
		head = head[:bytes.LastIndexAny(head, "\r\n")+1]
	}
	return bytes.FieldsFunc(head, func(r rune) bool { return r == '\r' || r == '\n' })
}
