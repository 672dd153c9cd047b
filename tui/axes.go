package tui

import (
	"math"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// coordinates is a notation for positions on the Earth.
type coordinates int

const (
	inDegrees coordinates = iota
	inDMS
	inECEF
	coordinateKinds
)

var coordinateNames = [coordinateKinds]string{"degrees", "DMS", "ECEF"}

// axis is one row of the estimate, in words and rounded numbers.
type axis struct {
	name            string
	value, from, to string
	interval        estimator.Interval
	along           string // the interval's direction, if it is not the value's
	remark          line   // stands for an interval where there is none
}

// known reports whether axis i is a height that was given, not estimated.
func known(i int, in estimator.Interval) bool { return i == 2 && in.HalfWidth == 0 }

// placeOf returns the decimal place, in metres, that an interval justifies.
func placeOf(in estimator.Interval) int {
	if in.HalfWidth == 0 {
		return 3
	}
	return decimals(in.HalfWidth, finest)
}

// axes writes out p with the intervals of s: the position's axes, then b.
func (m *model) axes(s *estimator.Snapshot, p geo.Vec) (axes []axis) {
	e := s.Estimate
	axes = positionAxes(s.Frame, p, e, m.coordinates)
	b := lengthAxis("b", e.B, e.BInterval, false)
	if s.Clock == pseudorange.ClockNone || s.Clock == "" {
		b.value, b.remark = "0 m", faint.text("no clock bias in this input")
	}
	return append(axes, b)
}

func positionAxes(frame pseudorange.Frame, p geo.Vec, e *estimator.Estimate, notation coordinates) (axes []axis) {
	switch {
	case frame != pseudorange.Earth:
		for i, name := range frame.Axes() {
			axes = append(axes, lengthAxis(name, p.Array()[i], e.Axes[i], known(i, e.Axes[i])))
		}
		return axes
	case notation == inECEF:
		return ecefAxes(p, e)
	}
	return geodeticAxes(p, e, notation)
}

func lengthAxis(name string, v float64, in estimator.Interval, given bool) axis {
	place := placeOf(in)
	a := axis{name: name, interval: in, value: fixed(v, place) + " m"}
	a.from, a.to = fixed(v-in.HalfWidth, place), fixed(v+in.HalfWidth, place)
	if given {
		a.remark = faint.text("known")
	}
	return a.orUnbounded()
}

// orUnbounded withholds the value of an axis that the data do not fix.
func (a axis) orUnbounded() axis {
	if !a.interval.Bounded() {
		a.value, a.remark = "–", (caution|bold).text("unbounded").and(faint, ": the data do not fix this axis")
	}
	return a
}

// metresPerDegree is near enough along a meridian to choose a number of digits.
const metresPerDegree = 111e3

func geodeticAxes(p geo.Vec, e *estimator.Estimate, notation coordinates) []axis {
	g := geo.FromECEF(p)
	local := geo.Tangent(g)
	angle := func(name, hemispheres string, in estimator.Interval, scale float64, at func(metres float64) float64) axis {
		write := func(metres float64) string {
			if notation == inDMS {
				return dms(at(metres), decimals(in.HalfWidth/scale*3600, 6), hemispheres)
			}
			return fixed(at(metres), max(decimals(in.HalfWidth/scale, 10), 0)) + "°"
		}
		return axis{name: name, interval: in, value: write(0), from: write(-in.HalfWidth), to: write(in.HalfWidth)}.orUnbounded()
	}
	return []axis{
		angle("lat", "NS", e.Axes[1], metresPerDegree, func(north float64) float64 {
			return geo.FromECEF(local.Global(geo.Vec{Y: north})).Lat
		}),
		angle("lon", "EW", e.Axes[0], metresPerDegree*math.Cos(g.Lat*math.Pi/180), func(east float64) float64 {
			return geo.FromECEF(local.Global(geo.Vec{X: east})).Lon
		}),
		lengthAxis("height", g.Height, e.Axes[2], known(2, e.Axes[2])),
	}
}

// ecefAxes has no bounds to give: the intervals lie along east, north and up.
func ecefAxes(p geo.Vec, e *estimator.Estimate) (axes []axis) {
	place := 0
	for i, in := range e.Axes {
		if in.Bounded() && !known(i, in) {
			place = max(place, placeOf(in))
		}
	}
	for i, along := range pseudorange.Earth.Axes() {
		a := lengthAxis("ECEF "+"XYZ"[i:i+1], 0, e.Axes[i], known(i, e.Axes[i]))
		a.value, a.from, a.to, a.along = fixed(p.Array()[i], place)+" m", "", "", "│ "+along
		axes = append(axes, a)
	}
	return axes
}
