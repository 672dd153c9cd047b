package ingest

import (
	"bufio"
	"context"
	"io"
	"os"
	"sync"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// pipe is a pipe, a terminal or a device that is no serial port. Both of its
// steps may block, and are taken once by whoever comes first.
type pipe struct {
	open    func() (*os.File, error)
	content func() (*bufio.Reader, error) // with its first bytes buffered
}

// aidWait is how long a pipe among several inputs may take to show that it only serves them.
const aidWait = time.Second

// addPipe adds a pipe as a link or, if the other inputs need it first, as a file.
func (r *Reader) addPipe(name string, open func() (*os.File, error)) error {
	p := &pipe{open: sync.OnceValues(open)}
	p.content = sync.OnceValues(p.begin)
	r.mode = Piped
	if r.several {
		begun := make(chan *bufio.Reader, 1)
		go func() {
			content, _ := p.content() // run reports the error
			begun <- content
		}()
		select {
		case content := <-begun:
			if content != nil && isAid(buffered(content), r.session.Settings) {
				return r.addFile(&file{name: name, given: content})
			}
		case <-time.After(aidWait):
		}
	}
	return r.addLink(&link{name: name, kind: pipeKind, run: p.run}, nil)
}

func isAid(head []byte, settings wire.Settings) bool {
	format := formatOf(head, &wire.Stream{Run: &wire.Run{Settings: settings}}, false)
	return format != nil && format.Aid
}

func buffered(r *bufio.Reader) []byte {
	head, _ := r.Peek(r.Buffered())
	return head
}

func (p *pipe) begin() (*bufio.Reader, error) {
	handle, err := p.open()
	if err != nil {
		return nil, err
	}
	content, _, err := gunzip(handle)
	if err == nil {
		_, _ = content.Peek(1) // an error comes again
	}
	return content, err
}

func (p *pipe) run(ctx context.Context, f *feed) error {
	handle, err := p.open()
	if err != nil {
		return cause(err)
	}
	if handle != os.Stdin {
		context.AfterFunc(ctx, func() { _ = handle.Close() })
	}
	content, err := p.content()
	if err == nil {
		if replay.IsRecording(buffered(content)) && !f.several && f.options.Record == "" {
			f.put(ctx, arrival{recording: content})
			return nil
		}
		_, err = f.copy(ctx, content)
	}
	f.tell(ctx, replay.End, string(endReason(err)))
	return nil
}

// playPipe plays a recording that comes through a pipe.
func (r *Reader) playPipe(ctx context.Context, content io.Reader) error {
	rec, err := readRecording(&file{name: r.links[0].name, given: content})
	if err != nil {
		return err
	}
	r.engine.forget()
	return r.play(ctx, rec)
}
