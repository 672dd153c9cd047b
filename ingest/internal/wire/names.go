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
type Names struct{ known map[string]string }

// maxNames bounds the cache where every row has a new name.
const maxNames = 1 << 15

// Get returns b as [Text], or false if it is longer than [MaxName].
func (n *Names) Get(b []byte) (string, bool) {
	if name, ok := n.known[string(b)]; ok || len(b) > MaxName {
		return name, ok
	}
	if n.known == nil {
		n.known = map[string]string{}
	} else if len(n.known) == maxNames {
		clear(n.known)
	}
	name := Text(b)
	if name == string(b) {
		n.known[name] = name
	} else {
		n.known[string(b)] = name
	}
	return name, true
}
