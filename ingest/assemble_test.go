package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/pseudorange"
)

// rows expands "time source sensor" triples, each with range 1 at the origin.
func rows(triples ...string) string {
	text := "time source sensor x y range\n"
	for _, triple := range triples {
		text += triple + " 0 0 1\n"
	}
	return text
}

func brief(epochs []string) []string {
	return strings.Split(strings.ReplaceAll(strings.Join(epochs, "\n"), "(0 0 0)=1", ""), "\n")
}

func TestRowsFormEpochs(t *testing.T) {
	for name, c := range map[string]struct{ rows, want []string }{
		"interleaved sources": {[]string{"1 a A", "1 b A", "1 a B", "1 b B"}, []string{"1s a: A B", "1s b: A B"}},
		"late rows":           {[]string{"1 a A", "2 a A", "1 a B", "2 a B"}, []string{"1s a: A B", "2s a: A B"}},
		"a late epoch":        {[]string{"2 a A", "3 a A", "1 a A"}, []string{"1s a: A", "2s a: A", "3s a: A"}},
		"a coarse clock":      {[]string{"1 a A", "1 a A"}, []string{"1s a: A A"}},
		"a clock set back": {
			[]string{"1 a A", "2 a A", "1 a A", "1 a B", "2 a B"},
			[]string{"1s a: A", "2s a: A", "1s a: A B", "2s a: B"},
		},
	} {
		t.Run(name, func(t *testing.T) { sameLines(t, brief(readText(t, Options{}, rows(c.rows...)).epochs), c.want...) })
	}
}

func TestALongStepBackIsPassedOn(t *testing.T) {
	var triples []string
	for i := range 2 * maxLate {
		triples = append(triples, fmt.Sprint(i+1, " a A"))
	}
	got := brief(readText(t, Options{}, rows(append(triples, "0.5 a A")...)).epochs)
	sameLines(t, got[len(got)-2:], "32s a: A", "500ms a: A")
}

func TestFilesSavedBySensorOrNewestFirstAreSorted(t *testing.T) {
	const n = 3000 // further back than an epoch is looked for
	var bySensor, newestFirst, want []string
	for i := range n {
		want = append(want, fmt.Sprintf("%v a: A B", time.Duration(i)*time.Second))
		newestFirst = append(newestFirst, fmt.Sprint(n-1-i, " a A"), fmt.Sprint(n-1-i, " a B"))
	}
	for i := range 2 * n {
		bySensor = append(bySensor, fmt.Sprint(i%n, " a ", "AB"[i/n:][:1]))
	}
	for _, triples := range [][]string{bySensor, newestFirst} {
		got := readInputs(t, Options{}, tempFile(t, "log", rows(triples...)))
		sameLines(t, brief(got.epochs), want...)
		if !strings.Contains(fmt.Sprint(got.notices), "time runs backwards") {
			t.Errorf("notices %v do not mention the order", got.notices)
		}
	}
}

func TestArrivalsWithoutATimeKeepToTheirSignal(t *testing.T) {
	// C misses the first signal and is the first to hear the second.
	got := readText(t, Options{WaveSpeed: 340}, "sensor,x,y,toa\nA,0,0,0.01\nB,9,0,0.02\nC,0,9,1.01\nA,0,0,1.02\n")
	sameLines(t, got.epochs, "0s: A(0 0 0)=3.4 B(9 0 0)=6.8", "20ms: C(0 9 0)=343.4 A(0 0 0)=346.8")
}

func TestRowsWithoutATime(t *testing.T) {
	const text = "sensor,x,y,pseudorange\nA,0,0,1\nB,0,0,1\nA,0,0,1\n"
	sameLines(t, brief(readText(t, Options{}, text).epochs), "0s: A", "10ms: B", "20ms: A")
	sameLines(t, brief(readText(t, Options{Clock: pseudorange.ClockPerEpoch}, text).epochs), "0s: A B", "20ms: A")
}

