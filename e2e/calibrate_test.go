//go:build unix

package e2e_test

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
)

func TestTheUWBGuideNarrowsTheInterval(t *testing.T) {
	t.Parallel()
	out := runBlocks(t, "docs/uwb.md")
	var widths []float64
	for _, match := range regexp.MustCompile(`(?m)^ +x +\S+ ± (\S+) m`).FindAllStringSubmatch(out, -1) {
		width, err := strconv.ParseFloat(match[1], 64)
		must(t, err)
		widths = append(widths, width)
	}
	if len(widths) != 3 || widths[0] > 1 || 10*widths[2] > widths[1] || strings.Count(out, "inside the interval") != 3 {
		t.Errorf("want three intervals around the truth, the last a tenth as wide as the one before:\n%s", out)
	}
}

func TestALiveCalibrationShowsProgressAndStops(t *testing.T) {
	t.Parallel()
	data, site := roomSeconds(t, 11), filepath.Join(t.TempDir(), "site.json")
	address, accept := listenTCP(t)
	screen, terminal, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { _, _ = terminal.Close(), screen.Close() })
	p := prepare(t, "calibrate", "--at", "4.2,3.1,1.2", "--output", site, "tcp://"+address)
	p.cmd.Stderr = terminal
	go func() { _, _ = io.Copy(&p.stderr, screen) }()
	p.start()
	conn := accept()

	send(t, conn, data[:5]...)
	p.until("progress", func() bool { return strings.Contains(p.stderr.String(), " 49% 400 measurements") })
	send(t, conn, strings.Join(data[5:], ""))
	if summary := p.wait(0); !strings.HasPrefix(summary, "1 place, 8 sensors") || !strings.Contains(contents(site), `"4.2,3.1,1.2"`) {
		t.Errorf("the summary is %q, and the file %.200q", summary, contents(site))
	}
}

func TestAnInterruptedCalibrationWritesNothing(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	address, accept := listenTCP(t)
	p := start(t, "calibrate", "--at", "4.2,3.1,1.2", "--output", filepath.Join(folder, "site.json"), "tcp://"+address)
	send(t, accept(), roomSeconds(t, 1)...)
	p.stop(syscall.SIGINT, 1)
	if left, err := os.ReadDir(folder); len(left) > 0 || err != nil {
		t.Errorf("the folder holds %v (%v)", left, err)
	}
}
