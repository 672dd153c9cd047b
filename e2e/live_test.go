//go:build unix

package e2e_test

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// The room scenario has 8 measurements an epoch and 10 epochs a second.
const roomEpoch = 8

// roomSeconds returns the room as JSON Lines, one string for each second.
func roomSeconds(t *testing.T, seconds int) (chunks []string) {
	t.Helper()
	lines := strings.SplitAfter(output(t, "simulate", "room", "--format", "jsonl", "-n", fmt.Sprint(seconds*10*roomEpoch)), "\n")
	for i := range seconds {
		chunks = append(chunks, strings.Join(lines[i*10*roomEpoch:(i+1)*10*roomEpoch], ""))
	}
	return chunks
}

func send(t *testing.T, w io.Writer, chunks ...string) {
	t.Helper()
	for _, chunk := range chunks {
		_, err := io.WriteString(w, chunk)
		must(t, err)
	}
}

// inRoom fails unless a final report has n measurements and the room's source.
func inRoom(t *testing.T, r report, n int) {
	t.Helper()
	if !r.Final || r.N != n {
		t.Fatalf("got %+v, want a final report of %d measurements", r, n)
	}
	r.near(t, 4.2, 3.1, 1.2, 0.2)
}

func isStale(r report) bool { return r.State == "stale" }

func holds(n int) func(report) bool { return func(r report) bool { return r.N >= n } }

// listenUDP starts a run on a free port, and returns once that port is open.
func listenUDP(t *testing.T, flags ...string) (*process, net.Conn) {
	t.Helper()
	address := freeUDP(t)
	p := start(t, append([]string{"run", "udp://" + address}, flags...)...)
	conn, err := net.Dial("udp", address)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	p.until("the port to open", func() bool {
		// A closed port answers an empty line with a refusal, and an open one not at all.
		_, _ = conn.Write([]byte("\n"))
		must(t, conn.SetReadDeadline(time.Now().Add(100*time.Millisecond)))
		_, err := conn.Read(make([]byte, 1))
		return os.IsTimeout(err)
	})
	return p, conn
}

func TestUDPGoesStaleAndReplaysByteForByte(t *testing.T) {
	t.Parallel()
	data, recording := roomSeconds(t, 4), filepath.Join(t.TempDir(), "live.f99")
	p, conn := listenUDP(t, "--record", recording, "--every", "100ms", "--confidence", "0.95")
	send(t, conn, data[0], data[1], "{\"range\":\n")
	if r := p.await("stale", isStale); r.N != 160 || r.Position == nil || r.Silence < 3 || r.Skipped != 1 {
		t.Errorf("stale report %+v, want the estimate of 160 measurements after 3 s, and 1 skipped", r)
	}
	send(t, conn, data[2:]...)
	if r := p.await("all data", holds(320)); r.State != "static" {
		t.Errorf("state %s after the data came back", r.State)
	}
	live := p.stop(syscall.SIGTERM, 0)
	inRoom(t, lastReport(t, live), 320)

	for _, flags := range [][]string{nil, {"--speed", "20"}, {"--every", "100ms", "--confidence", "0.95"}} {
		if replayed := output(t, append([]string{"run", recording}, flags...)...); replayed != live {
			t.Errorf("the replay with %v differs from the live run:\n%s\nlive:\n%s", flags, replayed, live)
		}
	}
	before := contents(recording)
	start(t, "run", "udp://"+freeUDP(t), "--record", recording).wait(1)
	if contents(recording) != before {
		t.Error("a second run changed the recording")
	}
}

func TestSilentInputIsReported(t *testing.T) {
	t.Parallel()
	p := start(t, "run", "udp://"+freeUDP(t), "--every", "100ms", "--duration", "3.5s")
	reports := parseReports(t, p.wait(1))
	if len(reports) < 2 || !reports[len(reports)-1].Final {
		t.Fatalf("got %+v, want reports and then a final one", reports)
	}
	for _, r := range reports {
		if !isStale(r) || r.Position != nil || r.Waiting == "" {
			t.Errorf("got %+v, want stale with a reason and no position", r)
		}
	}
}

