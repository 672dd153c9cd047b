package tui

import (
	"math"
	"slices"
)

// leastChart is the rows in which a band can be told from the line inside it.
const leastChart = 4

// reading is an estimate of one axis, in metres from the latest.
type reading struct {
	value, halfWidth float64
	moving           bool
	present          bool // it is of the open estimate
}

// chart is one axis over time.
type chart struct {
	name      string
	points    []reading
	origin    float64 // the latest value
	relative  bool    // labels leave the origin out
	truth     float64 // NaN without one
	low, high float64
	clipped   bool // an earlier excursion runs off it
}

// fit chooses the range. Intervals far wider than the recent ones, and excursions far
// larger than the latest change, run off the chart, so that they do not flatten the rest.
func (ch *chart) fit() {
	var recent []float64
	for _, p := range ch.points[len(ch.points)*3/4:] {
		if finite(p.halfWidth) {
			recent = append(recent, p.halfWidth)
		}
	}
	slices.Sort(recent)
	limit := 0.0
	if len(recent) > 0 {
		limit = 2.2 * recent[len(recent)/2]
	}
	least := math.Pow10(-finest)
	e := extent{point{y: -least}, point{y: least}}
	reach := ch.reach(limit)
	for i, p := range ch.points {
		switch narrow := p.halfWidth <= limit || i == len(ch.points)-1; {
		case !narrow && !(p.moving && finite(p.halfWidth)):
		case math.Abs(p.value) > reach:
			ch.clipped = true
		case narrow:
			e = e.with(point{y: p.value - p.halfWidth}, point{y: p.value + p.halfWidth})
		default:
			e = e.with(point{y: p.value})
		}
	}
	if math.Abs(ch.truth) < 3*limit {
		e = e.with(point{y: ch.truth})
	}
	// Ends that are round make the labels exact and keep the scale from trembling.
	step := roundUp((e.high.y - e.low.y) / 20)
	const longestLabel = 9
	ch.relative = ch.relative || len(fixed(ch.origin, decimals(step*10, finest))) > longestLabel
	offset := ch.offset()
	ch.low, ch.high = math.Floor((e.low.y+offset)/step)*step-offset, math.Ceil((e.high.y+offset)/step)*step-offset
}

// reach returns how far from the latest value the chart may go: some times the latest change,
// which is that within the open estimate and from the rest before it. limit is the widest usual interval.
func (ch *chart) reach(limit float64) float64 {
	const changes, limits = 4, 5
	change := 0.0
	for i, p := range slices.Backward(ch.points) {
		earlierRest := !p.present && !p.moving && p.halfWidth <= limit
		if earlierRest || p.present && (p.halfWidth <= limit && !p.moving || p.moving && i >= len(ch.points)*3/4) {
			change = max(change, math.Abs(p.value))
		}
		if earlierRest {
			break
		}
	}
	return max(changes*change, limits*limit)
}

// zoom doubles the scale so many times, about the latest value.
func (ch *chart) zoom(doublings int) {
	if doublings != 0 {
		reach := max(math.Ldexp((ch.high-ch.low)/2, -doublings), math.Pow10(-finest))
		ch.low, ch.high = -reach, reach
	}
}

func (ch *chart) offset() float64 {
	if ch.relative {
		return 0
	}
	return ch.origin
}

func (ch *chart) label(v float64) string {
	place := decimals(10*roundUp((ch.high-ch.low)/25), finest)
	switch {
	case !slices.ContainsFunc(ch.points, func(p reading) bool { return finite(p.halfWidth) }):
		return ""
	case ch.relative:
		return signed(v, place)
	}
	return fixed(v+ch.origin, place)
}

// margin is the width that the labels need.
func (ch *chart) margin() int {
	return max(len(ch.name), len(ch.label(ch.low)), len(ch.label(ch.high)))
}

// draw draws the chart, its points at the given places from 0 to 1.
func (ch *chart) draw(c canvas, margin int, places []float64) {
	labels, c := c.columns(margin)
	labels.writeRight(0, faint.text(ch.label(ch.high)))
	labels.writeRight(c.h-1, faint.text(ch.label(ch.low)))
	labels.writeRight(c.h/2, bold.text(ch.name))
	c.upright(0, "│")
	c.write(0, 0, faint.text("╮"))
	c.write(0, c.h-1, faint.text("╯"))
	_, c = c.columns(1)
	c, right := c.columns(c.w - 1)
	if ch.label(0) == "" {
		c.say("unbounded")
		return
	}

	dots := c.layer()
	at := func(place, v float64) point {
		return point{0.5 + place*float64(dots.w-1), 0.5 + (ch.high-v)/(ch.high-ch.low)*float64(dots.h-1)}
	}
	// trace joins the points so many half-widths from the estimate.
	trace := func(l layer, side float64) {
		for i, p := range ch.points {
			j := max(i-1, 0)
			q := ch.points[j]
			// A band no wider than its line would only recolour it.
			if side != 0 && max(p.halfWidth, q.halfWidth) < (ch.high-ch.low)/float64(l.h) {
				continue
			}
			l.line(at(places[j], q.value+side*q.halfWidth), at(places[i], p.value+side*p.halfWidth))
		}
	}
	if !c.ascii {
		ch.shade(dots, places, at)
		dots.paint(accent, 0)
	}
	edges := c.layer()
	trace(edges, -1)
	trace(edges, 1)
	trace(dots, 0)
	// Where the estimate shares a cell with an edge, the edge keeps its colour.
	for i, bits := range edges.bits {
		if bits != 0 && !c.ascii {
			edges.bits[i], dots.bits[i] = bits|dots.bits[i], 0
		}
	}
	edges.paint(accent, 0)
	dots.paint(bold, '*')
	if p := at(1, ch.truth); dots.holds(p) {
		right.write(0, int(p.y)/dotsDown, good.text("◆"))
	}
}

// shade stipples the inside of the band.
func (ch *chart) shade(dots layer, places []float64, at func(place, v float64) point) {
	i := 0
	for x := range dots.w {
		place := float64(x) / float64(dots.w-1)
		for i < len(places)-1 && places[i] < place {
			i++
		}
		p := ch.points[i]
		if i == 0 && places[0] > place {
			continue // before the first estimate
		}
		if i > 0 && places[i] > place && finite(p.halfWidth+ch.points[i-1].halfWidth) {
			q, back := ch.points[i-1], (places[i]-place)/(places[i]-places[i-1])
			p.value += back * (q.value - p.value)
			p.halfWidth += back * (q.halfWidth - p.halfWidth)
		}
		top, bottom := at(place, p.value+p.halfWidth).y, at(place, p.value-p.halfWidth).y
		for y := 1; y < dots.h && x%dotsAcross == 0; y += 2 {
			if middle := float64(y) + 0.5; middle >= top && middle <= bottom {
				dots.dot(point{float64(x), middle})
			}
		}
	}
}
