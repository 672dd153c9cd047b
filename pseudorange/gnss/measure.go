package gnss

import (
	"math"
	"slices"

	"fix99/pseudorange"
)

// assign gives each range its combination and clock, and returns by how many the
// ranges outnumber the unknowns. It uses two frequencies if dual or if it must.
func (c *Corrector) assign(dual bool) (spare int) {
	var used [maxGroups]bool
	spare = len(c.ranged) - 3
	for _, t := range c.ranged {
		t.combination, t.group = c.pairs[t.family], uint8(2*t.family)
		if single := c.singles[t.family]; !t.offers(t.combination) || !dual && t.offers(single) {
			t.combination, t.group = single, t.group+1
		}
		if !used[t.group] {
			used[t.group] = true
			spare--
		}
	}
	return spare
}

// drop leaves out the ranges for which unwanted is true.
func (c *Corrector) drop(why Reason, unwanted func(*channel) bool) {
	c.ranged = slices.DeleteFunc(c.ranged, func(t *channel) bool {
		if unwanted(t) {
			t.combination = nil
			c.omit(t.satellite, why)
		}
		return t.combination == nil
	})
}

// measure fills in the epoch's measurements.
func (c *Corrector) measure() {
	all := func(*channel) bool { return true }
	// Where satellites are few, a second clock costs more than it gains.
	// Among reflections it triples errors that far exceed the ionosphere's.
	spare := c.assign(true)
	if c.reflections.present() {
		spare = c.assign(false)
	} else if spare < 2 {
		spare = c.assign(c.assign(false) <= spare)
	}
	if spare < 0 {
		c.drop(TooFew, all)
		return
	}
	if !c.place() {
		c.drop(Inconsistent, all)
		return
	}
	c.drop(BelowMask, func(t *channel) bool { return t.elevation < c.mask })

	// A satellite that is alone with its clock says nothing.
	var sizes, numbers [maxGroups]uint8
	for _, t := range c.ranged {
		sizes[t.group]++
	}
	var groups uint8
	for i, size := range sizes {
		if numbers[i] = groups; size > 1 {
			groups++
		}
	}
	c.drop(TooFew, func(t *channel) bool { return sizes[t.group] == 1 || numbers[t.group] >= pseudorange.Groups })

	var g geometry
	if !g.measure(c.ranged) {
		c.drop(TooFew, all)
		return
	}
	if c.followJump(); c.mistimed(&g) {
		c.drop(Inconsistent, all)
		return
	}
	c.scratch = g.unexplained(c.scratch[:0], c.ranged, (*channel).residual)
	c.reflections.learn(c.ranged, c.scratch, g.spare, c.interval)
	c.epoch.Errors = errorModel(c.ranged, &c.site, &g)
	c.epoch.Velocity, c.epoch.VelocitySigma = c.doppler.velocity(c.ranged, &c.site, c.time.Add(c.skew))
	for _, t := range c.ranged {
		c.epoch.Measurements = append(c.epoch.Measurements, pseudorange.Measurement{
			Sensor: t.name, Position: t.position, Range: t.corrected, Sigma: math.Sqrt(t.variance), Group: numbers[t.group],
		})
	}
}
