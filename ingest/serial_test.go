//go:build linux

package ingest

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/creack/pty"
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

func TestSerialErrorsNameTheRemedy(t *testing.T) {
	for _, arg := range []string{"/dev/ttyUSB99", "COM99", "serial:///dev/ttyUSB99?baud=9600"} {
		_, err := Open([]string{arg}, Options{})
		mentions(t, err, arg+": no such port; ")
		mentions(t, err, "serial ports")
	}
	mentions(t, readInputs(t, Options{}, os.DevNull).err, "it is empty")
}
