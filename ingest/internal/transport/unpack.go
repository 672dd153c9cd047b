package transport

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"

	"fix99/ingest/internal/message"
)

// packing is a way to wrap one stream of bytes, told by how it starts.
type packing struct {
	magic string
	open  func(io.Reader) (io.Reader, error)
}

var packings = []packing{
	{"\x1f\x8b\x08", func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
}

// starts reports whether b begins with the magic. It waits for no more than the
// first read gives, unless that could be its start.
func (p *packing) starts(b *bufio.Reader) bool {
	if first, _ := b.Peek(1); string(first) != p.magic[:1] {
		return false
	}
	head, _ := b.Peek(len(p.magic))
	return string(head) == p.magic
}

// unpack returns r's content, which is r itself unless it is packed.
func unpack(r io.Reader) (content *bufio.Reader, packed bool, err error) {
	const readAhead = 16 << 10
	b := bufio.NewReaderSize(r, readAhead)
	for _, p := range packings {
		if !p.starts(b) {
			continue
		}
		inner, err := p.open(b)
		if err != nil {
			return nil, true, err
		}
		return bufio.NewReader(inner), true, nil
	}
	return b, false, nil
}

// EndReason is the data of the end event that follows an error in reading.
func EndReason(err error) string {
	switch {
	case errors.Is(err, io.EOF):
		return ""
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "the compressed data is cut short; what came before is used"
	}
	return fmt.Sprintf("reading stopped early: %v", message.Cause(err))
}
