package survey

import (
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// commonErrors averages the errors that epochs declare to move all of their
// measurements together, each epoch with the weight that it has in the estimate.
type commonErrors struct {
	drift, floor geo.Vec // weighted sums
	weight       float64
}

// add takes in an epoch that was given a share of its full weight.
func (c *commonErrors) add(errors *pseudorange.ErrorModel, epoch []solve.Sample, share float64) {
	var w float64
	for i := range epoch {
		w += share * stats.Square(float64(epoch[i].Precision))
	}
	c.drift = c.drift.Add(errors.Drift.Scale(w))
	c.floor = c.floor.Add(errors.Floor.Scale(w))
	c.weight += w
}

// covariance returns what is left of them after averaging for so long.
func (c *commonErrors) covariance(averaged, tau time.Duration) linalg.Mat {
	if c.weight == 0 {
		return linalg.Mat{}
	}
	return interval.Common(c.drift.Scale(1/c.weight), c.floor.Scale(1/c.weight), averaged, tau)
}

// meanVariance returns one epoch's variance, as a mean over the axes.
func (c *commonErrors) meanVariance() float64 {
	return (c.drift.Dot(c.drift) + c.floor.Dot(c.floor)) / (3*stats.Square(c.weight) + linalg.Tiny)
}

// observedTime is the time for which a source was measured. A gap in the data
// averages nothing, so an interval between epochs counts for no more than a few
// of those before.
type observedTime struct {
	total     time.Duration
	latest    pseudorange.Time
	intervals [2]time.Duration // the latest; one epoch with a wrong date makes two long ones
	begun     bool
}

func (o *observedTime) add(t pseudorange.Time) {
	const mostIntervals = 3 // so that a lost epoch or two is no gap
	if interval := t.Sub(o.latest).Abs(); o.begun && interval > 0 {
		usual := min(o.intervals[0], o.intervals[1], interval)
		o.total += min(interval, mostIntervals*usual)
		o.intervals = [2]time.Duration{interval, o.intervals[0]}
	}
	o.latest, o.begun = t, true
}