func TestTimesOfArrival(t *testing.T) {
	// Light goes 0.299792458 m in a nanosecond, and sound here 340 m in a second.
	got := readText(t, Options{}, `time,sensor,x,y,toa,sigma
1767607799.5,A,0,0,1767607799.500000010000,1e-9
1767607799.5,B,9,0,1767607799.500000020001,
1767607809,A,0,0,1767607899.999999999999,
1767607809,B,9,0,1767607900.000000000001,
`)
	sameLines(t, got.epochs, "2026-01-05T10:09:59.5Z: A(0 0 0)=2.99792458±0.299792 B(9 0 0)=5.996148952",
		"2026-01-05T10:10:09Z: A(0 0 0)=0 B(9 0 0)=0.000599584916")

	const sound = "x,y,toa_ms,sigma_m\n0,0,100,0.5\n9,0,110,0.5\n"
	sameLines(t, readText(t, Options{WaveSpeed: 340}, sound).epochs, "0s: (0 0 0)=34±0.5 (9 0 0)=37.4±0.5")
	mentions(t, readText(t, Options{}, sound).notices, "--wave-speed 343")
}

func TestTimeDifferences(t *testing.T) {
	const header = "time,sensor,x,y,tdoa,reference\n"
	o := Options{WaveSpeed: 10}
	for text, want := range map[string]string{
		"0,B,1,0,0.2,A\n0,A,5,0,0,A\n0,C,2,0,-0.1,A\n":   "0s: A(5 0 0)=0 B(1 0 0)=2 C(2 0 0)=-1",
		"0,B,1,0,0.2,A\n0,C,2,0,-0.1,A\n":                "0s: B(1 0 0)=2 C(2 0 0)=-1",
		"0,A,5,0,0,A\n0,B,1,0,0.2,A\n0,C,2,0,0.3,B\n":    "0s: A(5 0 0)=0 B(1 0 0)=2 C(2 0 0)=5",
		"0,A,5,0,0,A\n0,A,5,0,0.2,B\n0,B,1,0,0,B\n":      "0s: A(5 0 0)=0 B(1 0 0)=-2",
		"0,A,5,0,0,A\n0,B,1,0,0.2,A\n0,C,2,0,0.3,away\n": "0s: A(5 0 0)=0 B(1 0 0)=2 C(2 0 0)=3/1",
	} {
		sameLines(t, readText(t, o, header+text).epochs, want)
	}
	mentions(t, readText(t, o, header+"0,B,1,0,0.2,A\n").notices, `stdin:2: reference "A" has no position`)

	const want = "0s: A(5 0 0)=0 B(1 0 0)=2"
	sameLines(t, readText(t, o, "x,y,sensor,tdoa,ref,ref_x,ref_y\n1,0,B,0.2,A,5,0\n").epochs, want)
	o.Anchors = tempFile(t, "anchors.csv", "sensor,x,y\nA,5,0\nB,1,0\n")
	sameLines(t, readText(t, o, "sensor,tdoa,reference\nB,0.2,A\n").epochs, want)
	sameLines(t, readText(t, o, "reference,tdoa_A,tdoa_B\nA,,0.2\n").epochs, want)
}

func TestFilesMergeByTimeInAnyOrder(t *testing.T) {
	var long, want []string
	for i := range 3000 {
		long, want = append(long, fmt.Sprint(i+3, " a A")), append(want, fmt.Sprintf("%v a: A", time.Duration(i+3)*time.Second))
	}
	files := []string{
		tempFile(t, "late.gz", gzipped(t, rows(long[1500:]...))),
		tempFile(t, "a", rows("1 a A", "2 a A")),
		tempFile(t, "b", rows("1 a B", "1.5 a B")),
		tempFile(t, "early", rows(long[:1500]...)),
		tempFile(t, "empty", ""),
	}
	for range 2 {
		got := readInputs(t, Options{}, files...)
		sameLines(t, brief(got.epochs), append([]string{"1s a: A B", "1.5s a: B", "2s a: A"}, want...)...)
		mentions(t, got.notices, "empty: it is empty")
		if got.status.Progress < 0.999 {
			t.Errorf("progress ended at %v", got.status.Progress)
		}
		slices.Reverse(files)
	}
	mentions(t, readInputs(t, Options{}, files[1], tempFile(t, "notes", "hello\n")).err, "notes: unknown format")
}

