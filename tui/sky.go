package tui

import (
	"math"
	"slices"
	"strings"

	"fix99/estimator"
	"fix99/pseudorange"
)

// placed reports whether a satellite's place in the sky is known.
func placed(sat pseudorange.Satellite) bool { return finite(sat.Azimuth) && finite(sat.Elevation) }

// weakSignal, in dB-Hz, is where ranges turn markedly noisy.
const weakSignal = 30

func satelliteInk(sat *pseudorange.Satellite) ink {
	switch {
	case !sat.Used:
		return faint
	case sat.Strength > 0 && sat.Strength < weakSignal:
		return caution
	}
	return good
}

// drawSky draws the sky from above: north up, the zenith in the middle and the
// horizon at the rim.
func drawSky(c canvas, s *estimator.Snapshot) {
	used := 0
	for _, sat := range s.Sky {
		if sat.Used {
			used++
		}
	}
	c = c.frame(panel{
		title: "Sky",
		notes: []line{plain.text(count(used)).and(faint, " of "+count(len(s.Sky))+" used")},
		foot:  []line{good.text("●").and(faint, " used"), faint.text("○ not used")},
	})
	dots := c.layer()
	v := viewport{canvas: c, scale: 180 / float64(max(min(dots.w, dots.h)-1, 1))}
	toward := func(azimuth, elevation float64) point {
		sin, cos := math.Sincos(azimuth * math.Pi / 180)
		return point{(90 - max(elevation, 0)) * sin, (90 - max(elevation, 0)) * cos}
	}
	for azimuth := 0.0; azimuth < 360; azimuth += 5 {
		v.path(dots, []point{toward(azimuth, 0), toward(azimuth+5, 0)})
		if int(azimuth)%10 == 0 {
			dots.dot(v.dot(toward(azimuth, 45)))
		}
	}
	dots.paint(faint, '.')
	v.mark(point{}, faint.text("+"))
	for i, name := range strings.Fields("N E S W") {
		v.mark(toward(90*float64(i), 0), bold.text(name))
	}

	rows := slices.DeleteFunc(sensorRows(s), func(r sensorRow) bool { return r.satellite == nil || !placed(*r.satellite) })
	// The troubled and the used come first, so they are drawn last and named first.
	for _, r := range slices.Backward(rows) {
		v.mark(toward(r.satellite.Azimuth, r.satellite.Elevation), skyMark(r))
	}
	for _, r := range rows {
		v.label(toward(r.satellite.Azimuth, r.satellite.Elevation), skyMark(r)[0].ink.text(r.name))
	}
}

func skyMark(r sensorRow) line {
	switch {
	case r.sensor != nil && r.sensor.SetAside:
		return sensorMark(r.sensor)
	case r.satellite.Used:
		return satelliteInk(r.satellite).text("●")
	}
	return faint.text("○")
}
