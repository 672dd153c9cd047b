package sim

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// table writes a row to each measurement, as CSV or JSON Lines.
func (s *Scene) table(seed uint64, json bool) Feed {
	stream, columns := s.Stream(seed), s.columns()
	header, lineEnd := strings.Join(columns, ",")+"\n", "\n"
	before := make([]string, len(columns)) // what precedes each value
	for i, name := range columns {
		switch {
		case json && i == 0:
			header, lineEnd, before[i] = "", "}\n", `{"`+name+`":`
		case json:
			before[i] = `,"` + name + `":`
		case i > 0:
			before[i] = ","
		}
	}
	return func(dst []byte) ([]byte, int) {
		dst, header = append(dst, header...), ""
		e, _ := stream.Next()
		for i := range e.Measurements {
			for j, column := range columns {
				dst = s.appendCell(append(dst, before[j]...), column, json, e, &e.Measurements[i])
			}
			dst = append(dst, lineEnd...)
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

func (s *Scene) appendCell(dst []byte, column string, json bool, e *pseudorange.Epoch, m *pseudorange.Measurement) []byte {
	v, decimals := m.Range, lengthDecimals
	switch column {
	case "source":
		return appendName(dst, e.Source, json)
	case "sensor":
		return appendName(dst, m.Sensor, json)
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

func appendName(dst []byte, name string, json bool) []byte {
	if json {
		return strconv.AppendQuote(dst, name)
	}
	return append(dst, name...)
}

// appendRounded writes v with at most so many decimals.
func appendRounded(dst []byte, v float64, decimals int) []byte {
	scale := math.Pow10(decimals)
	return strconv.AppendFloat(dst, math.Round(v*scale)/scale, 'f', -1, 64)
}