func TestProgressFollowsTheEpochsDelivered(t *testing.T) {
	const n = 1000
	text := "x,y,range\n" + strings.Repeat("1.000,2.000,3.000\n", n)
	for _, content := range []string{text, gzipped(t, text)} {
		r, err := Open([]string{tempFile(t, "log", content)}, Options{})
		must(t, err)
		seen := 0.0
		must(t, r.Run(t.Context(), Handler{Epoch: func(*pseudorange.Epoch) error {
			if seen++; math.Abs(r.Status().Progress-seen/n) > 0.02 {
				return fmt.Errorf("progress %v at epoch %v", r.Status().Progress, seen)
			}
			return nil
		}}))
		must(t, r.Close())
	}
}

func TestGzipCutShortKeepsWholeRows(t *testing.T) {
	var text strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&text, "%d,%d,0,1234\n", i, i*i)
	}
	packed := gzipped(t, "time,x,y,range\n"+text.String())
	got := readInputs(t, Options{}, tempFile(t, "log.gz", packed[:len(packed)/2]))
	must(t, got.err)
	mentions(t, got.notices, "the compressed data is cut short")
	if len(got.epochs) < 1000 || !strings.HasSuffix(got.epochs[len(got.epochs)-1], "=1234") {
		t.Errorf("got %d epochs", len(got.epochs))
	}
}

func TestLimits(t *testing.T) {
	var text strings.Builder
	for i := range maxSources + 1 {
		fmt.Fprintf(&text, "%d,0,0,1\n", i)
	}
	got := readInputs(t, Options{Stdin: strings.NewReader("tag,x,y,range\n" + text.String())}, "-")
	if must(t, got.err); len(got.epochs) != maxSources+1 {
		t.Errorf("got %d epochs of as many sources", len(got.epochs))
	}

	got = readText(t, Options{}, "time,x,y,range\n"+strings.Repeat("0,0,0,1\n", maxEpoch+1))
	if len(got.epochs) != 2 || got.epochs[1] != "0s: (0 0 0)=1" {
		t.Errorf("got %d epochs", len(got.epochs))
	}
}

func TestAHandlersErrorEndsTheRun(t *testing.T) {
	r, err := Open([]string{"-"}, Options{Stdin: strings.NewReader(cleanTable)})
	must(t, err)
	calls := 0
	err = r.Run(t.Context(), Handler{Epoch: func(*pseudorange.Epoch) error { calls++; return io.ErrShortWrite }})
	if !errors.Is(err, io.ErrShortWrite) || calls != 1 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func BenchmarkTable(b *testing.B) {
	const n = 400_000
	for _, c := range []struct {
		name, header, row string
		tags              int
	}{
		{"CSV", "time,source,sensor,x,y,z,range\n", "%.1f,tag%d,A%d,%d.25,4.5,2.1,%.4f\n", 1},
		{"CSV/5000 tags", "time,source,sensor,x,y,z,range\n", "%.1f,tag%d,A%d,%d.25,4.5,2.1,%.4f\n", 5000},
		{"JSON", "", `{"time":%.1f,"source":"tag%d","sensor":"A%d","x":%d.25,"y":4.5,"z":2.1,"range":%.4f}` + "\n", 1},
	} {
		text := []byte(c.header)
		for i := range n {
			text = fmt.Appendf(text, c.row, float64(i/8/c.tags)/10, i/8%c.tags, i%8, i%8, 3+float64(i%977)/1e3)
		}
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				r, err := Open([]string{"-"}, Options{Stdin: bytes.NewReader(text)})
				must(b, err)
				must(b, r.Run(b.Context(), Handler{}))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/row")
		})
	}
}
