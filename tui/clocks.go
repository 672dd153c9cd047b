package tui

import (
	"fmt"
	"math"
	"time"
)

// WaveSpeed is the estimated speed of sound with its standard deviation, in m/s.
type WaveSpeed struct{ Value, Sigma float64 }

// Clock is a sensor's free-running clock, against the one that times the reports.
type Clock struct {
	Sensor string
	// Known says that its arrivals are used. The other fields are zero unless it is Set.
	Known, Set bool
	Offset     float64       // seconds by which it is ahead
	Drift      float64       // seconds a second by which it gains
	Sigma      float64       // standard deviation of Offset, in seconds
	Age        time.Duration // since a reference last set it
}

// waveSpeedLine gives the speed with its interval at a level.
func waveSpeedLine(w *WaveSpeed, level float64) line {
	halfWidth := w.Sigma * math.Sqrt2 * math.Erfinv(level)
	place := decimals(halfWidth, 2)
	return faint.text("wave speed ").and(bold, fixed(w.Value, place)).and(plain, " ± "+fixed(halfWidth, place)+" m/s")
}

// besideClocks draws the clocks, if there are any, and returns the room that is left
// for the sensors. Where both do not fit, a view other than theirs keeps the sensors.
func (m *model) besideClocks(c canvas) canvas {
	const width, leastRows = 64, 12
	var clocks canvas
	switch n := len(m.frame.Clocks); {
	case n == 0:
		return c
	case c.w >= 2*width:
		c, clocks = c.columns(c.w - width)
	case m.view == sensorsView || c.h >= leastRows:
		c, clocks = c.rows(c.h - min(n+3, c.h/2))
	default:
		return c
	}
	m.drawClocks(clocks)
	return c
}

// drawClocks lists each clock's offset, drift and age.
func (m *model) drawClocks(c canvas) {
	all := m.frame.Clocks
	w := windowAt(0, c.h-3, len(all))
	if m.view == sensorsView {
		w = windowAt(m.scroll, c.h-3, len(all))
	}
	t := table{columns: []column{
		{title: "name", left: true}, {title: "offset s"}, {title: "sigma", spare: 2}, {title: "drift ppm"}, {title: "age"},
		{title: "status", left: true, spare: 1},
	}}
	peers := namesOf(all, func(k *Clock) string { return k.Sensor })
	for _, k := range all[w.from:w.to] {
		name, status := plain.text(c.shorten(k.Sensor, max(c.w/5, 8), peers)), good.text("ok")
		if !k.Known {
			status = bad.text("left out")
		}
		if !k.Set {
			t.add(name, bad.text("unknown"), nil, nil, nil, status)
			continue
		}
		t.add(name, plain.text(signed(k.Offset, decimals(k.Sigma, 9))), plain.text(briefTime(k.Sigma)),
			plain.text(signed(1e6*k.Drift, 3)), plain.text(briefTime(k.Age.Seconds())), status)
	}
	c = c.frame(panel{title: "Clocks", notes: []line{w.note()}, hints: m.scrollHints(sensorsView, w)})
	c.writeLines(t.lines(c.charset, c.w))
}

// briefTime writes seconds in a unit that suits them.
func briefTime(seconds float64) string {
	if seconds == 0 {
		return "0 s"
	}
	if seconds >= 60 {
		return stopwatch(roundTime(seconds))
	}
	unit := "s"
	for _, smaller := range []string{"ms", "us", "ns"} {
		if seconds < 1 {
			seconds, unit = 1000*seconds, smaller
		}
	}
	return fmt.Sprintf("%s %s", fixed(seconds, max(decimals(seconds, 2), 0)), unit)
}
