package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"fix99/replay"
)

// dialer connects a link, and describes the connection. Closing the connection
// must end a read in progress.
type dialer func(context.Context) (conn io.ReadCloser, detail string, err error)

// finalError wraps a dialer's error that no retry can mend, such as a wrong password.
type finalError struct{ error }

// The wait before a link is tried again doubles from the first to the second.
const minBackOff, maxBackOff = 100 * time.Millisecond, 2 * time.Second

// redial returns a link that reads what dial connects, and connects again
// whenever that ends.
func redial(dial dialer) *link {
	return &link{kind: streamKind, run: func(ctx context.Context, f *feed) error {
		var said string // why the link is down
		for wait := minBackOff; ; wait = min(2*wait, maxBackOff) {
			conn, detail, err := dial(ctx)
			if _, final := errors.AsType[finalError](err); final {
				return err
			}
			if err == nil {
				f.tell(ctx, replay.Up, detail)
				var heard bool
				if heard, err = f.read(ctx, conn); heard {
					wait = minBackOff
				}
				said = ""
			}
			if ctx.Err() != nil {
				return nil
			}
			if reason := cause(err).Error(); reason != said {
				said = reason
				f.tell(ctx, replay.Down, reason)
			}
			select {
			case <-time.After(wait):
			case <-ctx.Done():
				return nil
			}
		}
	}}
}

// read queues what a connection gives until it is lost, and closes it.
func (f *feed) read(ctx context.Context, conn io.ReadCloser) (heard bool, err error) {
	release := sync.OnceFunc(func() { _ = conn.Close() }) // it was only read
	defer release()
	defer context.AfterFunc(ctx, release)()
	if s, ok := conn.(*port); ok {
		s.found = func(detail string) { f.tell(ctx, replay.Up, detail) }
		return f.copy(ctx, conn)
	}
	content, _, err := gunzip(conn)
	if err == nil {
		heard, err = f.copy(ctx, content)
	}
	if errors.Is(err, io.EOF) {
		return heard, errors.New("disconnected: the other end closed the connection")
	}
	return heard, fmt.Errorf("disconnected: %s", cause(err).Error())
}
