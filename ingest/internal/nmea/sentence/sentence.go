// Package sentence parses single NMEA 0183 sentences, versions 2 to 4.11.
//
// It knows nothing of streams or epochs, so a library such as go-nmea could
// take its place. It does not allocate for a sound sentence, and an empty
// numeric field is NaN, never 0.
package sentence

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"fix99/ingest/internal/wire"
)

// Type is a kind of sentence.
type Type uint8

// The types. Those from GGA to GLL state a [Fix].
const (
	Other Type = iota
	GGA
	GNS
	RMC
	GLL
	GSA
	GSV
	GST
	ZDA
	DTM
	VTG
	PFIXR
)

// fieldCounts gives the numbers of fields that the versions define, less the two
// that end GGA and are often left off. Without a checksum, that is the only
// sign that a sentence is whole.
var fieldCounts = [...]struct{ least, most int }{
	GGA: {12, 15}, GNS: {12, 13}, RMC: {11, 13}, GLL: {6, 7}, GSA: {17, 18},
	GSV: {3, 20}, GST: {8, 8}, ZDA: {6, 6}, DTM: {8, 8}, VTG: {8, 9}, PFIXR: {10, 10},
}

// Errors from this package wrap one of these.
var (
	ErrNotSentence = errors.New("not a sentence")
	ErrChecksum    = errors.New("wrong checksum")
	ErrIncomplete  = errors.New("incomplete sentence")
	ErrField       = errors.New("bad field")
)

// Sentence is a sentence cut into fields. It refers to the text that it was
// parsed from, and can be reused.
type Sentence struct {
	Type Type

	text []byte
	ends []int // of the address, and then of each field
	err  error // about the first field that could not be read
}

// Parse takes one sentence, from its $ or ! to its last field or checksum. The
// checksum may be absent, in lower case or of one digit. Type is set unless the
// error is [ErrNotSentence].
func (s *Sentence) Parse(text []byte) error {
	s.Type, s.err = Other, nil
	if len(text) == 0 || text[0] != '$' && text[0] != '!' {
		return ErrNotSentence
	}
	body, stated := text[1:], []byte(nil)
	if star := bytes.IndexByte(body, '*'); star >= 0 {
		body, stated = body[:star], body[star+1:]
	}
	sum := s.split(body)
	if !isAddress(s.Address()) || s.Len() == 0 && len(stated) == 0 {
		return ErrNotSentence
	}
	s.Type = typeOf(s.Address())
	if len(stated) > 0 {
		if v, ok := hex(stated); !ok || v != int(sum) {
			return fmt.Errorf("%w: %s has %q, but its bytes give %02X", ErrChecksum, s.Address(), stated, sum)
		}
	} else if n := fieldCounts[s.Type]; s.Type != Other && (s.Len() < n.least || s.Len() > n.most) {
		return fmt.Errorf("%w: %s has no checksum, and %d fields where a whole one has %d to %d",
			ErrIncomplete, s.Address(), s.Len(), n.least, n.most)
	}
	return nil
}

// split finds the fields and returns the checksum. It takes eight bytes at a
// time, which spares a hard-to-predict branch on each.
func (s *Sentence) split(body []byte) (sum byte) {
	const each = 0x0101010101010101
	ends, i := s.ends[:0], 0
	var sums uint64
	for ; i+8 <= len(body); i += 8 {
		word := binary.LittleEndian.Uint64(body[i:])
		sums ^= word
		word ^= ',' * each // a comma is now a zero byte
		for zeros := ^(word&(0x7f*each) + 0x7f*each | word) & (0x80 * each); zeros != 0; zeros &= zeros - 1 {
			ends = append(ends, i+bits.TrailingZeros64(zeros)/8)
		}
	}
	sums ^= sums >> 32
	sums ^= sums >> 16
	for sum = byte(sums ^ sums>>8); i < len(body); i++ {
		if sum ^= body[i]; body[i] == ',' {
			ends = append(ends, i)
		}
	}
	ends = append(ends, len(body))
	s.text, s.ends = body, ends
	return sum
}

// isAddress is strict enough that binary data does not pass by chance.
func isAddress(address []byte) bool {
	for _, c := range address {
		if c-'A' > 'Z'-'A' && c-'0' > 9 {
			return false
		}
	}
	const standard, longest = 5, 32
	return len(address) >= standard && len(address) <= longest || len(address) == standard-1 && address[0] == 'P'
}

func typeOf(address []byte) Type {
	// P marks a maker's own sentence: PGRMC is no RMC. Quectel uses PQ as a talker.
	if address[0] == 'P' && address[1] != 'Q' {
		if string(address) == "PFIXR" {
			return PFIXR
		}
		return Other
	}
	switch string(address[2:]) {
	case "GGA":
		return GGA
	case "GNS":
		return GNS
	case "RMC":
		return RMC
	case "GLL":
		return GLL
	case "GSA":
		return GSA
	case "GSV":
		return GSV
	case "GST":
		return GST
	case "ZDA":
		return ZDA
	case "DTM":
		return DTM
	case "VTG":
		return VTG
	}
	return Other
}

// Address returns the talker and type as written, such as GPGGA.
func (s *Sentence) Address() []byte { return s.text[:s.ends[0]] }

// Talker returns the first two letters of the address.
func (s *Sentence) Talker() []byte { return s.text[:2] }

// Len returns the number of fields.
func (s *Sentence) Len() int { return len(s.ends) - 1 }

// Field returns field i, counting from 1, without surrounding spaces. A field
// past the last is empty.
func (s *Sentence) Field(i int) []byte {
	if i >= len(s.ends) {
		return nil
	}
	f := s.text[s.ends[i-1]+1 : s.ends[i]]
	if len(f) > 0 && (f[0] == ' ' || f[len(f)-1] == ' ') {
		return bytes.Trim(f, " ")
	}
	return f
}

// refuse notes that field i is not what it should be.
func (s *Sentence) refuse(i int, want string) {
	if s.err == nil {
		s.err = fmt.Errorf("%w: field %d of %s is %q, which is not %s", ErrField, i, s.Address(), s.Field(i), want)
	}
}

// letter returns a field of one character, or 0.
func (s *Sentence) letter(i int) byte {
	if f := s.Field(i); len(f) == 1 {
		return f[0]
	}
	return 0
}

// float returns NaN for an empty field.
func (s *Sentence) float(i int) float64 {
	const largest = 1e9
	f := s.Field(i)
	if len(f) == 0 {
		return math.NaN()
	}
	if n, ok := digits(f); ok { // most of a stream is GSV's small whole numbers
		return float64(n)
	}
	v, ok := wire.Float(f, 0)
	if !ok || math.Abs(v) > largest {
		s.refuse(i, "a number")
		return math.NaN()
	}
	return v
}

// count returns a whole number, or -1 for an empty field.
func (s *Sentence) count(i int) int {
	f := s.Field(i)
	n, ok := digits(f)
	if ok {
		return n
	}
	if len(f) > 0 {
		s.refuse(i, "a whole number")
	}
	return -1
}

// digits reads up to nine decimal digits.
func digits(f []byte) (n int, ok bool) {
	for _, c := range f {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + int(c-'0')
	}
	return n, len(f) > 0 && len(f) <= 9
}

// hex reads one or two hexadecimal digits.
func hex(f []byte) (n int, ok bool) {
	for _, c := range f {
		switch lower := c | 0x20; {
		case c-'0' <= 9:
			n = n*16 + int(c-'0')
		case lower-'a' < 6:
			n = n*16 + int(lower-'a') + 10
		default:
			return 0, false
		}
	}
	return n, len(f) == 1 || len(f) == 2
}
