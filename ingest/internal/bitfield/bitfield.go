// Package bitfield reads the packed fields of satellite messages, most
// significant bit first, and computes their checksum.
package bitfield

import "math"

// Reader reads fields in order. Past the end they are zero and Short is true,
// so a decoder checks once, after its last field.
type Reader struct {
	data []byte
	at   int
}

// NewReader returns a reader at the first bit of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Short reports whether a field lay beyond the data.
func (r *Reader) Short() bool { return r.at > 8*len(r.data) }

// Skip passes over n bits, and returns r.
func (r *Reader) Skip(n int) *Reader {
	r.at += n
	return r
}

// Uint reads an unsigned field of up to 56 bits.
func (r *Reader) Uint(n int) uint64 {
	first := r.at / 8
	if r.Skip(n).Short() {
		return 0
	}
	var v uint64
	for _, b := range r.data[first : (r.at+7)/8] {
		v = v<<8 | uint64(b)
	}
	return v >> (-r.at & 7) & (1<<n - 1)
}

// Int reads an unsigned field of up to 31 bits.
func (r *Reader) Int(n int) int { return int(r.Uint(n)) }

// Flag reads one bit.
func (r *Reader) Flag() bool { return r.Uint(1) == 1 }

// Unsigned reads a field whose last bit is worth 2^exp.
func (r *Reader) Unsigned(n, exp int) float64 { return math.Ldexp(float64(r.Uint(n)), exp) }

// Signed reads a two's complement field whose last bit is worth 2^exp.
func (r *Reader) Signed(n, exp int) float64 {
	return math.Ldexp(float64(int64(r.Uint(n))<<(64-n)>>(64-n)), exp)
}

// Angle reads a signed field in semicircles, and returns radians.
func (r *Reader) Angle(n, exp int) float64 { return r.Signed(n, exp) * math.Pi }

// Writer packs fields. Its zero value is empty.
type Writer struct {
	Bytes []byte // the last one is padded with zeros
	at    int
}

// Put appends the low n bits of v.
func (w *Writer) Put(n int, v uint64) {
	for n > 0 {
		if w.at%8 == 0 {
			w.Bytes = append(w.Bytes, 0)
		}
		room := 8 - w.at%8
		k := min(n, room)
		n, w.at = n-k, w.at+k
		w.Bytes[len(w.Bytes)-1] |= byte(v>>n&(1<<k-1)) << (room - k)
	}
}

// Copy appends the next n bits of r.
func (w *Writer) Copy(r *Reader, n int) {
	for ; n > 0; n -= 32 {
		k := min(n, 32)
		w.Put(k, r.Uint(k))
	}
}

var crcTable = func() (table [256]uint32) {
	const generator = 0x1864CFB
	for i := range table {
		crc := uint32(i) << 16
		for range 8 {
			if crc <<= 1; crc>>24 != 0 {
				crc ^= generator
			}
		}
		table[i] = crc
	}
	return table
}()

// CRC24Q is the checksum of RTCM 3 frames (RTCM 10403.3) and of Galileo's
// pages (Galileo 5.1.9.4). It is zero over data that ends with its own checksum.
func CRC24Q(data []byte) uint32 {
	var crc uint32
	for _, b := range data {
		crc = crc<<8 ^ crcTable[byte(crc>>16)^b]
	}
	return crc & 0xFFFFFF
}
