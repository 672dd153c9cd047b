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

func (c *commonErrors) add(errors *pseudorange.ErrorModel, epoch []solve.Sample) {
	var w float64
	for i := range epoch {
		w += stats.Square(float64(epoch[i].Precision))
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
