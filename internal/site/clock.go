package site

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/internal/kalman"
	"fix99/pseudorange"
)

// clock is a sensor with a clock of its own. At the site's time t it reads
//
//	t + base + x/c₀
//
// where x and its rate are states of the [ensemble]. Whole
// nanoseconds go into base, so that x keeps millimetres after years.
type clock struct {
	sensor sensorID
	rank   int // in the list of anchors

	x, rate     *kalman.State // nil until it is first locked
	base        time.Duration
	locked      bool
	locks       int              // times that it has been found; earlier arrivals are void
	confirmed   bool             // a reference has agreed with the latest lock
	set         pseudorange.Time // when one last did
	setBy       int64            // the serial number of that arrival
	misses      int              // references that have disagreed since
	stability   *stability
	paths       []*path // those with a state
	counter     counter
	heard       int64 // serial number of its latest arrival
	hearsOthers bool  // it has heard another reference since it last sent
}

// sensorID is a sensor's name, or if it has none its position.
type sensorID struct {
	name     string
	position geo.Vec
}

func identify(m *pseudorange.Measurement) sensorID {
	if m.Sensor != "" {
		return sensorID{name: m.Sensor}
	}
	return sensorID{position: m.Position}
}

func (c *clock) label() string {
	p := c.sensor.position
	return cmp.Or(c.sensor.name, fmt.Sprintf("at %.1f %.1f %.1f", p.X, p.Y, p.Z))
}

// byRank orders clocks as the anchors are listed, and the unlisted last.
func byRank(a, b *clock) int { return cmp.Compare(uint(a.rank-1), uint(b.rank-1)) }

// stamp is a clock's reading. One float could not hold a date to a picosecond.
type stamp struct {
	whole    pseudorange.Time
	fraction float64 // nanoseconds
}

// since returns s − t in seconds.
func (s stamp) since(t pseudorange.Time) float64 { return (float64(s.whole-t) + s.fraction) / 1e9 }

func duration(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }

// wrap is the period of a DW1000's counter, 17.2 s, as whole nanoseconds and their fraction.
const (
	wrapNanos    = pseudorange.TicksPerWrap * 1_000_000_000 / pseudorange.TicksPerSecond
	wrapFraction = pseudorange.TicksPerWrap*1e9/pseudorange.TicksPerSecond - wrapNanos
)

// counter undoes the wrap of a radio's clock, whether it is given in ticks or seconds.
type counter struct {
	endless bool // it has read more than a counter that wraps can
	// ahead holds the latest readings, unwrapped, less the input's times.
	ahead [3]time.Duration
}

// expect returns the reading at the input's time, by the median of the latest, so
// that one wild stamp does not count as a period.
func (c *counter) expect(stated pseudorange.Time) pseudorange.Time {
	sorted := c.ahead
	slices.Sort(sorted[:])
	return stated.Add(sorted[1])
}

func (c *counter) note(reading, stated pseudorange.Time) {
	c.ahead = [3]time.Duration{c.ahead[1], c.ahead[2], reading.Sub(stated)}
}

// unwrap adds the whole periods that bring a reading nearest to what is expected.
// Unseen time only ever passes, so it may be up to three quarters of a period ahead.
func (c *counter) unwrap(s stamp, expected pseudorange.Time) stamp {
	c.endless = c.endless || s.whole < 0 || s.whole > wrapNanos
	if c.endless {
		return s
	}
	periods := max(math.Ceil(float64(expected-s.whole)/wrapNanos-0.25), 0)
	return stamp{s.whole + pseudorange.Time(periods)*wrapNanos, s.fraction + periods*wrapFraction}
}
