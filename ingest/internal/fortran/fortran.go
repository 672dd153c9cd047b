// Package fortran reads the fixed columns of RINEX and of the formats like it.
package fortran

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// Cut returns the columns from one index up to another, as far as the line goes.
func Cut(line []byte, from, to int) []byte { return line[min(from, len(line)):min(to, len(line))] }

// Char returns one column, which is blank beyond the line's end.
func Char(line []byte, i int) byte {
	if i < len(line) {
		return line[i]
	}
	return ' '
}

// Blank also allows the padding that DOS and block devices leave at a file's end.
func Blank(field []byte) bool {
	for _, c := range field {
		if c != ' ' && c != '\t' && c != 0 && c != 0x1a {
			return false
		}
	}
	return true
}

// Labelled reports whether a line is a header line with that label.
func Labelled(line []byte, label string) bool {
	const at = 60
	return len(line) >= at+len(label) && line[at] == label[0] && string(line[at:at+len(label)]) == label
}

// Integer reads digits between blanks. A blank field is 0.
func Integer(field []byte) (n int, ok bool) {
	for _, c := range bytes.Trim(field, " ") {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + int(c-'0')
	}
	return n, true
}

// Float reads a number as Fortran writes it, with D or E. A blank field is 0.
func Float(field []byte) (float64, bool) {
	var buffer [32]byte
	text := append(buffer[:0], bytes.TrimSpace(field)...)
	for i, c := range text {
		switch c {
		case 'D', 'd':
			text[i] = 'E'
		case 'x', 'X', '_': // which Go would read
			return 0, false
		}
	}
	if len(text) == 0 {
		return 0, true
	}
	// An exponent of three digits takes the place of its letter: 0.12-269.
	if sign := len(text) - len("-269"); sign > 0 && (text[sign] == '-' || text[sign] == '+') && text[sign-1]-'0' <= 9 {
		text = slices.Insert(text, sign, 'E')
	}
	v, err := strconv.ParseFloat(string(text), 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// Date reads year, month, day, hour, minute and second, as a calendar in GPS time.
func Date(field []byte) (gnss.Time, bool) {
	const yearOfGPS, lastYear = 1980, 2200
	var parts [5]int
	var seconds float64
	n := 0
	for word := range bytes.FieldsSeq(field) {
		ok := false
		if n < len(parts) && len(word) <= 4 {
			parts[n], ok = Integer(word)
		} else if n == len(parts) {
			seconds, ok = wire.Float(word, 0)
		}
		if n++; !ok {
			return 0, false
		}
	}
	year := parts[0]
	if year < 100 {
		year = yearOfGPS + (year+100-yearOfGPS%100)%100
	}
	day := time.Date(year, time.Month(parts[1]), parts[2], 0, 0, 0, 0, time.UTC)
	ok := n == len(parts)+1 && year >= yearOfGPS && year <= lastYear && int(day.Month()) == parts[1] && day.Day() == parts[2] &&
		parts[3] <= 24 && parts[4] <= 60 && seconds >= 0 && seconds < 61
	clock := time.Duration(parts[3])*time.Hour + time.Duration(parts[4])*time.Minute + time.Duration(math.Round(seconds*1e9))
	return gnss.Calendar(day.Add(clock)), ok
}

// Satellite reads a name such as "G06", "G 6", " 06" or "  6". Without a letter
// it is of the usual system.
func Satellite(field []byte, usual gnss.System) (gnss.Satellite, bool) {
	if len(field) != 3 {
		return gnss.Satellite{}, false
	}
	system := gnss.System(field[0])
	if system == ' ' {
		system = usual
	}
	n, ok := Integer(field[1:])
	return gnss.Satellite{System: system, Number: uint8(n)}, ok && !Blank(field[1:]) && system >= 'A' && system <= 'Z'
}
