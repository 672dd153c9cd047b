package ingest

import (
	"io"
	"net"
	"net/netip"
	"path/filepath"
	"testing"
	"time"
)

func client(t *testing.T, address string) *net.TCPConn {
	t.Helper()
	conn, err := net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(netip.MustParseAddrPort(address)))
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// awaitHangUp returns when the listener has closed a client's connection.
func awaitHangUp(t *testing.T, conn net.Conn) {
	t.Helper()
	must(t, conn.SetReadDeadline(time.Now().Add(15*time.Second)))
	_, err := io.ReadAll(conn)
	must(t, err)
}

func TestTCPClientsAreStreamsOfTheirOwn(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "run.rec")
	w := start(t, Options{Record: path}, "tcp-listen://:0")
	address := w.address()
	mentions(t, w.without("tick"), "listening on 127.0.0.1:")
	mentions(t, w.without("tick"), "tcp-listen://0.0.0.0:")

	table, objects, broken := client(t, address), client(t, address), client(t, address)
	send(t, table, "time,x,y,range\n1,0,0,1\n2,0,0,2.")
	w.await("epoch 1s")
	send(t, broken, "time,range,x,y\n1.5,8,0,0\n1.6,9,0,1")
	w.await("epoch 1.5s")
	must(t, broken.SetLinger(0))
	must(t, broken.Close())
	w.await("broke off in mid-line")
	send(t, objects, `{"time":1.75,"x":0,"y":0,"range":3}`)
	must(t, objects.Close())
	w.await("epoch 1.75s")
	send(t, table, "25\n")
	w.await("epoch 2s")

	sameLines(t, w.epochs(), "1s: (0 0 0)=1", "1.5s: (0 0 0)=8", "1.75s: (0 0 0)=3", "2s: (0 0 0)=2.25")
	sameLines(t, replayed(t, path).log, w.log...)
}

func TestTCPClientsMustBeAllowed(t *testing.T) {
	t.Parallel()
	w := start(t, Options{Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.2/32")}}, "tcp-listen://:0")
	awaitHangUp(t, client(t, w.address()))
	w.await("connections are being dropped: sender not allowed")
	mentions(t, w.stop(), "every connection was dropped")
}

func TestTCPClientsAreBoundedInNumber(t *testing.T) {
	t.Parallel()
	const maxClients = 256
	w := start(t, Options{}, "tcp-listen://:0")
	address := w.address()
	var last *net.TCPConn
	for range maxClients {
		last = client(t, address)
	}
	awaitHangUp(t, client(t, address))
	w.await("over the limit of 256 clients")
	must(t, last.CloseWrite())
	awaitHangUp(t, last)
	send(t, client(t, address), "time,x,y,range\n1,0,0,1\n")
	w.await("epoch 1s")

	_, err := Open([]string{"tcp-listen://" + address}, Options{})
	mentions(t, err, "already in use")
}
