package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"time"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// socketBuffer is asked of the system, to ride out the moments when we do not run.
const socketBuffer = 16 << 20

func openUDP(u *url.URL, o *Options) (*Link, error) {
	address, err := hostPort(u, "")
	if err != nil {
		return nil, err
	}
	local, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	conn, detail, err := listenUDP(local, u.Query())
	if addressInUse(err) {
		return nil, errPortInUse
	} else if err != nil {
		return nil, err
	}
	growBuffer(conn)
	s := &socket{conn: conn, options: o, origins: map[netip.AddrPort]string{}, detail: detail + loopbackAdvice(u)}
	return &Link{Delivery: wire.FromDatagrams, run: s.run, release: func() { _ = conn.Close() }}, nil
}

// listenUDP opens a socket, and describes it.
func listenUDP(local *net.UDPAddr, query url.Values) (conn *net.UDPConn, detail string, err error) {
	network := "udp"
	if local.IP.To4() != nil {
		network = "udp4"
	}
	if local.IP.IsMulticast() {
		return joinGroup(network, local, cmp.Or(query.Get("interface"), local.Zone))
	}
	conn, err = net.ListenUDP(network, local)
	if err != nil {
		return nil, "", fmt.Errorf("cannot listen: %w", message.Cause(err))
	}
	return conn, "listening on " + conn.LocalAddr().String(), nil
}

// joinGroup listens to a multicast group on a named interface, or on the system's choice.
func joinGroup(network string, group *net.UDPAddr, name string) (conn *net.UDPConn, detail string, err error) {
	var on *net.Interface
	if name != "" {
		on, err = net.InterfaceByName(name)
		if err != nil {
			return nil, "", message.Usagef("this machine has no network interface %q", name)
		}
	}
	conn, err = net.ListenMulticastUDP(network, on, group)
	if err != nil {
		return nil, "", fmt.Errorf("cannot join the multicast group: %w; name the interface that it comes by, as in ?interface=eth0", message.Cause(err))
	}
	hearOnlyOwnGroups(conn)
	_, port, _ := net.SplitHostPort(conn.LocalAddr().String())
	return conn, fmt.Sprintf("listening on %s as a member of that group, by %s",
		net.JoinHostPort(group.IP.String(), port), cmp.Or(name, "the default interface")), nil
}

// maxDatagram is the most that UDP carries.
const maxDatagram = 1 << 16

type socket struct {
	conn    *net.UDPConn
	options *Options
	detail  string
	origins map[netip.AddrPort]string // saves writing a sender's name for each datagram

	dropped tally
	lost    uint32 // by the system, so far
}

func (s *socket) run(ctx context.Context, f *feed) error {
	f.tell(ctx, replay.Up, s.detail)
	p := make([]byte, maxDatagram)
	for ctx.Err() == nil {
		// The deadline gives the counts their turn, however busy the port is.
		err := s.conn.SetReadDeadline(time.Now().Add(TickEvery))
		for err == nil {
			err = s.receive(f, p)
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return message.Cause(err)
		}
		s.report(ctx, f)
	}
	return nil
}

// receive passes on one datagram, or counts it.
func (s *socket) receive(f *feed, p []byte) error {
	n, from, err := s.conn.ReadFromUDPAddrPort(p)
	switch {
	case err != nil:
		return err
	case !s.options.allows(from.Addr()):
		s.dropped.add(notAllowed, 1)
	case n > 0 && !f.offer(s.origin(from), p[:n]):
		s.dropped.add(tooFast, 1)
	}
	return nil
}

func (s *socket) origin(from netip.AddrPort) string {
	name, known := s.origins[from]
	if !known {
		if len(s.origins) == wire.FromDatagrams.MaxSenders() {
			clear(s.origins)
		}
		name = originOf(from)
		s.origins[from] = name
	}
	return name
}

func (s *socket) report(ctx context.Context, f *feed) {
	lost := max(systemDrops(s.conn), s.lost)
	s.dropped.add("socket buffer full", int64(lost-s.lost))
	s.lost = lost
	s.dropped.report(ctx, f)
}
