package transport

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"fix99/ingest/internal/message"
	"fix99/internal/address"
)

// schemes opens each kind of address. A link's name is the address without its
// password unless the function sets another.
var schemes = map[string]func(*url.URL, *Options) (*Link, error){
	"serial":     openSerialURL,
	"udp":        openUDP,
	"tcp":        openTCP,
	"tcp-listen": openListener,
	"mqtt":       openMQTT,
	"mqtts":      openMQTT,
	"gpsd":       openGPSD,
	"ntrip":      openNTRIP,
	"ntrips":     openNTRIP,
}

// IsAddress reports whether an input is written as scheme://….
func IsAddress(arg string) bool { return address.HasScheme(arg) }

// OpenAddress checks an address, and takes what must be had at once, such as a port to listen on.
func OpenAddress(arg string, o *Options) (*Link, error) {
	name := message.Printable(address.WithoutPassword(arg))
	u, err := address.Parse(arg)
	if err != nil {
		return nil, message.Usagef("%s: %v", name, err)
	}
	open := schemes[u.Scheme]
	if open == nil {
		known := strings.Join(slices.Sorted(maps.Keys(schemes)), "://, ")
		return nil, message.Usagef("%s: an address starts with one of %s://", name, known)
	}
	l, err := open(u, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	l.Name = cmp.Or(l.Name, name)
	return l, nil
}

// hostPort returns an address to dial or listen on. The host defaults to
// loopback, and the port to the one given, if any.
func hostPort(u *url.URL, port string) (string, error) {
	port = cmp.Or(u.Port(), port)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", message.Usagef("the address needs a port number, as in %s://localhost:5005", u.Scheme)
	}
	return net.JoinHostPort(cmp.Or(u.Hostname(), "127.0.0.1"), port), nil
}
