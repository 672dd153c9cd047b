// Package rtklib decodes RTKLIB's solutions (.pos), as in appendix B.1 of its manual.
package rtklib

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// Format is a solution with its header, or a stream of the default columns without one.
var Format = wire.Format{Name: "RTKLIB solution", Sniff: sniff, New: newDecoder}

// layout is what the header says of the columns.
type layout struct {
	scale  string // of time: GPST, UTC or JST
	place  form
	commas bool // separate the columns
	stated bool // by a header
}

// form is a way to write a position.
type form int

const (
	degrees form = iota
	sexagesimal
	ecef
	baseline
)

// fields cuts a line. A comma that did not separate the headings is a decimal mark.
func (l *layout) fields(line []byte) []string {
	text := string(line)
	if !l.commas {
		text = strings.ReplaceAll(text, ",", ".")
	}
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,;\"\x00\x1a", r) })
}

// readHeadings understands the last line of a header.
func readHeadings(line []byte) (layout, bool) {
	l := layout{commas: bytes.Count(line, []byte(",")) > 1, stated: true}
	words := l.fields(bytes.TrimLeft(line, "% \"\ufeff"))
	if len(words) < 6 || !slices.Contains([]string{"GPST", "UTC", "JST"}, words[0]) || !slices.Contains(words, "Q") {
		return layout{}, false
	}
	place, ok := map[string]form{"latitude(deg)": degrees, "latitude(d'": sexagesimal, "x-ecef(m)": ecef, "e-baseline(m)": baseline}[words[1]]
	l.scale, l.place = words[0], place
	return l, ok
}

func sniff(head []byte, s *wire.Stream) bool {
	const defaultColumns = 15
	var usual layout
	for i, line := range wire.HeadLines(head, s) {
		if _, ok := readHeadings(line); ok {
			return true
		}
		// A link may be joined in mid-line.
		if words := usual.fields(line); i < 2 && len(words) >= defaultColumns && line[0] != '%' && !bytes.ContainsAny(line, ",;") {
			if _, _, err := usual.read(words); err == nil {
				return true
			}
		}
	}
	return false
}

type decoder struct {
	wire.Lines
	list     fix.Log
	layout   layout
	datum    string
	seaLevel bool // heights are above it
	columns  int  // of the first row below the header
	failure  error
}

func newDecoder(s *wire.Stream) wire.Decoder {
	d := &decoder{list: fix.Log{List: fix.List{Stream: s}}}
	d.Lines = wire.Lines{Stream: s, Each: d.line, Whole: func(line []byte) bool {
		_, _, err := d.layout.read(d.layout.fields(line))
		return err == nil
	}}
	return d
}

func (d *decoder) Write(p []byte) error {
	d.Split(p)
	return d.failure
}

func (d *decoder) Idle() {
	d.Lines.Idle()
	d.list.Flush()
}

func (d *decoder) End() error {
	d.Flush()
	d.list.Flush()
	if d.failure != nil {
		return d.failure
	}
	return d.list.Why(errors.New("the file has RTKLIB's header but no solution"))
}

func (d *decoder) line(line []byte) {
	words := d.layout.fields(line)
	if l, ok := readHeadings(line); ok {
		if d.layout, d.columns = l, 0; l.place == baseline {
			d.failure = errors.New("RTKLIB's baselines lack a place on the Earth; save the solution as latitude, longitude and height, or as ECEF")
		}
		return
	}
	switch {
	case len(words) == 0 || d.failure != nil:
	case words[0][0] == '%' || words[0][0] == '#':
		d.remark(string(line))
	case len(words) < d.columns:
		d.list.Skip(d.Number, "cut short", fmt.Sprintf("the row is cut short: it has %d of %d columns", len(words), d.columns))
	default:
		d.row(words)
	}
}

// remark takes in a line such as "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,…)".
func (d *decoder) remark(line string) {
	if _, after, found := strings.Cut(line, "lat/lon/height="); found {
		d.datum, d.seaLevel = "", strings.Contains(after, "/geodetic")
		if strings.HasPrefix(after, "Tokyo") {
			d.datum = "Tokyo"
		}
	}
}

func (d *decoder) row(words []string) {
	f, measured, err := d.layout.read(words)
	if err != nil {
		d.list.Skip(d.Number, "damaged solution", err.Error())
		return
	}
	if d.columns == 0 {
		d.columns = len(words)
	}
	if !d.layout.stated {
		d.Stream.Notice("RTKLIB's header is missing, so times are taken for GPS time and heights as above the ellipsoid")
	}
	if !measured {
		d.list.Ignore("fix that is not measured", fix.NotMeasured)
		return
	}
	if f.Datum = d.datum; d.seaLevel && d.layout.place != ecef {
		f.Level = fix.SeaLevel
	}
	d.list.Add(f, d.Number)
}

// qualities has the values of Q that stand for a measurement.
var qualities = map[float64]fix.Quality{1: fix.RTKFixed, 2: fix.RTKFloat, 3: fix.Differential, 4: fix.Differential, 5: fix.Autonomous, 6: fix.PPP}

