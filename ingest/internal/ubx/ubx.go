// Package ubx decodes the messages of u-blox receivers: fixes from NAV-PVT and
// NAV-HPPOSLLH, ranges from RXM-RAWX, and from RXM-SFRBX the navigation messages
// of GPS, QZSS, Galileo and BeiDou.
//
// Layouts are those of the u-blox M8 and F9 interface descriptions.
package ubx

import (
	"encoding/binary"

	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// Sync is the first byte of every frame.
const Sync = 0xB5

const (
	headerSize = 6 // two sync bytes, class, id and the payload's length
	// maxPayload is that of the longest RXM-RAWX. No periodic message is longer.
	maxPayload = rawHeader + 255*rawBlock
)

// Messages, by class and id.
const (
	navPVT      = 0x0107
	navHPPOSLLH = 0x0114
	navSAT      = 0x0135
	navEOE      = 0x0161
	rxmRAW      = 0x0210
	rxmSFRBX    = 0x0213
	rxmRAWX     = 0x0215
)

var le = binary.LittleEndian

// Size returns the length of the frame that p begins, or 0 if it begins none.
// While p is too short to tell, the result exceeds len(p).
func Size(p []byte) int {
	switch {
	case len(p) > 1 && p[1] != 0x62:
		return 0
	case len(p) < headerSize:
		return headerSize
	case le.Uint16(p[4:]) > maxPayload:
		return 0
	}
	return headerSize + int(le.Uint16(p[4:])) + 2
}

// Valid reports whether a frame ends with its Fletcher checksum.
func Valid(frame []byte) bool {
	var a, b byte
	end := len(frame) - 2
	for _, c := range frame[2:end] {
		a += c
		b += a
	}
	return frame[end] == a && frame[end+1] == b
}

// HasRanges reports whether a frame, even a damaged one, is meant to carry ranges.
func HasRanges(frame []byte) bool { return len(frame) >= headerSize && message(frame) == rxmRAWX }

// HasFix reports whether a frame is of a kind that states a position.
func HasFix(frame []byte) bool { return message(frame) == navPVT || message(frame) == navHPPOSLLH }

func message(frame []byte) uint16 { return binary.BigEndian.Uint16(frame[2:]) }

// Decoder decodes one receiver's frames.
type Decoder struct {
	stream  *wire.Stream
	observe func(*gnss.Observations)

	epoch  gnss.Observations // the latest; its Time is 0 until the receiver knows the week
	locks  receiver.Locks
	tap    *receiver.Tap // or nil
	pieces map[gnss.Satellite]*pieces

	solution solution
}

// New returns a decoder that adds ephemerides to the stream's navigation data,
// emits fixes on it, and gives each epoch of ranges to observe, which must not keep it.
func New(s *wire.Stream, observe func(*gnss.Observations)) *Decoder {
	return &Decoder{stream: s, observe: observe, tap: receiver.TapOf(s.Run), pieces: map[gnss.Satellite]*pieces{}, solution: solution{list: fix.List{Stream: s}}}
}

// Decode takes a [Valid] frame.
func (d *Decoder) Decode(frame []byte) {
	payload := frame[headerSize : len(frame)-2]
	switch message(frame) {
	case navPVT:
		d.navigation("NAV-PVT", payload, pvtSize, d.solution.readPVT)
	case navHPPOSLLH:
		d.navigation("NAV-HPPOSLLH", payload, hpposllhSize, d.solution.readHPPOSLLH)
	case navSAT:
		d.navigation("NAV-SAT", payload, satHeader, d.solution.readSAT)
	case navEOE:
		d.Flush()
	case rxmRAWX:
		d.ranges(payload)
	case rxmSFRBX:
		d.subframe(payload)
	case rxmRAW:
		d.stream.Ignore("RXM-RAW of u-blox 7 and older is not supported", 1)
	default:
		d.stream.Ignore("other UBX message", 1)
	}
}

func (d *Decoder) malformed(detail string) { d.stream.Skip(0, "malformed UBX message", detail) }

// satellite names a satellite by its gnssId and svId.
func satellite(gnssID, svID byte) gnss.Satellite {
	systems := [...]gnss.System{0: gnss.GPS, 1: gnss.SBAS, 2: gnss.Galileo, 3: gnss.BeiDou, 5: gnss.QZSS, 6: gnss.GLONASS, 7: gnss.NavIC}
	if int(gnssID) >= len(systems) {
		return gnss.Satellite{}
	}
	if systems[gnssID] == gnss.SBAS {
		svID -= 100
	}
	return gnss.Satellite{System: systems[gnssID], Number: svID}
}
