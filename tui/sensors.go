package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// sensorRow is what is known of a sensor from its measurements, from the sky,
// or from both.
type sensorRow struct {
	name      string
	sensor    *estimator.Sensor
	satellite *pseudorange.Satellite
	gone      bool // a satellite that was heard and has left the sky
}

// rank puts the troubled first, and satellites that have set last.
func (r sensorRow) rank() int {
	switch {
	case r.gone:
		return 4
	case r.sensor != nil && (r.sensor.SetAside || r.sensor.Fault != ""):
		return 0
	case r.satellite == nil:
		return 3
	case r.satellite.Used:
		return 1
	}
	return 2
}

func sensorRows(s *estimator.Snapshot) []sensorRow {
	rows := make([]sensorRow, len(s.Sensors), len(s.Sensors)+len(s.Sky))
	for i := range s.Sensors {
		rows[i] = sensorRow{name: s.Sensors[i].Name, sensor: &s.Sensors[i], gone: len(s.Sky) > 0}
		// A receiver's own fix enters as a range along each axis.
		if s.Frame == pseudorange.Earth && slices.Contains(s.Frame.Axes(), rows[i].name) {
			rows[i].name, rows[i].gone = "fix "+rows[i].name, false
		}
	}
	for i := range s.Sky {
		sat := &s.Sky[i]
		if j := slices.IndexFunc(rows, func(r sensorRow) bool { return r.name == sat.Name }); j >= 0 {
			rows[j].satellite, rows[j].gone = sat, false
		} else {
			rows = append(rows, sensorRow{name: sat.Name, satellite: sat})
		}
	}
	slices.SortStableFunc(rows, func(a, b sensorRow) int {
		return cmp.Or(a.rank()-b.rank(), compareNames(a.name, b.name))
	})
	return rows
}

// sensorsHeight is the rows that the panel would like.
func (m *model) sensorsHeight() int {
	s := &m.frame.Snapshot
	if len(s.Sky) > 0 {
		return 20
	}
	if n := len(m.frame.Clocks); n > 0 {
		return min(len(s.Sensors), 12) + min(n, 12) + 7
	}
	return min(len(s.Sensors), 12) + 4
}

// drawSensors lists the sensors, with a sky plot beside them if they are satellites.
func (m *model) drawSensors(c canvas) {
	c = m.besideClocks(c)
	s := &m.frame.Snapshot
	if slices.ContainsFunc(s.Sky, placed) && c.w >= 70 {
		var sky canvas
		c, sky = c.columns(c.w - min(2*c.h+4, c.w*2/5, max(c.w-54, 26)))
		drawSky(sky, s)
	}
	rows := sensorRows(s)
	p := panel{title: "Sensors"}
	if len(s.Sky) > 0 {
		p.title = "Satellites"
	}
	if len(rows) == 0 {
		c.frame(p).say("No sensor has been heard yet.")
		return
	}
	var reasons []line
	for _, r := range rows {
		if r.sensor != nil && r.sensor.Fault != "" && !r.gone && len(reasons) < c.h {
			reasons = append(reasons, c.wrap(nil, r.status()[0].ink, cmp.Or(r.name, unnamed(s.Frame, r.sensor.Position))+": "+r.sensor.Fault, c.w-4)...)
		}
	}
	reasons = reasons[:min(len(reasons), max(c.h-3-len(rows), c.h/3))]
	scroll := m.scroll
	w := m.scrolled(sensorsView, c.h-3-len(reasons), len(rows))
	m.scroll = max(m.scroll, min(scroll, len(m.frame.Clocks)-1)) // their list may be the longer
	p.notes, p.hints = []line{w.note()}, m.scrollHints(sensorsView, w)
	if s.Estimate != nil && slices.ContainsFunc(rows[w.from:w.to], func(r sensorRow) bool { return r.sensor != nil }) {
		p.foot = []line{faint.text("lengths in metres")}
	}
	c = c.frame(p)
	t := sensorTable(c, s, rows[w.from:w.to])
	c.writeLines(append(t.lines(c.charset, c.w), reasons...))
}

