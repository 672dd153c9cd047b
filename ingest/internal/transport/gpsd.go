package transport

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/url"
	"slices"
	"strings"

	"fix99/internal/address"
)

// gpsd reads the receivers of a gpsd.
//
// It asks for their own bytes, which hold the raw ranges, and for the NMEA that
// gpsd makes up for binary protocols. Neither says which device it is from. So
// once gpsd has two devices, each receiver gets a connection of its own.
type gpsd struct {
	address string
	device  string // the only one wanted, or ""
	served  bool
	// alone is the receiver that was once the only one. It stays the link's
	// unnamed sender, and the others are named by their paths.
	alone string
}

func openGPSD(u *url.URL, _ *Options) (*Link, error) {
	const defaultPort = "2947"
	address, err := hostPort(u, defaultPort)
	if err != nil {
		return nil, err
	}
	g := &gpsd{address: address}
	if u.Path != "/" {
		g.device = u.Path
	}
	return redial(g.dial), nil
}

// dial connects. A refusal ends the run only before gpsd has served: later the
// device is likely to come back.
func (g *gpsd) dial(ctx context.Context) (*connection, error) {
	w, err := watchGPSD(ctx, g.address, g.device)
	if _, refused := errors.AsType[gpsdError](err); refused && !g.served {
		return nil, finalError{err}
	}
	if err != nil {
		return nil, err
	}
	g.served = true
	return &connection{detail: "connected", Closer: w.conn, read: func(ctx context.Context, f *feed) (bool, error) {
		return true, g.read(ctx, f, w)
	}}, nil
}

// read passes on what the first connection gives, until that or another is lost.
func (g *gpsd) read(ctx context.Context, f *feed, w *gpsdWatch) error {
	if g.device != "" {
		return w.forward(ctx, f, "")
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	defer context.AfterFunc(ctx, func() { _ = w.conn.Close() })()
	var apart []string // the receivers that have their own connections
	for {
		data, err := w.next()
		if err != nil {
			return cmp.Or(context.Cause(ctx), err)
		}
		receivers := slices.DeleteFunc(slices.Clone(w.devices), isCorrections)
		if len(receivers) == 1 && len(apart) == 0 {
			g.alone = receivers[0]
		}
		if len(w.devices) < 2 && len(apart) == 0 {
			_ = f.send(ctx, "", data) // it fails only once ctx is done, and then so does next
			continue
		}
		for _, path := range receivers {
			if !slices.Contains(apart, path) {
				apart = append(apart, path)
				origin := g.origin(path)
				go func() { fail(readGPSDDevice(ctx, f, g.address, path, origin)) }()
			}
		}
	}
}

func (g *gpsd) origin(path string) string {
	if path == g.alone {
		return ""
	}
	if IsAddress(path) {
		path = address.WithoutPassword(path)
	}
	return path[:min(len(path), math.MaxUint8)] // as much as a recording holds
}

// isCorrections reports whether one of gpsd's devices is a base station's feed.
func isCorrections(path string) bool {
	return strings.HasPrefix(path, "ntrip://") || strings.HasPrefix(path, "dgpsip://")
}

// readGPSDDevice passes on one device's bytes, and returns why that ended.
func readGPSDDevice(ctx context.Context, f *feed, address, path, origin string) error {
	w, err := watchGPSD(ctx, address, path)
	if _, refused := errors.AsType[gpsdError](err); refused {
		<-ctx.Done() // one device that gpsd cannot open must not cost the others
	}
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { _ = w.conn.Close() })
	return w.forward(ctx, f, origin)
}
