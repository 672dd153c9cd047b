package replay

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
)

// Event is one thing that happened on a run's inputs.
type Event struct {
	Kind Kind
	// Input is the input's place in the list that the latest [Begin] gave.
	Input uint16
	// At is the time of arrival in nanoseconds since 1970.
	At int64
	// Origin is the sender of a datagram, in at most 255 bytes.
	Origin string
	Data   []byte
}

// Kind says what an event is, and what its Data holds.
type Kind uint8

// The kinds of event. Their numbers are part of the file format.
const (
	Begin   Kind = 1 + iota // a run began or was resumed; its inputs and settings
	Bytes                   // the bytes that arrived
	Tick                    // time passed; nothing, or "due" between the regular ones
	Up                      // an input was connected; a description
	Down                    // it was lost or could not be reached; the reason
	Dropped                 // datagrams were lost or refused; their number, a space and the cause
	End                     // an input ended; the reason, if it was cut short

	// Damaged is never written. A [Reader] gives it in place of unreadable
	// bytes that are followed by readable ones.
	Damaged Kind = 255
)

// The file starts with magic and a version byte. The high bit and the line end
// show up a transfer that treated the file as text.
const (
	magic   = "\x89fix99rec\r\n"
	version = 1
)

// IsRecording reports whether a file that starts with head is a recording.
func IsRecording(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// A record is its body's length and CRC-32C, and then the body: kind, input,
// time, the origin's length, the origin and the data.
const (
	frameSize = 4 + 4
	fixedSize = 1 + 2 + 8 + 1
	maxBody   = 4 << 20
)

var (
	order      = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func appendRecord(b []byte, e *Event) ([]byte, error) {
	size := fixedSize + len(e.Origin) + len(e.Data)
	if len(e.Origin) > math.MaxUint8 || size > maxBody || e.Kind < Begin || e.Kind > End {
		return b, errors.New("the event does not fit a recording")
	}
	start := len(b)
	b = order.AppendUint32(order.AppendUint32(b, uint32(size)), 0)
	b = order.AppendUint64(order.AppendUint16(append(b, byte(e.Kind)), e.Input), uint64(e.At))
	b = append(append(append(b, byte(len(e.Origin))), e.Origin...), e.Data...)
	order.PutUint32(b[start+4:], crc32.Checksum(b[start+frameSize:], castagnoli))
	return b, nil
}

// recordSize returns the size of the record whose first frameSize+fixedSize
// bytes are b, or 0 if they cannot start one.
func recordSize(b []byte) int {
	size, body := order.Uint32(b), b[frameSize:]
	if kind := Kind(body[0]); kind < Begin || kind > End || size > maxBody || size < fixedSize+uint32(body[fixedSize-1]) {
		return 0
	}
	return frameSize + int(size)
}

// decode reads a whole record into e, and reports whether its checksum holds.
func (e *Event) decode(record []byte) bool {
	body := record[frameSize:]
	if order.Uint32(record[4:]) != crc32.Checksum(body, castagnoli) {
		return false
	}
	e.Kind, e.Input, e.At = Kind(body[0]), order.Uint16(body[1:]), int64(order.Uint64(body[3:]))
	data := fixedSize + int(body[fixedSize-1])
	if origin := body[fixedSize:data]; string(origin) != e.Origin {
		e.Origin = string(origin)
	}
	e.Data = body[data:]
	return true
}
