//go:build unix

package e2e_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// corners is a table of four anchors, moved along x.
func corners(shift float64) string {
	return fmt.Sprintf("sensor,x,y\nA,%v,0\nB,%v,0\nC,%[2]v,8\nD,%[1]v,8\n", shift, 10+shift)
}

// ranges returns rows of time,source,sensor,range from a tag at x, 4 to those anchors.
func ranges(random *rand.Rand, second float64, tag string, x, shift float64) (rows string) {
	for i, at := range [][2]float64{{0, 0}, {10, 0}, {10, 8}, {0, 8}} {
		rows += fmt.Sprintf("%.1f,%s,%c,%.3f\n", second, tag, 'A'+i, math.Hypot(at[0]+shift-x, at[1]-4)+0.03*random.NormFloat64())
	}
	return rows
}

const rangesHeader = "time,source,sensor,range\n"

func put(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// visitors writes logs of tags that come and go, with a damaged row now and then.
func visitors(t *testing.T, dir string, logs int) (args []string) {
	t.Helper()
	random, texts := rand.New(rand.NewPCG(1, 1)), make([]strings.Builder, logs)
	for step := range 1200 {
		for k := range 3 {
			text := &texts[k%logs]
			text.WriteString(ranges(random, float64(step)/2, fmt.Sprint("tag", k, "-", (step+20*k)/100), float64(2+k), 0))
			if random.IntN(200) == 0 {
				text.WriteString("1,2\n")
			}
		}
	}
	for i := range texts {
		args = append(args, put(t, dir, fmt.Sprint(i, ".csv"), rangesHeader+texts[i].String()))
	}
	return append(args, "--forget-after", "20s", "--anchors", put(t, dir, "anchors.csv", corners(0)))
}

// drive writes the fixes of a receiver that goes north.
func drive(t *testing.T, dir string) []string {
	t.Helper()
	var text strings.Builder
	text.WriteString("time,lat,lon,height\n")
	for second := range 3000 {
		fmt.Fprintf(&text, "%d,%.7f,11.0,500\n", 1750000000+second, 48+2e-5*float64(second))
	}
	return []string{put(t, dir, "drive.csv", text.String()), "--every", "10s"}
}

func size(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// interrupt runs a command until one of two files has so many bytes, and stops it
// by a signal or, without one, as a full disk does.
func interrupt(t *testing.T, args []string, signal os.Signal, bytes int64, files ...string) {
	t.Helper()
	p := prepare(t, args...)
	if signal == nil {
		p.cmd = exec.Command("sh", append([]string{"-c", fmt.Sprintf(`ulimit -f %d; exec "$0" "$@"`, bytes/512+1), binary}, args...)...)
	}
	for p.start(); ; time.Sleep(100 * time.Microsecond) {
		select {
		case <-p.exited:
			return
		default:
		}
		if signal != nil && max(size(files[0]), size(files[1])) >= bytes {
			_ = p.cmd.Process.Signal(signal) // it may have ended
			<-p.exited
		}
	}
}

func TestInterruptedRunsWriteWhatAnUnbrokenOneDoes(t *testing.T) {
	t.Parallel()
	for name, inputs := range map[string][]string{
		"dense.jsonl":   append(visitors(t, t.TempDir(), 1), "--every", "2s"),
		"sparse.txt":    append(visitors(t, t.TempDir(), 1), "--every", "20s"), // the recording fills the disk first
		"merged.csv":    append(visitors(t, t.TempDir(), 3), "--every", "2s"),
		"drive.geojson": drive(t, t.TempDir()),
		"clocks.jsonl":  freeClocks(t, t.TempDir()),
		"sounds.jsonl":  sounds(t, t.TempDir()),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			command := func(log string) []string {
				return slices.Concat([]string{"run", "--output", log, "--record", log + ".f99", "--resume"}, inputs)
			}
			unbroken := filepath.Join(t.TempDir(), name)
			output(t, command(unbroken)...)
			want, length := contents(unbroken), max(size(unbroken), size(unbroken+".f99"))
			random := rand.New(rand.NewPCG(19, uint64(len(inputs))))
			term, kill, full := os.Signal(syscall.SIGTERM), os.Kill, os.Signal(nil)
			for _, means := range [][]os.Signal{{term, term, term}, {kill, kill, kill}, {full, full, full}, {term, full, kill, term}} {
				log := filepath.Join(t.TempDir(), name)
				for i, signal := range means {
					interrupt(t, command(log), signal, (int64(i)*length+random.Int64N(length))/int64(len(means)), log, log+".f99")
				}
				for range 2 { // the second has nothing to add
					output(t, command(log)...)
					sameLog(t, fmt.Sprint("after ", means), contents(log), want)
				}
			}
		})
	}
}

