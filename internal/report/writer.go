package report

import (
	"bytes"
	"cmp"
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
	KML     Format = "kml"
	GPX     Format = "gpx"
)

// layout is how a format fills a file.
type layout struct {
	head, between, tail string
	empty               string // the document without reports, if that is not head and tail
	seam                string // goes before a first report that has to follow another run's
	// write may write nothing. Before it, enter learns whether the head is written.
	write func(*bytes.Buffer, *Report) error
	enter func(begun bool)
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
	KML:     kmlLayout,
	GPX:     gpxLayout,
}

// isDocument reports whether the format has a tail, so that a file of it cannot simply grow.
func (l *layout) isDocument() bool { return l.tail != "" }

// blank returns the document that has no reports.
func (l *layout) blank() string { return cmp.Or(l.empty, l.head+l.tail) }

// ParseFormat returns the format of that name.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if _, ok := layouts[format]; !ok {
		return "", fmt.Errorf("format %q is not jsonl, csv, text, nmea, geojson, kml or gpx", name)
	}
	return format, nil
}

// otherKinds are the extensions that promise some other content than reports.
const otherKinds = "kmz gml shp gpkg dxf tsv tab xls xlsx ods xml html htm yaml yml toml parquet db sqlite mat h5 " +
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
		return "", fmt.Errorf("reports cannot be written as .%s; end the name in .jsonl, .csv, .txt, .nmea, .geojson, .kml, .gpx or .html, or give --format", extension)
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
	start := w.buffer.Len()
	if err := w.render(&w.buffer, r, w.begun); err != nil || w.buffer.Len() == start {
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
func (w *Writer) render(out *bytes.Buffer, r *Report, begun bool) error {
	if r.Estimate != nil {
		if w.format == NMEA && w.placed && r.Source != w.source {
			return fmt.Errorf("NMEA cannot tell source %q from %q; use another --format", r.Source, w.source)
		}
		w.source, w.placed = r.Source, true
	}
	if w.layout.enter != nil {
		w.layout.enter(begun)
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
