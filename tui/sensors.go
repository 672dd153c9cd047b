package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fix99/estimator"
	"fix99/pseudorange"
)

// sensorRow is what is known of a sensor from its measurements, from the sky,
// or from both.
type sensorRow struct {
	name      string
	sensor    *estimator.Sensor
	satellite *pseudorange.Satellite
}

// rank puts the troubled first, and satellites that have set last.
func (r sensorRow) rank() int {
	switch {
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
		rows[i] = sensorRow{name: s.Sensors[i].Name, sensor: &s.Sensors[i]}
	}
	for i := range s.Sky {
		sat := &s.Sky[i]
		if j := slices.IndexFunc(rows, func(r sensorRow) bool { return r.name == sat.Name }); j >= 0 {
			rows[j].satellite = sat
		} else {
			rows = append(rows, sensorRow{name: sat.Name, satellite: sat})
		}
	}
	// Shorter names come first, so that A2 precedes A10.
	slices.SortStableFunc(rows, func(a, b sensorRow) int {
		return cmp.Or(a.rank()-b.rank(), len(a.name)-len(b.name), strings.Compare(a.name, b.name))
	})
	return rows
}

// sensorsHeight is the rows that the panel would like.
func (m *model) sensorsHeight() int {
	s := &m.frame.Snapshot
	if len(s.Sky) > 0 {
		return 20
	}
	return len(s.Sensors) + 3
}

// drawSensors lists the sensors, with a sky plot beside them if they are satellites.
func (m *model) drawSensors(c canvas) {
	s := &m.frame.Snapshot
	if slices.ContainsFunc(s.Sky, placed) && c.w >= 70 {
		var sky canvas
		c, sky = c.columns(c.w - min(2*c.h+4, c.w*2/5, max(c.w-54, 26)))
		drawSky(sky, s.Sky)
	}
	rows := sensorRows(s)
	w := m.scrolled(sensorsView, c.h-3, len(rows))
	p := panel{title: "Sensors", notes: []line{w.note()}, hints: m.scrollHints(sensorsView, w)}
	if len(s.Sky) > 0 {
		p.title = "Satellites"
	}
	if len(rows) == 0 {
		c.frame(p).say("No sensor has been heard yet.")
		return
	}
	t := sensorTable(c, s, rows[w.from:w.to])
	if slices.ContainsFunc(rows[w.from:w.to], func(r sensorRow) bool { return r.sensor != nil }) {
		p.foot = []line{faint.text("lengths in metres")}
	}
	c = c.frame(p)
	lines := t.lines(c.charset, c.w)
	// A reason is often too long for the table, so it follows in full.
	for _, r := range rows[w.from:w.to] {
		if r.sensor != nil && r.sensor.Fault != "" && c.width(lines[1+slices.Index(rows[w.from:], r)]) > c.w {
			k := sensorMark(r.sensor)[0].ink
			lines = append(lines, c.wrap(nil, k, r.name+": "+r.sensor.Fault, c.w)...)
		}
	}
	c.writeLines(lines)
}

func sensorTable(c canvas, s *estimator.Snapshot, rows []sensorRow) table {
	t := table{columns: []column{
		{title: "name", left: true}, {title: "elev", spare: 3}, {title: "azim", spare: 7},
		{title: "dB-Hz", left: true}, {title: "count", spare: 6}, {title: "rate", spare: 2},
		{title: "residual", spare: 1}, {title: "bias"}, {title: "scatter", spare: 4},
		{title: "status", left: true}, {left: true},
	}}
	place := residualPlace(s.Sensors)
	for _, r := range rows {
		cells := make([]line, len(t.columns)-1, len(t.columns))
		cells[0] = c.cut(plain.text(r.name), max(c.w/5, 8))
		if sat := r.satellite; sat != nil {
			cells[1], cells[2] = plain.text(angle(sat.Elevation)), plain.text(angle(sat.Azimuth))
			cells[3] = strength(sat, min(c.w/10, 12))
		}
		if x := r.sensor; x != nil {
			if x.Name == "" {
				cells[0] = faint.text(fmt.Sprintf("%.6g, %.6g", x.Position.X, x.Position.Y))
			}
			cells[4], cells[5] = plain.text(count(x.N)), plain.text(perSecond(x.Rate))
			if s.Estimate != nil {
				cells[6], cells[7] = plain.text(signed(x.Residual, place)), plain.text(signed(x.Bias, place))
				cells[8] = plain.text(fixed(x.Scatter, place))
			}
		}
		cells[9] = r.status()
		t.add(cells...)
	}
	return t
}

func (r sensorRow) status() line {
	switch x := r.sensor; {
	case x != nil && x.SetAside:
		return join(": ", bad.text("set aside"), reason(bad, x.Fault))
	case x != nil && x.Fault != "":
		return join(": ", caution.text("suspect"), reason(caution, x.Fault))
	case r.satellite == nil:
		return good.text("ok")
	case r.satellite.Used:
		return good.text("used")
	}
	return faint.text("not used")
}

// residualPlace gives the middling scatter two digits, so that a column has one
// decimal place and one wild sensor does not choose it.
func residualPlace(sensors []estimator.Sensor) int {
	var scatters []float64
	for i := range sensors {
		if v := sensors[i].Scatter; v > 0 && finite(v) {
			scatters = append(scatters, v)
		}
	}
	if len(scatters) == 0 {
		return 2
	}
	slices.Sort(scatters)
	return max(decimals(scatters[len(scatters)/2], 4), 0)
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

func reason(k ink, fault string) line {
	if fault == "" {
		return nil
	}
	return k.text(fault)
}
