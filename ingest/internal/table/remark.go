package table

import (
	"fmt"
	"strings"
	"unicode"

	"fix99/ingest/internal/wire"
)

// A title or a comment may state the units of the table below it: "All lengths
// in feet", "# ranges in mm, positions in m".

// scope is a set of the quantities that a unit is stated for.
type scope uint8

const (
	measured scope = 1 << iota // the measurement and its sigma
	across                     // x and y
	upward                     // z
	timed

	placed  = across | upward
	lengths = measured | placed
)

var scopes = func() map[string]scope {
	m := map[string]scope{}
	for words, s := range map[string]scope{
		"length lengths dimension dimensions":                                               lengths,
		"range ranges ranging distance distances dist pseudorange pseudoranges":             measured,
		"toa tdoa arrival arrivals":                                                         measured,
		"pos position positions coord coords coordinate coordinates location locations xyz": placed,
		"x y xy": across,
		"z height heights alt altitude altitudes": upward,
		"time times timestamp timestamps":         timed,
	} {
		for word := range strings.FieldsSeq(words) {
			m[word] = s
		}
	}
	return m
}()

// covers reports whether a column holds one of the quantities.
func (s scope) covers(r role) bool {
	switch r {
	case timeCol:
		return s&timed != 0
	case xCol, yCol, refXCol, refYCol:
		return s&across != 0
	case zCol, refZCol, heightCol:
		return s&upward != 0
	}
	return s&measured != 0 && (r.measures() || r == sigmaCol)
}

// fits reports whether a unit that is stated for several columns can be meant for
// this one. A length is never meant for a time difference, nor a time for a range.
func (l *layout) fits(c *column, u unit) bool {
	r := c.role
	if r == sigmaCol && l.measures() {
		r = l.measurement().role
	}
	return (u.dimension == duration) == (r == timeCol || r == toaCol || r == tdoaCol) && u.dimension != angle
}

// statement gives a unit to some quantities.
type statement struct {
	scope   scope // 0 if the remark leaves it open
	unit    unit
	text    string
	comment bool
}

// remarks holds the statements above a table.
type remarks []statement

// These bound what a long preamble can cost.
const maxStatements, maxRemark = 16, 1024

var (
	unitLeads    = wordSet("in unit units")
	plainFillers = wordSet("all everything are is in unit units of the and given value values data measurement measurements note")
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// add takes in a line that is neither a header nor a row. If it stands below a
// header, l is that header's.
func (r *remarks) add(line []byte, l *layout) {
	known := len(*r)
	r.read(line)
	if l != nil {
		(*r)[known:].apply(l)
	}
}

func (r *remarks) read(line []byte) {
	text := strings.TrimRight(wire.Text(line[:min(len(line), maxRemark)]), separators)
	words, lower := wire.Words(text), strings.ToLower(text)
	var named scope
	plain := true // all words since the last statement are understood
	for i, word := range words {
		u, ok := statedUnit(lower, words[:i+1])
		if !ok {
			named, plain = named|scopes[word], plain && plainFillers[word]
			continue
		}
		if named == 0 && plain {
			named = lengths
		}
		if len(*r) < maxStatements {
			*r = append(*r, statement{named, u, text, isComment(line)})
		}
		named, plain = 0, true
	}
}

// statedUnit returns the unit that the last word names, unless it belongs to a
// figure, as in "tag at 3 feet", or is too short to be sure of.
func statedUnit(lower string, words []string) (unit, bool) {
	word, before := words[len(words)-1], ""
	if len(words) > 1 {
		before = words[len(words)-2]
	}
	u, ok := units[word]
	if !ok || u.dimension == angle {
		return u, false
	}
	bracketed := strings.Contains(lower, "("+word+")") || strings.Contains(lower, "["+word+"]")
	if word == "in" {
		return u, bracketed || strings.HasPrefix(before, "unit") && strings.HasSuffix(lower, word)
	}
	figure := before != "" && unicode.IsDigit(rune(before[len(before)-1]))
	spelt := len(word) >= len("feet") && u.dimension == length
	return u, bracketed || unitLeads[before] || scopes[before] != 0 || spelt && !figure
}

// apply gives the stated units to the columns whose headings have none.
func (r remarks) apply(l *layout) {
	for _, s := range r {
		if s.scope == 0 {
			s.query(l)
			continue
		}
		var changed []string
		l.each(func(c *column) {
			if !c.ownUnit && s.scope.covers(c.role) && l.fits(c, s.unit) {
				c.unit = s.unit
				changed = append(changed, c.heading)
			}
		})
		if changed != nil && s.unit.converts() {
			l.advise("the unit in %s is taken for %s", quote(s.text), quote(strings.Join(changed, ", ")))
		}
	}
}

// query names a remark that may or may not give the unit of a table's lengths.
func (s statement) query(l *layout) {
	bare := false
	l.each(func(c *column) {
		bare = bare || c.unit.dimension == unstated && lengths.covers(c.role) && l.fits(c, s.unit)
	})
	if !bare || s.unit.dimension != length || !s.unit.converts() {
		return
	}
	const remedy = "put units in the headings, as in range_ft or x_m"
	if s.comment {
		l.advise("the comment %s names a unit, but lengths are read as metres; if that is wrong, %s", quote(s.text), remedy)
	} else {
		l.complain(fmt.Errorf("the title %s names a unit, but not of which columns; %s", quote(s.text), remedy))
	}
}
