// Package motion notices that a source has moved, and follows it.
package motion

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
)

// Distances between recent data and the position at rest, in standard
// deviations of the position from a single sweep.
const (
	triggerSigmas   = 1.8 // of the cheap running score: refit the latest sweeps
	suspectSigmas   = 3.0 // widen the intervals; a moving source is not at rest
	movedSigmas     = 5.5 // half the jump that must be noticed, and beyond chance
	satelliteSigmas = 7.0 // the same for satellites, whose drift reaches 5 at recorded stations
)

// Durations, in sweeps.
const (
	refitSweeps = 3 // that a refit solves
	// MovedSweeps of refits must agree, so that a burst is no movement.
	MovedSweeps = 4
)

// Score is a cheap running test for movement: the gradient of the loss over the
// latest sweeps. It compares each sensor's residuals with their own long-run
// mean, so that standing errors hide no movement and look like none.
type Score struct {
	Epochs int // in this sweep

	gradient linalg.Vec // Σh·ψ(r) in this sweep
	weight   float64    // Σw in this sweep
	smoothed linalg.Vec // gradient/√weight, over the latest sweeps
}

// Add adds an epoch's rows, whose σ at rest is sigma.
func (s *Score) Add(rows []solve.Row, epoch []solve.Sample, list []sensors.Sensor, sigma float64) {
	const clip = 3 // standard deviations
	limit := clip * sigma
	for i := range rows {
		r := &rows[i]
		change := r.R
		if k := epoch[i].Sensor; k != solve.Unlisted {
			change -= list[k].Standing
		}
		change *= r.Precision
		if change > limit {
			change = limit
		} else if change < -limit {
			change = -limit
		}
		s.gradient.Add(change*r.Precision, &r.H)
		s.weight += r.Precision * r.Precision
	}
	s.Epochs++
}

// EndSweep reports whether the score calls for a refit. It is given the inverse
// information of one row.
func (s *Score) EndSweep(rowInverse *linalg.Mat, sigma float64) bool {
	const smoothing = 0.4 // the latest sweep's share
	s.smoothed.Scale(1 - smoothing)
	s.smoothed.Add(smoothing/math.Sqrt(s.weight+linalg.Tiny), &s.gradient)
	s.gradient, s.weight, s.Epochs = linalg.Vec{}, 0, 0
	return rowInverse.Form(&s.smoothed) > stats.Square(triggerSigmas*sigma)
}

// Rest is the position that a source is taken to rest at.
type Rest struct {
	solve.Point
	Info    *linalg.Mat // Σwhhᵀ of its rows
	Common  linalg.Mat  // covariance of one epoch's common errors
	Sigma   float64     // of a row of weight 1
	Samples int
}

// Displacement is how recent data differ from a rest.
type Displacement struct {
	To     *solve.Point // where they put the source, or nil
	Sigmas float64
	// Clear says that this is far, and explains more than one blocked sensor would.
	Clear bool
}

// Refit solves the latest sweeps, and compares the result with a rest.
func Refit(m *solve.Model, w *sensors.Window, rest *Rest) Displacement {
	work := solve.Borrow()
	defer work.Release()
	var p solve.Problem
	var now solve.Solution
	far := movedSigmas
	if m.Restated {
		p = w.Pose(w.Recent(1), work)
		now = solve.Solution{Point: m.Place(m.Near, 0), Scale: 1}
	} else {
		p = w.Pose(w.LessStanding(solve.Latest(w.Recent(refitSweeps), rest.Samples), work), work)
		if p.Sensors < 2 {
			return Displacement{} // one sensor's fault looks the same
		}
		p.LeastScale = rest.Sigma
		now = p.Search(&rest.Point)
	}
	if m.Located && !m.Restated {
		far = satelliteSigmas
		now = orRoughPosition(&p, now)
	}
	sweeps := max(float64(solve.CountEpochs(p.Data))/float64(w.Sweep), 1)
	old := rest.Point
	p.Recentre(&old)
	gain := -p.Evaluate(&now.Point, now.Scale) / sweeps
	gain += p.Evaluate(&old, now.Scale) / sweeps

	margin := 1.1 * stats.OutlierLoss
	if len(w.List) <= m.Unknowns() {
		margin = stats.OutlierLoss / 2 // a fault and a movement look alike
	}
	metric, shift := shiftMetric(&p, rest, now.Scale, sweeps), old.Offset(&now.Point)
	sigmas := math.Sqrt(metric.Form(&shift))
	return Displacement{To: &now.Point, Sigmas: sigmas, Clear: gain > margin && sigmas > far}
}

// orRoughPosition tries the epoch's rough position too, which is the nearer
// start if the source has gone far.
func orRoughPosition(p *solve.Problem, s solve.Solution) solve.Solution {
	if s.Scale > p.LeastScale {
		if other := p.Refine(p.Model.Place(p.Model.Near, 0)); other.Scale < s.Scale {
			return other
		}
	}
	return s
}

// shiftMetric returns the inverse covariance of the difference between one
// sweep's position and the rest. The problem's rows are at the latter.
func shiftMetric(p *solve.Problem, rest *Rest, scale, sweeps float64) linalg.Mat {
	var all solve.Normal
	for i := range p.Work.Rows {
		r := &p.Work.Rows[i]
		all.Add(&r.H, 0, stats.Square(r.Precision))
	}
	var covariance linalg.Mat
	sweep, own := all.Info.Inverse(&p.Model.Free), rest.Info.Inverse(&p.Model.Free)
	covariance.Add(stats.Square(scale)*sweeps, &sweep)
	covariance.Add(stats.Square(scale), &own)
	for i := range linalg.B {
		if p.Model.Restated { // a fix's σ includes the common errors
			covariance[i][i] = max(covariance[i][i], rest.Common[i][i])
		} else {
			covariance[i][i] += rest.Common[i][i]
		}
	}
	return covariance.Inverse(p.Model.FreeAxes())
}

// Detector decides from each sweep's displacement whether a source has moved.
type Detector struct {
	Suspect bool // the latest sweep was displaced
	Streak  int  // sweeps in a row that showed movement
}

// Moved takes in a sweep. A source that has been seen to rest gets the benefit
// of the doubt, and only a clear displacement counts against it.
func (d *Detector) Moved(shift Displacement, trusted bool) bool {
	d.Suspect = shift.Sigmas > suspectSigmas
	d.Streak++
	if !shift.Clear && (!d.Suspect || trusted) {
		d.Streak = 0
	}
	return d.Streak >= MovedSweeps
}
