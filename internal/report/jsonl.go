package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"time"
	"unicode/utf16"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// record is a report as JSON. docs/reference/report.md describes each field.
type record struct {
	Elapsed    number          `json:"elapsed"`
	Time       string          `json:"time,omitempty"`
	Source     string          `json:"source"`
	State      estimator.State `json:"state"`
	Final      bool            `json:"final"`
	N          int             `json:"n"`
	Rejected   int             `json:"rejected"`
	Confidence number          `json:"confidence"`
	Position   *point          `json:"position"`
	B          *number         `json:"b"`
	Interval   *intervals      `json:"interval"`
	Covariance [][]number      `json:"covariance"`

	Span     number             `json:"span"`
	DataTime *number            `json:"data_time,omitempty"`
	Silence  number             `json:"silence,omitempty"`
	Skipped  int64              `json:"skipped"`
	Dropped  int64              `json:"dropped"`
	Clock    pseudorange.Clock  `json:"clock,omitempty"`
	Frame    string             `json:"frame"`
	Point    pseudorange.Point  `json:"point,omitempty"`
	Solution estimator.Solution `json:"solution,omitempty"`
	Velocity *perAxis[*number]  `json:"velocity,omitempty"`
	Offset   *number            `json:"offset,omitempty"`
	Scale    *number            `json:"scale,omitempty"`
	occasional
}

// occasional is the members that a moving tag's reports lack. A new one needs no code if it goes here.
type occasional struct {
	SeaLevel     *SeaLevel     `json:"sea_level,omitempty"`
	Grid         *GridPoint    `json:"grid,omitempty"`
	Waiting      string        `json:"waiting,omitempty"`
	Candidates   []*point      `json:"candidates,omitempty"`
	WaveSpeed    *waveSpeed    `json:"wave_speed,omitempty"`
	Error        *miss         `json:"error,omitempty"`
	Goal         *goal         `json:"goal,omitempty"`
	Zones        verdicts      `json:"zones,omitempty"`
	Displacement *displacement `json:"displacement,omitempty"`
	Alarm        *bool         `json:"alarm,omitempty"`
	Faults       []fault       `json:"faulty_sensors,omitempty"`
	Warnings     []warning     `json:"warnings,omitempty"`
	reception
}

type point struct {
	Lat       *number  `json:"lat,omitempty"`
	Lon       *number  `json:"lon,omitempty"`
	Height    **number `json:"height,omitempty"` // null where it was not measured
	HeightMSL *number  `json:"height_msl,omitempty"`
	X         number   `json:"x"`
	Y         number   `json:"y"`
	Z         *number  `json:"z,omitempty"`
}

// perAxis holds a value for each axis of one frame.
type perAxis[T interval | *number] struct {
	X     *T `json:"x,omitempty"`
	Y     *T `json:"y,omitempty"`
	Z     *T `json:"z,omitempty"`
	East  *T `json:"east,omitempty"`
	North *T `json:"north,omitempty"`
	Up    *T `json:"up,omitempty"`
}

func newPerAxis[T interval | *number](frame pseudorange.Frame, v []T) perAxis[T] {
	switch frame {
	case pseudorange.Earth:
		return perAxis[T]{East: &v[0], North: &v[1], Up: &v[2]}
	case pseudorange.Plane:
		return perAxis[T]{X: &v[0], Y: &v[1]}
	default:
		return perAxis[T]{X: &v[0], Y: &v[1], Z: &v[2]}
	}
}

type intervals struct {
	perAxis[interval]
	B interval `json:"b"`
}

type interval struct {
	HalfWidth *number `json:"half_width"`
	Noise     *number `json:"noise"`
	Bias      *number `json:"bias"`
}

type miss struct {
	perAxis[*number]
	Distance number `json:"distance"`
	Covered  bool   `json:"covered"`
}

type waveSpeed struct {
	Value     number `json:"value"`
	HalfWidth number `json:"half_width"`
}

type goal struct {
	HalfWidth   number  `json:"half_width"`
	Progress    number  `json:"progress"`
	Reached     bool    `json:"reached"`
	Unreachable bool    `json:"unreachable"`
	Remaining   number  `json:"remaining,omitempty"`
	Limit       *number `json:"limit,omitempty"`
	Remedy      string  `json:"remedy,omitempty"`
}

type fault struct {
	Name     string `json:"name"`
	Fault    string `json:"fault"`
	Bias     number `json:"bias"`
	SetAside bool   `json:"set_aside"`
	Position *point `json:"position,omitempty"` // of a sensor without a name
}

type warning struct {
	Code    estimator.WarningCode `json:"code"`
	Message string                `json:"message"`
}

