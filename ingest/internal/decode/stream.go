package decode

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"time"

	"golang.org/x/text/transform"

	"fix99/ingest/internal/wire"
)

// stream holds one sender's bytes until their format shows, and then feeds its decoder.
//
// That decision is on trial until the decoder gives a measurement: the bytes are kept,
// and a format with surer signs that shows in them takes over from the start.
type stream struct {
	ledger *ledger
	sender *sender
	linger time.Duration
	origin string
	wire   wire.Stream
	sequel *wire.Format // if the stream goes on from a header that an earlier one had

	head    []byte
	cuts    []int // where each datagram in head ends
	began   int64 // when head did
	sniffed int   // the length of head when it was last looked at

	format  *wire.Format
	decoder wire.Decoder
	to      io.Writer // the decoder, perhaps through a change of encoding
	proven  bool      // the trial is over
	failure error     // of a file's decoder on trial
	idle    bool
	puzzled bool // the user has been told that the format is unknown
}

// maxDatagramHead keeps many senders of junk from holding much.
const maxDatagramHead = 4 << 10

func (s *stream) write(now int64, p []byte) {
	s.sender.heard, s.idle = now, false
	if s.proven {
		s.decode(p)
		return
	}
	if len(s.head) == 0 {
		s.began = s.sender.heard
	}
	s.head = append(s.head, p...)
	limit := wire.MaxHead
	if s.wire.Datagrams {
		s.cuts, limit = append(s.cuts, len(s.head)), maxDatagramHead
	}
	// Looking again only as head grows by a share keeps the cost of junk linear.
	full := len(s.head) >= limit
	due := full || len(s.head) > s.sniffed+s.sniffed/8 || s.wire.Datagrams && s.decoder == nil && formatOf(p, &s.wire, false) != nil
	if started := due && s.detect(false, !full && !s.wire.Live); !started && s.decoder != nil {
		s.decode(p)
	}
	if full && len(s.head) > 0 {
		s.endHead()
	}
}

// endHead acts on a head that may grow no more. A link's trial goes on with the next.
func (s *stream) endHead() {
	switch {
	case s.decoder == nil:
		s.refuse(s.unknown())
	case s.failure != nil:
		s.refuse(s.failure)
	default:
		s.head, s.cuts, s.sniffed, s.proven = nil, nil, 0, !s.wire.Live
	}
}

// detect starts a decoder if the head shows a format, or a surer one than before. last
// says that no more will come. If patient, it waits while a surer one may yet show.
func (s *stream) detect(last, patient bool) bool {
	s.sniffed = len(s.head)
	format := cmp.Or(s.sequel, formatOf(s.head, &s.wire, last))
	if n := len(s.cuts); format == nil && n > 1 {
		format = formatOf(s.head[s.cuts[n-2]:], &s.wire, last)
	}
	if format == nil || s.decoder != nil && rank(format) >= rank(s.format) || patient && resemblesSurer(format, s.head, &s.wire) {
		return false
	}
	s.ledger.format, s.ledger.aid = format.Name, format.Aid
	s.format, s.decoder, s.failure = format, format.New(&s.wire), nil
	s.to = decoderWriter{s.decoder}
	enc, start := encodingOf(s.head)
	if enc != nil {
		s.to = transform.NewWriter(s.to, enc.NewDecoder())
	}
	head := s.head
	for _, end := range append(s.cuts, len(head)) {
		if end > start && s.decoder != nil {
			s.decode(head[start:end])
			start = end
		}
	}
	return true
}

type decoderWriter struct{ decoder wire.Decoder }

func (w decoderWriter) Write(p []byte) (int, error) { return len(p), w.decoder.Write(p) }

func (s *stream) decode(p []byte) {
	if s.failure != nil {
		return
	}
	before := s.ledger.measurements
	_, err := s.to.Write(p)
	s.noteYield(before)
	if named, ok := s.decoder.(wire.Namer); ok {
		s.ledger.format = cmp.Or(named.Name(), s.ledger.format)
	}
	if err != nil && !s.proven && s.ledger.delivery == wire.FromFile {
		s.failure = err
	} else if err != nil {
		s.refuse(err)
	}
}

// noteYield ends the trial if the input's count of measurements has grown.
func (s *stream) noteYield(before int64) {
	if s.ledger.measurements > before {
		s.head, s.cuts, s.sniffed, s.proven = nil, nil, 0, true
	}
}

// refuse gives up on what has arrived. A file fails the run; a link gets another chance.
func (s *stream) refuse(err error) {
	lost := max(len(s.cuts), 1)
	s.head, s.cuts, s.sniffed = nil, nil, 0
	s.decoder, s.proven, s.failure = nil, false, nil
	s.ledger.reason = err
	if !s.wire.Live {
		s.ledger.fail(0, err.Error())
		return
	}
	if before := s.ledger.countSkipped("unreadable", int64(lost)); before < maxShown {
		s.explain(err)
	}
}

// explain tells the user why a live stream cannot be read, and for the first few topics which it is.
func (s *stream) explain(err error) {
	if s.ledger.delivery != wire.FromTopics {
		s.ledger.Notice(err.Error())
	} else if s.ledger.puzzling++; s.ledger.puzzling <= maxShown {
		s.ledger.Notice(onTopic(s.sender.base, err.Error()))
	}
}

// tick tells the decoder of a pause, and the user of a format that does not show.
func (s *stream) tick(now int64, down bool) {
	if !s.idle && (down || time.Duration(now-s.sender.heard) >= s.linger) {
		s.idle = true
		if s.decoding() {
			before := s.ledger.measurements
			s.decoder.Idle()
			s.noteYield(before)
		}
	}
	if !s.puzzled && s.wire.Live && len(s.head) > 0 && s.decoder == nil && time.Duration(now-s.began) >= patience && !s.decoding() {
		s.puzzled = true
		s.explain(s.unknown())
	}
}

// patience is how long a live stream may take to show its format before the
// user is told. A receiver may say nothing known for a second.
const patience = 2 * time.Second

// decoding reports whether there is a decoder that works, after another look at the head.
func (s *stream) decoding() bool {
	if len(s.head) > 0 {
		s.detect(false, false)
	}
	return s.decoder != nil && s.failure == nil
}

func (s *stream) gap() {
	if s.decoding() {
		s.decoder.Gap()
	}
}

// end returns why the stream was of no use, if it knows.
func (s *stream) end() error {
	if len(bytes.Trim(ToUTF8(s.head), " \t\r\n")) > 0 && !s.detect(true, false) && s.decoder == nil {
		err := s.unknown()
		if s.wire.Live {
			s.refuse(err)
		} else if s.ledger.format != "" {
			s.ledger.Skip(0, "unreadable", "what was added to the file cannot be read without its start; begin a new recording")
		}
		return err
	}
	if err := s.failure; err != nil {
		s.refuse(err)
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
	return errors.New(unknownFormat(ToUTF8(head), &s.wire))
}
