//go:build unix

package e2e_test

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestSmoothGivesTheSameFromAFileAPipeAndARecording(t *testing.T) {
	ranges := output(t, "simulate", "moving", "--n", "4000", "--tags", "2")
	file, recording := writeTemp(t, "ranges.csv", ranges), filepath.Join(t.TempDir(), "ranges.f99")
	live, want := output(t, "run", file, "--record", recording), output(t, "run", "--smooth", file)
	if live == want || strings.Count(live, "\n") != strings.Count(want, "\n") {
		t.Errorf("smoothed:\n%s\nlive:\n%s", want, live)
	}
	piped := prepare(t, "run", "--smooth", "-")
	piped.cmd.Stdin = strings.NewReader(ranges)
	sameLog(t, "a pipe", piped.start().wait(0), want)
	sameLog(t, "a recording", output(t, "run", "--smooth", recording), want)
}

func TestSmoothRefusesALiveInput(t *testing.T) {
	p := start(t, "run", "--smooth", "udp://"+freeUDP(t))
	if p.wait(2); !strings.Contains(p.stderr.String(), "--record") {
		t.Errorf("no advice to record in %q", p.stderr.String())
	}
}
