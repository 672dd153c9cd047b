// Package nmea turns an NMEA 0183 stream into epochs.
//
// Standard sentences hold no ranges, only the receiver's own fix, so each fix
// becomes three ranges from distant points along east, north and up. Real
// ranges come in the proprietary sentence PFIXR. docs/reference/nmea.md defines both.
package nmea

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"fix99/ingest/internal/nmea/sentence"
	"fix99/ingest/internal/wire"
)

// Format is NMEA 0183, with any other bytes between its sentences.
var Format = wire.Format{Name: "NMEA", Sniff: sniff, New: newDecoder}

// sniff looks for a sentence with a right checksum, or for one of the types
// that are read, however damaged.
func sniff(head []byte, _ *wire.Stream) (found bool) {
	var s sentence.Sentence
	scan := scanner{each: func(text []byte) {
		star := bytes.IndexByte(text, '*')
		err := s.Parse(text)
		found = found || s.Type != sentence.Other || err == nil && star > 0 && star+1 < len(text)
	}}
	scan.write(head)
	scan.flush()
	return found
}

type decoder struct {
	stream   *wire.Stream
	scan     scanner
	sentence sentence.Sentence
	fixes    assembler
	ranges   ranges

	damaged int
	others  []string // the first few addresses that are not read
}

func newDecoder(s *wire.Stream) wire.Decoder {
	d := &decoder{stream: s, fixes: newAssembler(s), ranges: newRanges(s)}
	d.scan.each = d.read
	return d
}

func (d *decoder) Write(p []byte) error {
	d.scan.write(p)
	d.fixes.releaseWhole()
	return nil
}

func (d *decoder) Idle() {
	// A datagram's last sentence may lack both a checksum and a line end.
	if d.stream.Datagrams && d.sentence.Parse(d.scan.held) == nil {
		d.scan.flush()
	}
	d.fixes.idle()
}

func (d *decoder) Gap() {
	d.Idle()
	if !errors.Is(d.sentence.Parse(d.scan.held), sentence.ErrNotSentence) {
		d.skip(sentence.ErrIncomplete.Error(), "the input broke off in mid-sentence")
	}
	d.scan = scanner{each: d.read, feeds: d.scan.feeds, returns: d.scan.returns}
}

func (d *decoder) End() error {
	d.scan.flush()
	d.fixes.release(0)
	switch {
	case d.fixes.unused != "":
		return errors.New(d.fixes.unused)
	case d.damaged > 0:
		return fmt.Errorf("no sound NMEA sentence states a position, and %d are damaged; check the link and its baud rate", d.damaged)
	case len(d.others) > 0:
		return fmt.Errorf("the NMEA sentences (%s) do not state the receiver's position; "+
			"set it to send GGA, RMC, GNS or GLL", strings.Join(d.others, ", "))
	}
	return errors.New("no NMEA sentence states a position; set the receiver to send GGA, RMC, GNS or GLL")
}

// read takes what may be a sentence.
func (d *decoder) read(text []byte) {
	s := &d.sentence
	switch err := s.Parse(text); {
	case err != nil && errors.Is(err, sentence.ErrNotSentence):
	case len(text) > maxSentence && bytes.IndexByte(text, '*') < 0:
		d.skip("sentence too long", fmt.Sprintf("%s is longer than the limit of %d bytes", s.Address(), maxSentence))
	case err != nil:
		d.refuse(err)
	case s.Type == sentence.Other:
		d.ignore()
	case s.Type == sentence.PFIXR:
		if err := d.ranges.read(s, d.scan.line()); err != nil {
			d.refuse(err)
		} else if d.ranges.row.Source == "" {
			d.fixes.outranked = true
		}
	default:
		if err := d.fixes.read(s); err != nil {
			d.refuse(err)
		}
		d.fixes.count(s)
	}
}

func (d *decoder) ignore() {
	const named = 4
	d.stream.Ignore("other sentence", 1)
	if address := d.sentence.Address(); len(d.others) < named && !slices.Contains(d.others, string(address)) {
		d.others = append(d.others, string(address))
	}
}

// refuse counts an error under the cause that it wraps.
func (d *decoder) refuse(err error) { d.skip(errors.Unwrap(err).Error(), err.Error()) }

func (d *decoder) skip(cause, detail string) {
	d.damaged++
	d.stream.Skip(d.scan.line(), cause, detail)
}
