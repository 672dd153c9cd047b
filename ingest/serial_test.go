//go:build linux

package ingest

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"go.bug.st/serial"
)

// plug makes path a serial port, and returns the device's end of it.
func plug(t *testing.T, path string) *os.File {
	t.Helper()
	device, port, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { _, _ = device.Close(), port.Close() })
	must(t, os.Symlink(port.Name(), path))
	return device
}

func TestSerialUnplugAndReturn(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "ttyUSB0")
	device := plug(t, path)
	w := start(t, Options{}, path)
	w.await("finding the baud rate")
	time.Sleep(300 * time.Millisecond) // past the port's read time-out
	send(t, device, "\xff\xfe\x00.10]=1.00\r\n0A1B[0.00,0.00,2.10]=3.05\r\n")
	w.await("connected at 115200 baud")
	w.await("=3.05")

	must(t, os.Remove(path))
	must(t, device.Close())
	w.await("unplugged")
	w.await("down=true")

	device = plug(t, path)
	w.await("opened")
	send(t, device, "0A1B[0.00,0.00,2.10]=3.06\r\n")
	w.await("=3.06")
	w.await("down=false")
}

// line is a port that gives noise at every rate but one. Each read takes 200 ms.
type line struct {
	serial.Port
	baud, right int
	now         time.Time
}

func (l *line) SetMode(m *serial.Mode) error { l.baud = m.BaudRate; return nil }

func (l *line) Read(p []byte) (int, error) {
	if l.now = l.now.Add(200 * time.Millisecond); l.now.Nanosecond() != 0 {
		return 0, nil
	}
	if l.baud == l.right {
		return copy(p, "0A1B[0.00,0.00,2.10]=3.05\r\n"), nil
	}
	return copy(p, strings.Repeat("\xf8x\x00\x80~\n\x1e", 9)), nil
}

func TestTheBaudRateIsFound(t *testing.T) {
	for _, right := range bauds {
		l, found := &line{baud: bauds[0], right: right}, ""
		p := &port{Port: l, baud: l.baud, now: func() time.Time { return l.now }, found: func(detail string) { found = detail }}
		for range 30 {
			_, err := p.Read(make([]byte, 100))
			must(t, err)
		}
		if l.baud != right || found != p.connected() {
			t.Errorf("at %d baud it settled on %d and said %q", right, l.baud, found)
		}
	}
}

func TestSerialErrorsNameTheRemedy(t *testing.T) {
	for _, arg := range []string{"/dev/ttyUSB99", "COM99", "serial:///dev/ttyUSB99?baud=9600"} {
		_, err := Open([]string{arg}, Options{})
		mentions(t, err, arg+": no such port; ")
		mentions(t, err, "serial ports")
	}
	mentions(t, explain("/dev/ttyUSB0", fs.ErrPermission), "usermod -aG dialout")
	mentions(t, readInputs(t, Options{}, os.DevNull).err, "it is empty")
}
