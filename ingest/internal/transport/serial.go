package transport

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"

	"fix99/ingest/internal/message"
	"fix99/replay"
)

// bauds are tried in this order, the commonest first.
var bauds = []int{115200, 9600, 4800, 38400, 57600, 19200, 230400, 460800, 921600, 250000}

const (
	// listenFor is how long a rate is tried once bytes come: over a second, which
	// is as seldom as a receiver speaks. A wrong rate gives noise rather than
	// silence, so a silent port is left for longer.
	listenFor, listenInSilence = 1200 * time.Millisecond, 5 * time.Second
	// readTimeout gives the search its turn on a silent port.
	readTimeout = 200 * time.Millisecond
	// enoughToJudge is the bytes that hold a whole message in any format.
	enoughToJudge = 8 << 10
)

// ErrNotSerial says that a device is of another kind.
var ErrNotSerial = errors.New("this is not a serial port")

// OpenPort opens a serial port whose baud rate is to be found.
func OpenPort(path string, o *Options) (*Link, error) {
	l, err := openSerial(path, 0, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", message.Printable(path), err)
	}
	return l, nil
}

func openSerialURL(u *url.URL, o *Options) (*Link, error) {
	baud, ok := baudOf(u.Query())
	if !ok {
		return nil, message.Usagef("the only setting is a baud rate, as in serial:///dev/ttyUSB0?baud=115200")
	}
	path := u.Host + u.Path
	if IsPortName(strings.TrimPrefix(path, "/")) {
		path = strings.TrimPrefix(path, "/") // serial:///COM3
	}
	if path == "" {
		return nil, message.Usagef("name a port, as in serial:///dev/ttyUSB0; %s", listPorts())
	}
	return openSerial(path, baud, o)
}

// baudOf returns the rate that an address asks for, or 0 if it is to be found.
func baudOf(query url.Values) (baud int, ok bool) {
	if len(query) == 0 || len(query) == 1 && query.Get("baud") == "auto" {
		return 0, true
	}
	baud, err := strconv.Atoi(query.Get("baud"))
	return baud, len(query) == 1 && err == nil && baud >= 0
}

// openSerial opens a port now, so that a wrong name fails at once. A baud rate of 0 is searched for.
func openSerial(path string, baud int, o *Options) (*Link, error) {
	p := &port{path: path, baud: baud, fixed: baud != 0, now: time.Now, recognize: o.Recognize}
	if !p.fixed {
		p.baud = bauds[0]
	}
	if err := p.open(); err != nil {
		return nil, err
	}
	first := make(chan *port, 1)
	first <- p
	l := redial(func(context.Context) (*connection, error) {
		select {
		case <-first:
		default:
			// The same device most likely returns, at the same rate.
			p = &port{path: path, baud: p.baud, fixed: p.fixed, now: time.Now, recognize: o.Recognize}
			if err := p.open(); err != nil {
				return nil, err
			}
		}
		return p.connection(), nil
	})
	l.Name = message.Printable(path)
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
	recognize      func(sample []byte) bool
	found          func(detail string)

	sample []byte
	since  time.Time // of the first byte in sample, or of the rate if there is none
}

func (p *port) open() (err error) {
	if p.Port, err = serial.Open(deviceName(p.path), &serial.Mode{BaudRate: p.baud}); err != nil {
		return explain(p.path, err)
	}
	p.settled, p.since = p.fixed, p.now()
	if err := p.SetReadTimeout(readTimeout); err != nil {
		return errors.Join(err, p.Close())
	}
	return nil
}

func (p *port) connection() *connection {
	detail := "opened; finding the baud rate"
	if p.fixed {
		detail = p.connected()
	}
	return &connection{detail: detail, Closer: p, read: func(ctx context.Context, f *feed) (bool, error) {
		p.found = func(detail string) { f.tell(ctx, replay.Up, detail) }
		return f.copy(ctx, "", p)
	}}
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
	case len(b) > 0 && (hasTextLine(p.sample) || p.recognize(p.sample)):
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

// hasTextLine reports whether a sample has a line of text.
func hasTextLine(sample []byte) bool {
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
	return false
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
				"(`ls -l %s` names the group) and log in again", message.Printable(path))
		}
		return errors.New("permission denied; close other programs that use the port, or ask for access to it")
	case code == serial.PortNotFound || errors.Is(err, fs.ErrNotExist):
		return errors.New("no such port; " + listPorts())
	case code == serial.PortBusy:
		return errors.New("the port is busy; stop the program that has it, or if that is gpsd, read gpsd://localhost")
	case code == serial.InvalidSpeed || strings.Contains(err.Error(), "speed"):
		return message.Usagef("the port cannot run at that baud rate")
	case code == serial.InvalidSerialPort:
		return ErrNotSerial
	}
	return err
}