func sameLog(t *testing.T, what, got, want string) {
	t.Helper()
	if got == want {
		return
	}
	a, b := strings.Split(got, "\n"), strings.Split(want, "\n")
	i := 0
	for i < min(len(a), len(b))-1 && a[i] == b[i] {
		i++
	}
	t.Fatalf("%s: %d lines for %d, and line %d is\n%.600s\nwant\n%.600s", what, len(a), len(b), i+1, a[i], b[i])
}

func TestAPowerCutMayLoseTheEndOfEitherFile(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	log, recording := filepath.Join(dir, "log.jsonl"), filepath.Join(dir, "raw.f99")
	args := append([]string{"run", "--output", log, "--record", recording, "--resume", "--every", "10s"}, visitors(t, dir, 1)...)
	output(t, args...)
	want := contents(log)
	for _, path := range []string{log, recording} {
		must(t, os.Truncate(path, size(path)*2/3))
		output(t, args...)
		sameLog(t, path, contents(log), want)
	}
}

func TestARecordingWithoutItsCheckpointCountsAsReported(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	log := filepath.Join(dir, "log.jsonl")
	args := append([]string{"run", "--output", log, "--record", filepath.Join(dir, "raw.f99"), "--resume", "--every", "10s"}, visitors(t, dir, 1)...)
	output(t, args...)
	want := contents(log)
	must(t, os.Remove(filepath.Join(dir, ".raw.f99.sent")))
	output(t, args...)
	sameLog(t, "resumed", contents(log), want)
}

func TestResumingRemovesNothingOfAnotherRun(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	log, inputs := filepath.Join(dir, "log.jsonl"), visitors(t, dir, 1)
	args := append([]string{"run", "--output", log, "--record", filepath.Join(dir, "raw.f99"), "--resume", "--every", "0"}, inputs...)
	p := start(t, append(slices.Clone(args), "--speed", "1")...)
	p.until("its input", func() bool { return size(filepath.Join(dir, "raw.f99")) > 100_000 })
	p.stop(syscall.SIGTERM, 0)
	output(t, "demo", "room", "--every", "0", "--output", log)
	held := contents(log)
	output(t, args...)
	if !strings.HasPrefix(contents(log), held) {
		t.Errorf("the log has lost some of\n%s", held)
	}
}

func TestAStoppedFileRepeatsNoReportOnStandardOutput(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	args := append([]string{"run", "--every", "5s"}, visitors(t, dir, 3)...)
	recorded := append(slices.Clone(args), "--record", filepath.Join(dir, "raw.f99"), "--resume")
	p := start(t, append(slices.Clone(recorded), "--speed", "200")...)
	p.await("a report", func(r report) bool { return r.Position != nil })
	got := p.stop(syscall.SIGTERM, 0) + output(t, recorded...)
	sameLog(t, "resumed", withoutFinals(got), withoutFinals(output(t, args...)))
}

func withoutFinals(log string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(log, "\n"), func(line string) bool { return strings.Contains(line, `"final":true`) }), "\n")
}

