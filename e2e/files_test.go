//go:build unix

package e2e_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestASecondRunIsLockedOut(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	log, recording := filepath.Join(dir, "log.jsonl"), filepath.Join(dir, "raw.f99")
	for range 2 { // the second time, the first run has resumed
		before := len(contents(log))
		p, conn := listenUDP(t, "--output", log, "--record", recording, "--resume", "--every", "100ms")
		send(t, conn, roomSeconds(t, 1)...)
		p.until("a report", func() bool { return len(contents(log)) > before })
		for _, flags := range [][]string{{"--output", log}, {"--record", recording, "--resume"}} {
			second := start(t, append([]string{"run", "udp://127.0.0.1:0"}, flags...)...)
			if second.wait(1); !strings.Contains(second.stderr.String(), "another fix99") {
				t.Errorf("with %v, stderr has %q", flags, &second.stderr)
			}
		}
		p.stop(syscall.SIGTERM, 0)
	}
	if r := lastReport(t, output(t, "run", recording)); r.Skipped > 0 || r.Position == nil {
		t.Errorf("the recording gives %+v", r)
	}
}

// A limit on the size of files stands in for the disk: it too takes part of a write.
func TestFullDiskLeavesWholeLines(t *testing.T) {
	t.Parallel()
	for name, command := range map[string]string{
		"log.jsonl":   "run ../testdata/ranges.csv --every 100ms -o",
		"piped.jsonl": "run ../testdata/ranges.csv --every 100ms >",
		"ranges.csv":  "simulate room -o",
		"map.geojson": "run ../testdata/receiver.nmea --speed 1e6 -o",
	} {
		path := filepath.Join(t.TempDir(), name)
		message, err := exec.Command("bash", "-c", `ulimit -f 20; exec "$0" `+command+` "$1"`, binary, path).CombinedOutput()
		got := contents(path)
		if err == nil || !strings.Contains(string(message), "too large") || len(got) < 10_000 || !strings.HasSuffix(got, "\n") {
			t.Errorf("%s: %v, %s; its %d bytes end in %q", name, err, message, len(got), got[max(len(got)-40, 0):])
		}
		if name == "map.geojson" && !json.Valid([]byte(got)) {
			t.Errorf("%s is no whole document", name)
		}
	}
}

// The unit in docs/logging.md restarts on status 1, and not on 0 or 2.
func TestASpentDurationEndsRestarts(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ seconds, first, later int }{{1, 0, 0}, {0, 1, 2}} {
		dir := t.TempDir()
		log := filepath.Join(dir, "log.jsonl")
		flags := []string{"--duration", "1500ms", "--output", log, "--record", filepath.Join(dir, "raw.f99"), "--resume"}
		p, conn := listenUDP(t, flags...)
		send(t, conn, roomSeconds(t, 1)[:c.seconds]...)
		p.wait(c.first)
		want := contents(log)

		again := start(t, append([]string{"run", "udp://127.0.0.1:0"}, flags...)...)
		again.wait(c.later)
		if got := contents(log); got != want || want == "" || !strings.Contains(again.stderr.String(), "already") {
			t.Errorf("the log was\n%sand is\n%sstderr: %s", want, got, &again.stderr)
		}
		must(t, os.Remove(log))
		start(t, append([]string{"run", "udp://127.0.0.1:0"}, flags...)...).wait(c.later)
		if !lastReport(t, contents(log)).Final {
			t.Error("a new log does not get the result")
		}
	}
}
