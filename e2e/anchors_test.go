//go:build unix

package e2e_test

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const boardsWalk = "../testdata/boards/walk.csv"

func writeTemp(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestAnchorsReportsOnlyThoseFound(t *testing.T) {
	t.Parallel()
	known := writeTemp(t, "known.csv", "sensor,x,y\na1,10,10\nA2,16.4,10\nA03,,\nA9,,\n")
	found := filepath.Join(t.TempDir(), "found.csv")
	p := start(t, "anchors", "--anchors", known, "--format", "jsonl", "--output", found, boardsWalk)
	out := p.wait(0)
	if strings.Count(out, "\n") != 1 || !strings.Contains(out, `"source":"A03","state":"ambiguous","final":true`) {
		t.Errorf("two known anchors leave one ambiguous report, but got %s", out)
	}
	if !strings.Contains(p.stderr.String(), `"A9" is not found`) || !strings.HasPrefix(contents(found), "sensor,x,y,position_sigma\na1,10.0000,10.0000,0.0000\n") {
		t.Errorf("the messages are %q, and the file %q", p.stderr.String(), contents(found))
	}
	// A run needs every position, and takes the stated uncertainty of each.
	start(t, "run", "--anchors", known, "../testdata/boards/spot.csv").wait(1)
	if text := start(t, "run", "--anchors", found, "--every", "0", "--format", "text", "../testdata/boards/spot.csv").wait(0); strings.Contains(text, "± 0.") {
		t.Errorf("an ambiguous anchor leaves a tight interval:\n%s", text)
	}
}

func TestAnchorsLeavesAnotherFileAlone(t *testing.T) {
	t.Parallel()
	const text = "sensor,x,y\nA1,1,2\n"
	measured := writeTemp(t, "anchors.csv", text)
	if start(t, "anchors", "--output", measured, boardsWalk).wait(2); contents(measured) != text {
		t.Errorf("the file holds %q", contents(measured))
	}
}

func TestLiveAnchorsStopWhenThereIsEnough(t *testing.T) {
	t.Parallel()
	for _, interrupt := range []bool{false, true} {
		address, accept := listenTCP(t)
		record := filepath.Join(t.TempDir(), "walk.f99")
		p := start(t, "anchors", "--until", "1", "--record", record, "tcp://"+address)
		send(t, accept(), contents(boardsWalk))
		if interrupt {
			p.until("the recording", func() bool { return strings.Contains(contents(record), "49.75,A3") })
			must(t, p.cmd.Process.Signal(syscall.SIGINT))
		}
		if table := p.wait(0); !strings.Contains(table, "A2  6.3") {
			t.Errorf("the table is\n%s", table)
		}
	}
}
