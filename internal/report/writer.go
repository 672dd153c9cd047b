package report

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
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
	// recall, if write remembers reports, takes in one that an earlier run wrote.
	// forget drops what it remembers of a source.
	recall func(*Report)
	forget func(source string)
}

// layouts makes each format's layout for one destination.
var layouts = map[Format]func() layout{
	JSONL:   func() layout { return layout{write: writeJSON} },
	CSV:     func() layout { return csvLayoutUnder(nil) },
	Text:    func() layout { return layout{write: writeText} },
	NMEA:    func() layout { return layout{write: writeNMEA} },
	GeoJSON: geoJSONLayout,
}

func geoJSONLayout() layout {
	w := ways{}
	recall := func(r *Report) {
		if r.Estimate != nil && needEarth(r, "GeoJSON") == nil {
			at := newPoint(r, r.Estimate.Position)
			w.follow(r, *at.Lon, *at.Lat)
		}
	}
	return layout{head: geoJSONHead, between: ",", tail: geoJSONTail, write: w.write, recall: recall, forget: func(source string) { delete(w, source) }}
}

// ParseFormat returns the format of that name.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if _, ok := layouts[format]; !ok {
		return "", fmt.Errorf("format %q is not jsonl, csv, text, nmea or geojson", name)
	}
	return format, nil
}

// otherKinds are the extensions that promise some other content than reports.
const otherKinds = "kml kmz gpx gml shp gpkg dxf tsv tab xls xlsx ods xml html yaml yml toml parquet db sqlite mat h5 " +
	"pdf png svg jpg gz zst bz2 xz zip tar f99 ubx rtcm rtcm3 obs nav rnx crx sp3 pos"

// FormatOf returns the format that a file's extension suggests, or else JSONL.
// It refuses an extension that belongs to a format which cannot be written.
func FormatOf(path string) (Format, error) {
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if extension == "txt" {
		return Text, nil
	}
	if format, err := ParseFormat(extension); err == nil {
		return format, nil
	}
	if slices.Contains(strings.Fields(otherKinds), extension) {
		return "", fmt.Errorf("reports cannot be written as .%s; end the name in .jsonl, .csv, .txt, .nmea or .geojson, or give --format", extension)
	}
	return JSONL, nil
}

// fullBuffer is the size at which a [Writer] flushes by itself.
const fullBuffer = 64 << 10

// Writer gathers reports, and hands them to its destination in whole lines.
type Writer struct {
	out    io.Writer
	format Format
	layout layout
	begun  bool   // the destination has its head
	source string // that of the latest report with a position
	placed bool   // there was such a report
	buffer bytes.Buffer
}

// NewWriter returns a writer to a destination that is still empty.
func NewWriter(out io.Writer, format Format) *Writer {
	return &Writer{out: out, format: format, layout: layouts[format]()}
}

// Write adds one report.
func (w *Writer) Write(r *Report) error {
	before := w.buffer.Len()
	w.buffer.WriteString(w.lead(w.begun))
	if err := w.render(&w.buffer, r); err != nil {
		w.buffer.Truncate(before)
		return err
	}
	w.begun = true
	if w.buffer.Len() < fullBuffer {
		return nil
	}
	return w.Flush()
}

// lead returns what goes before a report: the first, or else a later one.
func (w *Writer) lead(begun bool) string {
	if begun {
		return w.layout.between
	}
	return w.layout.head
}

// render writes a report alone.
func (w *Writer) render(out *bytes.Buffer, r *Report) error {
	if r.Estimate != nil {
		if w.format == NMEA && w.placed && r.Source != w.source {
			return fmt.Errorf("NMEA cannot tell source %q from %q; use another --format", r.Source, w.source)
		}
		w.source, w.placed = r.Source, true
	}
	defer w.part(r)
	return w.layout.write(out, r)
}

// part lets the layout forget a source after its last report.
func (w *Writer) part(r *Report) {
	if r.Forgotten && w.layout.forget != nil {
		w.layout.forget(r.Source)
	}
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
		w.buffer.WriteString(w.layout.tail)
	}
	return w.Flush()
}

// WriteOne writes a document of a single report.
func WriteOne(out io.Writer, format Format, r *Report) error {
	w := NewWriter(out, format)
	return errors.Join(w.Write(r), w.Close())
}
