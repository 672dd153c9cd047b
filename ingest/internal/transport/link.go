// Package transport fetches bytes from files, pipes, serial ports and sockets.
// It knows no format.
//
// A [File] is read on demand. Every other input is a [Link], which runs on a
// goroutine of its own and is given only a feed, its way to deliver bytes. A new
// kind of address is one file here and one entry in schemes.
package transport

import (
	"context"
	"net/netip"

	"fix99/geo"
	"fix99/ingest/internal/wire"
)

// Link is an input that delivers at its own pace: a pipe, a port or a socket.
type Link struct {
	Name     string // has no password and no control characters
	Delivery wire.Delivery
	// run feeds events until ctx is done or a pipe ends. An error fails the run.
	run func(context.Context, *feed) error
	// release, which may be nil, frees what opening the link took.
	release func()
}

// Close frees what opening the link took.
func (l *Link) Close() {
	if l.release != nil {
		l.release()
	}
}

// Options sets up links.
type Options struct {
	// Allow lists the networks whose senders are accepted; all.
	Allow []netip.Prefix
	// Recognize reports whether bytes are of a known format, which shows that a
	// serial port has the right baud rate.
	Recognize func(sample []byte) bool
	// Position, which may be nil, returns the place to tell a caster, or zero for
	// none. Any goroutine may call it.
	Position func() geo.Vec
}
