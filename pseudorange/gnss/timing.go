package gnss

import (
	"math"
	"slices"
	"time"
)

// A clock's error is harmless as long as time tags and codes share it. Where
// they do not, each satellite is placed at the wrong time, and its range is out
// by up to 0.8 m for each millisecond. Most of that looks like another position,
// but what is left follows the rates of the ranges.

// lateness fits a position, the clocks and a time to an error of each range. It
// returns the time in seconds and the share of the misfit that it explains, or
// zeros if the misfit is within so many standard deviations.
func (c *Corrector) lateness(channels []*channel, g *geometry, of func(*channel) float64, within float64) (late, share float64) {
	c.scratch = g.unexplained(c.scratch[:0], channels, of)
	misfit := dot(c.scratch, c.scratch)
	if misfit <= square(within)*float64(g.spare) {
		return 0, 0
	}
	rates := g.unexplained(nil, channels, func(t *channel) float64 {
		later := *t
		later.locate(c.time.Add(c.skew + time.Second))
		return later.sent.Sub(c.site.Origin).Norm() - t.sent.Sub(c.site.Origin).Norm()
	})
	along := dot(rates, c.scratch)
	late = along / dot(rates, rates)
	return late, late * along / misfit
}

// mistimed reports whether the time tags are grossly wrong, as when they are UTC
// but said to be GPS time. Where ranges are too few to tell, it stays as it was.
func (c *Corrector) mistimed(g *geometry) bool {
	const deviations, mostly = 4, 0.9
	if g.spare > 0 {
		_, share := c.lateness(c.ranged, g, (*channel).residual, deviations)
		c.wrongTime = share > mostly && (g.spare > 1 || c.wrongTime)
	}
	return c.wrongTime
}

// trace is what a range's error was in an epoch, by its code and by its phase.
type trace struct {
	epoch       int
	ephemeris   *Ephemeris
	combination *combination
	code, phase float64
}

func (t *channel) trace() trace {
	s := t.smoother()
	return trace{t.epoch, t.ephemeris, t.combination, t.residual(), t.residual() - s.value + s.now.phase}
}

// followJump makes up for a jump of whole milliseconds in the codes or the time
// tags that the moment of measuring did not follow. The phases show it.
func (c *Corrector) followJump() {
	const fewestSpare, nearlyAll, tolerance = 3, 0.95, 0.1
	milliseconds := c.interval * 1000
	jumped := math.Abs(math.Remainder(milliseconds, 10)) > 0.5
	c.trusted = slices.DeleteFunc(append(c.trusted[:0], c.ranged...), func(t *channel) bool {
		was := &t.was
		return was.epoch != c.count-1 || was.ephemeris != t.ephemeris || was.combination != t.combination || t.smoother().length < 2
	})
	for _, t := range c.trusted {
		jumped = jumped || math.Abs(t.residual()-t.was.code) > light/2000
	}
	var g geometry
	if jumped && g.measure(c.trusted) && g.spare >= fewestSpare {
		late, share := c.lateness(c.trusted, &g, func(t *channel) float64 { return t.trace().phase - t.was.phase }, 0)
		if whole := math.Round(late * 1000); share > nearlyAll && math.Abs(late*1000-whole) < tolerance {
			c.skew += time.Duration(whole) * time.Millisecond
			for _, t := range c.ranged {
				t.locate(c.time.Add(c.skew))
				t.look(&c.site)
				t.correct(&c.site)
			}
		}
	}
	for _, t := range c.ranged {
		t.was = t.trace()
	}
}

// coverage lists the stretches of time that have been observed, the latest last.
// A log that is played again must not narrow the interval.
type coverage []struct{ first, last Time }

// add notes a time, and reports whether it had been covered.
func (c *coverage) add(t Time) bool {
	const most = 256
	for _, stretch := range *c {
		if t >= stretch.first && t <= stretch.last {
			return true
		}
	}
	if n := len(*c); n > 0 && t > (*c)[n-1].last && seconds(t, (*c)[n-1].last) <= longestGap {
		(*c)[n-1].last = t
	} else {
		*c = append((*c)[max(n-most, 0):], coverage{{t, t}}...)
	}
	return false
}

func dot(v, w []float64) (sum float64) {
	for i := range v {
		sum += v[i] * w[i]
	}
	return sum
}
