package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// connection is one spell of a link that can be lost.
type connection struct {
	detail string // describes it to the user
	// read feeds what arrives, and returns whether anything did and why no more will.
	read func(context.Context, *feed) (heard bool, err error)
	// Closing must end a read in progress.
	io.Closer
}

// dialer connects a link.
type dialer func(context.Context) (*connection, error)

// finalError wraps an error that no retry can mend, such as a wrong password.
type finalError struct{ error }

// The wait before a link is tried again doubles from the first to the second.
const minBackOff, maxBackOff = 100 * time.Millisecond, 2 * time.Second

// redial returns a link that reads what dial connects, and connects again
// whenever that ends.
func redial(dial dialer) *Link {
	return &Link{Delivery: wire.FromConnection, run: func(ctx context.Context, f *feed) error { return keepConnected(ctx, f, dial) }}
}

func keepConnected(ctx context.Context, f *feed, dial dialer) error {
	var said string // why the link is down
	for wait := minBackOff; ; wait = min(2*wait, maxBackOff) {
		c, err := dial(ctx)
		heard := false
		if err == nil {
			heard, err = c.serve(ctx, f)
			said = ""
		}
		if _, final := errors.AsType[finalError](err); final || ctx.Err() != nil {
			return err
		}
		if heard {
			wait = minBackOff
		}
		if reason := message.Cause(err).Error(); reason != said {
			said = reason
			f.tell(ctx, replay.Down, reason)
		}
		if !sleep(ctx, wait) {
			return nil
		}
	}
}

// sleep reports whether the time passed before ctx was done.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// serve announces a connection, reads it until it is lost, and closes it.
func (c *connection) serve(ctx context.Context, f *feed) (heard bool, err error) {
	release := sync.OnceFunc(func() { _ = c.Close() }) // it was only read
	defer release()
	defer context.AfterFunc(ctx, release)()
	f.tell(ctx, replay.Up, c.detail)
	return c.read(ctx, f)
}

// byteStream is a network connection whose content, unpacked if need be, is passed on as it comes.
func byteStream(conn io.ReadCloser, detail string) *connection {
	return &connection{detail: detail, Closer: conn, read: func(ctx context.Context, f *feed) (heard bool, err error) {
		content, err := unpack(conn)
		if err == nil {
			heard, err = f.copy(ctx, "", content)
		}
		return heard, disconnected(err)
	}}
}

// disconnected words the error that ended a network connection.
func disconnected(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New("disconnected: the other end closed the connection")
	}
	return fmt.Errorf("disconnected: %s", message.Cause(err).Error())
}
