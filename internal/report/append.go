package report

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// A run may write a report for every epoch, and package json takes longer over one than the
// estimator does. So the members that most reports have are appended here, and the rest left
// to it. A test holds the two to the same values for a record in which every field is set.

var errNotFinite = errors.New("a report holds a number that is not finite")

// appender writes JSON. Each key is given with its quotes and colon, and each value is followed by a comma.
type appender struct {
	b   []byte
	err error
}

func writeJSON(out *bytes.Buffer, r *Report) error {
	a := appender{b: out.AvailableBuffer()}
	a.record(newRecord(r))
	if a.err == nil {
		a.b[len(a.b)-1] = '\n'
		out.Write(a.b)
	}
	return a.err
}

func (a *appender) record(r *record) {
	a.open(`{`)
	a.number(`"elapsed":`, &r.Elapsed)
	a.optionalText(`"time":`, r.Time)
	a.text(`"source":`, r.Source)
	a.text(`"state":`, string(r.State))
	a.b = append(strconv.AppendBool(append(a.b, `"final":`...), r.Final), ',')
	a.integer(`"n":`, int64(r.N))
	a.integer(`"rejected":`, int64(r.Rejected))
	a.number(`"confidence":`, &r.Confidence)
	a.point(`"position":`, r.Position)
	a.number(`"b":`, r.B)
	a.intervals(r.Interval)
	a.covariance(r.Covariance)
	a.number(`"span":`, &r.Span)
	a.optional(`"data_time":`, r.DataTime)
	if r.Silence != 0 {
		a.number(`"silence":`, &r.Silence)
	}
	a.integer(`"skipped":`, r.Skipped)
	a.integer(`"dropped":`, r.Dropped)
	a.optionalText(`"clock":`, string(r.Clock))
	a.text(`"frame":`, r.Frame)
	a.optionalText(`"point":`, string(r.Point))
	a.optionalText(`"solution":`, string(r.Solution))
	if v := r.Velocity; v != nil {
		a.open(`"velocity":{`)
		for i, value := range v.all() {
			if value != nil {
				a.number(axisKeys[i], *value)
			}
		}
		a.close('}')
	}
	a.optional(`"offset":`, r.Offset)
	a.optional(`"scale":`, r.Scale)
	a.occasional(&r.occasional)
	a.close('}')
}

// occasional adds the members that are set.
func (a *appender) occasional(o *occasional) {
	if reflect.ValueOf(o).Elem().IsZero() {
		return
	}
	members := bytes.NewBuffer(a.b)
	start := members.Len()
	if a.err = cmp.Or(a.err, encodeJSON(members, o)); a.err != nil {
		return
	}
	a.b = members.Bytes()
	if a.b = append(a.b[:start], a.b[start+len("{"):len(a.b)-len("}\n")]...); len(a.b) > start {
		a.b = append(a.b, ',')
	}
}

var axisKeys = [...]string{`"x":`, `"y":`, `"z":`, `"east":`, `"north":`, `"up":`}

func (p *perAxis[T]) all() [len(axisKeys)]*T { return [...]*T{p.X, p.Y, p.Z, p.East, p.North, p.Up} }

func (a *appender) point(key string, p *point) {
	if p == nil {
		a.number(key, nil)
		return
	}
	a.open(key)
	a.open(`{`)
	a.optional(`"lat":`, p.Lat)
	a.optional(`"lon":`, p.Lon)
	if p.Height != nil {
		a.number(`"height":`, *p.Height)
	}
	a.optional(`"height_msl":`, p.HeightMSL)
	a.number(`"x":`, &p.X)
	a.number(`"y":`, &p.Y)
	a.optional(`"z":`, p.Z)
	a.close('}')
}

func (a *appender) intervals(all *intervals) {
	if all == nil {
		a.number(`"interval":`, nil)
		return
	}
	a.open(`"interval":{`)
	for i, axis := range all.all() {
		if axis != nil {
			a.interval(axisKeys[i], axis)
		}
	}
	a.interval(`"b":`, &all.B)
	a.close('}')
}

func (a *appender) interval(key string, i *interval) {
	a.open(key)
	a.number(`{"half_width":`, i.HalfWidth)
	a.number(`"noise":`, i.Noise)
	a.number(`"bias":`, i.Bias)
	a.close('}')
}

func (a *appender) covariance(rows [][]number) {
	if rows == nil {
		a.number(`"covariance":`, nil)
		return
	}
	a.open(`"covariance":[`)
	for _, row := range rows {
		a.open(`[`)
		for i := range row {
			a.number("", &row[i])
		}
		a.close(']')
	}
	a.close(']')
}

func (a *appender) open(text string) { a.b = append(a.b, text...) }

// close ends an object or array that is not empty.
func (a *appender) close(bracket byte) { a.b = append(a.b[:len(a.b)-1], bracket, ',') }

// number writes null for nil.
func (a *appender) number(key string, v *number) {
	switch a.open(key); {
	case v == nil:
		a.open("null,")
	case finite(float64(*v)):
		a.b = append(v.append(a.b), ',')
	default:
		a.err = errNotFinite
	}
}

func (a *appender) optional(key string, v *number) {
	if v != nil {
		a.number(key, v)
	}
}

func (a *appender) integer(key string, v int64) {
	a.b = append(strconv.AppendInt(append(a.b, key...), v, 10), ',')
}

func (a *appender) text(key, s string) { a.b = append(appendString(append(a.b, key...), s), ',') }

func (a *appender) optionalText(key, s string) {
	if s != "" {
		a.text(key, s)
	}
}

// appendString writes a JSON string. It also escapes the characters that JSON allows but a terminal obeys.
func appendString(b []byte, s string) []byte {
	b = append(b, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r >= ' ' && r <= '~':
			b = append(b, byte(r))
		case !hidden(r):
			b = utf8.AppendRune(b, r)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				b = fmt.Appendf(b, `\u%04x`, unit)
			}
		}
	}
	return append(b, '"')
}
