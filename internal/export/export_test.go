package export

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"fix99/ingest"
	"fix99/internal/when"
	"fix99/pseudorange/gnss"
)

const samples = "../../testdata/"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newJob(t *testing.T, output string, inputs ...string) *Job {
	return &Job{Inputs: inputs, Output: filepath.Join(t.TempDir(), output), Tell: func(text string) { t.Log(text) }}
}

func navOf(j *Job) string { return strings.TrimSuffix(j.Output, ".obs") + ".nav" }

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

// read returns what fix99 reads in some inputs.
func read(t *testing.T, inputs ...string) (epochs []gnss.Observations, ephemerides []*gnss.Ephemeris) {
	t.Helper()
	reader, err := ingest.Open(inputs, ingest.Options{})
	must(t, err)
	b, err := reader.RunRaw(t.Context(), ingest.Handler{}, func(_ string, o *gnss.Observations, _ bool) {
		epochs = append(epochs, gnss.Observations{Time: o.Time, Signals: slices.Clone(o.Signals)})
	})
	must(t, errors.Join(err, reader.Close()))
	return epochs, b.Navigation.Ephemerides()
}

func TestRINEXReadsBackAsItWas(t *testing.T) {
	j := newJob(t, "a.obs", samples+"station.obs", samples+"station.nav")
	must(t, j.RINEX(t.Context()))
	wantEpochs, wantEphemerides := read(t, j.Inputs...)
	epochs, ephemerides := read(t, j.Output, navOf(j))
	for _, e := range wantEphemerides {
		e.Fit = ephemerides[0].Fit // 0 stands for the usual four hours
	}
	if len(epochs) == 0 || !reflect.DeepEqual(epochs, wantEpochs) || !reflect.DeepEqual(ephemerides, wantEphemerides) {
		t.Errorf("got %d epochs and %+v,\nwant %d and %+v", len(epochs), ephemerides[0], len(wantEpochs), wantEphemerides[0])
	}
}

