//go:build integration && unix

package e2e_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// receiverLog writes two minutes of fixes that scatter by some decimetres about
// 48°30′N 2°15′E, 100 m above a sea level that is 47 m above the ellipsoid.
func receiverLog(t *testing.T) string {
	t.Helper()
	var log strings.Builder
	for i := range 120 {
		clock := fmt.Sprintf("10%02d%02d.00", i/60, i%60)
		sin, cos := math.Sincos(2.4 * float64(i))
		place := fmt.Sprintf("%010.5f,N,%011.5f,E", 4830.00001+0.0002*(1+sin), 215.00001+0.0002*(1+cos))
		for _, body := range []string{
			fmt.Sprintf("GPRMC,%s,A,%s,0.0,0.0,050126,,,A", clock, place),
			fmt.Sprintf("GPGGA,%s,%s,1,09,0.9,%.1f,M,47.0,M,,", clock, place, 100+0.5*sin*cos),
		} {
			var sum byte
			for _, c := range []byte(body) {
				sum ^= c
			}
			fmt.Fprintf(&log, "$%s*%02X\r\n", body, sum)
		}
	}
	path := filepath.Join(t.TempDir(), "receiver.nmea")
	must(t, os.WriteFile(path, []byte(log.String()), 0o600))
	return path
}

// daemon starts one of gpsd's programs with a free port after the given flag,
// and returns a connection to that port.
func daemon(t *testing.T, program, portFlag string, args ...string) net.Conn {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	address := listener.Addr().String()
	must(t, listener.Close())
	_, port, _ := net.SplitHostPort(address)

	p := &process{t: t, cmd: exec.Command(program, append([]string{portFlag, port}, args...)...), exited: make(chan struct{})}
	p.cmd.Env = append(os.Environ(), "TMPDIR="+t.TempDir())
	p.cmd.Stderr, p.cmd.SysProcAttr = &p.stderr, &syscall.SysProcAttr{Setpgid: true}
	p.start()
	t.Cleanup(func() { _ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) })
	var conn net.Conn
	p.until(program+" to listen", func() bool {
		conn, err = net.Dial("tcp", address)
		return err == nil
	})
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func TestReadsFromGpsd(t *testing.T) {
	t.Parallel()
	gpsd := daemon(t, "gpsfake", "-P", "-q", "-n", "-c", "0.05", receiverLog(t))
	p := start(t, "run", "gpsd://"+gpsd.RemoteAddr().String())
	p.await("twenty seconds of fixes", func(r report) bool { return r.Position != nil && r.Elapsed >= 20 })
	got := lastReport(t, p.stop(syscall.SIGTERM, 0)).Position
	if math.Abs(got.Lat-48.5) > 1e-5 || math.Abs(got.Lon-2.25) > 1e-5 || math.Abs(got.Height-147) > 0.5 {
		t.Errorf("got %+v", got)
	}
}

func TestGpsdAcceptsTheNMEAFormat(t *testing.T) {
	t.Parallel()
	log, feed := receiverLog(t), freeUDP(t)
	want, sentences := lastReport(t, output(t, "run", log)), output(t, "run", log, "--format", "nmea", "--every", "0")
	if !strings.Contains(sentences, ",E,1,09,") {
		t.Errorf("the receiver's nine satellites are not in %s", sentences)
	}
	gpsd := daemon(t, "gpsd", "-S", "-N", "-n", "udp://"+feed)
	send(t, gpsd, `?WATCH={"enable":true,"json":true}`+"\n")
	device, err := net.Dial("udp", feed)
	must(t, err)
	go func() {
		defer func() { _ = device.Close() }()
		for ; t.Context().Err() == nil; time.Sleep(100 * time.Millisecond) {
			_, _ = device.Write([]byte(sentences)) // refused until gpsd has opened the port
		}
	}()

	must(t, gpsd.SetReadDeadline(time.Now().Add(patience)))
	lines := bufio.NewScanner(gpsd)
	for fix, noise := false, false; !fix || !noise; {
		if !lines.Scan() {
			t.Fatalf("gpsd gave a fix: %v, its errors: %v; %v", fix, noise, lines.Err())
		}
		var m struct {
			Class, Time      string
			Lat, Lon, AltHAE float64
			Mode             int
		}
		must(t, json.Unmarshal(lines.Bytes(), &m))
		switch p := want.Position; {
		case m.Class == "TPV" && m.Lat != 0 && m.Time != "":
			fix = true
			if m.Mode != 3 || math.Abs(m.Lat-p.Lat) > 1e-8 || math.Abs(m.Lon-p.Lon) > 1e-8 || math.Abs(m.AltHAE-p.Height) > 0.002 || m.Time != "2026-01-05T10:01:59.000Z" {
				t.Fatalf("gpsd has %s, want %+v", lines.Text(), p)
			}
		case m.Class == "GST":
			noise = true
			if math.Abs(2.5758*m.Lat-want.Interval["north"].HalfWidth) > 0.005 {
				t.Fatalf("gpsd has %s, want %+v", lines.Text(), want.Interval)
			}
		}
	}
}

func TestGpsdsDevicesStayApart(t *testing.T) {
	t.Parallel()
	gpsd := "gpsd://" + daemon(t, "gpsfake", "-P", "-q", "-n", "-c", "0.02", receiverLog(t), receiverLog(t)).RemoteAddr().String()
	p, sources := start(t, "run", gpsd), map[string]bool{}
	p.until("positions of two sources", func() bool {
		for _, r := range parseReports(t, p.stdout.String()) {
			if r.Position != nil {
				sources[r.Source] = true
			}
		}
		return len(sources) == 2
	})
	p.stop(syscall.SIGTERM, 0)

	p = start(t, "run", gpsd+"/dev/typo")
	p.wait(1)
	if said := p.stderr.String(); !strings.Contains(said, "No such device") || strings.Contains(said, "connected") {
		t.Errorf("an unknown device gave %q", said)
	}
}
