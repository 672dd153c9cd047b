package e2e_test

import (
	"bytes"
	"encoding/json"
	"math"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience is how long a test waits for what should happen within seconds.
const patience = 30 * time.Second

// report is the part of a JSON report that the tests read.
type report struct {
	Elapsed, Silence  float64
	Source, State     string
	Final             bool
	N                 int
	Skipped, Dropped  int
	Waiting, Solution string
	Zones             map[string]string
	Alarm             bool
	Position          *struct{ X, Y, Z, Lat, Lon, Height float64 }
	Interval          map[string]struct {
		HalfWidth float64 `json:"half_width"`
	}
}

// near fails unless the report's position is within a distance of a point.
func (r report) near(t *testing.T, x, y, z, distance float64) {
	t.Helper()
	if p := r.Position; p == nil || math.Hypot(math.Hypot(p.X-x, p.Y-y), p.Z-z) > distance {
		t.Fatalf("position %+v is not within %v m of %v, %v, %v", p, distance, x, y, z)
	}
}

// parseReports reads the whole lines of a log.
func parseReports(t *testing.T, log string) (reports []report) {
	t.Helper()
	for line := range strings.Lines(log[:strings.LastIndexByte(log, '\n')+1]) {
		var r report
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		reports = append(reports, r)
	}
	return reports
}

// lastReport returns the last report of a log, or the zero value.
func lastReport(t *testing.T, log string) (last report) {
	t.Helper()
	if reports := parseReports(t, log); len(reports) > 0 {
		return reports[len(reports)-1]
	}
	return last
}

// capture collects what a process writes, and can be read meanwhile.
type capture struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (c *capture) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.buffer.Write(p)
}

func (c *capture) String() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.buffer.String()
}

// process is a running fix99. It is killed when its test ends.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr capture
	exited         chan struct{}
}

// prepare returns a process that has yet to be started.
func prepare(t *testing.T, args ...string) *process {
	p := &process{t: t, cmd: exec.Command(binary, args...), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	return p
}

func (p *process) start() *process {
	p.t.Helper()
	must(p.t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the status is in ProcessState
		close(p.exited)
	}()
	p.t.Cleanup(p.kill)
	return p
}

func start(t *testing.T, args ...string) *process {
	t.Helper()
	return prepare(t, args...).start()
}

// output runs fix99 to a successful end and returns its standard output.
func output(t *testing.T, args ...string) string {
	t.Helper()
	return start(t, args...).wait(0)
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// wait expects an exit status, and returns the standard output.
func (p *process) wait(status int) string {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("%v did not end\n%s", p.cmd.Args[1:], &p.stderr)
	}
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("%v: %v, want status %d\n%s", p.cmd.Args[1:], p.cmd.ProcessState, status, &p.stderr)
	}
	return p.stdout.String()
}

// stop sends a signal, expects an exit status, and returns the standard output.
func (p *process) stop(signal os.Signal, status int) string {
	p.t.Helper()
	must(p.t, p.cmd.Process.Signal(signal))
	return p.wait(status)
}

// until polls a condition.
func (p *process) until(what string, holds func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			out := p.stdout.String()
			p.t.Fatalf("waited in vain for %s\nstdout ends: %s\nstderr: %s", what, out[max(len(out)-1500, 0):], &p.stderr)
		}
	}
}

// await waits until the latest report on standard output meets a condition.
func (p *process) await(what string, meets func(report) bool) (r report) {
	p.t.Helper()
	p.until(what, func() bool {
		r = lastReport(p.t, p.stdout.String())
		return meets(r)
	})
	return r
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// contents returns a file's text, which is empty if it does not exist.
func contents(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

// freeUDP returns an address on loopback at which nothing listens.
func freeUDP(t *testing.T) string {
	t.Helper()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	must(t, conn.Close())
	return conn.LocalAddr().String()
}
