package ingest

import (
	"errors"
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
