// Package survey estimates the position of a source at rest, by K runs of
// averaged SGD.
//
// While all its samples are still in the window a survey is young: as they
// multiply, they are solved in a batch and dealt afresh to runs that start at
// the solution. After that the runs go on alone, in constant memory, and the
// window is only reviewed from time to time. The interval is a list of terms.
package survey

import (
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Options sets up a [Survey].
type Options struct {
	Runs int
	Side geo.Vec // a unit vector from the sensors toward the source, or zero
	// Stops says that the survey may be ended because its interval is narrow.
	Stops bool
	// Static says that the source is known not to move.
	Static bool
}

// Survey is the estimate of a source at rest. It adds to its window, judges the
// window's sensors, and changes the model where the data refute it.
type Survey struct {
	Findings solve.Findings
	Noise    sensors.Noise
	Began    pseudorange.Time // its first epoch

	options Options
	model   *solve.Model
	window  *sensors.Window
	jitter  jitter
	rows    []solve.Row // of the latest epoch

	place
}

// place is the part of a survey that is forgotten when the source moves.
type place struct {
	started  bool
	n        int     // samples
	since    float64 // the first one's time on the window's clock
	observed observedTime
	common   commonErrors

	origin     solve.Point // what the runs' parameters are offsets from
	runs       runs
	sums       sums
	scale      float64 // σ of a row of weight 1, noise and bias together
	geometry   solve.Geometry
	scaleError scaleError

	misfit    float64 // the scale about the window's own best solution
	sway      float64 // how far the sweeps' own solutions scatter beyond their noise, as the variance of a row of weight 1
	longShare float64 // of the window's ranges at the latest review, that were rejected as too long

	reviewed, rejectedThen int // n and sums.rejected at the latest review
}

// sums is what the runs have been fed, about the origin.
type sums struct {
	total    solve.Normal
	tallies  []tally // by sensor
	clocks   int
	rejected int
	clock    solve.EpochClock // the latest
}

// enrol gives so many sensors a tally each.
func (s *sums) enrol(sensors int) {
	if missing := sensors - len(s.tallies); missing > 0 {
		s.tallies = append(s.tallies, make([]tally, missing)...)
	}
}

// tally sums a sensor's part in the estimate, with w its rows' weights.
type tally struct {
	n  int
	w  float64    // Σw
	wy float64    // Σwy, with y the residual at the origin
	c  linalg.Vec // Σwh
}

func (t *tally) add(h *linalg.Vec, y, w float64) {
	if w > 0 {
		t.n++
		t.w += w
		t.wy += w * y
		t.c.Add(w, h)
	}
}

// mean returns the mean residual at the offset x from the origin.
func (t *tally) mean(x *linalg.Vec) float64 { return (t.wy - t.c.Dot(x)) / t.w }

// New returns an empty survey.
func New(m *solve.Model, w *sensors.Window, shared *bias.Shared, o Options) Survey {
	return Survey{options: o, model: m, window: w, place: place{runs: runs{all: make([]run, o.Runs)}, geometry: solve.Geometry{Shared: shared}}}
}

// Add takes in one epoch. It returns its samples and, once the runs have
// started, their rows at the runs' mean.
func (s *Survey) Add(ms []pseudorange.Measurement) ([]solve.Sample, []solve.Row) {
	stated := s.model.Stated
	epoch := s.window.Add(ms, s.n)
	if len(epoch) == 0 {
		return nil, nil
	}
	if s.model.Stated != stated { // all weights have changed
		s.jitter = jitter{}
		s.started = false
		s.reviewed = 0
	}
	if s.model.MeasureHeight(len(epoch), s.n == 0) {
		s.started = false
	}
	s.sums.enrol(len(s.window.List))
	if !s.started {
		s.count(epoch, nil)
		return epoch, nil
	}
	x := s.runs.mean()
	s.feed(epoch, &x)
	s.count(epoch, s.rows)
	return epoch, s.rows
}

// Restart begins anew with the window's latest sweeps, which began at a time.
func (s *Survey) Restart(sweeps int, began pseudorange.Time) {
	s.geometry.Reset()
	s.place = place{runs: runs{all: s.runs.all}, sums: sums{tallies: s.sums.tallies}, geometry: s.geometry}
	s.window.ClearFaults()
	s.model.MeasureHeight(len(s.window.Recent(1)), true)
	s.sums.enrol(len(s.window.List))
	s.count(s.window.Recent(sweeps), nil)
	s.Began = began
}

// count makes the window's latest samples part of the survey. Their rows are nil
// if they have not been weighed yet.
func (s *Survey) count(epoch []solve.Sample, rows []solve.Row) {
	if s.n == 0 {
		s.Began, s.since = s.window.Time, epoch[0].Time
	}
	s.n += len(epoch)
	s.observed.add(s.window.Time)
	if s.model.DeclaresCommon() {
		share := 1.0
		for i := range rows {
			if s.model.IsFix { // an axis whose row is an outlier keeps the errors that it had
				share = min(share, rows[i].W/stats.Square(rows[i].Precision))
			}
		}
		s.common.add(&s.model.Errors, epoch, share)
	}
}

// feed gives an epoch to the run whose turn it is.
//
// It linearises at x, the runs' mean. A run's own iterate is noisy, and the
// curvature of the ranges would turn that noise into a bias shared by all runs.
func (s *Survey) feed(epoch []solve.Sample, x *linalg.Vec) {
	rows := solve.Resize(&s.rows, len(epoch))
	s.model.Linearise(rows, epoch, s.window.Trust, &s.origin, x)
	if s.model.Clock == pseudorange.ClockPerEpoch {
		if c := solve.RemoveClocks(rows, epoch, s.scale); c.N > 0 {
			c.B += c.H.Dot(x)
			s.sums.clock = c
		}
		s.sums.clocks += s.model.Clocks(epoch)
	}
	var variance float64
	if s.model.Stated {
		variance = s.roughVariance()
	}
	s.model.Weigh(rows, s.scale, variance)

	var e solve.Normal
	for i := range rows {
		r := &rows[i]
		y := r.R + r.H.Dot(x)
		e.Add(&r.H, y, r.W)
		if k := epoch[i].Sensor; k != solve.Unlisted {
			s.window.List[k].Residual = r.R
			s.sums.tallies[k].add(&r.H, y, r.W)
		}
	}
	s.sums.rejected += len(rows) - e.N
	if e.N > 0 {
		s.sums.total.Merge(&e)
		s.runs.step(&e)
	}
}

// roughVariance returns that of the position. Without it, measurements that are
// far better than those so far would be taken for outliers.
func (s *Survey) roughVariance() float64 {
	const worstDilution = 100 // squared: an unbounded axis must not excuse every outlier
	if s.runs.weight == 0 {
		return 0
	}
	return stats.Square(s.scale)*min(s.runs.inverse.Trace(), worstDilution)/s.runs.weight + s.common.meanVariance()
}

// Position returns the runs' mean.
func (s *Survey) Position() solve.Point {
	x := s.runs.mean()
	return s.model.Shift(&s.origin, &x)
}

// Ambiguous reports whether the latest review found a second place that fits.
func (s *Survey) Ambiguous() bool {
	_, excess, ok := s.geometry.Other()
	return ok && excess < solve.Decisive
}

// Started reports whether the survey has a position.
func (s *Survey) Started() bool { return s.started }

// Samples returns how many the survey has taken in, and how many of those it
// gave no weight.
func (s *Survey) Samples() (n, rejected int) { return s.n, s.sums.rejected }

// Lasted returns the seconds since the survey began.
func (s *Survey) Lasted() float64 { return s.window.Now - s.since }

// Sweeps returns how many whole sweeps the runs have taken in.
func (s *Survey) Sweeps() int { return s.runs.steps / s.window.Sweep }

// RowInverse returns the inverse of the information in a row of weight 1.
func (s *Survey) RowInverse() *linalg.Mat { return &s.runs.inverse }

// Rest returns the survey as a hypothesis of where the source is.
func (s *Survey) Rest() motion.Rest {
	r := motion.Rest{Place: s.Position(), Began: s.since, Samples: s.n, Noise: &s.Noise, Loss: s.model.Loss}
	r.Drift.Add(s.Noise.White/(s.runs.weight+linalg.Tiny), &s.runs.inverse)
	if s.window.Platform { // its wander has shaped the place, and the next lines of sight are others
		r.Drift.Add(s.Noise.Wander, &s.runs.inverse)
	}
	if !s.model.IsFix { // a fix's σ includes the common errors, and its outliers have no side
		if s.model.Located { // they change with the sky; among anchors they stand, and explain no displacement
			r.Drift.Add(1, new(s.common.covariance(0, 0)))
		}
		r.Loss.Long = max(r.Loss.Long, s.longShare/(1-s.longShare))
	}
	return r
}
