package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"fix99/pseudorange"
)

// watch is a run in the background. Its log has a line for each call of the handler.
type watch struct {
	t      *testing.T
	stop   func() error
	mu     sync.Mutex
	log    []string
	status Status
	read   int // how much of the log has been awaited
}

func (w *watch) handler(r *Reader) Handler {
	add := func(line string) error {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.log, w.status = append(w.log, line), r.Status()
		return nil
	}
	return Handler{
		Epoch:  func(e *pseudorange.Epoch) error { return add("epoch " + describe(e)) },
		Notice: func(n Notice) { _ = add("notice " + n.Text) },
		Tick: func(t Tick) error {
			skipped, dropped := r.Lost()
			return add(fmt.Sprintf("tick %v down=%v skipped=%d dropped=%d", t.Now, t.Down, skipped, dropped))
		},
	}
}

func start(t *testing.T, o Options, inputs ...string) *watch {
	t.Helper()
	r, err := Open(inputs, o)
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	w, done := &watch{t: t}, make(chan error, 1)
	go func() { done <- errors.Join(r.Run(ctx, w.handler(r)), r.Close()) }()
	w.stop = sync.OnceValue(func() error { cancel(); return <-done })
	t.Cleanup(func() { _ = w.stop() })
	return w
}

// await returns the next line of the log that holds text.
func (w *watch) await(text string) string {
	w.t.Helper()
	for deadline := time.Now().Add(15 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		w.mu.Lock()
		log := w.log
		w.mu.Unlock()
		for w.read < len(log) {
			if w.read++; strings.Contains(log[w.read-1], text) {
				return log[w.read-1]
			}
		}
		if time.Now().After(deadline) {
			w.t.Fatalf("no %q in\n%s", text, strings.Join(w.without("tick"), "\n"))
		}
	}
}

func (w *watch) without(kinds ...string) (lines []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, line := range w.log {
		if kind, rest, _ := strings.Cut(line, " "); !slices.Contains(kinds, kind) {
			lines = append(lines, rest)
		}
	}
	return lines
}

// epochs stops the run and returns them.
func (w *watch) epochs() []string {
	w.t.Helper()
	must(w.t, w.stop())
	return w.without("tick", "notice")
}

// sender returns a function that sends datagrams from a port of its own.
func sender(t *testing.T, address string) func(...string) {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "udp", address)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return func(datagrams ...string) {
		for _, d := range datagrams {
			send(t, conn, d)
		}
	}
}

func send(t *testing.T, w io.Writer, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	must(t, err)
}

func (w *watch) address() string {
	w.t.Helper()
	return strings.TrimSuffix(strings.Fields(w.await("listening on"))[3], ",")
}

func TestUDP(t *testing.T) {
	t.Parallel()
	w := start(t, Options{}, "udp://:0")
	address := w.address()
	mentions(t, w.without("tick"), "listening on 127.0.0.1:")
	mentions(t, w.without("tick"), "udp://0.0.0.0:")

	a, b, c, d := sender(t, address), sender(t, address), sender(t, address), sender(t, address)
	a("time,sensor,x,y,range\n1,A,0,0,1\n2,A,0,0,1.")              // cuts lines anywhere
	b("2,B,0,0,2", "1,B,0,0,2")                                    // has no header and no line ends
	c(`{"time":1,"sensor":"C","x":0,`)                             // cuts an object
	d("1,D,0,0,4\n2,D,0,0,4", "3,D,0,0,4\n3,D,0,0,NaN\n3,E,0,0,5") // leaves out the last line end
	a("5\n3,A,0", ",0,1\n")
	c(`"y":0,"range":3}`, `{"time":2,"sensor":"C","x":0,"y":0,"range":3}`)
	w.await("E(0 0 0)=5")
	sameLines(t, w.epochs(),
		"1s: A(0 0 0)=1 B(0 0 0)=2 D(0 0 0)=4 C(0 0 0)=3",
		"2s: B(0 0 0)=2 D(0 0 0)=4 A(0 0 0)=1.5 C(0 0 0)=3",
		"3s: D(0 0 0)=4 A(0 0 0)=1 E(0 0 0)=5")
	if in := w.status.Inputs[0]; in.Skipped != 1 || in.Measurements != 11 || in.Format != "table" {
		t.Errorf("got %+v", in)
	}
}

