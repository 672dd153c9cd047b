package tui

import (
	"math"
	"strings"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// drawEstimate frames the lines from [model.estimateLines].
func (m *model) drawEstimate(c canvas, lines []line) {
	s := m.shown()
	p := panel{
		title: "Estimate · " + percent(s.Confidence) + " intervals",
		hints: []line{hint("c", "level"), hint("f", "freeze"), hint("r", "restart"), hint("s", "save")},
	}
	if m.frozen {
		p.hints[1] = hint("f", "thaw")
	}
	if s.Frame == pseudorange.Earth {
		p.hints = append(p.hints, hint("g", coordinateNames[(m.coordinates+1)%coordinateKinds]))
		if up := s.Estimate.Axes[2]; s.HasGeoid && up.Bounded() {
			height := geo.FromECEF(s.Estimate.Position).Height - s.Geoid
			p.notes = append(p.notes, plain.text(fixed(height, placeOf(up))+" m").and(faint, " above sea level"))
		}
		if s.Point == pseudorange.Marker {
			p.notes = append(p.notes, faint.text("at the marker"))
		}
		if s.Datum != "" {
			name, gloss, _ := strings.Cut(s.Datum, " (")
			if p.foot = []line{faint.text("datum: " + name)}; gloss != "" {
				p.foot = append(p.foot, faint.text("("+gloss))
			}
		}
	}
	c.frame(p).writeLines(lines)
}

// estimateLines returns the table of axes and the remarks below it.
func (m *model) estimateLines(c charset, width int) []line {
	s := m.shown()
	t := table{columns: []column{
		{left: true}, {title: "estimate"}, {left: true}, {title: "interval", left: true},
		{title: "from", spare: 1}, {title: "to", spare: 1}, {title: "noise", spare: 2}, {title: "bias", spare: 2},
	}}
	for _, a := range m.axes(s, s.Estimate.Position) {
		name, value, along := bold.text(a.name), bold.text(a.value), faint.text(a.along)
		switch {
		case a.remark != nil:
			t.add(name, value, along, a.remark)
		default:
			place := placeOf(a.interval)
			t.add(name, value, along, (accent | bold).text(plusMinus(a.interval.HalfWidth)),
				plain.text(a.from), plain.text(a.to),
				plain.text(part(a.interval.Noise, place)), plain.text(part(a.interval.Bias, place)))
		}
	}
	lines := t.lines(c, width)
	for i, candidate := range s.Estimate.Candidates {
		lines = append(lines, m.candidateLine(s, i, candidate))
	}
	if s.Estimate.Velocity != nil && s.State != estimator.Stale {
		lines = append(lines, c.fit(width, "   ", courseOf(s)...))
	} else if len(m.frame.Trail) > 0 && s.State == estimator.Static {
		lines = append(lines, faint.text("at rest")) // so that the panels do not jump at each stop
	}
	if l := commonErrors(s.Estimate); l != nil {
		lines = append(lines, l)
	}
	if w := m.frame.WaveSpeed; w != nil {
		lines = append(lines, waveSpeedLine(w, s.Confidence))
	}
	if m.frame.Truth != nil {
		lines = append(lines, truthLine(s, *m.frame.Truth))
	}
	if s.Goal != nil {
		lines = append(lines, goalLines(c, s.Goal, width)...)
	}
	return append(lines, m.decisionLines()...)
}

// commonErrors gives the offset and the scale that all ranges were found to share, or nil.
func commonErrors(e *estimator.Estimate) line {
	var offset, scale line
	if e.Offset != 0 {
		offset = faint.text("offset ").and(bold, signed(e.Offset, 2)+" m")
	}
	if e.Scale != 0 {
		scale = faint.text("scale ").and(bold, signed(100*e.Scale, 2)+"%")
	}
	if offset == nil && scale == nil {
		return nil
	}
	return join("   ", offset, scale).and(faint, " on every range, taken off")
}

// part writes a part of an interval, with a digit more if it would round to nothing.
func part(v float64, place int) string {
	if v == 0 {
		return "0"
	}
	if v < math.Pow10(-place)/2 {
		place++
	}
	return fixed(v, place)
}

// briefAxes returns each axis as its name, value and half-width.
func (m *model) briefAxes() (lines []line) {
	s := m.shown()
	for _, a := range m.axes(s, s.Estimate.Position) {
		l := faint.text(a.name + " ")
		switch {
		case !a.interval.Bounded() && a.along == "":
			l = l.and(caution, "unbounded")
		case a.name == "b" && a.remark != nil:
			continue
		case a.remark != nil || a.along != "":
			l = l.and(bold, a.value)
		default:
			l = l.and(bold, strings.TrimSuffix(a.value, " m")).and(accent, " "+plusMinus(a.interval.HalfWidth))
		}
		lines = append(lines, l)
	}
	return lines
}

// summary keeps the position in sight in the views that have no estimate panel.
func (m *model) summary(c charset, width int) line {
	s := m.shown()
	if s.Estimate == nil {
		return caution.text(m.waitingFor())
	}
	facts := append(m.briefAxes(), faint.text("at "+percent(s.Confidence)))
	facts = append(facts, m.decisionLines()...)
	if s.Estimate.Velocity != nil && s.State != estimator.Stale {
		facts = append(facts, courseOf(s)...)
	}
	return c.fit(width, "  ", facts...)
}

var compassPoints = [...]string{"N", "NE", "E", "SE", "S", "SW", "W", "NW"}

// courseOf gives the speed over ground, the heading, and the climb where the
// height is estimated. The estimate has a velocity.
func courseOf(s *estimator.Snapshot) []line {
	v := s.Estimate.Velocity
	speed := math.Hypot(v.X, v.Y)
	degrees := math.Mod(math.Round(math.Atan2(v.X, v.Y)*180/math.Pi)+360, 360)
	pace := faint.text("speed ").and(bold, fixed(speed, 2)+" m/s")
	heading := faint.text("heading ").and(bold, fixed(degrees, 0)+"°")
	if s.Frame == pseudorange.Earth && finite(speed) {
		pace = pace.and(faint, " "+fixed(3.6*speed, 1)+" km/h")
		heading = heading.and(faint, " "+compassPoints[int(degrees/45+0.5)%len(compassPoints)])
	} else {
		heading = heading.and(faint, " from y")
	}
	if up := s.Estimate.Axes[2]; up.Bounded() && up.HalfWidth > 0 {
		return []line{pace, heading, faint.text("climb ").and(bold, signed(v.Z, 2)+" m/s")}
	}
	return []line{pace, heading}
}

func candidateName(i int) string { return string(rune('A' + i)) }

// candidateLine gives one of the places that fit the data. The interval spans
// them all, so its digits would be too few: they come from its parts.
func (m *model) candidateLine(s *estimator.Snapshot, i int, p geo.Vec) line {
	narrow, estimate := *s, *s.Estimate
	narrow.Estimate = &estimate
	for k, a := range estimate.Axes {
		if w := max(a.Noise, a.Bias); w > 0 && w < a.HalfWidth {
			estimate.Axes[k].HalfWidth = w
		}
	}
	l := (caution | bold).text("candidate " + candidateName(i))
	for _, a := range m.axes(&narrow, p)[:len(s.Frame.Axes())] {
		l = l.and(faint, "  "+a.name+" ").and(plain, a.value)
	}
	return l
}

// truthLine says how far the known point is and whether the intervals hold it.
func truthLine(s *estimator.Snapshot, truth geo.Vec) line {
	local := s.Frame.At(s.Estimate.Position)
	offset := local.Local(truth).Array()
	var outside []string
	var distance float64
	for i, name := range s.Frame.Axes() {
		if a := s.Estimate.Axes[i]; a.Bounded() {
			distance = math.Hypot(distance, offset[i])
			if !known(i, a) && math.Abs(offset[i]) > max(a.HalfWidth, math.Pow10(-finest)) {
				outside = append(outside, name)
			}
		}
	}
	l := good.text("◆ ").and(faint, "truth is ").and(plain, metres(distance)).and(faint, " away, ")
	if len(outside) > 0 {
		return l.and(caution, "outside the interval in "+strings.Join(outside, " and "))
	}
	return l.and(good, "inside every interval")
}

// goalLines is the goal's line, and what would bring one that is out of reach within it.
func goalLines(c charset, g *estimator.Goal, width int) []line {
	lines := []line{goalLine(g)}
	if g.Remedy != "" {
		lines = append(lines, c.wrap(faint.text("it would take "), plain, g.Remedy, width)...)
	}
	return lines
}

// goalLine shows the progress toward the half-width at which the run stops.
func goalLine(g *estimator.Goal) line {
	l := faint.text("until ").and(plain, "± "+roundLength(g.HalfWidth)+" ")
	switch {
	case g.Reached:
		return append(l, meter(good, 1, 16)...).and(good, " reached")
	case g.Unreachable && !finite(g.Limit):
		return l.and(caution, "is out of reach: an axis is not measured")
	case g.Unreachable:
		return l.and(caution, "is out of reach: errors that do not average out leave "+plusMinus(g.Limit))
	}
	l = append(l, meter(accent, g.Progress, 16)...).and(plain, " "+fixed(math.Floor(100*g.Progress), 0)+"%")
	if g.Remaining > 0 {
		l = l.and(faint, " · about "+stopwatch(g.Remaining)+" to go")
	}
	return l
}
