package tui

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
	"golang.org/x/text/unicode/norm"
)

// span is text in one ink.
type span struct {
	text string
	ink  ink
}

// line is a row of text.
type line []span

func (k ink) text(s string) line { return line{{s, k}} }

// and returns l followed by more text.
func (l line) and(k ink, s string) line { return append(slices.Clip(l), span{s, k}) }

// join puts the parts that are not empty in a row.
func join(separator string, parts ...line) (l line) {
	for _, part := range parts {
		if len(l) > 0 && len(part) > 0 {
			l = append(l, span{separator, faint})
		}
		l = append(l, part...)
	}
	return l
}

// hint names a key and what it does.
func hint(key, does string) line { return (accent | bold).text(key).and(faint, " "+does) }

// charset is what a terminal can show. All text reaches the terminal through
// [charset.glyphs].
type charset struct{ ascii bool }

// glyphs yields the characters of s that are safe to print, with their widths.
// Control and direction characters become a visible mark. Those that join
// emoji are dropped, because terminals disagree on the width of the result.
func (c charset) glyphs(s string) iter.Seq2[rune, int] {
	return func(yield func(rune, int) bool) {
		for _, r := range s {
			width := 1
			switch {
			case r >= ' ' && r <= '~':
			case unicode.Is(joiners, r):
				continue
			case !unicode.IsGraphic(r) || r == utf8.RuneError || unicode.Is(unicode.Regional_Indicator, r):
				r = '?'
			case c.ascii:
				for _, r := range spell(r) {
					if !yield(r, 1) {
						return
					}
				}
				continue
			case asciiFor[r] == "":
				width = lipgloss.Width(string(r))
			}
			if !yield(r, width) {
				return
			}
		}
	}
}

// joiners are the zero-width joiners, the keycap, the variation selectors and
// the skin tones.
var joiners = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x200c, Hi: 0x200d, Stride: 1}, {Lo: 0x20e3, Hi: 0x20e3, Stride: 1}, {Lo: 0xfe00, Hi: 0xfe0f, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x1f3fb, Hi: 0x1f3ff, Stride: 1}},
}

// spell returns the nearest ASCII to r.
func spell(r rune) string {
	if s, ok := asciiFor[r]; ok {
		return s
	}
	if base := norm.NFD.String(string(r))[:1]; base[0] < utf8.RuneSelf {
		return base
	}
	return "?"
}

// width returns how many cells l takes.
func (c charset) width(l line) (cells int) {
	for _, s := range l {
		for _, w := range c.glyphs(s.text) {
			cells += w
		}
	}
	return cells
}

// cut shortens l to at most width cells, marking the cut.
func (c charset) cut(l line, width int) (kept line) {
	if c.width(l) <= width {
		return l
	}
	if width <= 0 {
		return nil
	}
	for _, s := range l {
		head, rest := c.split(s.text, width-1-c.width(kept))
		if kept = kept.and(s.ink, head); rest != "" {
			return kept.and(s.ink, "…")
		}
	}
	return kept
}

// split returns as much of s as fits in width cells, and the rest.
func (c charset) split(s string, width int) (head, rest string) {
	for i, r := range s {
		if width -= c.width(plain.text(string(r))); width < 0 {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// wrap breaks text into lines of at most width cells, between words where it
// can. The first line begins with lead, and the others hang below its end.
func (c charset) wrap(lead line, k ink, text string, width int) (lines []line) {
	indent := c.width(lead)
	width = max(width-indent, 1)
	for text = strings.Join(strings.Fields(text), " "); ; lead = plain.text(strings.Repeat(" ", indent)) {
		head, rest := c.split(text, width)
		if space := strings.LastIndexByte(head, ' '); rest != "" && rest[0] != ' ' && space > 0 {
			head, rest = text[:space], text[space:]
		}
		if head == "" {
			_, size := utf8.DecodeRuneInString(text)
			head, rest = text[:size], text[size:]
		}
		lines = append(lines, lead.and(k, head))
		if text = strings.TrimPrefix(rest, " "); text == "" {
			return lines
		}
	}
}

// fit joins as many of the parts, from the first, as fit in width cells.
func (c charset) fit(width int, separator string, parts ...line) (l line) {
	for _, part := range parts {
		longer := join(separator, l, part)
		if c.width(longer) > width {
			break
		}
		l = longer
	}
	return l
}
