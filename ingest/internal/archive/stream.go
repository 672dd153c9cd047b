// Package archive unpacks compressed streams, zip archives and workbooks. Each is
// told by its content, and may lie within another.
package archive

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// packing is a way to wrap one stream of bytes, told by how it starts.
type packing struct {
	magic string
	open  func(*bufio.Reader) (io.Reader, error)
}

const (
	gzipMagic = "\x1f\x8b\x08"
	zipMagic  = "PK\x03\x04"
)

var packings = []packing{
	{gzipMagic, func(r *bufio.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"\x1f\x9d", newLZW},
	{"BZh?1AY&SY", func(r *bufio.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{zipMagic, soleMember},
}

// starts reports whether b begins with the magic, in which ? is any byte. It waits
// for no more than the first read gives, unless that could be its start.
func (p *packing) starts(b *bufio.Reader) bool {
	for i := range len(p.magic) {
		if head, _ := b.Peek(i + 1); len(head) <= i || head[i] != p.magic[i] && p.magic[i] != '?' {
			return false
		}
	}
	return true
}

func packingOf(b *bufio.Reader) *packing {
	for i := range packings {
		if packings[i].starts(b) {
			return &packings[i]
		}
	}
	return nil
}

// Limits, which keep a small file from costing much time or memory.
const (
	maxLayers = 4
	// Content may be maxRatio times as long as what holds it, and grace bytes more.
	// One layer of deflate reaches 1,032.
	maxRatio, grace = 2000, 16 << 20
	// maxHeld is the bytes of an archive that is not a file, and so must be held in memory.
	maxHeld = 64 << 20
)

// errExpansion says that content is out of all proportion to what holds it.
var errExpansion = fmt.Errorf("it unpacks to over %d times its size, which is the limit; unpack it yourself if that is right", maxRatio)

// Content is a stream with its packings taken off.
type Content struct {
	*bufio.Reader
	// Packed says that there were any, and Gzipped that there was one, of gzip.
	Packed, Gzipped bool
}

// Unpack returns r's content, which is r itself unless it is packed. allowed limits
// its length; 0 leaves that to how much of r has been read.
func Unpack(r io.Reader, allowed int64) (Content, error) {
	const readAhead = 16 << 10
	raw := &counter{reader: r}
	allowance := func() int64 { return cmp.Or(allowed, grace+maxRatio*raw.n) }
	c := Content{Reader: bufio.NewReaderSize(raw, readAhead)}
	for layers := 0; ; layers++ {
		p := packingOf(c.Reader)
		if p == nil {
			return c, nil
		}
		if layers == maxLayers {
			return Content{}, fmt.Errorf("it is packed in more than the limit of %d layers", maxLayers)
		}
		inner, err := p.open(c.Reader)
		if err != nil {
			return Content{}, err
		}
		limited := &limiter{counter{reader: inner}, allowance}
		c = Content{Reader: bufio.NewReader(limited), Packed: true, Gzipped: layers == 0 && p.magic == gzipMagic}
	}
}

// counter counts bytes. It repeats its first error, which a [bufio.Reader] that
// has been peeked into would forget.
type counter struct {
	reader io.Reader
	n      int64
	err    error
}

func (c *counter) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.reader.Read(p)
		c.n += int64(n)
	}
	return n, c.err
}

// limiter fails once more has been read than is allowed.
type limiter struct {
	counter
	allowance func() int64
}

func (l *limiter) Read(p []byte) (int, error) {
	if l.n > l.allowance() {
		return 0, errExpansion
	}
	return l.counter.Read(p)
}

// soleMember opens an archive that comes as a stream, and so can be only one input.
func soleMember(r *bufio.Reader) (io.Reader, error) {
	held, err := io.ReadAll(io.LimitReader(r, maxHeld+1))
	if err != nil {
		return nil, err
	}
	if len(held) > maxHeld {
		return nil, fmt.Errorf("an archive in a pipe or in another has a limit of %d MiB; give it as a file", maxHeld>>20)
	}
	members, err := list(bytes.NewReader(held), int64(len(held)))
	if err != nil {
		return nil, err
	}
	if len(members) > 1 {
		return nil, errors.New("it holds " + Names(members) + "; give it as a file of its own")
	}
	return members[0].Open()
}
