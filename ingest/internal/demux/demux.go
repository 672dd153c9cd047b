// Package demux reads a satellite receiver's stream, in which NMEA, UBX and
// RTCM 3 may come in any mixture. It cuts out the binary frames, gives the rest
// to package nmea, and sees that raw ranges and fixes are never both counted.
package demux

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"fix99/ingest/internal/nmea"
	"fix99/ingest/internal/ubx"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// Format is a stream with any of the three. Which they are shows only as it goes on.
var Format = wire.Format{Name: "NMEA, UBX, RTCM 3", Sniff: sniff, Hint: hint, New: newDecoder}

// Ephemerides is a file of RTCM 3 with nothing but ephemerides, which is read
// before the files that it serves.
var Ephemerides = wire.Format{Name: Format.Name, Sniff: sniffEphemerides, New: newDecoder, Aid: true}

func sniff(head []byte, s *wire.Stream) bool {
	for range frames(head) {
		return true
	}
	return nmea.Format.Sniff(head, s)
}

func sniffEphemerides(head []byte, s *wire.Stream) (found bool) {
	for p, frame := range frames(head) {
		entry := &protocols[p]
		if s.Live || entry.hasEphemeris == nil || entry.hasRanges(frame) {
			return false
		}
		found = found || entry.hasEphemeris(frame)
	}
	return found
}

func hint(head []byte, s *wire.Stream) string {
	const rawx, rawxAsText = "\xb5\x62\x02\x15", "b\x02\x15"
	switch {
	case bytes.Contains(head, []byte(rawx)), bytes.Count(head, []byte(rawxAsText)) > 1:
		return "this looks like UBX, but every frame is damaged; log and copy it as binary, not as text"
	case bytes.HasPrefix(head, []byte("SOURCETABLE ")):
		return "this is an NTRIP caster; give it as ntrip://host:port/mount"
	case nmea.Format.Hint != nil:
		return nmea.Format.Hint(head, s)
	}
	return ""
}

const (
	// After so many fixes, pauses or frames, ranges would have come.
	enoughFixes, enoughPauses, enoughFrames = 5, 5, 200
	// bannerLength is the text in which a u-blox names itself, if it does.
	bannerLength = 4 << 10
)

type decoder struct {
	stream *wire.Stream
	framer framer
	choice choice
	fixes  oneDialect
	nmea   wire.Decoder
	binary [len(protocols)]frameDecoder
	raw    antennas

	banner    []byte
	pauses    int
	isUblox   bool
	hasFixes  bool // a binary frame of them has come
	hasNMEA   bool
	hasRanges [len(protocols)]bool // a frame of them has come
	advised   bool
}

func newDecoder(s *wire.Stream) wire.Decoder {
	d := &decoder{stream: s, choice: choice{stream: s}}
	d.fixes = oneDialect{pass: d.choice.fix, ignore: func(cause string, n int) { s.Ignore(cause, n) }}
	d.raw = antennas{
		stream:  s,
		own:     divert(s, func(e *pseudorange.Epoch) { d.choice.raw(e, own) }),
		relayed: divert(s, func(e *pseudorange.Epoch) { d.choice.raw(e, relayed) }),
	}
	d.nmea = nmea.Format.New(divert(s, func(e *pseudorange.Epoch) {
		d.hasNMEA = true
		d.fixes.sentence(e)
	}))
	fixes := divert(s, d.fixes.binary)
	for p := range protocols {
		d.binary[p] = protocols[p].open(fixes, func(station int, o *gnss.Observations) { d.observe(protocol(p), station, o) })
	}
	d.framer = framer{text: d.text, frame: d.frame, damaged: d.damaged}
	return d
}

// observe takes an epoch of raw ranges, which is not corrected if it would go unused.
func (d *decoder) observe(p protocol, station int, o *gnss.Observations) {
	if d.choice.refuses(p.origin(), len(o.Signals)) {
		return
	}
	d.raw.take(p, station, o)
}

func (d *decoder) Write(p []byte) error {
	err := d.framer.write(p)
	d.advise(false)
	return err
}

