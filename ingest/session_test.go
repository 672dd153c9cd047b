package ingest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fix99/pseudorange"
)

// replayed returns every call that playing a recording makes.
func replayed(t *testing.T, path string) *watch {
	t.Helper()
	r, err := Open([]string{path}, Options{})
	must(t, err)
	w := &watch{t: t, stop: r.Close}
	must(t, r.Run(t.Context(), w.handler(r)))
	must(t, r.Close())
	return w
}

func TestAReplayRepeatsTheLiveRun(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "run.rec")
	anchors := tempFile(t, "anchors.csv", "id,x,y\nA,1,2\n")
	address, accept := listen(t)
	w := start(t, Options{Record: path, Anchors: anchors, WaveSpeed: 340, Flags: []string{"--every=2s"}}, "udp://:0", "tcp://"+address)
	to, conn := sender(t, w.address()), accept()
	to("sensor,toa\nA,1\nB,2\n")
	send(t, conn, "0A1B[0.00,0.00,2.10]=3.05\n0A1B[0")
	must(t, conn.Close())
	w.await("A(1 2 0)=340")
	to("A,2\n", "A,3\nA,")
	w.await("tick")
	must(t, w.stop())
	must(t, os.Remove(anchors))

	sameLines(t, replayed(t, path).log, w.log...)
	sameLines(t, RecordedFlags(path), "--every=2s")
	recording, err := os.ReadFile(path)
	must(t, err)
	sameLines(t, replayed(t, tempFile(t, "packed", gzipped(t, string(recording)))).log, w.log...)

	out, in, err := os.Pipe()
	must(t, err)
	send(t, in, string(recording))
	must(t, in.Close())
	sameLines(t, readInputs(t, Options{Stdin: out}, "-").epochs, w.epochs()...)
}

func TestResumeAfterATornTail(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "run.rec")
	o := Options{Record: path, Resume: true}
	w := start(t, o, "udp://:0")
	sender(t, w.address())("time,x,y,range\n1,0,0,1\n")
	w.await("epoch 1s")
	must(t, w.stop())
	info, err := os.Stat(path)
	must(t, err)
	must(t, os.Truncate(path, info.Size()-3))

	w = start(t, o, "udp://:0")
	w.await("the recording was cut off")
	sender(t, w.address())("2,0,0,2\n")
	w.await("epoch 2s")
	sameLines(t, w.epochs(), "1s: (0 0 0)=1", "2s: (0 0 0)=2")
	sameLines(t, replayed(t, path).without("notice"), w.without("notice")...)
}

func TestResumeGoesOnInAFile(t *testing.T) {
	var text strings.Builder
	for i := range 3 * fileWindow {
		fmt.Fprintf(&text, "%d,0,0,%d\n", i/3, i)
	}
	log := tempFile(t, "log.csv", "time,x,y,range\n"+text.String())
	o := Options{Record: filepath.Join(t.TempDir(), "run.rec"), Resume: true}
	r, err := Open([]string{log}, o)
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	must(t, r.Run(ctx, Handler{Epoch: func(*pseudorange.Epoch) error { stop(); return nil }}))
	must(t, r.Close())

	want := readInputs(t, Options{}, log).epochs
	sameLines(t, readInputs(t, o, log).epochs, want...)
	sameLines(t, readInputs(t, Options{}, o.Record).epochs, want...)
}

func TestRecordingNeverOverwrites(t *testing.T) {
	log, kept := tempFile(t, "log", cleanTable), tempFile(t, "kept", "precious")
	mentions(t, readInputs(t, Options{Record: kept}, log).err, "never overwritten")
	mentions(t, readInputs(t, Options{Record: kept, Resume: true}, log).err, "not a fix99 recording")
	content, err := os.ReadFile(kept)
	must(t, err)
	sameLines(t, []string{string(content)}, "precious")
}

func TestAFullDiskIsReportedAtOnce(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("there is no /dev/full")
	}
	_, err := Open([]string{"udp://:0"}, Options{Record: "/dev/full"})
	mentions(t, err, "cannot record to /dev/full: no space left on device")
}
