package ingest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"syscall"
	"time"

	"fix99/replay"
)

// socketBuffer is asked of the system, to ride out the moments when we do not run.
const socketBuffer = 16 << 20

func openUDP(u *url.URL, o *Options) (*link, error) {
	address, err := hostPort(u, "")
	if err != nil {
		return nil, err
	}
	local, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	network := "udp"
	if local.IP.To4() != nil {
		network = "udp4"
	}
	conn, err := net.ListenUDP(network, local)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, errors.New("the port is already in use; stop the program that has it, or choose another")
	} else if err != nil {
		return nil, fmt.Errorf("cannot listen: %w", cause(err))
	}
	growBuffer(conn)
	s := &socket{conn: conn, allow: o.Allow, detail: "listening on " + conn.LocalAddr().String()}
	if u.Hostname() == "" {
		s.detail += fmt.Sprintf(", loopback only; to hear other machines use udp://0.0.0.0:%s, and limit them with --allow CIDR", u.Port())
	}
	return &link{kind: datagramKind, run: s.run, release: func() { _ = conn.Close() }}, nil
}

type socket struct {
	conn   *net.UDPConn
	allow  []netip.Prefix
	detail string

	refused, overrun int64 // not yet reported
	lost             uint32
}

func (s *socket) run(ctx context.Context, f *feed) error {
	f.tell(ctx, replay.Up, s.detail)
	p := make([]byte, 1<<16)
	origins := map[netip.AddrPort]string{}
	for ctx.Err() == nil {
		// The deadline gives the counts their turn, however busy the port is.
		if err := s.conn.SetReadDeadline(time.Now().Add(TickEvery)); err != nil {
			return cause(err)
		}
		n, from, err := s.conn.ReadFromUDPAddrPort(p)
		for ; err == nil; n, from, err = s.conn.ReadFromUDPAddrPort(p) {
			if !s.allows(from.Addr()) {
				s.refused++
				continue
			}
			if origins[from] == "" {
				if len(origins) == maxSenders {
					clear(origins)
				}
				origins[from] = netip.AddrPortFrom(from.Addr().Unmap(), from.Port()).String()
			}
			if n > 0 && !f.offer(origins[from], p[:n]) {
				s.overrun++
			}
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return cause(err)
		}
		s.report(ctx, f)
	}
	return nil
}

func (s *socket) allows(a netip.Addr) bool {
	a = a.Unmap().WithZone("")
	return len(s.allow) == 0 || slices.ContainsFunc(s.allow, func(p netip.Prefix) bool { return p.Contains(a) })
}

func (s *socket) report(ctx context.Context, f *feed) {
	lost := max(systemDrops(s.conn), s.lost)
	for _, c := range []Count{
		{"sender not allowed", s.refused},
		{"too fast to decode", s.overrun},
		{"socket buffer full", int64(lost - s.lost)},
	} {
		if c.N > 0 {
			f.tell(ctx, replay.Dropped, fmt.Sprint(c.N, " ", c.Cause))
		}
	}
	s.refused, s.overrun, s.lost = 0, 0, lost
}

// offer queues a datagram if there is room. Some of the queue is kept for
// ticks and counts.
func (f *feed) offer(origin string, p []byte) bool {
	if len(f.queue) > cap(f.queue)*15/16 || !f.room.TryAcquire(int64(len(p))) {
		return false
	}
	select {
	case f.queue <- f.bytes(origin, p):
		return true
	default:
		f.room.Release(int64(len(p)))
		return false
	}
}
