package archive

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
)

// sheetReader turns a sheet into CSV as it is read. A row's number is its line's.
type sheetReader struct {
	book   *workbook
	source io.LimitedReader // is given maxRow anew for each row
	parser *xml.Decoder
	csv    bytes.Buffer
	depth  int // of the open elements
	lines  int // written
	width  int // of the widest row so far
}

// The size of a sheet in Excel, and the bytes that one row may take as XML or as CSV.
const maxRows, maxColumns, maxRow = 1 << 20, 1 << 14, 1 << 20

// maxDepth bounds the open elements around a row, which the parser keeps.
const maxDepth = 64

type row struct {
	Number int    `xml:"r,attr"`
	Cells  []cell `xml:"c"`
}

type cell struct {
	Place  string   `xml:"r,attr"`
	Type   string   `xml:"t,attr"`
	Style  uint     `xml:"s,attr"`
	Value  string   `xml:"v"` // of a formula, its last result
	Inline richText `xml:"is"`
}

func (b *workbook) openSheet(part *Member) (io.Reader, error) {
	r, err := part.Open()
	s := &sheetReader{book: b, source: io.LimitedReader{R: r}}
	s.parser = xml.NewDecoder(&s.source)
	return s, err
}

// Read fills p, so that a recording has few events.
func (s *sheetReader) Read(p []byte) (int, error) {
	var err error
	for s.csv.Len() < len(p) && err == nil {
		err = s.next()
	}
	n, _ := s.csv.Read(p)
	if s.csv.Len() > 0 || err == nil {
		return n, nil
	}
	if errors.Is(err, io.EOF) || errors.Is(err, errExpansion) {
		return n, err
	}
	return n, fmt.Errorf("the sheet is damaged after row %d", s.lines)
}

// next writes the next row.
func (s *sheetReader) next() error {
	s.source.N = maxRow
	for {
		token, err := s.parser.Token()
		if err != nil {
			return err
		}
		switch tag := token.(type) {
		case xml.EndElement:
			s.depth--
		case xml.StartElement:
			if tag.Name.Local == "row" {
				var r row
				if err := s.parser.DecodeElement(&r, &tag); err != nil {
					return err
				}
				return s.write(&r)
			}
			if s.depth++; s.depth > maxDepth {
				return errSheet
			}
		}
	}
}

var errSheet = errors.New("a row or cell is out of place")

// write leaves out empty rows at the end, and gives none fewer cells than those above.
func (s *sheetReader) write(r *row) error {
	var line []byte
	commas, next := 0, 0
	for i := range r.Cells {
		c := &r.Cells[i]
		column := max(columnOf(c.Place), next)
		next = column + 1
		text, ok := s.book.text(c)
		if !ok || column >= maxColumns || r.Number > maxRows || len(line) > maxRow {
			return errSheet
		}
		if text != "" {
			line = appendCell(append(line, strings.Repeat(",", column-commas)...), text)
			commas = column
		}
	}
	if line == nil {
		return nil
	}
	for s.lines++; s.lines < r.Number; s.lines++ {
		s.csv.WriteByte('\n')
	}
	s.width = max(s.width, commas+1)
	s.csv.Write(line)
	s.csv.WriteString(strings.Repeat(",", s.width-1-commas) + "\n")
	return nil
}

// columnOf returns the column of a place such as AB12, from 0, or −1 if it has none.
func columnOf(place string) int {
	const letters = 26
	column := 0
	for _, c := range []byte(place) {
		if c < 'A' || c > 'Z' || column > maxColumns {
			break
		}
		column = column*letters + int(c-'A') + 1
	}
	return column - 1
}

var quoting = strings.NewReplacer(`"`, `""`, "\r", " ", "\n", " ")

func appendCell(line []byte, text string) []byte {
	if strings.ContainsAny(text, "\",\r\n") {
		text = `"` + quoting.Replace(text) + `"`
	}
	return append(line, text...)
}

func (b *workbook) text(c *cell) (text string, ok bool) {
	switch c.Type {
	case "s":
		i, err := strconv.ParseUint(c.Value, 10, 0)
		if err != nil || i >= uint64(len(b.strings)) {
			return "", c.Value == ""
		}
		return string(b.strings[i]), true
	case "inlineStr":
		return c.Inline.String(), true
	case "", "n":
		if v, err := strconv.ParseFloat(c.Value, 64); err == nil && c.Style < uint(len(b.styles)) {
			return b.number(c.Value, v, b.styles[c.Style]), true
		}
	}
	return c.Value, true
}

// number writes one as its format means it, with all its digits.
func (b *workbook) number(text string, v float64, f format) string {
	switch {
	case f.style != plain:
		return b.time(v, f.style)
	case f.unit != "":
		return text + " " + f.unit
	}
	return text
}

// time writes a count of days to the millisecond, which is all that Excel keeps.
func (b *workbook) time(days float64, s style) string {
	const millisADay, lastDay = 86400e3, 2958466 // in the year 9999
	millis := math.Round(days * millisADay)
	if s == elapsed || !(days >= 0 && days < lastDay) {
		return strconv.FormatFloat(millis/1000, 'f', -1, 64)
	}
	origin := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.from04 {
		origin = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	t := time.UnixMilli(origin.UnixMilli() + int64(millis)).UTC()
	if days < 1 || s == daytime && days < daysOfALog {
		return t.Format("15:04:05.000")
	}
	return t.Format("2006-01-02T15:04:05.000")
}

// daysOfALog parts a time of day that has run past midnight from a date whose day is not shown.
const daysOfALog = 366
