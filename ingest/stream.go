package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"fix99/ingest/internal/wire"
)

// stream holds one sender's bytes until their format shows, and then feeds its decoder.
type stream struct {
	input  *input
	origin string
	wire   wire.Stream

	head    []byte
	cuts    []int // where each datagram in head ends
	began   int64 // when head did
	sniffed int   // the length of head when it was last looked at

	decoder wire.Decoder
	to      io.Writer // the decoder, perhaps through a change of encoding
	heard   int64
	idle    bool
	puzzled bool // the user has been told that the format is unknown
}

// maxDatagramHead keeps many senders of junk from holding much.
const maxDatagramHead = 4 << 10

func (s *stream) write(p []byte) {
	s.heard, s.idle = s.input.now, false
	if s.decoder != nil {
		s.decode(p)
		return
	}
	if len(s.head) == 0 {
		s.began = s.heard
	}
	s.head = append(s.head, p...)
	limit := wire.MaxHead
	if s.wire.Datagrams {
		s.cuts, limit = append(s.cuts, len(s.head)), maxDatagramHead
	}
	// Looking again only as head grows by a share keeps the cost of junk linear.
	full := len(s.head) >= limit
	due := full || len(s.head) > s.sniffed+s.sniffed/8 || s.wire.Datagrams && formatOf(p, &s.wire, false) != nil
	if due && !s.detect(false) && full {
		s.refuse(s.unknown())
	}
}

// detect starts a decoder if the head shows a format. last says that no more will come.
func (s *stream) detect(last bool) bool {
	s.sniffed = len(s.head)
	format := formatOf(s.head, &s.wire, last)
	if n := len(s.cuts); format == nil && n > 1 {
		format = formatOf(s.head[s.cuts[n-2]:], &s.wire, last)
	}
	if format == nil {
		return false
	}
	s.input.Format, s.input.aid = format.Name, format.Aid
	s.decoder = format.New(&s.wire)
	s.to = decoderWriter{s.decoder}
	enc, start := encodingOf(s.head)
	if enc != nil {
		s.to = transform.NewWriter(s.to, enc.NewDecoder())
	}
	head, cuts := s.head, s.cuts
	s.head, s.cuts, s.sniffed = nil, nil, 0
	for _, end := range append(cuts, len(head)) {
		if end > start && s.decoder != nil {
			s.decode(head[start:end])
			start = end
		}
	}
	return true
}

type decoderWriter struct{ wire.Decoder }

func (w decoderWriter) Write(p []byte) (int, error) { return len(p), w.Decoder.Write(p) }

func (s *stream) decode(p []byte) {
	if _, err := s.to.Write(p); err != nil {
		s.refuse(err)
	} else if named, ok := s.decoder.(wire.Namer); ok {
		s.input.Format = cmp.Or(named.Name(), s.input.Format)
	}
}

// refuse gives up on what has arrived. A file fails the run; a link gets another chance.
func (s *stream) refuse(err error) {
	in, lost := s.input, max(len(s.cuts), 1)
	s.head, s.cuts, s.sniffed, s.decoder, in.reason = nil, nil, 0, nil, err
	if s.wire.Live {
		if in.countSkipped("unreadable", int64(lost)) < maxShown {
			in.Notice(err.Error())
		}
	} else {
		in.fail(fmt.Errorf("%s: %s", in.Name, printable(err.Error())))
	}
}

// linger is how long the data of an input waits for more. A pipe gets longer,
// so that a busy writer does not change the result of a file sent through it.
func (k kind) linger() time.Duration {
	if k.live() {
		return wire.Linger
	}
	return 2 * wire.Linger
}

func (s *stream) tick() {
	in := s.input
	if !s.idle && (in.Health == Down || time.Duration(in.now-s.heard) >= in.kind.linger()) {
		if s.idle = true; s.decoding() {
			s.decoder.Idle()
		}
	}
	if !s.puzzled && s.wire.Live && len(s.head) > 0 && time.Duration(in.now-s.began) >= patience {
		if s.puzzled = !s.decoding(); s.puzzled {
			in.Notice(s.unknown().Error())
		}
	}
}

// patience is how long a live stream may take to show its format before the
// user is told. A receiver may say nothing known for a second.
const patience = 2 * time.Second

// decoding reports whether there is a decoder, after another look at the head.
func (s *stream) decoding() bool {
	if len(s.head) > 0 {
		s.detect(false)
	}
	return s.decoder != nil
}

func (s *stream) gap() {
	if s.decoding() {
		s.decoder.Gap()
	}
}

// end returns why the stream was of no use, if it knows.
func (s *stream) end() error {
	if s.decoder == nil && len(bytes.Trim(toUTF8(s.head), " \t\r\n")) > 0 && !s.detect(true) {
		err := s.unknown()
		if s.wire.Live {
			s.refuse(err)
		}
		return err
	}
	if s.decoder == nil {
		return nil
	}
	return s.decoder.End()
}

func (s *stream) unknown() error {
	head := s.head
	if n := len(s.cuts); n > 1 && !bytes.ContainsAny(head, "\r\n") {
		head = head[s.cuts[n-2]:] // each datagram is a line
	}
	return errors.New(unknownFormat(toUTF8(head), &s.wire))
}

// encodingOf returns the encoding of text that is not UTF-8, and the length of
// its byte-order mark.
func encodingOf(head []byte) (enc encoding.Encoding, mark int) {
	little, big := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	switch {
	case bytes.HasPrefix(head, []byte("\ufeff")):
		return nil, 3
	case bytes.HasPrefix(head, []byte{0xff, 0xfe, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}) && wideWord.Match(head):
		return little, 2
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}) && wideWord.Match(head):
		return big, 2
	case wideASCII.Match(head):
		return little, 0
	case len(head) > 0 && head[0] == 0 && wideASCII.Match(head[1:]):
		return big, 0
	}
	return nil, 0
}

// wideASCII is the start of UTF-16 without a mark. A mark alone proves little,
// since noise on a serial line often starts like one, so wideWord must follow.
var wideASCII, wideWord = regexp.MustCompile(`^([\t-~]\x00){8}`), regexp.MustCompile(`([\t-~]\x00){4}`)

// toUTF8 returns the start of a stream as its decoder will see it.
func toUTF8(head []byte) []byte {
	enc, mark := encodingOf(head)
	if enc == nil {
		return head[mark:]
	}
	text, _ := enc.NewDecoder().Bytes(head[mark:]) // it replaces what it cannot decode
	return text
}
