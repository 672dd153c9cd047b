package demux

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// The public logs, by their folders in ../shared/data/gnss.
const (
	f9pLog      = "ubx_f9p_sd_1146"
	coldLog     = "ubx_coldstart_2025_115"
	shortUBXLog = "ubx_pygnssutils_2026"
	msm7Log     = "rtcm_oem729_2022_347"
	trickleLog  = "rtcm_str1_2018_192"
	rolloverLog = "rtcm_str2_2018_188_rollover"
	legacyLog   = "rtcm_testglo_2009_352"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sharedLog returns the content of the one file in a folder.
func sharedLog(t testing.TB, folder string) []byte {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("../../../../shared/data/gnss", folder, "*"))
	if len(paths) == 0 {
		t.Skip("../shared/data is absent")
	}
	data, err := os.ReadFile(paths[0])
	must(t, err)
	if z, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		data, err = io.ReadAll(z)
		must(t, err)
	}
	return data
}

// output is a sink that keeps all that it is given.
type output struct {
	Epochs           []pseudorange.Epoch // with measurements; the sky, which has NaNs, is dropped
	Skips            []string
	Skipped, Ignored map[string]int
	Notices          []string
}

func newStream() (*wire.Stream, *output) {
	out := &output{Skipped: map[string]int{}, Ignored: map[string]int{}}
	return &wire.Stream{Sink: out, Run: &wire.Run{}}, out
}

func (o *output) Epoch(e *pseudorange.Epoch) {
	if kept := *e; len(e.Measurements) > 0 {
		kept.Measurements, kept.Sky = slices.Clone(e.Measurements), nil
		o.Epochs = append(o.Epochs, kept)
	}
}

func (o *output) Row(*wire.Row) {}

func (o *output) Skip(_ int, cause, detail string) {
	o.Skipped[cause]++
	o.Skips = append(o.Skips, detail)
}

func (o *output) Ignore(cause string, n int) { o.Ignored[cause] += n }

func (o *output) Notice(text string) {
	if !slices.Contains(o.Notices, text) {
		o.Notices = append(o.Notices, text)
	}
}

// decode writes data to a new decoder in chunks, and ends it.
func decode(t testing.TB, s *wire.Stream, data []byte, chunk int) error {
	t.Helper()
	d := newDecoder(s)
	for p := range slices.Chunk(data, chunk) {
		must(t, d.Write(p))
	}
	return d.End()
}

// read decodes data that must give measurements, from its raw ranges if it can.
func read(t testing.TB, data []byte) *output {
	t.Helper()
	s, out := newStream()
	s.Prefer = wire.PreferRanges
	must(t, decode(t, s, data, 4096))
	return out
}

// only returns the frames of data that are to be kept.
func only(data []byte, keep func(frame []byte) bool) (kept []byte) {
	for _, frame := range frames(data) {
		if keep(frame) {
			kept = append(kept, frame...)
		}
	}
	return kept
}

func rtcmFrame(number int, fields func(*bitfield.Writer)) []byte {
	var w bitfield.Writer
	w.Put(12, uint64(number))
	fields(&w)
	frame := append([]byte{0xD3, byte(len(w.Bytes) >> 8), byte(len(w.Bytes))}, w.Bytes...)
	crc := bitfield.CRC24Q(frame)
	return append(frame, byte(crc>>16), byte(crc>>8), byte(crc))
}

func ubxFrame(class, id byte, payload []byte) []byte {
	frame := append([]byte{0xB5, 0x62, class, id, byte(len(payload)), byte(len(payload) >> 8)}, payload...)
	var a, b byte
	for _, c := range frame[2:] {
		a += c
		b += a
	}
	return append(frame, a, b)
}

func sentence(body string) []byte {
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Appendf(nil, "$%s*%02X\r\n", body, sum)
}

// gga returns a fix at so many seconds after noon.
func gga(second int) []byte {
	return sentence(fmt.Sprintf("GPGGA,12%02d%02d.00,4700.%05d,N,00800.00000,E,1,09,1.0,400.0,M,48.0,M,,", second/60, second%60, second))
}

func mentions(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want it to mention %q", got, want)
		}
	}
}
