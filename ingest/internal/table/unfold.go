package table

import (
	"bytes"

	"fix99/ingest/internal/wire"
)

// unfolder joins the lines of an indented JSON object. One begins with a line that
// is only its opening brace, so that a damaged row of JSON Lines swallows no other.
type unfolder struct {
	text   []byte // empty between objects
	first  int    // the number of its first line
	depth  int    // of braces
	margin int    // the first line's indentation
	deeper bool   // a later line was indented more
}

func opensObject(line []byte) bool { return string(bytes.Trim(line, "[, \t")) == "{" }

// takes reports whether a line is part of such an object.
func (u *unfolder) takes(line []byte) bool {
	return len(u.text) > 0 || len(line) > 0 && line[len(line)-1] != '}' && opensObject(line)
}

// add takes in such a line. It returns the text of an object that has ended, well or
// not, with the number of its first line.
func (u *unfolder) add(line []byte, number int) (text []byte, first int) {
	margin := len(line) - len(skipBlanks(line, ' '))
	if u.deeper && margin <= u.margin && opensObject(line) { // the one before has lost its end
		text, first = u.end()
	}
	if len(u.text) == 0 {
		u.first, u.margin = number, margin
	}
	u.deeper = u.deeper || margin > u.margin
	for i, quoted := margin, false; i < len(line); i++ {
		switch c := line[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c == '{' && !quoted:
			u.depth++
		case c == '}' && !quoted:
			if u.depth--; u.depth == 0 { // perhaps as in "}, {"
				u.text = append(u.text, line[margin:i+1]...)
				text, first = u.end()
				if opensObject(line[i+1:]) {
					*u = unfolder{text: []byte{'{'}, first: number, depth: 1, margin: margin}
				}
				return text, first
			}
		}
	}
	if u.text = append(u.text, line[margin:]...); len(u.text) > wire.MaxLine {
		return u.end()
	}
	return text, first
}

// end returns what is held, and forgets it.
func (u *unfolder) end() (text []byte, first int) {
	text, first = u.text, u.first
	*u = unfolder{}
	return text, first
}

// unfold returns the lines of a head, with each indented object on one.
func unfold(lines [][]byte) (unfolded [][]byte) {
	var u unfolder
	for _, line := range lines {
		if u.takes(line) {
			line, _ = u.add(line, 0)
		}
		if line != nil {
			unfolded = append(unfolded, line)
		}
	}
	if text, _ := u.end(); text != nil {
		unfolded = append(unfolded, text)
	}
	return unfolded
}
