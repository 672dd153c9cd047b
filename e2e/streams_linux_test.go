//go:build integration

package e2e_test

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// sameAsFile waits until a live run has all that a file gives, stops it, and
// expects the file's position to the last bit.
func sameAsFile(t *testing.T, p *process, path string) (live string) {
	t.Helper()
	want := lastReport(t, output(t, "run", path, "--every", "0"))
	// The last epoch may have to wait for the end of the run.
	p.await("nearly all data", holds(want.N-40))
	p.await("the end of the data", isStale)
	live = p.stop(syscall.SIGTERM, 0)
	if got := lastReport(t, live); got.N != want.N || got.Position == nil || *got.Position != *want.Position {
		t.Errorf("got %d measurements and %+v; the file gives %d and %+v", got.N, got.Position, want.N, want.Position)
	}
	return live
}

func TestUBXThroughASerialPort(t *testing.T) {
	t.Parallel()
	for name, log := range map[string]string{
		"with NMEA and damage": "gnss/ubx_f9p_sd_1146/20210809-114636-ubx-nmea-data.ubx",
		"alone":                "gnss/ubx_pygnssutils_2026/pygpsdata_testobsnavdata.log",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path, port := sharedData(t, log), filepath.Join(t.TempDir(), "ttyACM0")
			device, _ := plugIn(t, port)
			p := start(t, "run", port)
			go func() { _, _ = io.WriteString(device, contents(path)) }()
			sameAsFile(t, p, path)
		})
	}
}

// startCaster runs RTKLIB's str2str, which serves what is written to feed. It
// listens on every interface, so it gets a network of its own, in which inside
// starts fix99.
func startCaster(t *testing.T) (feed io.Writer, inside func(password string, args ...string) *process) {
	t.Helper()
	caster := prepare(t)
	caster.cmd = exec.Command("unshare", "--map-root-user", "--net", "sh", "-c",
		"ip link set lo up && exec str2str -out 'ntripc://ann:w0rd@:2101/BASE:Base;RTCM 3'")
	caster.cmd.Stderr = &caster.stderr
	feed, err := caster.cmd.StdinPipe()
	must(t, err)
	caster.start().until("str2str to start", func() bool { return strings.Contains(caster.stderr.String(), "server start") })
	return feed, func(password string, args ...string) *process {
		p := prepare(t)
		enter := []string{"--target", strconv.Itoa(caster.cmd.Process.Pid), "--user", "--net", "--preserve-credentials", binary}
		p.cmd = exec.Command("nsenter", append(enter, args...)...)
		p.cmd.Stdout, p.cmd.Stderr, p.cmd.Env = &p.stdout, &p.stderr, append(os.Environ(), "FIX99_NTRIP_PASSWORD="+password)
		return p.start()
	}
}

func TestRTCMFromARealCaster(t *testing.T) {
	t.Parallel()
	path := sharedData(t, "gnss/rtcm_str2_2018_188_rollover/week-rollover-STR24.rtcm3")
	feed, inside := startCaster(t)
	for want, p := range map[string]*process{
		"refused the user or the password": inside("wrong", "run", "ntrip://ann@127.0.0.1/BASE"),
		"the source table lists BASE":      inside("w0rd", "run", "ntrip://ann@127.0.0.1/ROOF"),
	} {
		if p.wait(1); !strings.Contains(p.stderr.String(), want) {
			t.Errorf("got %q, want %q", &p.stderr, want)
		}
	}

	recording := filepath.Join(t.TempDir(), "base.f99")
	p := inside("w0rd", "run", "ntrip://ann@127.0.0.1:2101/BASE", "--record", recording)
	p.until("the connection", func() bool { return strings.Contains(p.stderr.String(), "connected by NTRIP 1") })
	for chunk := range slices.Chunk([]byte(contents(path)), 16<<10) {
		send(t, feed, string(chunk))
		time.Sleep(20 * time.Millisecond) // str2str drops what a client cannot take at once
	}
	live := sameAsFile(t, p, path)
	keepsSecret(t, live, p.stderr.String(), contents(recording))
	if output(t, "run", recording) != live {
		t.Error("the replay differs from the live run")
	}
}