func TestAllowRefusesOtherSenders(t *testing.T) {
	t.Parallel()
	data := roomSeconds(t, 1)
	refusing, conn := listenUDP(t, "--allow", "127.0.0.2", "--duration", "2s")
	send(t, conn, data...)
	accepting, conn := listenUDP(t, "--allow", "127.0.0.2/32", "--allow", "127.0.0.1", "--every", "100ms")
	send(t, conn, data...)
	accepting.await("all data", holds(80))
	inRoom(t, lastReport(t, accepting.stop(os.Interrupt, 0)), 80)
	if r := lastReport(t, refusing.wait(1)); r.N != 0 || r.Dropped == 0 {
		t.Errorf("got %+v, want drops and no measurement", r)
	}
}

// listenTCP returns a server's address and a function that accepts a client.
func listenTCP(t *testing.T) (address string, accept func() net.Conn) {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener.Addr().String(), func() net.Conn {
		t.Helper()
		must(t, listener.SetDeadline(time.Now().Add(patience)))
		conn, err := listener.Accept()
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
}

func TestTCPReconnects(t *testing.T) {
	t.Parallel()
	data := roomSeconds(t, 4)
	address, accept := listenTCP(t)
	p := start(t, "run", "tcp://"+address, "--every", "100ms")
	first := accept()
	send(t, first, data[:2]...)
	must(t, first.Close())
	p.await("stale", isStale)
	send(t, accept(), data[2:]...)
	p.await("all data", holds(320))
	inRoom(t, lastReport(t, p.stop(syscall.SIGTERM, 0)), 320)
	if !strings.Contains(p.stderr.String(), address) {
		t.Errorf("the lost connection is not reported: %q", &p.stderr)
	}
}

func TestSeveralInputsFeedOneEstimate(t *testing.T) {
	t.Parallel()
	data := roomSeconds(t, 2)
	address, accept := listenTCP(t)
	p, udp := listenUDP(t, "tcp://"+address, "--every", "100ms")
	send(t, accept(), data[0])
	p.await("the data over TCP", holds(80))
	send(t, udp, data[1])
	p.await("the data over UDP", holds(160))
	inRoom(t, lastReport(t, p.stop(syscall.SIGTERM, 0)), 160)
}

// plugIn makes a serial port appear at path, and returns the device's end of it.
func plugIn(t *testing.T, path string) (device io.Writer, unplug func()) {
	t.Helper()
	master, port, err := pty.Open()
	must(t, err)
	_, err = term.MakeRaw(int(port.Fd()))
	must(t, err)
	must(t, os.Symlink(port.Name(), path))
	unplug = func() { _, _, _ = os.Remove(path), port.Close(), master.Close() }
	t.Cleanup(unplug)
	return master, unplug
}

func TestSerialSurvivesUnplugging(t *testing.T) {
	t.Parallel()
	data, path := roomSeconds(t, 4), filepath.Join(t.TempDir(), "ttyUSB0")
	device, unplug := plugIn(t, path)
	p := start(t, "run", path, "--every", "100ms")
	go func() { _, _ = io.WriteString(device, data[0]+data[1]) }()
	p.await("the first data", holds(160))
	unplug()
	if r := p.await("stale", isStale); r.Position == nil {
		t.Error("the estimate was lost with the device")
	}
	again, _ := plugIn(t, path)
	go func() { _, _ = io.WriteString(again, data[2]+data[3]) }()
	p.await("the data after its return", holds(320))
	inRoom(t, lastReport(t, p.stop(syscall.SIGTERM, 0)), 320)
	if !strings.Contains(p.stderr.String(), path) {
		t.Errorf("the unplugging is not reported: %q", &p.stderr)
	}
}
