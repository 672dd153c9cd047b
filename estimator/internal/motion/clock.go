package motion

import (
	"cmp"

	"fix99/pseudorange"
)

// dataClock turns the epochs' times into steps, in seconds. Where time stands
// still for a whole sweep, as in a log with coarse times or none, it makes steps up.
type dataClock struct {
	latest  pseudorange.Time
	elapsed float64
	usual   float64 // step

	still    int     // epochs since time last advanced
	borrowed float64 // made-up time since then
	unsure   bool    // there is no step yet, or they are largely made up, so no speed follows
}

// advance returns the step to an epoch, and whether that is a gap in the data.
func (c *dataClock) advance(now pseudorange.Time, sweep int) (dt float64, gap bool) {
	const (
		nominal    = 0.1 // seconds a sweep
		coarsest   = 1.0 // seconds: a log's times are at least this fine
		gapSteps   = 5   // usual steps
		usualSteps = 8   // that are averaged
	)
	dt = now.Sub(c.latest).Seconds()
	c.latest = now
	c.still++
	switch {
	case dt > 0:
		c.unsure = c.borrowed > dt
		dt = max(dt-c.borrowed, 0)
		c.still, c.borrowed = 0, 0
	case c.still >= sweep:
		dt = nominal / float64(sweep)
		c.borrowed += dt
		c.unsure = c.borrowed > coarsest
	default:
		dt = 0
	}
	c.elapsed += dt
	longest := gapSteps * cmp.Or(c.usual, dt)
	c.usual += (min(dt, longest) - c.usual) / usualSteps
	return dt, dt > longest
}
