package site

import (
	"cmp"
	"slices"
	"time"

	"fix99/pseudorange"
)

// arrival is one sensor's hearing of a message.
type arrival struct {
	pseudorange.Measurement
	clock  *clock
	stamp  stamp
	stated pseudorange.Time // the input's time
	serial int64            // its place among all arrivals
	burst  int64            // of a reference; see [bursts]

	// These are set if its clock was locked.
	locks   int
	time    pseudorange.Time // on the site's clock
	margin  time.Duration    // how far that may be off
	message *message
	agreed  bool // the ensemble has taken it in
}

// void reports whether the arrival's clock has been found anew since.
func (a *arrival) void() bool { return a.locks != a.clock.locks }

// message is the arrivals of one transmission.
type message struct {
	header      pseudorange.Epoch // of its first arrival, without measurements
	transmitter *transmitter      // nil unless it is a reference
	arrivals    []*arrival
	time        pseudorange.Time // of its first arrival, on the site's clock
	emitted     float64          // seconds from then to a reference's emission
	opened      time.Duration    // by the clock of ticks
	closed      bool
}

const (
	// maxOpen bounds the messages that wait, and maxAge the arrivals for which one does.
	maxOpen, maxAge = 1 << 13, 1 << 16
	// closedMemory is how many closed messages a late arrival is recognised for.
	closedMemory = 256
	// latenessMemory is the least number of arrivals for which a lateness is remembered.
	latenessMemory = 4096
	// A live message waits leastLinger for its arrivals, or as long as they have been seen to take.
	leastLinger, mostLinger = time.Second, time.Minute
)

// collector joins arrivals into messages by their times on the site's clock, and
// lets those go in order. Arrivals may come in the order of their own clocks, or
// with a network's delays, so it learns how late they can be and waits twice that.
type collector struct {
	speed    float64 // m/s
	open     []*message
	closed   []*message
	bySource map[string][]*message // both kinds

	// newest is the time of the latest message that two sensors agree on, so that
	// no wild stamp can move it.
	newest   pseudorange.Time
	stated   pseudorange.Time // the input's time at that message
	elapsed  time.Duration    // the sum of its steps
	lateness [2]time.Duration // the worst of the present and the previous stretch
	serial   int64

	now, linger time.Duration // by the clock of ticks
}

// count returns the serial number of a new arrival.
func (c *collector) count() int64 {
	c.serial++
	if c.serial%latenessMemory == 0 {
		c.lateness = [2]time.Duration{0, c.lateness[0]}
	}
	return c.serial
}

// wait returns how far the newest message must be ahead of one that is complete.
func (c *collector) wait() time.Duration { return 2 * max(c.lateness[0], c.lateness[1]) }

// reach returns the longest time between two arrivals of one message.
func (c *collector) reach(a, b *arrival) time.Duration {
	const (
		slowest = 1.2                   // of the nominal travel time
		detour  = 10                    // metres
		delay   = 10 * time.Microsecond // radios' antenna delays are far shorter, and their messages longer
	)
	return duration((slowest*a.Position.Sub(b.Position).Norm()+detour)/c.speed) + delay + a.margin + b.margin
}

// find returns the nearest message of a source that an arrival can be of, or nil.
func (c *collector) find(source string, a *arrival) (nearest *message) {
	for _, m := range c.bySource[source] {
		apart := a.time.Sub(m.time).Abs()
		if apart > c.reach(a, m.arrivals[0]) || nearest != nil && apart >= a.time.Sub(nearest.time).Abs() {
			continue
		}
		if !slices.ContainsFunc(m.arrivals, func(b *arrival) bool { return b.clock == a.clock }) {
			nearest = m
		}
	}
	return nearest
}

// add puts an arrival into its message, which may be a new one. The arrival has
// none if it came too late.
func (c *collector) add(e *pseudorange.Epoch, a *arrival) {
	m := c.find(e.Source, a)
	if m == nil {
		m = c.begin(e, a)
	} else {
		c.lateness[0] = max(c.lateness[0], c.newest.Sub(m.time))
		c.linger = min(max(c.linger, 2*(c.now-m.opened)), mostLinger)
		if m.time > c.newest {
			c.elapsed += m.time.Sub(c.newest)
			c.newest, c.stated = m.time, a.stated
		}
	}
	if !m.closed {
		m.arrivals, a.message = append(m.arrivals, a), m
	}
}

func (c *collector) begin(e *pseudorange.Epoch, a *arrival) *message {
	m := &message{header: *e, time: a.time, opened: c.now}
	m.header.Measurements = nil
	i, _ := slices.BinarySearchFunc(c.open, m.time+1, func(o *message, t pseudorange.Time) int { return cmp.Compare(o.time, t) })
	c.open = slices.Insert(c.open, i, m)
	c.bySource[e.Source] = append(c.bySource[e.Source], m)
	return m
}

// next closes and returns the earliest message if it is complete, or else nil. So
// many sensors could have heard it.
func (c *collector) next(sensors int) *message {
	if len(c.open) == 0 {
		return nil
	}
	first, last := c.open[0], c.open[len(c.open)-1]
	switch {
	case len(first.arrivals) >= max(sensors, 2), c.newest.Sub(first.time) > c.wait(), c.now-first.opened >= c.linger, len(c.open) > maxOpen:
		return c.close(0)
	case len(last.arrivals) == 1 && c.serial-last.arrivals[0].serial > maxAge: // a wild stamp, whose time never comes
		return c.close(len(c.open) - 1)
	}
	return nil
}

// close takes a message off the open ones.
func (c *collector) close(i int) *message {
	m := c.open[i]
	m.closed = true
	c.open, c.closed = slices.Delete(c.open, i, i+1), append(c.closed, m)
	if len(c.closed) > closedMemory {
		old := c.closed[0]
		c.closed = c.closed[1:]
		source := old.header.Source
		c.bySource[source] = slices.DeleteFunc(c.bySource[source], func(o *message) bool { return o == old })
		if len(c.bySource[source]) == 0 {
			delete(c.bySource, source)
		}
	}
	return m
}
