// Package product decodes what analysis centres publish for precise positioning.
//
// Files of one format may follow one another in a stream. Damage costs the record
// that it is in.
package product

import (
	"bytes"
	"fmt"

	"fix99/ingest/internal/wire"
)

// parser reads the lines of one format.
type parser interface {
	// line takes the next line. Its error says that the file cannot be read on.
	line(text []byte) error
	// end hands over what is left, and says what the file held, as in "orbits up to …".
	end() (held string, err error)
}

// file is the [wire.Decoder] around a parser.
type file struct {
	wire.Lines
	parser parser
	err    error
}

// format returns an aid that is told by one of its first lines.
func format(name string, begins func(line []byte) bool, newParser func(*file) parser) wire.Format {
	return wire.Format{
		Name: name, Aid: true,
		Sniff: func(head []byte, _ *wire.Stream) bool {
			const firstLines = 10 // a title or blank lines may come before
			n := 0
			for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\r' || r == '\n' }) {
				if n++; n > firstLines || begins(line) {
					return n <= firstLines
				}
			}
			return false
		},
		New: func(s *wire.Stream) wire.Decoder {
			f := new(file)
			f.Lines = wire.Lines{Stream: s, Each: f.each, Whole: func([]byte) bool { return false }}
			f.parser = newParser(f)
			return f
		},
	}
}

func (f *file) each(text []byte) {
	if f.err != nil {
		return
	}
	if err := f.parser.line(text); err != nil {
		f.err = fmt.Errorf("line %d: %w", f.Number, err)
	}
}

// skip counts a damaged record at the line in hand.
func (f *file) skip(cause, format string, args ...any) {
	f.Stream.Skip(f.Number, cause, fmt.Sprintf(format, args...))
}

// Write is part of [wire.Decoder].
func (f *file) Write(p []byte) error {
	f.Split(p)
	return f.err
}

// End is part of [wire.Decoder].
func (f *file) End() error {
	f.Flush()
	if f.err != nil {
		return f.err
	}
	held, err := f.parser.end()
	if err != nil {
		f.Stream.Notice(err.Error())
		return err
	}
	return fmt.Errorf("it holds %s, and no observations", held)
}
