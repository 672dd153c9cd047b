package ingest

import (
	"net"
	"testing"

	"golang.org/x/sys/unix"
)

func TestMulticastIsJoined(t *testing.T) {
	t.Parallel()
	w := start(t, Options{}, "udp://239.255.0.99:0?interface=lo")
	group, err := net.ResolveUDPAddr("udp4", w.address())
	must(t, err)

	// The datagram leaves by loopback alone, and may make no hop.
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	must(t, err)
	defer func() { _ = unix.Close(fd) }()
	must(t, unix.SetsockoptInet4Addr(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, [4]byte{127, 0, 0, 1}))
	must(t, unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_TTL, 0))
	must(t, unix.Sendto(fd, []byte("time,x,y,range\n1,0,0,1\n"), 0, &unix.SockaddrInet4{Port: group.Port, Addr: [4]byte(group.IP.To4())}))
	w.await("epoch 1s")
}
