package table

import (
	"bytes"
	"slices"
	"testing"
)

func FuzzSplitByWordsAsByBytes(f *testing.F) {
	for _, line := range []string{"0.1,A1,0,0,3,5.5270052", ",,,,,,,,,", "1234567,", "12345678,", "a\tb\t\tcdefgh\ti", "Größe;¬;1,5;-2", "1,2,3,4,5, 6", `1,2,3,4,"5,6"`, "a,b"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		for _, separator := range []byte(",;\t|") {
			got, closed := new(splitter).split(line, separator)
			want, wantClosed := new(splitter).splitLoose(line, separator)
			if closed != wantClosed || !slices.EqualFunc(got, want, bytes.Equal) {
				t.Errorf("%q at %q: %q, want %q", line, separator, got, want)
			}
		}
	})
}
