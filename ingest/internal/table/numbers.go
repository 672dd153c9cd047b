package table

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"fix99/ingest/internal/wire"
)

// fault is why a row cannot be used.
type fault struct{ cause, detail string }

const ambiguousNumber = "ambiguous number"

func faultf(cause, format string, args ...any) *fault {
	return &fault{cause, fmt.Sprintf(format, args...)}
}

// numbers reads numbers as people write them. Whether 1,234 is near one or near
// a thousand follows from the decimal marks that the table shows elsewhere.
type numbers struct {
	point, comma bool // seen as decimal marks beyond doubt
	semicolons   bool // the separator, which goes with decimal commas
	plain        []byte
}

// learn notes the decimal marks in a row.
func (n *numbers) learn(l *layout, cells [][]byte) {
	n.semicolons = l.separator == ';'
	l.each(func(c *column) {
		if c.role < sigmaCol && c.role != timeCol || c.index >= len(cells) {
			return
		}
		cell := cells[c.index]
		i := bytes.LastIndexAny(cell, ".,")
		if i >= 0 && !doubtful(cell) && bytes.IndexByte(cell, cell[i]) == i && bytes.IndexByte(cell, ':') < 0 {
			// Time stamps often keep their point among decimal commas.
			n.point = n.point || cell[i] == '.' && (c.role != timeCol || l.separator == ',')
			n.comma = n.comma || cell[i] == ','
		}
	})
}

// doubtful reports whether b has one mark, which could as well group thousands.
func doubtful(b []byte) bool {
	b = bytes.TrimLeft(b, "+-")
	i := len(b) - 4
	return i >= 1 && i <= 3 && b[0] != '0' && (b[i] == '.' || b[i] == ',') && allDigits(b[:i]) && allDigits(b[i+1:])
}

func allDigits(b []byte) bool {
	for _, c := range b {
		if c-'0' > 9 {
			return false
		}
	}
	return true
}

// plainly reports whether numbers can be taken at face value.
func (n *numbers) plainly() bool { return !n.comma || n.point }

// maxMagnitude keeps the squares of all lengths finite.
const maxMagnitude = 1e15

// float reads a cell in metres, seconds or degrees, and returns its dimension if stated.
func (n *numbers) float(c *column, cell []byte) (float64, dimension, *fault) {
	u := c.unit
	v, ok := wire.Float(cell, u.shift)
	if !ok || !n.plainly() {
		if v, stated, f := typed(c, cell); stated != unstated || f != nil {
			return v, stated, f
		}
		text, stated, f := n.tidy(c, cell)
		if f != nil {
			return 0, 0, f
		}
		u = stated
		if v, ok = wire.Float(text, u.shift); !ok {
			return 0, 0, notNumber(c, cell)
		}
	}
	if u.factor != 0 {
		v *= u.factor
	}
	if math.Abs(v) > maxMagnitude {
		return 0, 0, faultf("out of range", "%s %s is too large", c.heading, quote(wire.Text(cell)))
	}
	return v, u.dimension, nil
}

// seconds reads a cell as a time, in units of 10^shift seconds unless it states its own.
func (n *numbers) seconds(c *column, cell []byte, shift int) (wire.Seconds, *fault) {
	if c.unit.factor == 0 && n.plainly() {
		if s, ok := wire.ParseSeconds(cell, c.unit.shift+shift); ok {
			return s, nil
		}
	}
	text, u, f := n.tidy(c, cell)
	if f != nil {
		return wire.Seconds{}, f
	}
	s, ok := wire.ParseSeconds(text, u.shift+shift)
	if ok && u.factor != 0 {
		s, ok = wire.ParseSeconds(fmt.Appendf(nil, "%.9f", s.Sub(wire.Seconds{})*u.factor), 0)
	}
	if !ok {
		return s, notNumber(c, cell)
	}
	return s, nil
}

func notNumber(c *column, cell []byte) *fault {
	if len(cell) == 0 {
		return faultf("empty cell", "%s is empty", c.heading)
	}
	return faultf("not a number", "%s %s is not a number", c.heading, quote(wire.Text(cell)))
}

var typography = strings.NewReplacer("−", "-", "–", "-", "’", "'", "°", "")

// tidy rewrites a cell as a program would write it, and returns its unit.
func (n *numbers) tidy(c *column, cell []byte) ([]byte, unit, *fault) {
	text, u := cell, c.unit
	if len(bytes.Trim(cell, "0123456789.,-")) > 0 {
		s, _, _ := strings.Cut(typography.Replace(norm.NFKC.String(wire.Text(cell))), " #")
		number := strings.TrimRightFunc(s, unicode.IsLetter)
		if stated, ok := units[strings.ToLower(s[len(number):])]; ok && c.role.takes(stated.dimension) {
			s, u = number, stated
		}
		text = []byte(strings.TrimSpace(s))
	}
	text = frontSign(text)

	mark := byte('.')
	last := bytes.LastIndexAny(text, ".,")
	switch {
	case last < 0:
	case !doubtful(text):
		if mark = text[last]; bytes.IndexByte(text, mark) < last {
			mark = 0 // it recurs, so it groups thousands
		}
	case text[last] == '.' && n.plainly():
	case text[last] == ',' && (n.comma || n.semicolons && !n.point):
		mark = ','
	case text[last] == ',' && n.point && !n.semicolons:
	default:
		return nil, u, faultf(ambiguousNumber,
			"%s %s is ambiguous: its mark may be decimal or separate thousands; save numbers with a decimal point and no separator",
			c.heading, quote(string(text)))
	}
	if !n.ungroup(text, mark) {
		return nil, u, notNumber(c, cell)
	}
	return n.plain, u, nil
}

// frontSign rewrites the negative numbers of ledgers, (1.5) and 1.5-.
func frontSign(text []byte) []byte {
	switch last := len(text) - 1; {
	case last > 1 && text[0] == '(' && text[last] == ')':
		return append([]byte{'-'}, text[1:last]...)
	case last > 0 && text[last] == '-':
		return append([]byte{'-'}, text[:last]...)
	}
	return text
}

// ungroup copies text to n.plain with a point for mark and no thousands separators.
func (n *numbers) ungroup(text []byte, mark byte) bool {
	n.plain = n.plain[:0]
	run, grouped := 0, false // digits since the last separator
	for i, c := range text {
		switch {
		case c == mark:
			n.plain = append(append(n.plain, '.'), text[i+1:]...)
			return !grouped || run == 3
		case strings.IndexByte(".,' ", c) >= 0:
			if run == 0 || run > 3 || grouped && run != 3 {
				return false
			}
			run, grouped = 0, true
			continue
		case c-'0' <= 9:
			run++
		}
		n.plain = append(n.plain, c)
	}
	return !grouped || run == 3
}