func (d *decoder) text(p []byte) error {
	if room := bannerLength - len(d.banner); room > 0 {
		d.banner = append(d.banner, p[:min(room, len(p))]...)
		d.isUblox = bytes.Contains(d.banner, []byte(",u-blox ")) || bytes.Contains(d.banner, []byte("$PUBX,"))
	}
	return d.nmea.Write(p)
}

func (d *decoder) frame(p protocol, frame []byte) {
	if protocols[p].hasRanges(frame) {
		d.expect(p)
	}
	d.hasFixes = d.hasFixes || p == ublox && ubx.HasFix(frame)
	d.binary[p].decode(frame)
}

// damaged counts a frame that fails its checksum, or one that has lost its header.
func (d *decoder) damaged(p protocol, frame []byte, offset int64) {
	if p.announcesRanges(frame) {
		d.expect(p)
	}
	name := protocols[p].name
	d.stream.Skip(0, "damaged "+name+" frame", fmt.Sprintf("the %s frame at byte %d is damaged; "+
		"if many are, the link or the logger may be too slow for the messages enabled", name, offset))
}

// expect notes a sign of raw ranges, which may come long before they can be used.
func (d *decoder) expect(p protocol) {
	if d.choice.expected == none && d.choice.whyFixes(p.origin()) == "" && d.stream.Live {
		d.stream.Inform("raw ranges are arriving; collecting their ephemerides can take 40 s")
	}
	d.choice.expected, d.hasRanges[p] = max(d.choice.expected, p.origin()), true
}

// advise tells the user of a u-blox, once, how to get raw ranges.
func (d *decoder) advise(end bool) {
	frames := d.framer.count[ublox]
	due := end || d.choice.fixes >= enoughFixes || d.pauses >= enoughPauses || frames >= enoughFrames
	switch {
	case !due || !d.isUblox && frames == 0 || d.choice.expected != none || d.advised:
	case d.choice.heard || d.isUblox:
		d.advised = true
		d.stream.Inform(noRawData)
	case d.stream.Live && !d.hasFixes:
		d.stream.Notice(protocols[ublox].noRanges)
	}
}

func (d *decoder) Name() string {
	if !d.framer.binary() {
		return nmea.Format.Name
	}
	var names []string
	if d.hasNMEA {
		names = append(names, nmea.Format.Name)
	}
	for p, n := range d.framer.count {
		if n > 0 {
			names = append(names, protocols[p].name)
		}
	}
	return strings.Join(names, "+")
}

func (d *decoder) Idle() {
	if !d.framer.binary() {
		d.framer.flush(false) // what looked like the start of a frame was noise
	}
	d.nmea.Idle()
	for _, b := range d.binary {
		if b.idle != nil {
			b.idle()
		}
	}
	d.choice.idle()
	d.pauses++
	d.advise(false)
}

func (d *decoder) Gap() {
	d.framer.flush(d.stream.Live)
	d.nmea.Gap()
	for _, b := range d.binary {
		if b.gap != nil {
			b.gap()
		}
	}
	d.fixes.release()
	d.raw.gap()
	d.choice.release()
}

func (d *decoder) End() error {
	d.framer.flush(false)
	noFix := d.nmea.End()
	var unused error
	for _, b := range d.binary {
		if b.end != nil {
			unused = cmp.Or(unused, b.end())
		}
	}
	d.fixes.release()
	var noRange error
	if d.choice.whyFixes(d.raw.protocol.origin()) == "" {
		noRange = d.raw.end()
	}
	d.choice.release()
	switch {
	case d.choice.fixes > 0:
		d.advise(true)
		return nil
	case len(d.raw.all) > 0:
		return noRange
	case unused != nil:
		return unused
	}
	return d.whyNothing(noFix)
}

// whyNothing explains a stream that had neither a fix nor an epoch of ranges.
func (d *decoder) whyNothing(noFix error) error {
	for p := range protocols {
		if d.hasRanges[p] && protocols[p].unusable != "" {
			return errors.New(protocols[p].unusable)
		}
	}
	for p := range protocols {
		if d.framer.count[p] > 0 && !d.choice.heard {
			return errors.New(protocols[p].noRanges)
		}
	}
	d.advise(true)
	return noFix
}
