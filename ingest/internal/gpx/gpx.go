// Package gpx decodes the points of GPX 1.0 and 1.1.
package gpx

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/wire"
)

// Format is a GPX file. Its track points are fixes; routes and waypoints are plans.
var Format = wire.Format{Name: "GPX", Sniff: sniff, New: newDecoder}

var (
	root = regexp.MustCompile(`<(\w+:)?gpx[\s>]`)
	// mark finds where a point begins and ends, and the start of a comment or of literal text.
	mark = regexp.MustCompile(`</?(\w+:)?trkpt[\s>]|<!--|<!\[CDATA\[`)
)

func sniff(head []byte, _ *wire.Stream) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")) && root.Match(head)
}

// decoder cuts the points out of the stream, since package xml cannot wait for
// more input. So a file that its logger never closed is read too.
type decoder struct {
	list   fix.Log
	digits fix.Digits

	tag     []byte // since the last <
	point   []byte // since the last <trkpt, if inPoint
	inPoint bool
	until   string // the end of the comment or literal text that is being passed over
	line    int    // counted from 0
	pointAt int
}

func newDecoder(s *wire.Stream) wire.Decoder {
	return &decoder{list: fix.Log{List: fix.List{Stream: s}}}
}

func (d *decoder) Write(p []byte) error {
	for len(p) > 0 {
		n := bytes.IndexByte(p, '>') + 1
		if n == 0 {
			n = len(p)
		}
		d.line += bytes.Count(p[:n], []byte{'\n'})
		d.tag, p = append(d.tag, p[:n]...), p[n:]
		if len(d.tag) > wire.MaxLine {
			return fmt.Errorf("line %d: the XML has no tag within the limit of %d bytes", d.line+1, wire.MaxLine)
		}
		if d.tag[len(d.tag)-1] == '>' {
			d.take(d.tag)
			d.tag = d.tag[:0]
		}
	}
	return nil
}

// take gets the text up to and with the next >.
func (d *decoder) take(piece []byte) {
	at := mark.FindIndex(piece)
	switch {
	case d.until != "":
	case at == nil:
		d.keep(piece)
	case piece[at[0]+1] == '!':
		if d.until = "]]>"; piece[at[0]+2] == '-' {
			d.until = "-->"
		}
		d.keep(piece[:at[0]])
	case piece[at[0]+1] == '/':
		d.keep(piece)
		d.close()
	default:
		d.Gap()
		d.point, d.inPoint, d.pointAt = append(d.point[:0], piece[at[0]:]...), true, d.line+1
		if bytes.HasSuffix(piece, []byte("/>")) {
			d.close()
		}
	}
	if bytes.HasSuffix(piece, []byte(d.until)) {
		d.until = ""
	}
}

func (d *decoder) keep(piece []byte) {
	if !d.inPoint {
		return
	}
	if d.point = append(d.point, piece...); len(d.point) > wire.MaxLine {
		d.inPoint = false
		d.list.Skip(d.pointAt, "point too long", fmt.Sprintf("the point is longer than the limit of %d bytes", wire.MaxLine))
	}
}

func (d *decoder) close() {
	if !d.inPoint {
		return
	}
	d.inPoint = false
	var p point
	// Only names and remarks, which are not read, can be in another encoding.
	parser := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(d.point, nil)))
	parser.Strict = false
	err := parser.Decode(&p)
	if err == nil {
		err = d.deliver(&p)
	}
	if err != nil {
		d.list.Skip(d.pointAt, "damaged point", fmt.Sprintf("the track point is not sound: %.120q", err.Error()))
	}
}

func (d *decoder) Idle() { d.list.Flush() }

func (d *decoder) Gap() {
	if d.inPoint {
		d.inPoint = false
		d.list.Skip(d.pointAt, "cut short", "the track point is cut short")
	}
}

func (d *decoder) End() error {
	d.Gap()
	d.list.Flush()
	return d.list.Why(errors.New("the GPX has no track points; routes and waypoints are not measurements"))
}

// point is a trkpt. Speed and course are GPX 1.0's, or else Garmin's extension.
type point struct {
	Lat        string `xml:"lat,attr"`
	Lon        string `xml:"lon,attr"`
	Elevation  string `xml:"ele"`
	Geoid      string `xml:"geoidheight"`
	Time       string `xml:"time"`
	Fix        string `xml:"fix"`
	Source     string `xml:"src"`
	Satellites string `xml:"sat"`
	HDOP       string `xml:"hdop"`
	VDOP       string `xml:"vdop"`
	Speed      string `xml:"speed"`
	Course     string `xml:"course"`

	Extensions element `xml:"extensions"`
}

// element is one of the extensions, which each app names as it likes.
type element struct {
	XMLName  xml.Name
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`
}

// find returns the first element within e that has one of the names, or an empty one.
// Case and underscores do not count.
func (e *element) find(names string) *element {
	for i := range e.Children {
		c := &e.Children[i]
		if strings.Contains(" "+names+" ", " "+strings.ReplaceAll(strings.ToLower(c.XMLName.Local), "_", "")+" ") {
			return c
		}
		if c = c.find(names); c != &absent {
			return c
		}
	}
	return &absent
}

var absent element

// number returns NaN for what is none. Some writers use their locale's comma.
func number(text string) float64 {
	if v, ok := wire.Float([]byte(strings.Replace(strings.TrimSpace(text), ",", ".", 1)), 0); ok {
		return v
	}
	return math.NaN()
}

func (d *decoder) deliver(p *point) error {
	more, source := &p.Extensions, strings.TrimSpace(p.Source)
	if d.list.Excludes(p.Fix) || d.list.Excludes(source) || d.list.Excludes(more.find("provider").Text) {
		return nil
	}
	accuracy, garmin := number(more.find(fix.HorizontalAccuracy).Text), more.find("trackpointextension")
	f := &fix.Fix{
		Lat: number(p.Lat), Lon: number(p.Lon), AngleStep: d.digits.Step([]byte(p.Lat), []byte(p.Lon)),
		HDOP: number(p.HDOP), VDOP: number(p.VDOP),
		Stated:   geo.Vec{X: accuracy, Y: accuracy, Z: number(more.find(fix.VerticalAccuracy).Text)},
		Velocity: fix.OverGround(number(p.Speed+garmin.find("speed").Text), number(p.Course+garmin.find("course").Text), 0),
	}
	if math.IsNaN(f.Lat + f.Lon) {
		return errors.New("lat and lon must be numbers of degrees")
	}
	if n := number(p.Satellites); n > 0 && n <= math.MaxUint8 {
		f.Satellites = int(n)
	}
	f.SetAltitude(number(p.Elevation), number(p.Geoid))
	if fix.IsProvider(source) {
		f.DoubtAltitude()
	}
	switch strings.TrimSpace(p.Fix) {
	case "2d":
		f.Level = min(f.Level, fix.Assumed)
	case "dgps":
		f.Quality = fix.Differential
	}
	text, _, _ := strings.Cut(strings.Replace(strings.TrimSpace(p.Time), " ", "T", 1), "[") // a zone's name may follow its offset
	if text == "" {
		d.list.AddUntimed(f, d.pointAt)
		return nil
	}
	for _, zone := range []string{"Z07:00", "Z0700", ""} { // GPX's times are UTC
		t, err := time.Parse("2006-01-02T15:04:05"+zone, text)
		if f.Time, f.Dated = fix.At(t); err == nil && f.Dated {
			d.list.Add(f, d.pointAt)
			return nil
		}
	}
	return fmt.Errorf("%s is not a time like 2026-01-05T10:09:59Z", text)
}
