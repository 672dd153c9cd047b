package estimator

import (
	"math"

	"fix99/pseudorange"
)

// epochClock is the clock of one group of one epoch.
type epochClock struct {
	b float64 // the weighted mean residual
	h vec     // the weighted mean gradient
	w float64 // the sum of the weights
	n int
}

// removeClocks centres the residuals and gradients of each group in one epoch,
// which is the same as giving each a b of its own. It returns the lowest
// group's clock.
func removeClocks(rows []row, samples []sample, scale float64) (lowest epochClock) {
	var present uint
	for i := range samples {
		present |= 1 << samples[i].group
	}
	for g := uint8(0); present>>g != 0; g++ {
		if present>>g&1 == 0 {
			continue
		}
		c := groupClock(rows, samples, g, scale)
		for i := range rows {
			if samples[i].group == g {
				rows[i].r -= c.b
				rows[i].h.add(-1, &c.h)
			}
		}
		if lowest.n == 0 {
			lowest = c
		}
	}
	return lowest
}

// groupClock averages a group about its median, so that an outlier does not
// leak into the other residuals.
func groupClock(rows []row, samples []sample, group uint8, scale float64) (c epochClock) {
	var store [32]float64
	values := store[:0]
	for i := range rows {
		if samples[i].group == group && rows[i].root > 0 {
			values = append(values, rows[i].r)
		}
	}
	if len(values) == 0 {
		return c
	}
	middle := median(values)
	for i := range rows {
		if r := &rows[i]; samples[i].group == group {
			w, _ := hampel(math.Abs(r.r-middle) * r.root / scale)
			w = (w + 1e-9) * r.root * r.root // never all zero
			c.b += w * (r.r - middle)
			c.h.add(w, &r.h)
			c.w += w
		}
	}
	c.b, c.n = middle+c.b/c.w, len(values)
	c.h.scale(1 / c.w)
	return c
}

// clocks counts the degrees of freedom that clocks take from samples.
func (m *model) clocks(samples []sample) (n int) {
	if m.clock != pseudorange.ClockPerEpoch {
		return 0
	}
	var seen uint
	for i := range samples {
		if samples[i].opens {
			seen = 0
		}
		if bit := uint(1) << samples[i].group; seen&bit == 0 {
			seen |= bit
			n++
		}
	}
	return n
}
