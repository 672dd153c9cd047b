package sensors

import (
	"math"
	"time"

	"fix99/pseudorange"
)

// Clock turns the epochs' times into seconds that never run backwards. Where time
// stands still for a whole sweep, as in a log with coarse times or none, it makes
// steps up.
type Clock struct {
	Time pseudorange.Time // of the latest epoch
	Now  float64          // seconds at the latest epoch
	// MadeUp says that the steps are largely made up, so that no speed follows from them.
	MadeUp bool

	latest   pseudorange.Time
	epochs   int     // since time last advanced, or 0 before the first
	borrowed float64 // made-up seconds since then

	// Sensors are often polled in bursts, with pauses between.
	step  float64 // the longest of the latest that were no pause
	burst [3]int  // epochs in the present burst, and in the two before
}

// advance moves on to Time.
func (c *Clock) advance(sweep int) {
	const (
		nominal  = 0.1 // seconds a sweep
		coarsest = 1   // seconds: a log's times are at least this fine
	)
	dt := float64(c.Time-c.latest) / float64(time.Second)
	c.latest = c.Time
	switch {
	case c.epochs == 0:
		c.MadeUp = true
	case dt > 0:
		c.Now += max(dt-c.borrowed, 0)
		c.MadeUp = c.borrowed > dt
		c.epochs, c.borrowed = 0, 0
		if c.IsPause(dt) {
			c.burst = [...]int{0, c.burst[0], c.burst[1]}
		} else {
			c.step = max(dt, c.step/math.Sqrt(Judged))
		}
	case c.epochs >= sweep:
		c.Now += nominal / float64(sweep)
		c.borrowed += nominal / float64(sweep)
		c.MadeUp = c.borrowed > coarsest
	}
	c.epochs++
	c.burst[0]++
}

// IsPause reports whether a step of so many seconds ends a burst.
func (c *Clock) IsPause(dt float64) bool {
	return c.step > 0 && dt > Judged*c.step
}

// usualBurst returns the epochs in a burst if that may be one sweep, or else 0.
func (c *Clock) usualBurst() int {
	if usual := max(c.burst[1], c.burst[2]); usual <= MaxSweep && c.burst[0] <= MaxSweep {
		return usual
	}
	return 0
}
