package bitfield

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFields(t *testing.T) {
	r := NewReader([]byte{0b1010_1111, 0b1100_0000, 0b0111_1111})
	got := [...]float64{float64(r.Int(3)), r.Skip(1).Signed(5, 0), r.Angle(7, -6), r.Unsigned(8, -2)}
	if want := [...]float64{5, -1, -math.Pi, 31.75}; got != want || r.Short() {
		t.Errorf("got %v, short %v; want %v", got, r.Short(), want)
	}
	if r.Flag() || !r.Short() {
		t.Error("a field past the end should be zero and short")
	}
}

func TestWrittenFieldsAreReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var w, copied Writer
	widths, values, total := make([]int, 1000), make([]uint64, 1000), 0
	for i := range widths {
		widths[i], values[i] = 1+random.IntN(56), random.Uint64()
		w.Put(widths[i], values[i])
		total += widths[i]
	}
	copied.Put(3, 0)
	copied.Copy(NewReader(w.Bytes), total)
	r := NewReader(copied.Bytes).Skip(3)
	for i, n := range widths {
		if got, want := r.Uint(n), values[i]&(1<<n-1); got != want {
			t.Fatalf("field %d of %d bits is %#x, want %#x", i, n, got, want)
		}
	}
}

func TestCRC24Q(t *testing.T) {
	// The check value that catalogues of CRCs list for this polynomial, as CRC-24/LTE-A.
	if got := CRC24Q([]byte("123456789")); got != 0xCDE703 {
		t.Errorf("got %#x", got)
	}
	if got := CRC24Q([]byte("123456789\xCD\xE7\x03")); got != 0 {
		t.Errorf("got %#x over data and checksum", got)
	}
}
