// Package rinex decodes RINEX 2, 3 and 4 observation and navigation files, and
// observation files in Hatanaka's Compact RINEX 1 and 3.
//
// Files may follow one another in a stream. Damage costs the record that it is
// in; in Compact RINEX, which stores differences, it costs all that depends on it.
package rinex

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"

	"fix99/ingest/internal/fortran"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// The formats. Navigation also claims the kinds of RINEX that are of no use, so
// that a whole folder can be given.
var (
	Observation = wire.Format{
		Name: "RINEX", New: open, Hint: hint,
		Sniff: func(head []byte, _ *wire.Stream) bool { return kindOf(head) == 'O' },
	}
	Navigation = wire.Format{
		Name: "RINEX", New: open, Aid: true,
		Sniff: func(head []byte, _ *wire.Stream) bool { return kindOf(head) != 0 },
	}
)

// The labels with which a file begins.
const (
	versionLabel = "RINEX VERSION / TYPE"
	compactLabel = "CRINEX VERS   / TYPE"
)

// kindOf returns the type letter of the file that begins in head, or 0.
func kindOf(head []byte) byte {
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\r' || r == '\n' }) {
		switch {
		case fortran.Labelled(line, compactLabel):
			return 'O'
		case fortran.Labelled(line, versionLabel):
			return upper(line[20])
		}
	}
	return 0
}

// hint explains what looks like RINEX but does not begin as it must.
func hint(head []byte, _ *wire.Stream) string {
	switch {
	case bytes.Contains(head, []byte(versionLabel)):
		return "RINEX has fixed columns, and " + versionLabel + " is not in column 61; use the file as it was written"
	case bytes.Contains(head, []byte("END OF HEADER")) || epochStart.Match(head):
		return "this is RINEX without the start of its header"
	}
	return ""
}

var epochStart = regexp.MustCompile(`\n> \d{4}( [ \d]\d){5}\.\d{7}  \d`)

// body reads the records that follow a header.
type body interface {
	line(text []byte)
	// end drops the record that is open, for the given reason.
	end(why string)
}

// input is a file as its body sees it: the header, and the place in the text.
type input struct {
	wire.Lines
	header header
	last   bool      // the line in hand ends the input and has no line end
	dated  gnss.Time // of the latest ephemeris
	err    error     // why the file cannot be read on
}

// at names the line in an error.
func (in *input) at(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", in.Number, err)
}

// skip counts a damaged record at the line in hand.
func (in *input) skip(cause, format string, args ...any) {
	in.Stream.Skip(in.Number, cause, fmt.Sprintf(format, args...))
}

// decoder reads each header, and hands the lines after it to the right body.
type decoder struct {
	input
	receiver *receiver.Receiver
	observe  func(*gnss.Observations)

	body   body // nil while in the header
	epochs int
}

func open(s *wire.Stream) wire.Decoder { return newDecoder(s) }

func newDecoder(s *wire.Stream) *decoder {
	d := &decoder{receiver: receiver.New(s, s.Source, "")}
	d.Lines = wire.Lines{Stream: s, Each: d.line, Whole: func([]byte) bool { return false }}
	d.observe = d.receiver.Observe
	return d
}

// Write is part of [wire.Decoder].
func (d *decoder) Write(p []byte) error {
	d.Split(p)
	return d.err
}

// Name is part of [wire.Namer].
func (d *decoder) Name() string { return d.header.name }

func (d *decoder) line(text []byte) {
	h := &d.header
	switch {
	case d.err != nil:
	case fortran.Labelled(text, compactLabel), fortran.Labelled(text, versionLabel):
		d.close("another file begins")
		if h.version != 0 {
			*h = header{}
		}
		h.tap = receiver.TapOf(d.Stream.Run)
		d.err = d.at(h.begin(text))
	case d.body != nil:
		d.body.line(text)
	case h.version == 0:
	case fortran.Labelled(text, "END OF HEADER"):
		d.err = d.at(d.start())
	default:
		d.err = d.at(h.read(text))
	}
}

// start ends the header.
func (d *decoder) start() error {
	switch h := &d.header; {
	case h.kind != 'O':
		d.body = newNavigation(&d.input)
	case len(h.columns) == 0:
		return errors.New("the header lists no types of observation")
	case h.compact:
		d.body = &compact{epochs: epochs{in: &d.input, emit: d.emit}}
	default:
		d.body = &plain{epochs: epochs{in: &d.input, emit: d.emit}}
	}
	return d.header.checkColumns()
}

func (d *decoder) close(why string) {
	if d.body != nil {
		d.body.end(why)
		d.body = nil
	}
}

// Gap is part of [wire.Decoder].
func (d *decoder) Gap() {
	d.Lines.Gap()
	if d.body != nil {
		d.body.end("the input breaks off")
	}
}

// End is part of [wire.Decoder].
func (d *decoder) End() error {
	d.last = true
	d.Flush()
	headless := d.body == nil
	d.close("the file ends")
	switch h := &d.header; {
	case d.err != nil:
		return d.err
	case d.epochs > 0:
		return d.receiver.End()
	case headless:
		return errors.New("the file ends before END OF HEADER")
	case h.kind == 'O':
		return errors.New("it has a header but no complete epoch")
	case d.dated != 0:
		return fmt.Errorf("it holds ephemerides up to %v, and no observations", d.dated)
	case h.system() != 0:
		return errors.New("it holds no observations, and no ephemeris of GPS, Galileo, BeiDou or QZSS")
	default:
		return fmt.Errorf("RINEX of type %q holds neither observations nor ephemerides", h.kind)
	}
}

// forgetOddStrengths clears an epoch's signal strengths unless the strongest is
// usual in dB-Hz. RINEX 2 leaves their unit to the receiver.
func forgetOddStrengths(signals []gnss.Observation) {
	const least, most = 35, 65
	var strongest float64
	for i := range signals {
		strongest = max(strongest, signals[i].Strength)
	}
	if strongest < least || strongest > most {
		for i := range signals {
			signals[i].Strength = 0
		}
	}
}

// emit passes on an epoch under the name of its marker.
func (d *decoder) emit(o *gnss.Observations) {
	d.epochs++
	if d.header.version < 300 {
		forgetOddStrengths(o.Signals)
	}
	o.Station = d.header.station
	d.receiver.Rename(cmp.Or(d.header.marker, d.Stream.Source))
	d.observe(o)
}
