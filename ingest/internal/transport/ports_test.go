package transport

import (
	"net"
	"os"
	"slices"
	"syscall"
	"testing"
	"testing/fstest"
)

func TestPortsAreListedFromSysfs(t *testing.T) {
	got := linuxPorts(fstest.MapFS{
		"tty0/dev": {}, "rfcomm0/dev": {}, "ttyUSB0/device/x": {},
		"ttyS0/device/x": {}, "ttyS0/type": {Data: []byte("4\n")},
		"ttyS1/device/x": {}, "ttyS1/type": {Data: []byte("0\n")},
	})
	if want := []string{"/dev/rfcomm0", "/dev/ttyS0", "/dev/ttyUSB0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWindowsPortNames(t *testing.T) {
	for path, want := range map[string]string{"COM3:": "COM3", "com12": "com12", `\\.\COM12:`: "COM12", "/dev/ttyS0:": "/dev/ttyS0:"} {
		if got := deviceName(path); got != want || !IsPortName(path) {
			t.Errorf("%s opens %s, want %s", path, got, want)
		}
	}
}

func TestWinsocksAddressInUse(t *testing.T) {
	err := &net.OpError{Op: "listen", Err: os.NewSyscallError("bind", syscall.Errno(10048))}
	if !addressInUse(err) || addressInUse(syscall.EACCES) {
		t.Error("only WSAEADDRINUSE and EADDRINUSE say that a port is taken")
	}
}
