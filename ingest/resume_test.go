package ingest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "testdata", name))
	must(t, err)
	return string(text)
}

// sourcesAndTimes leaves the measurements out of described epochs.
func sourcesAndTimes(epochs []string) (short []string) {
	for _, e := range epochs {
		start, _, _ := strings.Cut(e, ": ")
		short = append(short, start)
	}
	return short
}

func TestLogsThatHaveGrownStayTheirSources(t *testing.T) {
	fixes := sample(t, "receiver.nmea")
	for name, c := range map[string]struct {
		log, cutAt string
		others     []string
	}{
		"NMEA":                 {fixes, "$GNRMC", nil},
		"NMEA, within a fix":   {fixes, "$GNGGA", nil},
		"RINEX, with a header": {sample(t, "station.obs"), "> 20", []string{"../testdata/station.nav"}},
		"DWM1001":              {sample(t, "dwm1001.txt"), "\n", nil},
	} {
		t.Run(name, func(t *testing.T) {
			log := tempFile(t, "log", "")
			inputs := append([]string{log}, c.others...)
			o := Options{Record: filepath.Join(t.TempDir(), "run.rec"), Resume: true}
			var got outcome
			for third := 1; third <= 3; third++ {
				end := len(c.log) * third / 3
				end += max(strings.Index(c.log[end:], c.cutAt), 0)
				must(t, os.WriteFile(log, []byte(c.log[:end]), 0o600))
				got = readInputs(t, o, inputs...)
				must(t, got.err)
			}
			sameLines(t, sourcesAndTimes(got.epochs), sourcesAndTimes(readInputs(t, Options{}, inputs...).epochs)...)
			sameLines(t, readInputs(t, Options{}, o.Record).epochs, got.epochs...)
		})
	}
}

func TestResumeRefusesAFileThatWasReplaced(t *testing.T) {
	const monday = "time,x,y,range\n1,0,0,1\n"
	log := tempFile(t, "log.csv", monday)
	o := Options{Record: filepath.Join(t.TempDir(), "run.rec"), Resume: true}
	must(t, readInputs(t, o, log).err)
	before, err := os.ReadFile(o.Record)
	must(t, err)
	for _, text := range []string{"time,x,y,range\n2,0,0,2\n", "", "t,x,y,dist\n3,0,0,3\n", "time,range,x,y,note\n4,4,0,0,longer\n"} {
		must(t, os.WriteFile(log, []byte(text), 0o600))
		got := readInputs(t, o, log)
		mentions(t, got.err, log+": this is another file")
		after, err := os.ReadFile(o.Record)
		must(t, err)
		if len(got.epochs) > 0 || !errors.Is(got.err, ErrUsage) || string(after) != string(before) {
			t.Errorf("as %q: %d epochs, and the recording went from %d bytes to %d", text, len(got.epochs), len(before), len(after))
		}
	}
	must(t, os.WriteFile(log, []byte(monday+"5,0,0,5\n"), 0o600))
	sameLines(t, readInputs(t, o, log).epochs, "1s: (0 0 0)=1", "5s: (0 0 0)=5")
}

func TestAFixCountsAsOneMeasurement(t *testing.T) {
	fixes := sample(t, "receiver.nmea")
	if got, want := readText(t, Options{}, fixes).status.Inputs[0].Measurements, strings.Count(fixes, "GGA"); got != int64(want) {
		t.Errorf("got %d, want %d", got, want)
	}
}

func TestAWideTableGetsEachSessionsAnchors(t *testing.T) {
	const monday = "time,A,B\n1,5,6\n"
	log := tempFile(t, "log.csv", monday)
	o := Options{Record: filepath.Join(t.TempDir(), "run.rec"), Resume: true, Anchors: tempFile(t, "a.csv", "id,x,y\nA,0,0\nB,9,0\n")}
	must(t, readInputs(t, o, log).err)
	must(t, os.WriteFile(log, []byte(monday+"2,5,6\n"), 0o600))
	o.Anchors = tempFile(t, "a.csv", "id,x,y\nA,1,0\nB,8,0\n")
	sameLines(t, readInputs(t, o, log).epochs, "1s: A(0 0 0)=5 B(9 0 0)=6", "2s: A(1 0 0)=5 B(8 0 0)=6")
}

func TestAFileIsOneUnderAnyPath(t *testing.T) {
	const text = "time,x,y,range\n1,0,0,1\n"
	log, moved, link := tempFile(t, "log.csv", text), tempFile(t, "log.csv", text), filepath.Join(t.TempDir(), "link")
	must(t, os.Link(log, link))
	o := Options{Record: filepath.Join(t.TempDir(), "run.rec"), Resume: true}
	for _, path := range []string{log, filepath.Dir(log) + "/./log.csv", link, moved} {
		sameLines(t, readInputs(t, o, path).epochs, "1s: (0 0 0)=1")
	}
	other := tempFile(t, "log.csv", "time,x,y,range\n2,0,0,2\n")
	sameLines(t, readInputs(t, o, other).epochs, "1s: (0 0 0)=1", "2s: (0 0 0)=2")
	mentions(t, readInputs(t, Options{}, log, link).err, "given twice")
}

func TestOpeningHeedsAStop(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	if _, err := OpenContext(ctx, []string{tempFile(t, "log", cleanTable)}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestManyLogsMergeInTimeOrder(t *testing.T) {
	const logs, rows = 37, 300
	var paths, want []string
	for k := range logs {
		text := "time,tag,x,y,range\n"
		for i := range rows {
			text += fmt.Sprintf("%d,t%d,0,0,1\n", i*logs+k*7%logs, k)
		}
		paths = append(paths, tempFile(t, "log", text))
	}
	whole := "time,tag,x,y,range\n"
	for second := range logs * rows {
		whole += fmt.Sprintf("%d,t%d,0,0,1\n", second, second*16%logs) // 7 × 16 ≡ 1 (mod 37)
	}
	want = readText(t, Options{}, whole).epochs
	sameLines(t, readInputs(t, Options{}, paths...).epochs, want...)
}
