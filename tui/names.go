package tui

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

func sourceName(name string) string { return cmp.Or(name, "(unnamed)") }

// namesOf yields the name of each item.
func namesOf[T any](items []T, name func(*T) string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := range items {
			if !yield(name(&items[i])) {
				return
			}
		}
	}
}

// shorten fits a name into width cells, and keeps what tells it from its peers:
// first the characters at which it parts from them, then the rest of those words
// or numbers, and then its start. So UWB_01 among UWB_02 and UWB_10 is U…01.
func (c charset) shorten(name string, width int, peers iter.Seq[string]) string {
	if c.width(plain.text(name)) <= width {
		return name
	}
	e := excerpt{charset: c, runes: []rune(name), room: width}
	partings := partingsOf(name, peers)
	for _, at := range partings {
		e.keep(at)
	}
	for _, at := range partings {
		if !sameWord(e.runes[at], e.runes[at]) && at+1 < len(e.runes) && e.keep(at+1) {
			at++ // a separator tells little without the word after it
		}
		for _, step := range [2]int{1, -1} {
			for i := at + step; i >= 0 && i < len(e.runes) && sameWord(e.runes[i], e.runes[at]) && e.keep(i); {
				i += step
			}
		}
	}
	for i := 0; i < len(e.runes) && e.keep(i); {
		i++
	}
	return e.spell(e.kept)
}

// partingsOf returns the runes of a name that are the first to differ from some
// peer's, the last first. Of a name with which a peer begins, that is its last.
func partingsOf(name string, peers iter.Seq[string]) (runes []int) {
	parts := make([]bool, len(name)+1) // by byte
	for peer := range peers {
		i := 0
		for i < len(name) && i < len(peer) && name[i] == peer[i] {
			i++
		}
		parts[i] = parts[i] || peer != name
	}
	for i, parted := range slices.Backward(parts) {
		if parted && name != "" {
			i = min(i, len(name)-1)
			for i > 0 && !utf8.RuneStart(name[i]) {
				i--
			}
			runes = append(runes, utf8.RuneCountInString(name[:i]))
		}
	}
	return runes
}

func sameWord(a, b rune) bool {
	return unicode.IsDigit(a) && unicode.IsDigit(b) || unicode.IsLetter(a) && unicode.IsLetter(b)
}

// excerpt is some of the characters of a name.
type excerpt struct {
	charset
	runes []rune
	kept  []int // in order
	room  int   // cells
}

// keep adds a character if there is room, and reports whether it is kept.
func (e *excerpt) keep(i int) bool {
	at, found := slices.BinarySearch(e.kept, i)
	if found {
		return true
	}
	more := slices.Insert(slices.Clone(e.kept), at, i)
	// The count bounds the work on characters that have no width.
	if len(more) > 2*e.room || e.width(plain.text(e.spell(more))) > e.room {
		return false
	}
	e.kept = more
	return true
}

// spell writes the given characters, with a mark for each gap.
func (e *excerpt) spell(kept []int) string {
	var b strings.Builder
	next := 0
	for _, i := range kept {
		if i > next {
			b.WriteRune('…')
		}
		b.WriteRune(e.runes[i])
		next = i + 1
	}
	if next < len(e.runes) {
		b.WriteRune('…')
	}
	return b.String()
}

// compareNames orders names as people do: without regard to ASCII case, and
// with numbers by their value, so that A2 precedes A10.
func compareNames(a, b string) int {
	for a != "" && b != "" {
		i, j := leadingDigits(a), leadingDigits(b)
		var order int
		if i > 0 && j > 0 {
			x, y := strings.TrimLeft(a[:i], "0"), strings.TrimLeft(b[:j], "0")
			order = cmp.Or(len(x)-len(y), strings.Compare(x, y))
		} else {
			i, j = 1, 1
			order = cmp.Compare(lowerASCII(a[0]), lowerASCII(b[0]))
		}
		if order != 0 {
			return order
		}
		a, b = a[i:], b[j:]
	}
	return len(a) - len(b)
}

func leadingDigits(s string) (n int) {
	for n < len(s) && s[n] >= '0' && s[n] <= '9' {
		n++
	}
	return n
}

func lowerASCII(c byte) byte {
	if c >= 'A' && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}
