package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// layout is how a format writes a measurement as a line.
type layout struct {
	header  string
	columns []string
	before  []string // what precedes each column's value
	quoted  bool     // names are JSON strings
	// finish ends the line that begins at dst[start].
	finish func(dst []byte, start int) []byte
}

func ending(text string) func([]byte, int) []byte {
	return func(dst []byte, _ int) []byte { return append(dst, text...) }
}

func (s *Scene) csv() layout {
	columns := s.columns()
	before := slices.Repeat([]string{","}, len(columns))
	before[0] = ""
	return layout{header: strings.Join(columns, ",") + "\n", columns: columns, before: before, finish: ending("\n")}
}

func (s *Scene) jsonl() layout {
	l := layout{columns: s.columns(), quoted: true, finish: ending("}\n")}
	opening := "{"
	for _, name := range l.columns {
		l.before, opening = append(l.before, opening+`"`+name+`":`), ","
	}
	return l
}

// nmea is the sentence $PFIXR,time,source,sensor,frame,x,y,z,kind,value,sigma*hh.
func (s *Scene) nmea() layout {
	all := s.columns()
	value := all[len(all)-1]
	kind := "," + strings.ToUpper(value[:1]) + ","
	l := layout{
		columns: []string{"time", "source", "sensor", "x", "y", "z", value},
		before:  []string{"$PFIXR,", ",", ",", ",L,", ",", ",", kind},
	}
	switch s.Frame {
	case pseudorange.Earth:
		copy(l.columns[3:], []string{"lat", "lon", "height"})
		l.before[3] = ",G,"
	case pseudorange.Plane:
		l.columns[5] = ""
	}
	l.finish = func(dst []byte, start int) []byte {
		dst = append(dst, ',')
		var sum byte
		for _, c := range dst[start+1:] {
			sum ^= c
		}
		return fmt.Appendf(dst, "*%02X\r\n", sum)
	}
	return l
}

// table writes a line to each measurement.
func (s *Scene) table(seed uint64, l layout) Feed {
	stream := s.Stream(seed)
	return func(dst []byte) ([]byte, int) {
		dst, l.header = append(dst, l.header...), ""
		e, _ := stream.Next()
		for i := range e.Measurements {
			start := len(dst)
			for j, column := range l.columns {
				dst = s.appendCell(append(dst, l.before[j]...), column, l.quoted, e, &e.Measurements[i])
			}
			dst = l.finish(dst, start)
		}
		return dst, len(e.Measurements)
	}
}

// columns ends with the kind of measurement that implies the scene's clock.
func (s *Scene) columns() []string {
	columns := []string{"time"}
	if s.Tags > 1 {
		columns = append(columns, "source")
	}
	if len(s.Anchors) > 0 {
		columns = append(columns, "sensor")
	}
	if s.Frame == pseudorange.Earth {
		columns = append(columns, "lat", "lon", "height")
	} else {
		columns = append(columns, s.Frame.Axes()...)
	}
	switch s.Clock {
	case pseudorange.ClockConstant:
		return append(columns, "pseudorange")
	case pseudorange.ClockPerEpoch:
		return append(columns, "toa")
	default:
		return append(columns, "range")
	}
}

// lengthDecimals writes lengths to 0.1 µm, so that a scene without noise can be
// solved to a micrometre.
const lengthDecimals = 7

func (s *Scene) appendCell(dst []byte, column string, quoted bool, e *pseudorange.Epoch, m *pseudorange.Measurement) []byte {
	v, decimals := m.Range, lengthDecimals
	switch column {
	case "":
		return dst
	case "source":
		return appendName(dst, e.Source, quoted)
	case "sensor":
		return appendName(dst, m.Sensor, quoted)
	case "time":
		v, decimals = time.Duration(e.Time).Seconds(), 9
	case "x":
		v = m.Position.X
	case "y":
		v = m.Position.Y
	case "z":
		v = m.Position.Z
	case "lat":
		v, decimals = geo.FromECEF(m.Position).Lat, 12
	case "lon":
		v, decimals = geo.FromECEF(m.Position).Lon, 12
	case "height":
		v = geo.FromECEF(m.Position).Height
	case "toa":
		speed := cmp.Or(s.WaveSpeed, pseudorange.SpeedOfLight)
		v, decimals = v/speed, decimals+int(math.Ceil(math.Log10(speed)))
	}
	return appendRounded(dst, v, decimals)
}

func appendName(dst []byte, name string, quoted bool) []byte {
	if quoted {
		return strconv.AppendQuote(dst, name)
	}
	return append(dst, name...)
}

// appendRounded writes v with at most so many decimals.
func appendRounded(dst []byte, v float64, decimals int) []byte {
	scale := math.Pow10(decimals)
	return strconv.AppendFloat(dst, math.Round(v*scale)/scale, 'f', -1, 64)
}