func newRecord(r *Report) *record {
	rec := &record{
		Elapsed: number(seconds(r.Elapsed)), Time: r.calendar(r.Time),
		Source: r.Source, State: r.State, Final: r.Final,
		N: r.N, Rejected: r.Rejected, Confidence: number(r.Confidence),
		Span: number(seconds(r.Time.Sub(r.Start))), Silence: number(seconds(r.Silence)), Skipped: r.Skipped, Dropped: r.Dropped,
		Clock: r.Clock, Frame: r.frameName(), Point: r.Point, Solution: r.Solution,
	}
	rec.Waiting = r.Waiting
	if !r.Dated && r.N > 0 {
		rec.DataTime = new(number(seconds(time.Duration(r.Time))))
	}
	if w := r.WaveSpeed; w != nil {
		rec.WaveSpeed = &waveSpeed{number(w.Value), number(w.HalfWidth)}
	}
	if g := r.Goal; g != nil {
		rec.Goal = &goal{number(g.HalfWidth), number(g.Progress), g.Reached, g.Unreachable, number(seconds(g.Remaining)), nil, g.Remedy}
		if g.Unreachable {
			rec.Goal.Limit = nullable(g.Limit)
		}
	}
	for _, s := range r.faulty() {
		f := fault{Name: s.Name, Fault: s.Fault, Bias: number(s.Bias), SetAside: s.SetAside}
		if s.Name == "" {
			f.Position = newPoint(r, s.Position)
		}
		rec.Faults = append(rec.Faults, f)
	}
	for _, w := range r.Warnings {
		rec.Warnings = append(rec.Warnings, warning(w))
	}
	if r.Estimate != nil {
		rec.addEstimate(r)
	}
	rec.addDecisions(r)
	return rec
}

func (rec *record) addEstimate(r *Report) {
	e, axes := r.Estimate, r.Axes()
	rec.SeaLevel, rec.Grid = r.SeaLevel(), r.gridPoint()
	rec.reception = newReception(r)
	rec.Position, rec.B = rec.estimated(r, e.Position), nullable(e.B)
	for _, c := range e.Candidates {
		rec.Candidates = append(rec.Candidates, rec.estimated(r, c))
	}
	widths, misses := make([]interval, len(axes)), make([]*number, len(axes))
	for i, a := range axes {
		widths[i], misses[i] = newInterval(a.Interval), nullable(a.Miss)
	}
	rec.Interval = &intervals{newPerAxis(r.Frame, widths), newInterval(e.BInterval)}
	rec.Covariance = newCovariance(e, len(axes))
	if v := e.Velocity; v != nil {
		rec.Velocity = new(newPerAxis(r.Frame, []*number{nullable(v.X), nullable(v.Y), nullable(v.Z)}))
	}
	if e.Offset != 0 {
		rec.Offset = nullable(e.Offset)
	}
	if e.Scale != 0 {
		rec.Scale = nullable(e.Scale)
	}
	if r.Truth != nil {
		distance, covered := compare(axes)
		rec.Error = &miss{newPerAxis(r.Frame, misses), number(distance), covered}
	}
}

// newCovariance returns that of the first n axes, or nil if one is unbounded.
func newCovariance(e *estimator.Estimate, n int) [][]number {
	rows, cells := make([][]number, n), make([]number, n*n)
	for i := range rows {
		rows[i] = cells[i*n:][:n]
		for j, v := range e.Covariance[i][:n] {
			if !finite(v) {
				return nil
			}
			rows[i][j] = number(v + 0)
		}
	}
	return rows
}

func newInterval(i estimator.Interval) interval {
	values := [...]number{number(i.HalfWidth + 0), number(i.Noise + 0), number(i.Bias + 0)} // in one allocation
	var parts [len(values)]*number
	for k := range values {
		if finite(float64(values[k])) {
			parts[k] = &values[k]
		}
	}
	return interval{parts[0], parts[1], parts[2]}
}

func newPoint(r *Report, v geo.Vec) *point {
	p := &point{X: number(v.X), Y: number(v.Y)}
	if r.Frame != pseudorange.Plane {
		p.Z = new(number(v.Z))
	}
	if r.Frame == pseudorange.Earth {
		g := geo.FromECEF(v)
		p.Lat, p.Lon, p.Height = new(number(g.Lat)), new(number(g.Lon)), new(new(number(g.Height)))
	}
	return p
}

// estimated is newPoint for a place of the source, whose height may not be known.
func (rec *record) estimated(r *Report, v geo.Vec) *point {
	p := newPoint(r, v)
	switch {
	case rec.SeaLevel != nil:
		p.HeightMSL = new(**p.Height - number(rec.SeaLevel.Separation))
	case p.Height != nil && !r.Estimate.Axes[2].Bounded():
		*p.Height = nil
	}
	return p
}

// number is a finite value.
type number float64

// nullable returns what JSON writes as null where v is not finite.
func nullable(v float64) *number {
	if !finite(v) {
		return nil
	}
	return new(number(v + 0)) // never -0
}

// append writes the fewest digits that read back as exactly n.
func (n number) append(b []byte) []byte {
	v, form := float64(n), byte('f')
	if v == 0 {
		return append(b, '0') // never -0
	}
	if size := math.Abs(v); size < 1e-6 || size >= 1e21 {
		form = 'e'
	}
	return strconv.AppendFloat(b, v, form, -1, 64)
}

// encodeJSON writes v as one line. It also escapes the characters that JSON
// allows but a terminal obeys, such as the C1 controls.
func encodeJSON[T occasional | feature[[]number] | feature[[][2]number] | feature[[][][2]number]](out *bytes.Buffer, v *T) error {
	start := out.Len()
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	if ascii(out.Bytes()[start:]) {
		return nil
	}
	line := string(out.Bytes()[start:])
	out.Truncate(start)
	for _, r := range line {
		if r == '\n' || !hidden(r) {
			out.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(out, `\u%04x`, unit)
		}
	}
	return nil
}

func ascii(line []byte) bool {
	for _, c := range line {
		if c > '~' {
			return false
		}
	}
	return true
}
