package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// maxClients are served at once. Each reads [MaxChunk] bytes at a time, and all share the
// link's room in the queue. It stays below the usual limit of 1,024 open files.
const maxClients = 256

// listener serves TCP clients, each as a sender of its own.
type listener struct {
	socket  *net.TCPListener
	options *Options
	detail  string
	places  chan struct{} // holds one for each client
	refused tally
}

func openListener(u *url.URL, o *Options) (*Link, error) {
	address, err := hostPort(u, "")
	if err != nil {
		return nil, err
	}
	local, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, err
	}
	network := "tcp"
	if local.IP.To4() != nil {
		network = "tcp4"
	}
	socket, err := net.ListenTCP(network, local)
	if addressInUse(err) {
		return nil, errPortInUse
	} else if err != nil {
		return nil, fmt.Errorf("cannot listen: %w", message.Cause(err))
	}
	l := &listener{socket: socket, options: o, places: make(chan struct{}, maxClients)}
	l.detail = "listening on " + socket.Addr().String() + loopbackAdvice(u)
	return &Link{Delivery: wire.FromClients, run: l.run, release: func() { _ = socket.Close() }}, nil
}

func (l *listener) run(ctx context.Context, f *feed) error {
	f.tell(ctx, replay.Up, l.detail)
	go l.refused.keepReporting(ctx, f)
	for {
		conn, err := l.socket.AcceptTCP()
		switch {
		case err == nil:
			l.admit(ctx, f, conn)
		case errors.Is(err, net.ErrClosed):
			return nil
		case !sleep(ctx, minBackOff): // a lack of files or memory may pass
			return nil
		}
	}
}

// admit starts to serve a client, or hangs up and counts it.
func (l *listener) admit(ctx context.Context, f *feed, conn *net.TCPConn) {
	remote, _ := conn.RemoteAddr().(*net.TCPAddr)
	switch from := remote.AddrPort(); {
	case !l.options.allows(from.Addr()):
		l.refused.add(notAllowed, 1)
	case len(l.places) == cap(l.places):
		l.refused.add(fmt.Sprintf("over the limit of %d clients", maxClients), 1)
	default:
		l.places <- struct{}{}
		go l.serve(ctx, f, conn, originOf(from))
		return
	}
	_ = conn.Close() // nothing was read or written
}

// serve passes on a client's bytes, and then says that it has gone. They are not
// unpacked, since each client's archive could take tens of megabytes.
func (l *listener) serve(ctx context.Context, f *feed, conn *net.TCPConn, origin string) {
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_ = conn.SetKeepAliveConfig(keepAlive) // without it, a client that vanishes keeps its place for longer
	heard, err := f.copy(ctx, origin, conn)
	if heard {
		gone := replay.Event{Kind: replay.Down, Input: f.input, At: f.now(), Origin: origin}
		if !errors.Is(err, io.EOF) {
			gone.Data = []byte(disconnected(err).Error())
		}
		f.put(ctx, Arrival{Event: gone})
	}
	<-l.places
	_ = conn.Close() // it was only read
}