// The columns, counted from Q.
const (
	satellitesAt = 1
	errorsAt     = 2  // three standard deviations and three covariances
	velocityAt   = 10 // after the age and the ratio; its errors follow
	deadReckoned = 7  // a value of Q
)

// read returns the fix on a row, and whether it is measured.
func (l *layout) read(words []string) (f *fix.Fix, measured bool, err error) {
	width := 3
	if l.place == sexagesimal {
		width = 7
	}
	if len(words) < 2+width+satellitesAt+1 {
		return nil, false, errors.New("the row is cut short: it needs a time, a position, Q and ns")
	}
	f = &fix.Fix{Dated: true, Level: fix.Ellipsoid}
	if f.Time, err = l.time(words[0], words[1]); err != nil {
		return nil, false, err
	}
	v := make([]float64, len(words)-2)
	for i, word := range words[2:] {
		var ok bool
		if v[i], ok = wire.Float([]byte(word), 0); !ok {
			return nil, false, fmt.Errorf("%.40q is not a number", word)
		}
	}
	l.setPlace(f, v)
	v = v[width:]
	if f.Quality, measured = qualities[v[0]]; !measured && v[0] != 0 && v[0] != deadReckoned {
		return nil, false, fmt.Errorf("the quality Q is %v, which is none of RTKLIB's", v[0])
	}
	f.Satellites = int(min(v[satellitesAt], math.MaxUint8))
	f.Stated = l.deviations(f, v[errorsAt:])
	if len(v) >= velocityAt+6 {
		if sigma := l.deviations(f, v[velocityAt+3:]); sigma.X > 0 {
			f.Velocity = fix.Vector(l.vector(f, v[velocityAt:]), sigma)
		}
	}
	return f, measured, nil
}

// time reads a date and a time of day, or a week and its seconds.
func (l *layout) time(first, second string) (pseudorange.Time, error) {
	const lastWeek = 6000
	t, err := time.Parse("2006/1/2 15:04:05", strings.ReplaceAll(first, "-", "/")+" "+second)
	if err != nil {
		week, _ := wire.Float([]byte(first), 0)
		seconds, ok := wire.Float([]byte(second), 0)
		if ok && week > 0 && week < lastWeek && week == math.Floor(week) && seconds >= 0 && seconds <= gnss.Week.Seconds() {
			t = gnss.GPS.WeekTime(int(week), seconds).Calendar()
		}
	}
	at, ok := fix.At(t)
	switch {
	case !ok:
		return 0, fmt.Errorf("%.40q is neither a time like 2026/01/05 10:09:59 nor a week and its seconds", first+" "+second)
	case l.scale == "UTC":
		return at, nil
	case l.scale == "JST":
		return at.Add(-9 * time.Hour), nil
	}
	return gnss.Calendar(t).UTC(), nil
}

func (l *layout) setPlace(f *fix.Fix, v []float64) {
	angle := func(dms []float64) float64 { return math.Copysign(math.Abs(dms[0])+dms[1]/60+dms[2]/3600, dms[0]) }
	switch l.place {
	case sexagesimal:
		f.Lat, f.Lon, f.Height = angle(v), angle(v[3:]), v[6]
	case ecef:
		at := geo.FromECEF(geo.Vec{X: v[0], Y: v[1], Z: v[2]})
		f.Lat, f.Lon, f.Height = at.Lat, at.Lon, at.Height
	default:
		f.Lat, f.Lon, f.Height = v[0], v[1], v[2]
	}
}

// axes returns east, north and up in the order and frame of the columns.
func (l *layout) axes(f *fix.Fix) geo.ENU {
	if l.place == ecef {
		return geo.Tangent(geo.Geodetic{Lat: f.Lat, Lon: f.Lon})
	}
	return geo.ENU{East: geo.Vec{Y: 1}, North: geo.Vec{X: 1}, Up: geo.Vec{Z: 1}}
}

// vector returns three columns along east, north and up.
func (l *layout) vector(f *fix.Fix, columns []float64) geo.Vec {
	axes, v := l.axes(f), geo.Vec{X: columns[0], Y: columns[1], Z: columns[2]}
	return geo.Vec{X: v.Dot(axes.East), Y: v.Dot(axes.North), Z: v.Dot(axes.Up)}
}

// deviations returns √(aᵀCa) for a along east, north and up. The columns are the
// signed roots of C's xx, yy, zz, xy, yz and zx, and those that are missing are 0.
func (l *layout) deviations(f *fix.Fix, columns []float64) geo.Vec {
	var c [6]float64
	for i, root := range columns[:min(len(columns), len(c))] {
		c[i] = root * math.Abs(root)
	}
	along := func(a geo.Vec) float64 {
		return math.Sqrt(c[0]*a.X*a.X + c[1]*a.Y*a.Y + c[2]*a.Z*a.Z + 2*(c[3]*a.X*a.Y+c[4]*a.Y*a.Z+c[5]*a.Z*a.X))
	}
	axes := l.axes(f)
	return geo.Vec{X: along(axes.East), Y: along(axes.North), Z: along(axes.Up)}
}
