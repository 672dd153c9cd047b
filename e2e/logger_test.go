//go:build unix

package e2e_test

import (
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
)

func TestSignalsWriteTheFinalReport(t *testing.T) {
	t.Parallel()
	data := roomSeconds(t, 2)
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		p := prepare(t, "run", "-")
		stdin, err := p.cmd.StdinPipe()
		must(t, err)
		p.start()
		send(t, stdin, data...)
		p.await("a report while the pipe is open", holds(1))
		time.Sleep(200 * time.Millisecond) // for the rest of the pipe to be read
		inRoom(t, lastReport(t, p.stop(signal, 0)), 160)
	}
}

func TestSignalBeforeAnyDataIsNoResult(t *testing.T) {
	t.Parallel()
	p, _ := listenUDP(t)
	if r := lastReport(t, p.stop(syscall.SIGTERM, 1)); !r.Final || r.Position != nil {
		t.Errorf("got %+v, want a final report with no position", r)
	}
}

func TestSignalEndsAPacedFile(t *testing.T) {
	t.Parallel()
	p := start(t, "demo", "room", "--speed", "1", "--every", "100ms")
	p.await("a position", func(r report) bool { return r.Position != nil })
	if r := lastReport(t, p.stop(syscall.SIGTERM, 0)); !r.Final || r.Elapsed > patience.Seconds() {
		t.Errorf("got %+v, want a final report of what had been played", r)
	}
}

func TestHangupReopensTheLog(t *testing.T) {
	t.Parallel()
	data, log := roomSeconds(t, 4), filepath.Join(t.TempDir(), "log.csv")
	p, conn := listenUDP(t, "--output", log, "--every", "100ms")
	send(t, conn, data[:2]...)
	p.until("the first reports", func() bool { return strings.Contains(contents(log), ",false,160,") })
	must(t, os.Rename(log, log+".1"))
	must(t, p.cmd.Process.Signal(syscall.SIGHUP))
	p.until("a new log", func() bool { _, err := os.Stat(log); return err == nil })
	send(t, conn, data[2:]...)
	p.until("the later reports", func() bool { return strings.Contains(contents(log), ",false,320,") })
	p.stop(syscall.SIGTERM, 0)

	old, fresh := contents(log+".1"), contents(log)
	if !strings.HasPrefix(fresh, "elapsed,") || !strings.Contains(fresh, ",true,320,") || strings.Contains(old, ",false,168,") {
		t.Errorf("old log:\n%s\nnew log:\n%s", old, fresh)
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	t.Parallel()
	reader, writer, err := os.Pipe()
	must(t, err)
	p := prepare(t, "demo", "--every", "10ms")
	p.cmd.Stdout = writer
	p.start()
	must(t, writer.Close())
	_, err = reader.Read(make([]byte, 1))
	must(t, err)
	must(t, reader.Close())
	if p.wait(0); p.stderr.String() != "" {
		t.Errorf("stderr has %q", &p.stderr)
	}
}

func TestFullDiskIsAFailure(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("this system has no /dev/full")
	}
	p := start(t, "demo", "--output", "/dev/full")
	if p.wait(1); !strings.Contains(p.stderr.String(), "no space left") {
		t.Errorf("stderr has %q", &p.stderr)
	}
}

func TestResumeAfterKillEndsAsAnUnbrokenRun(t *testing.T) {
	t.Parallel()
	data, dir := roomSeconds(t, 6), t.TempDir()
	recording, whole := filepath.Join(dir, "survey.f99"), filepath.Join(dir, "whole.jsonl")
	flags := []string{"--record", recording, "--resume", "--every", "100ms"}

	p, conn := listenUDP(t, flags...)
	send(t, conn, data[:3]...)
	p.await("the first half", holds(240))
	time.Sleep(time.Second) // what a recording may lose
	p.kill()
	must(t, os.Truncate(recording, int64(len(contents(recording))-3))) // as if in mid-write

	p, conn = listenUDP(t, flags...)
	send(t, conn, data[3:]...)
	p.await("the second half", holds(480))
	log := p.stop(syscall.SIGTERM, 0)
	if !strings.Contains(p.stderr.String(), "cut off") || strings.Count(p.stderr.String(), "listening") != 1 {
		t.Errorf("want word of the torn end and of this run's port alone, got %q", &p.stderr)
	}
	if first := parseReports(t, log)[0]; first.N < 240 {
		t.Errorf("the resumed run repeats an old report: %+v", first)
	}
	if replayed := output(t, "run", recording); !strings.HasSuffix(replayed, log) {
		t.Errorf("the replay does not end as the resumed run:\n%s\nresumed:\n%s", replayed, log)
	}
	must(t, os.WriteFile(whole, []byte(strings.Join(data, "")), 0o600))
	got, want := lastReport(t, log), lastReport(t, output(t, "run", whole))
	if inRoom(t, got, 480); *got.Position != *want.Position || !reflect.DeepEqual(got.Interval, want.Interval) {
		t.Errorf("resumed %+v %+v, unbroken %+v %+v", got.Position, got.Interval, want.Position, want.Interval)
	}
}

func TestProgressBarOnATerminal(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "room.csv")
	output(t, "simulate", "room", "-o", file)
	master, terminal, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { _, _ = terminal.Close(), master.Close() })
	p := prepare(t, "run", file, "--speed", "20", "--every", "0")
	p.cmd.Stderr = terminal
	go func() { _, _ = io.Copy(&p.stderr, master) }()
	p.start().until("the bar", func() bool { return strings.Contains(p.stderr.String(), "%") })
	if reports := parseReports(t, p.stop(os.Interrupt, 0)); len(reports) != 1 {
		t.Errorf("stdout has %d lines, want the final report alone", len(reports))
	}
	p.until("the bar to be wiped", func() bool { return strings.HasSuffix(p.stderr.String(), " \r") })
}

// Every later release must open this recording, of 80 rows of the room scenario
// over UDP with --confidence 0.95. Never make it again.
func TestARecordingOfVersion1Opens(t *testing.T) {
	log := output(t, "run", filepath.Join("testdata", "version1.f99"))
	r := lastReport(t, log)
	r.near(t, 4.2, 3.1, 1.2, 0.3)
	if r.N != 80 || !strings.Contains(log, `"confidence":0.95`) {
		t.Errorf("got %s", log)
	}
}
