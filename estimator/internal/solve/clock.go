package solve

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// EpochClock is the clock of one group of one epoch.
type EpochClock struct {
	B float64    // the weighted mean residual
	H linalg.Vec // the weighted mean gradient
	W float64    // the sum of the weights
	N int
}

// Interval returns that of the epoch's b, which has the position's errors and
// the epoch's own. The latter are given as squared half-widths: of the noise in
// a row of weight 1, and of one sensor's standing error.
func (c *EpochClock) Interval(u *interval.Uncertainty, rowNoise, sensorBias float64) interval.Interval {
	b := u.Along(&c.H)
	b.Noise = math.Sqrt(stats.Square(b.Noise) + rowNoise/c.W)
	b.Bias = math.Sqrt(stats.Square(b.Bias) + sensorBias/float64(c.N))
	b.HalfWidth = math.Hypot(b.Noise, b.Bias)
	return b
}

// RemoveClocks centres the residuals and gradients of each group in one epoch,
// which is the same as giving each a b of its own. It returns the lowest
// group's clock.
func RemoveClocks(rows []Row, samples []Sample, scale float64) (lowest EpochClock) {
	var present uint
	for i := range samples {
		present |= 1 << samples[i].Group
	}
	for g := uint8(0); present>>g != 0; g++ {
		if present>>g&1 == 0 {
			continue
		}
		c := groupClock(rows, samples, g, scale)
		for i := range rows {
			if samples[i].Group == g {
				rows[i].R -= c.B
				rows[i].H.Add(-1, &c.H)
			}
		}
		if lowest.N == 0 {
			lowest = c
		}
	}
	return lowest
}

// groupClock averages a group about its median, so that an outlier does not
// leak into the other residuals.
func groupClock(rows []Row, samples []Sample, group uint8, scale float64) (c EpochClock) {
	var store [32]float64
	values := store[:0]
	for i := range rows {
		if samples[i].Group == group && rows[i].Precision > 0 {
			values = append(values, rows[i].R)
		}
	}
	if len(values) == 0 {
		return c
	}
	median := stats.Median(values)
	for i := range rows {
		if r := &rows[i]; samples[i].Group == group {
			w, _ := bias.Loss{}.Weigh((r.R - median) * r.Precision / scale)
			w = (w + linalg.Singular) * r.Precision * r.Precision // never all zero
			c.B += w * (r.R - median)
			c.H.Add(w, &r.H)
			c.W += w
		}
	}
	c.B = median + c.B/c.W
	c.N = len(values)
	c.H.Scale(1 / c.W)
	return c
}

// Clocks counts the degrees of freedom that clocks take from samples.
func (m *Model) Clocks(samples []Sample) (n int) {
	if m.Clock != pseudorange.ClockPerEpoch {
		return 0
	}
	var seen uint
	for i := range samples {
		if samples[i].First {
			seen = 0
		}
		if bit := uint(1) << samples[i].Group; seen&bit == 0 {
			seen |= bit
			n++
		}
	}
	return n
}
