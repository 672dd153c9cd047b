package report

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// Format is a way to write reports.
type Format string

// The formats.
const (
	JSONL   Format = "jsonl"
	CSV     Format = "csv"
	Text    Format = "text"
	NMEA    Format = "nmea"
	GeoJSON Format = "geojson"
)

// layout is how a format fills a file.
type layout struct {
	head, between, tail string
	write               func(*bytes.Buffer, *Report) error
}

var layouts = map[Format]layout{
	JSONL:   {write: writeJSON},
	CSV:     {head: csvHeader, write: writeCSV},
	Text:    {write: writeText},
	NMEA:    {write: writeNMEA},
	GeoJSON: {head: geoJSONHead, between: ",", tail: geoJSONTail, write: writeGeoJSON},
}

// ParseFormat returns the format of that name.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if _, ok := layouts[format]; !ok {
		return "", fmt.Errorf("format %q is not jsonl, csv, text, nmea or geojson", name)
	}
	return format, nil
}

// FormatOf returns the format that a file's extension suggests, or else JSONL.
func FormatOf(path string) Format {
	extension := strings.TrimPrefix(filepath.Ext(path), ".")
	if strings.EqualFold(extension, "txt") {
		return Text
	}
	if format, err := ParseFormat(extension); err == nil {
		return format
	}
	return JSONL
}

// fullBuffer is the size at which a [Writer] flushes by itself.
const fullBuffer = 64 << 10

// Writer gathers reports, and hands them to its destination in whole lines.
type Writer struct {
	out    io.Writer
	format Format
	begun  bool   // the destination has its head
	source string // that of the latest report with a position
	placed bool   // there was such a report
	buffer bytes.Buffer
}

// NewWriter returns a writer to a destination that is still empty.
func NewWriter(out io.Writer, format Format) *Writer {
	return &Writer{out: out, format: format}
}

// Write adds one report.
func (w *Writer) Write(r *Report) error {
	if r.Estimate != nil {
		if w.format == NMEA && w.placed && r.Source != w.source {
			return fmt.Errorf("NMEA cannot tell source %q from %q; use another --format", r.Source, w.source)
		}
		w.source, w.placed = r.Source, true
	}
	layout, before := layouts[w.format], w.buffer.Len()
	if w.begun {
		w.buffer.WriteString(layout.between)
	} else {
		w.buffer.WriteString(layout.head)
	}
	if err := layout.write(&w.buffer, r); err != nil {
		w.buffer.Truncate(before)
		return err
	}
	if w.begun = true; w.buffer.Len() < fullBuffer {
		return nil
	}
	return w.Flush()
}

// Flush hands over the reports so far in one write.
func (w *Writer) Flush() error {
	defer w.buffer.Reset()
	_, err := w.buffer.WriteTo(w.out)
	return err
}

// Close ends the document and flushes. It leaves the destination open.
func (w *Writer) Close() error {
	if w.begun {
		w.buffer.WriteString(layouts[w.format].tail)
	}
	return w.Flush()
}

// WriteOne writes a document of a single report.
func WriteOne(out io.Writer, format Format, r *Report) error {
	w := NewWriter(out, format)
	return errors.Join(w.Write(r), w.Close())
}
