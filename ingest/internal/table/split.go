package table

import (
	"bytes"
	"strings"

	"fix99/ingest/internal/wire"
)

// splitter cuts lines into cells. Its results last until its next use.
type splitter struct {
	cells    [][]byte
	unquoted []byte
}

// split returns the trimmed cells of a line, and whether all quotes were closed.
func (s *splitter) split(line []byte, separator byte) (cells [][]byte, closed bool) {
	cells = s.cells[:0]
	start := 0
	for i, c := range line {
		if c == separator {
			cells = append(cells, line[start:i])
			start = i + 1
		} else if c <= '"' {
			return s.splitLoose(line, separator)
		}
	}
	if separator == ' ' {
		return s.splitLoose(line, separator)
	}
	cells = append(cells, line[start:])
	s.cells = cells
	return cells, true
}

// splitLoose is split for a line with blanks or quotes.
func (s *splitter) splitLoose(line []byte, separator byte) (cells [][]byte, closed bool) {
	s.cells, s.unquoted = s.cells[:0], s.unquoted[:0]
	ends := func(c byte) bool { return c == separator || separator == ' ' && c == '\t' }
	if separator == ' ' {
		line = trim(line)
	}
	for {
		line = skipBlanks(line, separator)
		start, quoted := len(s.unquoted), len(line) > 0 && line[0] == '"'
		if quoted {
			if line, closed = s.unquote(line); !closed {
				return s.cells, false
			}
		}
		end := 0
		for end < len(line) && !ends(line[end]) {
			end++
		}
		cell := line[:end]
		if quoted {
			s.unquoted = append(s.unquoted, cell...)
			cell = s.unquoted[start:]
		}
		s.cells = append(s.cells, trim(cell))
		if end == len(line) {
			return s.cells, true
		}
		line = line[end+1:]
	}
}

// skipBlanks drops the blanks before a cell. A tab that separates is not one.
func skipBlanks(line []byte, separator byte) []byte {
	for len(line) > 0 && blank(line[0]) && (separator == ' ' || line[0] != separator) {
		line = line[1:]
	}
	return line
}

// unquote moves the quoted text at the start of line to s.unquoted.
func (s *splitter) unquote(line []byte) (rest []byte, closed bool) {
	for {
		text, after, found := bytes.Cut(line[1:], []byte{'"'})
		s.unquoted = append(s.unquoted, text...)
		if !found || len(after) == 0 || after[0] != '"' {
			return after, found
		}
		s.unquoted, line = append(s.unquoted, '"'), after
	}
}

// headings returns cells as text. Where blanks separate, a unit in brackets
// belongs to the word before it.
func headings(cells [][]byte, separator byte) []string {
	var texts []string
	for i, cell := range cells {
		text := wire.Text(cell)
		if separator == ' ' && i > 0 && strings.IndexAny(text, "([") == 0 {
			texts[len(texts)-1] += " " + text
		} else {
			texts = append(texts, text)
		}
	}
	return texts
}

func blank(c byte) bool { return c == ' ' || c == '\t' || c == 0 || c == '\x1a' }

func trim(b []byte) []byte {
	for len(b) > 0 && blank(b[0]) {
		b = b[1:]
	}
	for len(b) > 0 && blank(b[len(b)-1]) {
		b = b[:len(b)-1]
	}
	return b
}

func isComment(line []byte) bool {
	line = bytes.TrimLeft(line, " \t\"")
	return len(line) > 0 && (line[0] == '#' || line[0] == '%') ||
		bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

// isEmpty reports whether a line has only separators, or rules as Markdown draws them.
func isEmpty(line []byte) bool { return len(bytes.Trim(line, separators+"\"-=:[]\x00\x1a")) == 0 }
