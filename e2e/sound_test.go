//go:build unix

package e2e_test

import (
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fix99/internal/site/sitetest"
)

func TestTheSoundGuideFindsTheOwl(t *testing.T) {
	t.Parallel()
	out := runBlocks(t, "docs/sound.md")
	if strings.Count(out, "inside the interval") != 2 || strings.Count(out, " ± 0.") < 4 || strings.Contains(out, "speaker:") {
		t.Errorf("want two intervals of under a metre around the owl:\n%s", out)
	}
}

// freeClocks writes a drone's log in DW1000 ticks, in which a counter wraps and a sensor reboots.
func freeClocks(t *testing.T, dir string) []string {
	t.Helper()
	n := sitetest.Hall(1)
	n.Duration, n.Reboots = 25, map[int]float64{2: 10}
	return []string{put(t, dir, "drone.csv", n.Table(n.Rows(), false, true)), "--sync", "--anchors", put(t, dir, "anchors.csv", n.Anchors())}
}

// sounds writes a log whose sources are forgotten while the wave speed is being learnt.
func sounds(t *testing.T, dir string) []string {
	t.Helper()
	return []string{put(t, dir, "sounds.csv", sitetest.Meadow(1, 6, 60, 0.6).Table()), "--wave-speed", "343", "--forget-after", "5m"}
}

func TestLiveFreeClocksAreReplayedExactly(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	args, log, recording := freeClocks(t, dir), filepath.Join(dir, "log.jsonl"), filepath.Join(dir, "raw.f99")
	rows := strings.SplitAfter(contents(args[0]), "\n")
	// The second session goes on with the first's clocks.
	for _, part := range [][]string{rows[1:2000], rows[2000:]} {
		address, accept := listenTCP(t)
		text, before := rows[0]+strings.Join(part, ""), size(recording)
		p := start(t, slices.Concat([]string{"run", "tcp://" + address, "--output", log, "--record", recording, "--resume"}, args[1:])...)
		send(t, accept(), text)
		p.until("its recording", func() bool { return size(recording) > before+int64(len(text)) })
		p.stop(syscall.SIGTERM, 0)
	}
	live := withoutFinals(contents(log))
	if reports := strings.Count(live, `"position"`); reports < 20 {
		t.Errorf("%d positions in 25 s", reports)
	}
	sameLog(t, "live", live, withoutFinals(output(t, "run", recording)))
}