func TestUDPAllow(t *testing.T) {
	t.Parallel()
	w := start(t, Options{Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.2/32")}}, "udp://127.0.0.1:0")
	address := w.address()
	sender(t, address)(cleanTable, cleanTable)
	w.await("dropped=2")
	_, err := Open([]string{"udp://" + address}, Options{})
	mentions(t, err, "already in use")
	mentions(t, w.stop(), "every datagram was dropped: sender not allowed")
}

func TestJunkOnALinkDoesNotEndTheRun(t *testing.T) {
	t.Parallel()
	w := start(t, Options{}, "udp://:0")
	to := sender(t, w.address())
	to("hello\n")
	w.await("unknown format")
	to(strings.Repeat("\xfe\x01", 5000), "0A1B[0.00,0.00,2.10]=3.05")
	before := time.Now().Add(-time.Minute)
	stamp, err := time.Parse(time.RFC3339, strings.TrimSuffix(strings.Fields(w.await("0A1B(0 0 2.1)=3.05"))[1], ":"))
	if err != nil || stamp.Before(before) {
		t.Errorf("the line is stamped %v, %v; want its time of arrival", stamp, err)
	}
	w.await("skipped=2")
}

func TestRowsWithoutAHeaderAreNamedAndCounted(t *testing.T) {
	t.Parallel()
	w := start(t, Options{}, "udp://:0")
	to := sender(t, w.address())
	to("1,0,0,1\n")
	w.await("a table needs a header")
	to("time,x,y,range\n2,0,0,2\n")
	w.await("skipped=1")
	sameLines(t, w.epochs(), "2s: (0 0 0)=2")
}

// A listener that starts late hears rows first, and must not take them for the start of the header.
func TestALateHeaderAmongDatagramsWithoutLineEnds(t *testing.T) {
	t.Parallel()
	for _, early := range []int{3, 100} {
		w := start(t, Options{}, "udp://:0")
		to := sender(t, w.address())
		to(slices.Repeat([]string{"1,0.25,0.25,1." + strings.Repeat("0", 40)}, early)...)
		to("time,x,y,range", "2,0,0,2", "junk", "3,0,0,3")
		w.await(fmt.Sprintf("skipped=%d ", early+1))
		sameLines(t, w.epochs(), "2s: (0 0 0)=2", "3s: (0 0 0)=3")
	}
}

func listen(t *testing.T) (address string, accept func() net.Conn) {
	t.Helper()
	l, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = l.Close() })
	return l.Addr().String(), func() net.Conn {
		conn, err := l.Accept()
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
}

func TestTCPReconnects(t *testing.T) {
	t.Parallel()
	address, accept := listen(t)
	w := start(t, Options{}, "tcp://"+address)
	conn := accept()
	send(t, conn, "time,x,y,range\n1,0,0,1\n2,0,0,12")
	must(t, conn.Close())
	w.await("the other end closed the connection; trying again")
	send(t, accept(), "3,0,0,3\n")
	w.await("=3")
	sameLines(t, w.epochs(), "1s: (0 0 0)=1", "3s: (0 0 0)=3")
}

func TestAPipeThatWaitsReleasesItsEpochs(t *testing.T) {
	t.Parallel()
	out, in, err := os.Pipe()
	must(t, err)
	defer func() { _ = in.Close() }()
	w := start(t, Options{Stdin: out}, "-")
	send(t, in, "x,y,range\n0,0,1\n0,0,2")
	w.await("epoch 0s")
	sameLines(t, w.epochs(), "0s: (0 0 0)=1")
}

func TestWrongAddresses(t *testing.T) {
	for _, arg := range []string{"udp://", "tcp://localhost", "tcp://localhost:99999", "ftp://localhost:21", "serial://", "serial:///dev/x?baud=fast"} {
		if _, err := Open([]string{arg}, Options{}); !errors.Is(err, ErrUsage) || !strings.HasPrefix(err.Error(), arg+": ") {
			t.Errorf("%s gave %v", arg, err)
		}
	}
	_, err := Open([]string{"tcp://me:se/c@ret%@localhost:x"}, Options{})
	mentions(t, err, "tcp://me@localhost:x: ")
	path := tempFile(t, "log", cleanTable)
	mentions(t, readInputs(t, Options{}, path, path).err, "given twice")
	mentions(t, readInputs(t, Options{}, path+"x").err, "logx: ")
	mentions(t, readInputs(t, Options{}, t.TempDir()).err, "this is a folder")
}

func TestACasterThatHangsUpIsNotAskedAgainAtOnce(t *testing.T) {
	t.Parallel()
	address, accept := listen(t)
	start(t, Options{}, "ntrip://"+address+"/M")
	conn := accept()
	served := time.Now()
	send(t, conn, "ICY 200 OK\r\n\r\n\xd3\x00\x00\x47\xea\x4b")
	_, err := conn.Read(make([]byte, 1024))
	must(t, errors.Join(err, conn.Close()))
	accept()
	if waited := time.Since(served); waited < time.Second {
		t.Errorf("the next request came after %v", waited)
	}
}
