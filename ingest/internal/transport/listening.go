package transport

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"syscall"
)

var errPortInUse = errors.New("the port is already in use; stop the program that has it, or choose another")

func addressInUse(err error) bool {
	const winsockInUse = syscall.Errno(10048) // WSAEADDRINUSE, which Go does not map to EADDRINUSE
	return errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, winsockInUse)
}

// loopbackAdvice ends the description of a port whose address names no host.
func loopbackAdvice(u *url.URL) string {
	if u.Hostname() != "" {
		return ""
	}
	return fmt.Sprintf(", loopback only; to hear other machines use %s://0.0.0.0:%s, and limit them with --allow CIDR", u.Scheme, u.Port())
}

// allows reports whether a sender is accepted.
func (o *Options) allows(a netip.Addr) bool {
	a = a.Unmap().WithZone("")
	return len(o.Allow) == 0 || slices.ContainsFunc(o.Allow, func(p netip.Prefix) bool { return p.Contains(a) })
}

// originOf names a sender in events.
func originOf(from netip.AddrPort) string {
	return netip.AddrPortFrom(from.Addr().Unmap(), from.Port()).String()
}
