package replay

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// Reader reads the events of a recording.
type Reader struct {
	in     *bufio.Reader
	event  Event
	offset int64 // after the latest sound record
	passed int64 // unreadable bytes since
}

var errNotRecording = errors.New("not a fix99 recording")

// NewReader checks the start of a recording.
func NewReader(r io.Reader) (*Reader, error) {
	var head [len(magic) + 1]byte
	n, err := io.ReadFull(r, head[:])
	switch {
	case err != nil && !atEnd(err):
		return nil, err
	case n < len(head) || !IsRecording(head[:]):
		return nil, errNotRecording
	case head[len(magic)] != version:
		return nil, fmt.Errorf("the recording has version %d, and this fix99 reads version %d; upgrade it", head[len(magic)], version)
	}
	return &Reader{in: bufio.NewReaderSize(r, 128<<10), offset: int64(n)}, nil
}

func atEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// Next returns the next event, which lasts until the next call, or io.EOF after
// the last. A tail torn by a crash is no error: see [Reader.Torn].
func (r *Reader) Next() (*Event, error) {
	for {
		b, err := r.in.Peek(frameSize + fixedSize)
		if atEnd(err) {
			n, _ := r.in.Discard(len(b))
			r.passed += int64(n)
			return nil, io.EOF
		} else if err != nil {
			return nil, err
		}
		size := recordSize(b)
		if size > r.in.Size() {
			r.in = bufio.NewReaderSize(r.in, frameSize+maxBody)
		}
		if b, err = r.in.Peek(size); err != nil && !atEnd(err) {
			return nil, err
		}
		switch {
		case size == 0 || err != nil || !r.event.decode(b):
			_, _ = r.in.Discard(1) // it has been peeked at
			r.passed++
		case r.passed > 0:
			r.offset, r.passed = r.offset+r.passed, 0
			return &Event{Kind: Damaged, At: r.event.At}, nil
		default:
			_, _ = r.in.Discard(size)
			r.offset += int64(size)
			return &r.event, nil
		}
	}
}

// Offset returns the number of bytes up to the end of the latest event.
func (r *Reader) Offset() int64 { return r.offset }

// Torn returns, after io.EOF, the number of bytes that followed the last event.
func (r *Reader) Torn() int64 { return r.passed }
