package sim

import (
	"regexp"
	"strings"
)

// Wrote reports whether the start of a file is what some scenario writes, under
// any seed. The file has no mark, so it is held against the start of each
// scenario: what the seed does not change must be there to the letter.
func Wrote(head []byte) bool {
	for _, scene := range Scenarios() {
		for _, format := range []Format{"", JSONL, NMEA} {
			for _, scene.Tags = range []int{1, 2} {
				if scene.begins(string(head), format) {
					return true
				}
			}
		}
	}
	return false
}

// compared is how many measurements of a lone source are enough to tell.
const compared = 8

func (s *Scene) begins(text string, format Format) bool {
	var epochs [2]string
	for seed := range epochs {
		feed, err := s.Feed(uint64(seed), format)
		if err != nil {
			return false
		}
		first, n := feed(nil)
		for size := n; s.Tags == 1 && n < compared; n += size { // later epochs depend on the number of tags
			first, _ = feed(first)
		}
		epochs[seed] = string(first)
	}
	if s.Device != nil {
		// The seed decides even which satellites are in view, but not the
		// header and the first record up to its time.
		return strings.HasPrefix(text, regexp.MustCompile(`(?s)^.*?\d{4}( \d\d){5}`).FindString(epochs[0]))
	}
	return alike(cells(text), cells(epochs[0]), cells(epochs[1]))
}

// cells splits lines of any format into values, and leaves out checksums.
func cells(text string) []string {
	return regexp.MustCompile(`(\*..)?[,:}\r\n]+`).Split(text, -1)
}

// alike reports whether got begins with the cells that a and b share, and has a
// simulation's numbers where they differ.
func alike(got, a, b []string) bool {
	if len(got) < len(a) {
		return false
	}
	var digits, want int // the most decimals; no instrument writes lengths to 0.1 µm
	for i, cell := range a[:len(a)-1] {
		if cell != b[i] {
			digits = max(digits, decimalsOf(got[i]))
			want = max(want, decimalsOf(cell), decimalsOf(b[i]))
		} else if got[i] != cell {
			return false
		}
	}
	return digits == want
}

func decimalsOf(number string) int {
	_, decimals, _ := strings.Cut(number, ".")
	return len(decimals)
}
