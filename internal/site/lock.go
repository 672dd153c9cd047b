package site

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// mostDrift is how far two clocks' rates may differ. Crystals are sold to ±20 ppm,
// and sound cards reach ±100.
const mostDrift = 250e-6

// line is a clock's offset and drift at a time, with their standard deviations in seconds.
type line struct {
	time                    pseudorange.Time
	offset                  time.Duration
	drift                   float64
	offsetSigma, driftSigma float64
}

// match is a guess that an arrival was of a message.
type match struct {
	arrival *arrival
	message *message
}

// search finds a clock from its stray arrivals of one transmitter, by pairing them
// with messages that other sensors have timed. Two pairs give an offset and a drift,
// and a third must lie on their line. The offset may be anything, even many times the
// interval between messages.
type search struct {
	strays   []*arrival
	messages []*message // in order of time
	from     geo.Vec    // the transmitter
	speed    float64    // m/s
	noise    float64    // of a pair's offset, in seconds
	wander   float64    // variance by which the drift grows in a second
}

// gap returns how far a pair's offset exceeds another's, and the time between them, in seconds.
func (s *search) gap(a, b match) (offset, elapsed float64) {
	elapsed = a.message.time.Sub(b.message.time).Seconds() + a.message.emitted - b.message.emitted
	travel := (a.arrival.Position.Sub(s.from).Norm() - b.arrival.Position.Sub(s.from).Norm()) / s.speed
	return a.arrival.stamp.since(b.arrival.stamp.whole) - b.arrival.stamp.fraction/1e9 - travel - elapsed, elapsed
}

// tolerance returns how far an offset may lie off a line that spans so many seconds.
func (s *search) tolerance(span float64) float64 {
	return gate * math.Sqrt(square(s.noise)+s.wander*span*span*span/3)
}

// find returns the clock's line, or nil. The latest arrivals are tried first.
func (s *search) find() *line {
	for i := len(s.strays) - 1; i >= 2; i-- {
		for _, m := range slices.Backward(s.messages) {
			last := match{s.strays[i], m}
			if l := s.through(last, s.before(last, s.strays[:i])); l != nil {
				return l
			}
		}
	}
	return nil
}

// before returns the earlier pairs whose offsets some drift could join to a pair's, latest first.
func (s *search) before(last match, strays []*arrival) (pairs []match) {
	for _, a := range slices.Backward(strays) {
		for _, m := range s.messages {
			pair := match{a, m}
			offset, elapsed := s.gap(last, pair)
			if m != last.message && elapsed > 0 && math.Abs(offset) < mostDrift*elapsed+gate*s.noise {
				pairs = append(pairs, pair)
				break
			}
		}
	}
	return pairs
}

// through returns the line through a pair and two successive earlier ones, or nil.
func (s *search) through(last match, earlier []match) *line {
	for i := 1; i < len(earlier); i++ {
		middle, first := earlier[i-1], earlier[i]
		rise, span := s.gap(last, first)
		partRise, part := s.gap(last, middle)
		tolerance := s.tolerance(span)
		if part >= span || math.Abs(partRise-rise*part/span) > tolerance {
			continue
		}
		if inOrder := last.adjacent() && middle.adjacent() && first.adjacent(); !inOrder && !s.irregular(part, span) {
			continue
		}
		travel := last.arrival.Position.Sub(s.from).Norm() / s.speed
		return &line{
			time: last.message.time, drift: rise / span, offsetSigma: tolerance, driftSigma: tolerance / span,
			offset: last.arrival.stamp.whole.Sub(last.message.time) + duration(last.arrival.stamp.fraction/1e9-last.message.emitted-travel),
		}
	}
	return nil
}

// adjacent reports whether the order of the rows bears out the pair.
func (m match) adjacent() bool {
	return slices.ContainsFunc(m.message.arrivals, func(a *arrival) bool { return a.burst == m.arrival.burst })
}

// irregular reports whether intervals identify their messages: one is no multiple of
// the transmitter's shortest, so that a shift by whole periods would not fit too.
func (s *search) irregular(intervals ...float64) bool {
	const clearly = 4 // times what drift and noise could explain
	period := math.Inf(1)
	for i := 1; i < len(s.strays); i++ {
		period = min(period, math.Abs(s.strays[i].stamp.since(s.strays[i-1].stamp.whole)))
	}
	for i := 1; i < len(s.messages); i++ {
		period = min(period, s.messages[i].time.Sub(s.messages[i-1].time).Seconds())
	}
	// Where every other message was lost, the true period is a fraction of that.
	for parts := 1.0; parts <= 3; parts++ {
		off := func(interval float64) bool {
			return math.Abs(math.Remainder(interval, period/parts)) > clearly*(mostDrift*interval+s.noise*interval/period)
		}
		if !slices.ContainsFunc(intervals, off) {
			return false
		}
	}
	return true
}

// lock looks for the clock of a path whose arrivals agree with no other sensor's.
// One mechanism serves a new sensor, a reboot, and a clock that the gate has shut
// out. If the sensor's other paths agree meanwhile, it is the path that has changed.
func (n *network) lock(t *transmitter, p *path) {
	c, strays := p.clock, p.strays()
	if len(strays) < 3 {
		return
	}
	e := n.ensemble
	s := search{strays: strays, from: t.position, speed: e.speed}
	s.noise = math.Sqrt(2*(c.stability.noise+square(e.bias))) / e.speed
	s.wander = 2 * max(c.stability.wander/square(e.speed), square(crystalWander))
	for _, m := range t.recent {
		if n.vouches(m, c) {
			s.messages = append(s.messages, m)
			s.noise = max(s.noise, math.Sqrt(e.Variance(e.scale))*m.arrivals[0].Position.Sub(t.position).Norm()/e.speed)
		}
	}
	slices.SortStableFunc(s.messages, func(a, b *message) int { return cmp.Compare(a.time, b.time) })
	l := s.find()
	if l == nil {
		return
	}
	last := strays[len(strays)-1]
	if c.confirmed && c.setBy > strays[len(strays)-3].serial {
		p.begun = false
	} else {
		n.restart(c, l, last.stated)
	}
	p.recent = []*arrival{{burst: last.burst, stated: last.stated, serial: last.serial, agreed: true}}
}

// vouches reports whether a message is well timed by other clocks than c. One clock
// alone may have stepped too, so it counts only if a reference has set it since, or
// has set none.
func (n *network) vouches(m *message, c *clock) bool {
	others := 0
	for _, a := range m.arrivals {
		if a.clock == c || a.void() {
			continue
		}
		others++
		if others > 1 || a.agreed || a.clock.setBy > a.serial || n.agreedBy < a.serial {
			return true
		}
	}
	return false
}