func TestTheAntennaCanBeNamed(t *testing.T) {
	for text, want := range map[string]string{"trm59800.00 scis": "TRM59800.00     SCIS", "AS-ANT2BCAL": "AS-ANT2BCAL     NONE", "": "", "A B": "", "SIXTEEN_LETTERS_": ""} {
		if got, err := ParseAntenna(text); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
	j := newJob(t, "a.obs", samples+"station.ubx")
	j.Antenna = "TRM59800.00     SCIS"
	must(t, j.RINEX(t.Context()))
	if want := fmt.Sprintf("\n%20s%-40sANT # / TYPE\n", "", j.Antenna); !strings.Contains(contents(t, j.Output), want) {
		t.Errorf("the header lacks %q", want)
	}
}

func FuzzParseAntenna(f *testing.F) {
	f.Add("TRM59800.00 SCIS")
	f.Fuzz(func(t *testing.T, text string) {
		if name, err := ParseAntenna(text); err == nil && len(name) != 20 {
			t.Errorf("%q does not fill its field", name)
		}
	})
}

func TestAPartWithoutEphemerides(t *testing.T) {
	all, _ := read(t, samples+"station.ubx")
	j := newJob(t, "a.obs", samples+"station.ubx")
	j.Window.From, _ = when.Parse(all[1].Time.Sub(all[0].Time).String())
	j.Window.To, j.AntennaHeight = j.Window.From, new(1.25)
	must(t, j.RINEX(t.Context()))
	if epochs, _ := read(t, j.Output); len(epochs) != 1 || epochs[0].Time != all[1].Time || !strings.Contains(contents(t, j.Output), "  1.2500  ") {
		t.Error(contents(t, j.Output))
	}
	if left, _ := os.ReadDir(filepath.Dir(j.Output)); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

// mixed has a signal and a system that no position uses, a slip, a new antenna
// height, and an epoch that comes twice.
const mixed = `     3.04           OBSERVATION DATA    M                   RINEX VERSION / TYPE
G    3 C1C L1C C1M                                          SYS / # / OBS TYPES
R    2 C1C L1C                                              SYS / # / OBS TYPES
  1 R03 -5                                                  GLONASS SLOT / FRQ #
        1.0000        0.0000        0.0000                  ANTENNA: DELTA H/E/N
                                                            END OF HEADER
` + firstEpoch + firstEpoch + newHeight + secondEpoch

const (
	firstEpoch = `> 2026 01 05 10 00  0.0000000  0  2
G01  20000000.125   105000000.2501   20000001.000
R03  21000000.125   -11000000.250
`
	newHeight = `>                              4  2
                                                            ANT # / TYPE
        2.0000        0.0000        0.0000                  ANTENNA: DELTA H/E/N
`
	secondEpoch = `> 2026 01 05 10 00 30.0000000  0  1
G01  20000030.125
`
)

func TestAllThatWasMeasuredIsKept(t *testing.T) {
	input := filepath.Join(t.TempDir(), "in.obs")
	must(t, os.WriteFile(input, []byte(mixed), 0o666))
	j := newJob(t, "a.obs", input)
	must(t, j.RINEX(t.Context()))
	got := contents(t, j.Output)
	if !strings.HasSuffix(got, "END OF HEADER\n"+firstEpoch+newHeight+secondEpoch) || !strings.Contains(got, "  1 R03 -5  ") || !strings.Contains(got, "    30.000  ") {
		t.Error(got)
	}
}

func TestNothingIsDamagedOrLeftBehind(t *testing.T) {
	for _, name := range []string{"a.obs", "a.nav"} {
		j := newJob(t, "a.obs", samples+"station.ubx")
		precious := filepath.Join(filepath.Dir(j.Output), name)
		must(t, os.WriteFile(precious, []byte("mine"), 0o666))
		err := j.RINEX(t.Context())
		if left, _ := os.ReadDir(filepath.Dir(j.Output)); !errors.Is(err, ErrExists) || len(left) != 1 || contents(t, precious) != "mine" {
			t.Errorf("beside %s: %v, and the folder holds %v", name, err, left)
		}
	}
	j := newJob(t, "a.obs", samples+"receiver.nmea")
	err := j.RINEX(t.Context())
	if left, _ := os.ReadDir(filepath.Dir(j.Output)); err == nil || !strings.Contains(err.Error(), "no raw") || len(left) != 0 {
		t.Errorf("of fixes: %v, and the folder holds %v", err, left)
	}
}

func TestSeveralReceivers(t *testing.T) {
	var inputs []string
	for _, name := range []string{"A", "B"} {
		inputs = append(inputs, filepath.Join(t.TempDir(), name))
		text := strings.Replace(mixed, "\n", "\n"+name+strings.Repeat(" ", 59)+"MARKER NAME\n", 1)
		must(t, os.WriteFile(inputs[len(inputs)-1], []byte(text), 0o666))
	}
	for source, want := range map[string]string{"": "choose one with --source", "C": `"A", "B"`, "B": ""} {
		j := newJob(t, "a.obs", inputs...)
		j.Source = source
		if err := j.RINEX(t.Context()); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", source, err)
		}
	}
}

func TestARecording(t *testing.T) {
	inputs, recording := []string{samples + "station.nav", samples + "station.rtcm3"}, filepath.Join(t.TempDir(), "raw.f99")
	reader, err := ingest.Open(inputs, ingest.Options{Record: recording})
	must(t, err)
	must(t, errors.Join(reader.Run(t.Context(), ingest.Handler{}), reader.Close()))

	raw := newJob(t, "a.raw", recording)
	must(t, raw.Raw(t.Context()))
	if contents(t, raw.Output) != contents(t, inputs[0]) || contents(t, strings.TrimSuffix(raw.Output, ".raw")+"-2.raw") != contents(t, inputs[1]) {
		t.Error("the bytes are not those of the inputs")
	}
	direct, recorded := newJob(t, "a.obs", inputs...), newJob(t, "a.obs", recording)
	must(t, errors.Join(direct.RINEX(t.Context()), recorded.RINEX(t.Context())))
	if contents(t, direct.Output) != contents(t, recorded.Output) {
		t.Error("the recording gives other RINEX than its inputs")
	}
}

func TestAValueThatDoesNotFitIsBlank(t *testing.T) {
	o := gnss.Observation{Signal: gnss.Signal{Band: '1', Mode: 'C'}, Phase: -2e9}
	if got := appendValue(nil, []gnss.Observation{o}, observationType{o.Signal, 1}); !bytes.Equal(got, bytes.Repeat([]byte{' '}, 16)) {
		t.Errorf("got %q", got)
	}
}