func TestALiveLogIsTheReplayOfItsRecording(t *testing.T) {
	t.Parallel()
	data, dir := roomSeconds(t, 8), t.TempDir()
	log, recording := filepath.Join(dir, "log.jsonl"), filepath.Join(dir, "raw.f99")
	for i, signal := range []os.Signal{syscall.SIGTERM, os.Kill, syscall.SIGTERM, syscall.SIGTERM} {
		p, conn := listenUDP(t, "--output", log, "--record", recording, "--resume", "--every", "100ms")
		send(t, conn, data[2*i])
		p.until("its reports", func() bool { return lastReport(t, contents(log)).N == 80*(2*i+1) })
		before := size(recording)
		send(t, conn, data[2*i+1]) // whose epochs are still open at the stop
		p.until("its recording", func() bool { return size(recording) > before+int64(len(data[2*i+1])) })
		must(t, p.cmd.Process.Signal(signal))
		<-p.exited
	}
	sameLog(t, "live", withoutFinals(contents(log)), withoutFinals(output(t, "run", recording)))
	if finals := strings.Count(contents(log), `"final":true`); finals != 3 {
		t.Errorf("%d final reports for 3 orderly stops", finals)
	}
}

// session adds half a minute to a log, and resumes its recording.
func session(t *testing.T, dir string, n int, shift float64, flags ...string) (log string) {
	t.Helper()
	random, path := rand.New(rand.NewPCG(2, uint64(n))), filepath.Join(dir, "g.csv")
	rows := []string{rangesHeader, strings.TrimPrefix(contents(path), rangesHeader)}
	for step := range 60 {
		rows = append(rows, ranges(random, float64(60*n+step)/2, "tag", 3, shift))
	}
	put(t, dir, "g.csv", strings.Join(rows, ""))
	spelling := []string{"g.csv", "./g.csv", path}[n%3]
	p := prepare(t, append([]string{"run", spelling, "--record", "raw.f99", "--resume", "-o", "log.jsonl"}, flags...)...)
	p.cmd.Dir = dir
	p.start().wait(0)
	return contents(filepath.Join(dir, "log.jsonl"))
}

func TestEachSessionKeepsItsAnchors(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	session(t, dir, 0, 0, "--anchors", put(t, dir, "anchors.csv", corners(0)))
	session(t, dir, 1, 2, "--anchors", put(t, dir, "anchors.csv", corners(2)))
	log := session(t, dir, 2, 2)
	for _, r := range parseReports(t, log) {
		r.near(t, 3, 4, 0, 0.1)
	}
	if last := lastReport(t, log); last.N != 3*60*4 {
		t.Errorf("%d measurements from one file under three spellings", last.N)
	}
	sameLog(t, "resumed", withoutFinals(log), withoutFinals(output(t, "run", filepath.Join(dir, "raw.f99"))))
}

func TestEachSessionKeepsItsFlags(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	session(t, dir, 0, 0, "--every", "10s", "--anchors", put(t, dir, "anchors.csv", corners(0)))
	session(t, dir, 1, 0, "--confidence", "0.9")
	log := session(t, dir, 2, 0, "--every", "5s")
	replay := output(t, "run", filepath.Join(dir, "raw.f99"))
	sameLog(t, "resumed", withoutFinals(log), withoutFinals(replay))
	// The first estimate closes where the model changes, and the second runs to the end.
	for text, want := range map[string]int{
		`"confidence":0.99,`: 2 + 1, `"confidence":0.9,`: 2 + 6 + 1, `"final":true,"n":240,`: 1, `"final":true,"n":480,`: 1,
	} {
		if got := strings.Count(replay, text); got != want {
			t.Errorf("%d reports with %s, want %d", got, text, want)
		}
	}
	if got := strings.Count(log, `"final":true,"n":240,"rejected":0,"confidence":0.99,`); got != 1 {
		t.Errorf("the first estimate closes %d times in the log", got)
	}
	overridden := output(t, "run", filepath.Join(dir, "raw.f99"), "--confidence", "0.95")
	if strings.Count(overridden, `"confidence":0.95,`) != strings.Count(overridden, "\n") || lastReport(t, overridden).N != 720 {
		t.Errorf("a flag of the replay does not hold for all sessions:\n%s", overridden)
	}
}
