package rtcm

import (
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/wire"
)

// The messages that describe a station.
const (
	positionMessage = 1005
	heightMessage   = 1006 // 1005 with the antenna's height
	antennaMessage  = 1007
	serialMessage   = 1008 // 1007 with a serial number
	receiverMessage = 1033 // 1008 with the receiver's type
)

// describes reports whether a message is one of those.
func describes(number int) bool {
	return number >= positionMessage && number <= serialMessage || number == receiverMessage
}

// describe takes in a message about a station.
func (d *Decoder) describe(number int, r *bitfield.Reader) {
	s := d.station(r.Int(12))
	if s == nil {
		return
	}
	about := s.described
	if number > heightMessage {
		about.Antenna = readText(r)
	} else {
		const unit = 1e-4   // m
		r.Skip(6 + 1 + 3)   // ITRF year, the systems and whether the station is virtual
		var antenna geo.Vec // the reference point (DF025 to DF027)
		antenna.X = unit * r.Signed(38, 0)
		antenna.Y = unit * r.Skip(2).Signed(38, 0)
		antenna.Z = unit * r.Skip(2).Signed(38, 0)
		if number == heightMessage {
			about.Offset.Z = unit * r.Unsigned(16, 0)
		}
		about.Marker = below(antenna, about.Offset.Z)
	}
	if d.complete(number, r) {
		s.described = about
	}
}

// below returns the point so many metres under p. Zero, for unknown, stays zero.
func below(p geo.Vec, height float64) geo.Vec {
	if p == (geo.Vec{}) {
		return p
	}
	return p.Sub(geo.Tangent(geo.FromECEF(p)).Up.Scale(height))
}

// readText reads a length and so many characters.
func readText(r *bitfield.Reader) string {
	text := make([]byte, r.Int(8))
	for i := range text {
		text[i] = byte(r.Int(8))
	}
	return strings.Trim(wire.Text(text), " \x00")
}
