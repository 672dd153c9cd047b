package decode

import (
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// senderClock keeps the data time of a live source running on when its sender's
// clock is set or stands still, by comparing it with the clock of arrivals.
//
// A sender may also be playing a log faster than it was made, gaps and all, so a
// step forward is judged leniently unless the sender has kept to real time.
type senderClock struct {
	steps int // by which time has advanced; 0 before the first reading

	stamp    pseudorange.Time        // the sender's latest
	stamped  int64                   // when that first arrived
	sensor   pseudorange.Measurement // which brought it
	standing bool

	// offset is added to stamps. former is what it was before the latest
	// correction, to which one wild stamp or a late batch returns.
	offset, former time.Duration

	first, last    pseudorange.Time // given
	began, arrived int64            // when those were
	lead           time.Duration    // the most by which a time was ahead of its arrival
	longest        time.Duration    // step that was taken as true
	warned         bool
}

const (
	// maxDisorder is how far before all open epochs a row may lie and be merely late.
	maxDisorder = 2 * time.Second
	// maxFixDisorder allows for a receiver that learns of the leap seconds.
	maxFixDisorder = 30 * time.Second
	// maxStill is how long a sensor may repeat one stamp. A clock of whole seconds does for one.
	maxStill = 1500 * time.Millisecond
	// maxLead is by how much a real-time sender's clock may gain at once.
	// A faster one may gain maxFastLead, or fastSteps of its longest step.
	maxLead, maxFastLead, fastSteps = 10 * time.Second, 10 * time.Minute, 100
)

// The faults of a sender's clock.
const (
	steppedBack    = "stepped back; times run on from before the step"
	steppedForward = "stepped forward; times run on from before the step"
	standsStill    = "stands still; times run on by the moments of arrival"
)

// expected returns what the clock should read at a time of arrival.
func (c *senderClock) expected(now int64) pseudorange.Time {
	return c.last.Add(time.Duration(max(now-c.arrived, 1)))
}

// read returns the time for a stamp, and the fault if one was corrected. A time
// before floor has stepped back. Only with forward may one have stepped forward.
func (c *senderClock) read(stamp pseudorange.Time, now int64, floor pseudorange.Time, forward bool) (t pseudorange.Time, fault string) {
	t = stamp.Add(c.offset)
	if c.steps == 0 {
		c.steps, c.first, c.last, c.began, c.arrived, c.lead = 1, t, t, now, now, t.Sub(pseudorange.Time(now))
		return t, ""
	}
	expected := c.expected(now)
	formerly := stamp.Add(c.former)
	switch {
	case t.Sub(expected).Abs() <= maxDisorder:
	case formerly.Sub(expected).Abs() <= maxDisorder:
		t, c.offset, c.former = formerly, c.former, c.offset
	case t < floor:
		fault = steppedBack
	case forward && c.leaps(t, now):
		fault = steppedForward
	}
	if fault != "" {
		t, c.offset, c.former = expected, expected.Sub(stamp), c.offset
	}
	c.advance(t, now)
	return t, fault
}

// leaps reports whether a time is too far ahead to be true.
func (c *senderClock) leaps(t pseudorange.Time, now int64) bool {
	const known = 3 // steps that show the sender's pace
	gain := t.Sub(pseudorange.Time(now)) - c.lead
	if listened := time.Duration(c.arrived - c.began); c.last.Sub(c.first) <= 2*listened {
		return c.steps >= known && gain > maxLead
	}
	return c.steps >= known && gain > maxFastLead && gain/fastSteps > c.longest
}

func (c *senderClock) advance(t pseudorange.Time, now int64) {
	if t > c.last {
		c.steps++
		c.longest, c.lead = max(c.longest, t.Sub(c.last)), max(c.lead, t.Sub(pseudorange.Time(now)))
		c.last, c.arrived = t, now
	}
}

// stands reports whether a row's stamp is that of a clock which stands still.
func (c *senderClock) stands(r *wire.Row, now int64) bool {
	if c.steps == 0 || r.Time != c.stamp {
		c.stamp, c.stamped, c.sensor, c.standing = r.Time, now, r.Measurement, false
	} else if time.Duration(now-c.stamped) > maxStill && sameSensor(&c.sensor, &r.Measurement) {
		c.standing = true
	}
	return c.standing
}

// warn tells the user of the clock's first fault.
func (c *senderClock) warn(in *ledger, fault string) {
	if fault != "" && !c.warned {
		c.warned = true
		in.Notice("warning: the sender's clock " + fault + ", so check that clock before relying on the dates in reports")
	}
}

// liveTime returns the time of a live row that states one.
func (s *source) liveTime(in *ledger, r *wire.Row, now int64) pseudorange.Time {
	c := &s.clock
	if c.stands(r, now) {
		// As without a time, an epoch lasts until a sensor is heard again.
		if d, open := s.open.fromEnd(0); !open || d.has(r) {
			c.advance(c.expected(now), now)
		}
		c.warn(in, standsStill)
		return c.last
	}
	floor := c.last
	if s.open.len() > 0 {
		floor = min(floor, s.open.due())
	}
	t, fault := c.read(r.Time, now, floor.Add(-maxDisorder), true)
	c.warn(in, fault)
	return t
}

// liveFixTime returns the time of a live fix. That comes from the satellites, so
// a step forward is a true gap; one back is a log that has begun again.
func (s *source) liveFixTime(in *ledger, e *pseudorange.Epoch, now int64) pseudorange.Time {
	t, fault := s.clock.read(e.Time, now, s.clock.last.Add(-maxFixDisorder), false)
	s.clock.warn(in, fault)
	return t
}
