package archive

import (
	"bufio"
	"errors"
	"io"
	"slices"
)

// lzw reads the .Z format of Unix compress, in which GNSS archives kept their files
// until 2020. Package compress/lzw does not: its codes stop at 12 bits.
//
// Codes are packed from the low bit up, in groups of eight. They start 9 bits wide
// and grow with the table; at each change of width the rest of a group is padding.
type lzw struct {
	from      *bufio.Reader
	maxWidth  int
	resetting bool // code 256 empties the table

	width int
	group [lzwWidest + 2]byte // with room to read three bytes at its last code
	bit   int                 // where the next code starts in it
	bits  int                 // that it holds

	table    []lzwEntry
	previous int // code, or −1 at the start
	text     []byte
	unread   []byte // of text
}

// lzwEntry is the text of an earlier code, and one byte more.
type lzwEntry struct {
	prefix uint16
	last   byte
}

const (
	lzwNarrowest, lzwWidest = 9, 16
	lzwLiterals, lzwReset   = 256, 256
)

var errLZW = errors.New("the .Z data is damaged")

func newLZW(r *bufio.Reader) (io.Reader, error) {
	const widthMask, resetFlag = 0x1f, 0x80
	var header [3]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return nil, err
	}
	z := &lzw{from: r, maxWidth: int(header[2] & widthMask), resetting: header[2]&resetFlag != 0}
	if z.maxWidth < lzwNarrowest || z.maxWidth > lzwWidest {
		return nil, errLZW
	}
	z.table = make([]lzwEntry, 0, 1<<z.maxWidth)
	z.reset()
	return z, nil
}

func (z *lzw) reset() {
	z.table = z.table[:lzwLiterals]
	if z.resetting {
		z.table = z.table[:lzwReset+1]
	}
	z.width, z.bit, z.previous = lzwNarrowest, z.bits, -1
}

// Read fills p if it can without waiting for its source.
func (z *lzw) Read(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		switch {
		case len(z.unread) > 0:
			copied := copy(p[n:], z.unread)
			n, z.unread = n+copied, z.unread[copied:]
		case n > 0 && z.from.Buffered() < lzwWidest:
			return n, nil
		default:
			err = z.step()
		}
	}
	return n, err
}

func (z *lzw) code() (int, error) {
	if len(z.table) == 1<<z.width && z.width < z.maxWidth {
		z.width, z.bit = z.width+1, z.bits
	}
	if z.bit+z.width > z.bits {
		n, err := io.ReadFull(z.from, z.group[:z.width])
		if z.bit, z.bits = 0, 8*n; z.bits < z.width {
			return 0, err
		}
	}
	b := z.group[z.bit/8:]
	code := (int(b[0]) | int(b[1])<<8 | int(b[2])<<16) >> (z.bit % 8) & (1<<z.width - 1)
	z.bit += z.width
	return code, nil
}

// step decodes one code into z.unread.
func (z *lzw) step() error {
	code, err := z.code()
	switch {
	case err != nil:
		return err
	case code == lzwReset && z.resetting:
		z.reset()
		return nil
	case code < len(z.table):
		z.spell(code)
	case code == len(z.table) && z.previous >= 0: // the entry that this code makes
		z.text = append(z.text, z.text[0])
	default:
		return errLZW
	}
	if z.previous >= 0 && len(z.table) < cap(z.table) {
		z.table = append(z.table, lzwEntry{uint16(z.previous), z.text[0]})
	}
	z.previous, z.unread = code, z.text
	return nil
}

func (z *lzw) spell(code int) {
	z.text = z.text[:0]
	for ; code >= lzwLiterals; code = int(z.table[code].prefix) {
		z.text = append(z.text, z.table[code].last)
	}
	z.text = append(z.text, byte(code))
	slices.Reverse(z.text)
}
