// Package rtcm decodes the ranges and ephemerides of RTCM 3 (RTCM 10403.3):
// MSM 4 to 7, 1002 and 1004; and 1019, 1042, 1044, 1045 and 1046. It also
// reads a station's position and antenna from 1005 to 1008 and 1033.
//
// Names such as DF397 are those of the standard's data fields.
package rtcm

import (
	"fmt"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// Sync is the first byte of every frame.
const Sync = 0xD3

// A frame is the sync byte, 6 zero bits, 10 of length, the payload and a checksum.
const headerSize, checksumSize = 3, 3

// Size returns the length of the frame that p begins, or 0 if it begins none.
// While p is too short to tell, the result exceeds len(p).
func Size(p []byte) int {
	switch {
	case len(p) > 1 && p[1] > 3:
		return 0
	case len(p) < headerSize:
		return headerSize
	}
	return headerSize + int(p[1])<<8 + int(p[2]) + checksumSize
}

// Valid reports whether a frame ends with its checksum.
func Valid(frame []byte) bool { return bitfield.CRC24Q(frame) == 0 }

// HasRanges reports whether a frame is of a kind whose ranges can be used.
func HasRanges(frame []byte) bool {
	number, _ := open(frame)
	system, level := rangeMessage(number)
	return system.Supported() && level.whole()
}

// HasEphemeris reports whether a frame is an ephemeris that can be used.
func HasEphemeris(frame []byte) bool {
	number, _ := open(frame)
	return ephemerides[number] != nil
}

// open returns a frame's message number, and a reader of the fields after it.
func open(frame []byte) (int, *bitfield.Reader) {
	r := bitfield.NewReader(frame[headerSize : len(frame)-checksumSize])
	return r.Int(12), r
}

// Remedy says how to come by ephemerides.
const Remedy = "add a stream with RTCM 1019, 1042, 1044, 1045 or 1046"

// Decoder decodes one stream's frames.
type Decoder struct {
	stream  *wire.Stream
	observe func(station int, o *gnss.Observations)

	calendar calendar
	stations []*station
	part     part          // the message in hand
	begun    part          // the time of the latest that had its own
	tap      *receiver.Tap // or nil
}

// New returns a decoder that adds ephemerides to the stream's navigation data,
// and gives each epoch to observe, which must not keep it.
func New(s *wire.Stream, observe func(station int, o *gnss.Observations)) *Decoder {
	d := &Decoder{stream: s, observe: observe, tap: receiver.TapOf(s.Run)}
	d.calendar = calendar{stream: s, release: d.join}
	return d
}

// Decode takes a [Valid] frame.
func (d *Decoder) Decode(frame []byte) {
	const systemParameters = 1013
	number, r := open(frame)
	system, level := rangeMessage(number)
	switch read := ephemerides[number]; {
	case read != nil:
		if e := read(r); d.complete(number, r) {
			d.calendar.ephemeris(e)
		}
	case number == systemParameters:
		if day := r.Skip(12).Int(16); d.complete(number, r) {
			d.calendar.modifiedJulianDay(day)
		}
	case number == glonassEphemeris && d.tap != nil:
		readChannel(r, d.tap)
	case describes(number):
		d.describe(number, r)
	case system == 0:
		d.stream.Ignore("other RTCM message", 1)
	case !level.whole() && system.Supported():
		d.stream.Ignore("RTCM ranges without their whole milliseconds", 1)
	default:
		d.ranges(number, system, level, r)
	}
}

// ranges decodes a message of observations.
func (d *Decoder) ranges(number int, system gnss.System, level level, r *bitfield.Reader) {
	p := &d.part
	*p = part{system: system, level: level, station: r.Int(12), cells: p.cells[:0], tap: d.tap}
	var err error
	if level < msm1 {
		p.readLegacy(r)
	} else {
		err = p.readMSM(r)
	}
	switch {
	case !d.complete(number, r):
	case err != nil:
		d.malformed(number, err.Error())
	case !p.wanted(), system == gnss.GLONASS && !p.joinsEpoch(&d.begun):
		d.stream.Ignore(system.String()+" is not supported", p.unused)
		d.station(p.station).expect(p.more)
	case p.time.Sub(system.WeekTime(0, 0)) >= gnss.Week:
		d.malformed(number, "has a time beyond the end of the week")
	default:
		if p.unused > 0 {
			d.stream.Ignore("unknown signal", p.unused)
		}
		d.begun = part{station: p.station, time: p.time, more: p.more}
		d.calendar.ranges(p)
	}
}

func (d *Decoder) complete(number int, r *bitfield.Reader) bool {
	if r.Short() {
		d.malformed(number, "ends before its last field")
	}
	return !r.Short()
}

func (d *Decoder) malformed(number int, fault string) {
	d.stream.Skip(0, "malformed RTCM message", fmt.Sprintf("message %d %s", number, fault))
}

// Idle gives out the epochs whose stations have said that they are complete.
func (d *Decoder) Idle() {
	for _, s := range d.stations {
		if !s.more {
			d.flush(s)
		}
	}
}

// Flush gives out all that is held, if it can be dated.
func (d *Decoder) Flush() {
	d.calendar.settle()
	for _, s := range d.stations {
		d.flush(s)
	}
}

// End is Flush. Its error says that some ranges never got a date.
func (d *Decoder) End() error {
	d.Flush()
	if len(d.calendar.waiting) == 0 {
		return nil
	}
	err := d.calendar.undated()
	d.calendar.drop(len(d.calendar.waiting))
	return err
}