func sensorTable(c canvas, s *estimator.Snapshot, rows []sensorRow) table {
	t := table{columns: []column{
		{title: "name", left: true}, {title: "elev", spare: 3}, {title: "azim", spare: 7},
		{title: "dB-Hz", left: true}, {title: "count", spare: 6}, {title: "rate", spare: 2},
		{title: "residual", spare: 1}, {title: "scatter", spare: 4}, {title: "bias"}, {left: true, spare: 8},
		{title: "status", left: true},
	}}
	place, widest := residualPlace(s.Sensors), 0.0
	for i := range s.Sensors {
		widest = max(widest, math.Abs(s.Sensors[i].Bias), s.Sensors[i].Scatter)
	}
	peers := namesOf(s.Sensors, func(x *estimator.Sensor) string { return x.Name })
	for _, r := range rows {
		cells := make([]line, len(t.columns))
		cells[0] = plain.text(c.shorten(r.name, max(c.w/5, 8), peers))
		if sat := r.satellite; sat != nil {
			cells[1], cells[2] = plain.text(angle(sat.Elevation)), plain.text(angle(sat.Azimuth))
			cells[3] = strength(sat, min(c.w/10, 12))
		}
		if x := r.sensor; x != nil {
			if x.Name == "" {
				cells[0] = faint.text(unnamed(s.Frame, x.Position))
			}
			cells[4] = plain.text(count(x.N))
			if x.Rate > 0 {
				cells[5] = plain.text(perSecond(x.Rate))
			}
			if s.Estimate != nil {
				cells[6] = plain.text(signed(x.Residual, place))
			}
			if s.Estimate != nil && (x.Bias != 0 || x.Scatter != 0) {
				cells[8], cells[9] = plain.text(signed(x.Bias, place)), leaning(x, widest)
				cells[7] = plain.text(fixed(x.Scatter, place))
			}
		}
		cells[10] = r.status()
		t.add(cells...)
	}
	return t
}

// unnamed calls a sensor that has no name by its place.
func unnamed(frame pseudorange.Frame, p geo.Vec) string {
	switch frame {
	case pseudorange.Earth:
		g := geo.FromECEF(p)
		return fmt.Sprintf("at %.5f, %.5f", g.Lat, g.Lon)
	case pseudorange.Plane:
		return fmt.Sprintf("at %.1f, %.1f", p.X, p.Y)
	default:
		return fmt.Sprintf("at %.1f, %.1f, %.1f", p.X, p.Y, p.Z)
	}
}

func (r sensorRow) status() line {
	switch x := r.sensor; {
	case r.gone:
		return faint.text("not in view")
	case x != nil && x.SetAside:
		return bad.text("set aside")
	case x != nil && x.Fault != "":
		return caution.text("suspect")
	case r.satellite == nil:
		return good.text("ok")
	case r.satellite.Used:
		return good.text("used")
	}
	return faint.text("not used")
}

// leaning draws a sensor's bias as a bar to the left or the right of zero.
func leaning(s *estimator.Sensor, widest float64) line {
	const arm = 8
	length := 0
	if share := math.Abs(s.Bias) / widest; share <= 1 {
		length = int(share*arm + 0.5)
	}
	k, bar, rest := sensorMark(s)[0].ink, strings.Repeat("━", length), strings.Repeat(" ", arm-length)
	if s.Bias < 0 {
		return k.text(rest+bar).and(faint, "│"+strings.Repeat(" ", arm))
	}
	return faint.text(strings.Repeat(" ", arm)+"│").and(k, bar+rest)
}

// residualPlace gives the middling error two digits, so that a column has one
// decimal place and one wild sensor does not choose it.
func residualPlace(sensors []estimator.Sensor) int {
	var sizes []float64
	for i := range sensors {
		if v := max(sensors[i].Scatter, math.Abs(sensors[i].Bias)); v > 0 && finite(v) {
			sizes = append(sizes, v)
		}
	}
	if len(sizes) == 0 {
		return 2
	}
	slices.Sort(sizes)
	return max(decimals(sizes[len(sizes)/2], 4), 0)
}

func angle(degrees float64) string {
	if !finite(degrees) {
		return ""
	}
	return fixed(degrees, 0) + "°"
}

// strength draws the carrier to noise density, from 20 dB-Hz, where a receiver
// barely tracks, to 50, as under an open sky.
func strength(sat *pseudorange.Satellite, width int) line {
	if !(sat.Strength > 0) {
		return nil
	}
	return append(plain.text(fmt.Sprintf("%2.0f ", sat.Strength)), meter(satelliteInk(sat), (sat.Strength-20)/30, width)...)
}
