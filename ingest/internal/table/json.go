package table

import (
	"bytes"
	"encoding/json"
	"slices"
)

// object reads a JSON object as a row with a header of its own. The keys of a
// nested object follow their parent's, so {"anchor":{"x":1}} has "anchor x".
// Values are left as text, so that numbers keep every digit, and NaN, which
// Python writes, spoils only the cell that holds it.
type object struct {
	keys   []byte // each followed by a NUL
	path   []byte
	values [][]byte
	lists  []list
	rest   []byte
}

// list is an array of objects, or an empty one. It is not among the values.
type list struct{ key, text []byte }

// inArray stands between an array's key and those of its elements.
const inArray = "\x01"

// maxDepth is how deeply objects may nest.
const maxDepth = 8

// isObject reports whether a line begins like a JSON object, perhaps as an
// element of an array.
func isObject(line []byte) bool {
	for _, c := range line {
		if !blank(c) && c != '[' && c != ',' {
			return c == '{'
		}
	}
	return false
}

// parse reports whether the line is one well-formed object.
func (o *object) parse(line []byte) bool {
	rest, ok := o.parseFirst(line)
	return ok && len(rest) == 0
}

// parseFirst parses the object that text begins with, and returns what follows it.
func (o *object) parseFirst(text []byte) (rest []byte, ok bool) {
	o.keys, o.path, o.values, o.lists, o.rest = o.keys[:0], o.path[:0], o.values[:0], o.lists[:0], text
	for o.eat('[') || o.eat(',') {
		continue
	}
	ok = o.members(0)
	for ok && (o.eat(',') || o.eat(']')) {
		continue
	}
	return o.rest, ok
}

// eachElement adds each element of the lists in turn to the keys and values, and
// calls f. It stops at one that is not well formed, or when f returns false.
func (o *object) eachElement(f func() bool) bool {
	keys, values := len(o.keys), len(o.values)
	for _, l := range slices.Clone(o.lists) {
		o.rest = l.text[1:]
		for !o.eat(']') {
			o.keys, o.values, o.lists = o.keys[:keys], o.values[:values], o.lists[:0]
			o.path = append(append(o.path[:0], l.key...), inArray...)
			ok := o.members(0)
			rest := o.rest
			if !ok || !f() {
				return false
			}
			o.rest = rest
			o.eat(',')
		}
	}
	return true
}

func (o *object) members(depth int) bool {
	if depth == maxDepth || !o.eat('{') {
		return false
	}
	parent := len(o.path)
	for !o.eat('}') {
		key, ok := o.text()
		if !ok || !o.eat(':') || len(o.values) == maxColumns || parent+len(key) > maxKey || bytes.IndexByte(key, 0) >= 0 {
			return false
		}
		o.path = append(o.path[:parent], key...)
		if o.next() == '{' {
			o.path = append(o.path, ' ')
			ok = o.members(depth + 1)
		} else {
			ok = o.value()
		}
		if !ok || !o.eat(',') && o.next() != '}' {
			return false
		}
	}
	return true
}

// maxKey bounds a key with those of its parents, in bytes.
const maxKey = 512

func (o *object) value() (ok bool) {
	var v []byte
	switch o.next() {
	case '"':
		v, ok = o.text()
	case '[':
		if v, ok = o.array(); ok && bytes.IndexAny(skipBlanks(v[1:], ' '), "{]") == 0 {
			key := o.path[bytes.LastIndex(o.path, []byte(inArray))+1:]
			o.lists = append(o.lists, list{slices.Clone(key), v})
			return true
		}
	default:
		end := 0
		for end < len(o.rest) && o.rest[end] != ',' && o.rest[end] != '}' {
			end++
		}
		v, o.rest, ok = trim(o.rest[:end]), o.rest[end:], end > 0
		if string(v) == "null" {
			v = nil
		}
	}
	o.keys, o.values = append(append(o.keys, o.path...), 0), append(o.values, trim(v))
	return ok
}

// array passes over an array, and returns its text.
func (o *object) array() ([]byte, bool) {
	start := o.rest
	for depth := 0; len(o.rest) > 0; {
		switch o.rest[0] {
		case '"':
			if _, ok := o.text(); !ok {
				return nil, false
			}
			continue
		case '[':
			depth++
		case ']':
			depth--
		}
		if o.rest = o.rest[1:]; depth == 0 {
			return start[:len(start)-len(o.rest)], true
		}
	}
	return nil, false
}

func (o *object) text() ([]byte, bool) {
	if o.next() != '"' {
		return nil, false
	}
	b, escaped := o.rest, false
	for i := 1; i < len(b); i++ {
		switch b[i] {
		case '\\':
			escaped = true
			i++
		case '"':
			o.rest = b[i+1:]
			if !escaped {
				return b[1:i], true
			}
			var s string
			err := json.Unmarshal(b[:i+1], &s)
			return []byte(s), err == nil
		}
	}
	return nil, false
}

// next returns the next byte that is not blank, or 0.
func (o *object) next() byte {
	for ; len(o.rest) > 0; o.rest = o.rest[1:] {
		if !blank(o.rest[0]) {
			return o.rest[0]
		}
	}
	return 0
}

func (o *object) eat(c byte) bool {
	if o.next() != c {
		return false
	}
	o.rest = o.rest[1:]
	return true
}

// headings returns the keys as a header.
func (o *object) headings() []string {
	return headings(bytes.Split(bytes.TrimSuffix(o.keys, []byte{0}), []byte{0}), 0)
}
