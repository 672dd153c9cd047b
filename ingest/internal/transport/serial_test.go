package transport

import (
	"io/fs"
	"runtime"
	"strings"
	"testing"
	"time"

	"go.bug.st/serial"
)

// line is a port that gives noise at every rate but one. Each read takes 200 ms.
type line struct {
	serial.Port
	baud, right int
	now         time.Time
}

func (l *line) SetMode(m *serial.Mode) error { l.baud = m.BaudRate; return nil }

func (l *line) Read(p []byte) (int, error) {
	l.now = l.now.Add(readTimeout)
	if l.now.Nanosecond() != 0 {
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
		p := &port{Port: l, baud: l.baud, recognize: func([]byte) bool { return false }, now: func() time.Time { return l.now }, found: func(detail string) { found = detail }}
		for range 30 {
			_, err := p.Read(make([]byte, 100))
			must(t, err)
		}
		if l.baud != right || found != p.connected() {
			t.Errorf("at %d baud it settled on %d and said %q", right, l.baud, found)
		}
	}
}

func TestAForbiddenPortNamesItsGroup(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has the group")
	}
	mentions(t, explain("/dev/ttyUSB0", fs.ErrPermission).Error(), "usermod -aG dialout")
}
