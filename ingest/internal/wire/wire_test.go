package wire

import (
	"bytes"
	"flag"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fix99/geo"
)

var number = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?$`)

// FuzzNumbers holds both parsers to the exact arithmetic of math/big.
func FuzzNumbers(f *testing.F) {
	for _, s := range []string{
		"4850", "-0.125", ".5", "5.", "", "-", ".", "1e", "1.2.3", "NaN", "0x10", "1_0", "1e999", "1e-400",
		"1767607799.000000012345", "0.30000000000000004", "123456789012345678901234", "12345E-13", "-1.5e-9",
	} {
		f.Add(s, int8(0))
		f.Add(s, int8(-3))
		f.Add(s, int8(3))
	}
	f.Fuzz(func(t *testing.T, text string, shift int8) {
		v, isFloat := Float([]byte(text), int(shift))
		s, isTime := ParseSeconds([]byte(text), int(shift))
		if !number.MatchString(text) {
			if isFloat || isTime {
				t.Fatalf("%q was taken for a number", text)
			}
			return
		}
		exact, _ := new(big.Rat).SetString(text)
		scale, _ := new(big.Rat).SetString("1e" + strconv.Itoa(int(shift)))
		want, _ := exact.Mul(exact, scale).Float64()
		if isFloat == math.IsInf(want, 0) || isFloat && v != want {
			t.Errorf("Float(%q, %d) = %v, %v; want %v", text, shift, v, isFloat, want)
		}
		if !isTime {
			if math.Abs(want) < 1e18 {
				t.Errorf("ParseSeconds(%q, %d) failed", text, shift)
			}
			return
		}
		exact.Sub(exact, big.NewRat(s.Whole, 1)).Sub(exact, big.NewRat(s.Nanos, 1e9))
		if rest, _ := exact.Float64(); math.Abs(rest*1e9-s.Rest) > 1e-14 {
			t.Errorf("ParseSeconds(%q, %d) = %+v, which leaves %v s", text, shift, s, rest)
		}
	})
}

func TestLinesDoNotDependOnTheChunks(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`([a-c]{0,3}(\n|\r\n|\r)){0,6}[a-c]?`).Draw(t, "text")
		var got []string
		l := Lines{Stream: &Stream{}}
		l.Each = func(line []byte) {
			if len(line) > 0 {
				got = append(got, strconv.Itoa(l.Number)+string(line))
			}
		}
		for chunk := range slices.Chunk([]byte(text), rapid.IntRange(1, 9).Draw(t, "size")) {
			l.Split(bytes.Clone(chunk))
		}
		l.Flush()
		var want []string
		for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
			if line != "" {
				want = append(want, strconv.Itoa(i+1)+line)
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func TestAnchorsForgiveOnlyWhatLeavesNoDoubt(t *testing.T) {
	a := &Anchors{Positions: map[string]geo.Vec{"UWB_01": {}, "A11": {}, "bb": {}, "BB": {}, "7": {}}}
	for name, want := range map[string]string{"uwb 01": "UWB_01", "uwb01": "UWB_01", "A1-1": "", "bb": "bb", "Bb": "", "7.0": "7", "--": ""} {
		if got, _, ok := a.Find(name); got != want || ok != (want != "") {
			t.Errorf("Find(%q) = %q, %v; want %q", name, got, ok, want)
		}
	}
}
