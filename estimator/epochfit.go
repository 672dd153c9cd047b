package estimator

import (
	"cmp"

	"fix99/estimator/internal/solve"
	"fix99/geo"
	"fix99/pseudorange"
)

// FitEpoch returns the robust least-squares position from one epoch of anchors alone,
// and each measurement's weight in it, from 0 for an outlier to 1. It has no interval.
// The epoch's SensorBias is the least error that a range is allowed. Of minima that
// fit equally well, it takes the one that is reached from start.
func FitEpoch(e *pseudorange.Epoch, start geo.Vec) (position geo.Vec, weights []float64) {
	if len(e.Measurements) == 0 {
		return start, nil
	}
	var height *float64
	if e.HasHeight {
		height = &e.Height
	}
	m := solve.NewModel(pseudorange.Anchors, e.Frame, cmp.Or(e.Clock, pseudorange.ClockNone), height)
	m.Errors = e.Errors
	samples := make([]solve.Sample, len(e.Measurements))
	for i := range samples {
		from := &e.Measurements[i]
		samples[i] = solve.Sample{
			Position: from.Position, Range: from.Range, Precision: float32(1 / cmp.Or(from.Sigma, 1)),
			Sensor: solve.Unlisted, Group: from.Group, First: i == 0,
		}
	}
	work := solve.Borrow()
	defer work.Release()
	p := solve.NewProblem(&m, samples, nil, work)
	best := p.Search(new(m.Place(start, 0)))
	p.Evaluate(&best.Point, best.Scale)
	for _, r := range work.Rows {
		weights = append(weights, r.W/(r.Precision*r.Precision))
	}
	return best.Origin, weights
}
