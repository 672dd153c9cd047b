package transport

import (
	"bufio"
	"context"
	"os"
	"sync"
	"time"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// Pipe is a pipe, a terminal or a device that is no serial port. Both of its
// steps may block, and are taken once by whoever comes first.
type Pipe struct {
	name    string
	open    func() (*os.File, error)
	content func() (*bufio.Reader, error) // with its first bytes buffered
}

// NewPipe returns a pipe, which is opened when it is first read.
func NewPipe(name string, open func() (*os.File, error)) *Pipe {
	p := &Pipe{name: name, open: sync.OnceValues(open)}
	p.content = sync.OnceValues(p.begin)
	return p
}

func (p *Pipe) begin() (*bufio.Reader, error) {
	handle, err := p.open()
	if err != nil {
		return nil, err
	}
	content, err := unpack(handle)
	if err == nil {
		_, _ = content.Peek(1) // an error comes again
	}
	return content, err
}

func buffered(r *bufio.Reader) []byte {
	head, _ := r.Peek(r.Buffered())
	return head
}

// AsFile returns the pipe as a file if its first bytes come within the wait and
// are wanted so. Otherwise it returns nil.
func (p *Pipe) AsFile(wait time.Duration, wanted func(head []byte) bool) *File {
	begun := make(chan *bufio.Reader, 1)
	go func() {
		content, _ := p.content() // the link reports the error
		begun <- content
	}()
	select {
	case content := <-begun:
		if content != nil && wanted(buffered(content)) {
			return FileOf(p.name, content)
		}
	case <-time.After(wait):
	}
	return nil
}

// Link returns the pipe as a link. If divert accepts its first bytes, the link
// gives no events but hands the content over, as [Arrival.Diverted].
func (p *Pipe) Link(divert func(head []byte) bool) *Link {
	return &Link{Name: p.name, Delivery: wire.FromPipe, run: func(ctx context.Context, f *feed) error {
		handle, err := p.open()
		if err != nil {
			return message.Cause(err)
		}
		if handle != os.Stdin {
			context.AfterFunc(ctx, func() { _ = handle.Close() })
		}
		content, err := p.content()
		if err == nil && divert(buffered(content)) {
			f.put(ctx, Arrival{Diverted: content})
			return nil
		}
		if err == nil {
			_, err = f.copy(ctx, "", content)
		}
		f.tell(ctx, replay.End, EndReason(err))
		return nil
	}}
}
