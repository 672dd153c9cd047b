package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"

	"fix99/ingest/internal/wire"
)

// bauds are tried in this order, the commonest first.
var bauds = []int{115200, 9600, 4800, 38400, 57600, 19200, 230400, 460800, 921600}

const (
	// listenFor is how long a rate is tried once bytes come: over a second, which
	// is as seldom as a receiver speaks. A wrong rate gives noise rather than
	// silence, so a silent port is left for longer.
	listenFor, listenInSilence = 1200 * time.Millisecond, 5 * time.Second
	// enoughToJudge is the bytes that hold a whole message in any format.
	enoughToJudge = 8 << 10
)

var errNotSerial = errors.New("this is not a serial port")

func openSerialURL(u *url.URL, _ *Options) (*link, error) {
	baud := 0
	for key, values := range u.Query() {
		var err error
		if baud, err = strconv.Atoi(values[0]); key != "baud" || err != nil && values[0] != "auto" || baud < 0 {
			return nil, usagef("the only setting is a baud rate, as in serial:///dev/ttyUSB0?baud=115200")
		}
	}
	path := u.Host + u.Path
	if portName.MatchString(strings.TrimPrefix(path, "/")) {
		path = strings.TrimPrefix(path, "/") // serial:///COM3
	}
	if path == "" {
		return nil, usagef("name a port, as in serial:///dev/ttyUSB0; %s", listPorts())
	}
	return openSerial(path, baud)
}

// openSerial opens a port now, so that a wrong name fails at once. A baud rate of 0 is searched for.
func openSerial(path string, baud int) (*link, error) {
	p := &port{path: path, baud: baud, fixed: baud != 0, now: time.Now}
	if !p.fixed {
		p.baud = bauds[0]
	}
	if err := p.open(); err != nil {
		return nil, err
	}
	first := make(chan *port, 1)
	first <- p
	l := redial(func(context.Context) (io.ReadCloser, string, error) {
		select {
		case <-first:
		default:
			// The same device most likely returns, at the same rate.
			p = &port{path: path, baud: p.baud, fixed: p.fixed, now: time.Now}
			if err := p.open(); err != nil {
				return nil, "", err
			}
		}
		if p.fixed {
			return p, p.connected(), nil
		}
		return p, "opened; finding the baud rate", nil
	})
	l.name = printable(path)
	l.release = func() {
		select {
		case unused := <-first:
			_ = unused.Close() // it was never read
		default:
		}
	}
	return l, nil
}

// port reads a serial port. Until what arrives makes sense it steps through the
// baud rates, but it passes on every byte: decoders cope with noise, and so
// nothing that was right is lost.
type port struct {
	serial.Port
	path           string
	baud           int
	fixed, settled bool
	now            func() time.Time
	found          func(detail string)

	sample []byte
	since  time.Time // of the first byte in sample, or of the rate if there is none
}

func (p *port) open() (err error) {
	if p.Port, err = serial.Open(p.path, &serial.Mode{BaudRate: p.baud}); err != nil {
		return explain(p.path, err)
	}
	p.settled, p.since = p.fixed, p.now()
	if err := p.SetReadTimeout(200 * time.Millisecond); err != nil {
		return errors.Join(err, p.Close())
	}
	return nil
}

func (p *port) connected() string { return fmt.Sprintf("connected at %d baud", p.baud) }

// Read waits for bytes. The port's own returns none and no error at its time-out.
func (p *port) Read(b []byte) (n int, err error) {
	for n == 0 {
		if n, err = p.Port.Read(b); err != nil {
			return 0, errors.New("disconnected: the device is unplugged or off")
		}
		if !p.settled {
			p.search(b[:n])
		}
	}
	return n, nil
}

func (p *port) search(b []byte) {
	if len(p.sample) == 0 && len(b) > 0 {
		p.since = p.now()
	}
	p.sample = append(p.sample, b...)
	switch waited := p.now().Sub(p.since); {
	case len(b) > 0 && makesSense(p.sample):
		p.settled, p.sample = true, nil
		p.found(p.connected())
	case len(p.sample) > enoughToJudge || len(p.sample) > 0 && waited > listenFor || waited > listenInSilence:
		p.sample, p.since = p.sample[:0], p.now()
		for range bauds {
			p.baud = bauds[(slices.Index(bauds, p.baud)+1)%len(bauds)]
			if p.SetMode(&serial.Mode{BaudRate: p.baud}) == nil {
				break
			}
		}
	}
}

// makesSense reports whether a sample has a known format or a line of text.
func makesSense(sample []byte) bool {
	const textLine = 12 // printable bytes, which noise gives before a line end once in 10⁷
	run := 0
	for _, c := range sample {
		switch {
		case (c == '\n' || c == '\r') && run >= textLine:
			return true
		case c >= ' ' && c <= '~' || c == '\t':
			run++
		default:
			run = 0
		}
	}
	return formatOf(sample, &wire.Stream{Run: &wire.Run{}, Live: true}, false) != nil
}

// explain adds the remedy to the reason why a port did not open.
func explain(path string, err error) error {
	code := serial.PortErrorCode(-1)
	if e, ok := errors.AsType[*serial.PortError](err); ok {
		code = e.Code()
	}
	switch {
	case code == serial.PermissionDenied || errors.Is(err, fs.ErrPermission):
		if runtime.GOOS == "linux" {
			return fmt.Errorf("permission denied; join the port's group with `sudo usermod -aG dialout $USER` "+
				"(`ls -l %s` names the group) and log in again", printable(path))
		}
		return errors.New("permission denied; close other programs that use the port, or ask for access to it")
	case code == serial.PortNotFound || errors.Is(err, fs.ErrNotExist):
		return errors.New("no such port; " + listPorts())
	case code == serial.PortBusy:
		return errors.New("the port is busy; stop the program that has it, or if that is gpsd, read gpsd://localhost")
	case code == serial.InvalidSpeed || strings.Contains(err.Error(), "speed"):
		return usagef("the port cannot run at that baud rate")
	case code == serial.InvalidSerialPort:
		return errNotSerial
	}
	return err
}

func listPorts() string {
	ports, err := serial.GetPortsList()
	if err != nil || len(ports) == 0 {
		return "no serial ports were found: is the device plugged in?"
	}
	return "the serial ports here are " + strings.Join(ports, ", ")
}
