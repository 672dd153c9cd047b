package wire

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// Text returns b as trimmed, composed UTF-8. Bytes that are not UTF-8 are read
// as Windows-1252, which keeps distinct names distinct in any code page.
func Text(b []byte) string {
	s := string(b)
	if !utf8.ValidString(s) {
		var text strings.Builder
		for len(b) > 0 {
			r, n := utf8.DecodeRune(b)
			if r == utf8.RuneError && n == 1 {
				if r = charmap.Windows1252.DecodeByte(b[0]); r == utf8.RuneError {
					r = rune(b[0])
				}
			}
			text.WriteRune(r)
			b = b[n:]
		}
		s = text.String()
	}
	return norm.NFC.String(strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\ufeff'
	}))
}

// Names is a cache of [Text], so that a name that recurs is not allocated again.
// Get the run's with [Shared].
type Names struct{ sets *[1 << nameBits][2]cachedName }

type cachedName struct{ raw, text string }

// nameBits sizes the cache for some thousands of tags. A name that is pushed
// out costs only an allocation.
const nameBits = 14

// Get returns b as [Text], or false if it is longer than [MaxName].
func (n *Names) Get(b []byte) (string, bool) {
	if len(b) > MaxName {
		return "", false
	}
	if n.sets == nil {
		n.sets = new([1 << nameBits][2]cachedName)
	}
	var hash uint32
	for _, c := range b {
		hash = (hash ^ hash>>15 + uint32(c)) * 0x9e3779b1 // 2³² over the golden ratio
	}
	set := &n.sets[hash>>(32-nameBits)]
	for i := range set {
		if set[i].raw == string(b) {
			return set[i].text, true
		}
	}
	text := Text(b)
	raw := text
	if raw != string(b) {
		raw = string(b)
	}
	set[0], set[1] = cachedName{raw, text}, set[0]
	return text, true
}
