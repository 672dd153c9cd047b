package motion

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// Score is a cheap running test for movement: the gradient of the loss over the
// latest sweeps. It compares each sensor's residuals with their own long-run
// mean, so that standing errors hide no movement and look like none.
type Score struct {
	Epochs int  // in this sweep
	Leap   bool // a row of the latest epoch has changed by more than chance allows

	gradient linalg.Vec // Σh·ψ(r) in this sweep
	weight   float64    // Σw in this sweep
	smoothed linalg.Vec // gradient/√weight, over the latest sweeps
	slow     linalg.Vec // the same over more of them
	root     float64    // √weight of the latest sweep
}

// The latest sweep's shares in the two running means.
const fastShare, slowShare = 0.4, 0.1

// Add adds an epoch's rows, whose σ at rest is sigma.
func (s *Score) Add(rows []solve.Row, epoch []solve.Sample, list []sensors.Sensor, sigma float64) {
	const clip = 3 // standard deviations
	limit := clip * sigma
	s.Leap = false
	for i := range rows {
		r := &rows[i]
		change := r.R
		if k := epoch[i].Sensor; k != solve.Unlisted {
			change -= list[k].Standing
		}
		change *= r.Precision
		if size := math.Abs(change); size > limit {
			s.Leap = s.Leap || size > movedSigmas*sigma
			change = math.Copysign(limit, change)
		}
		s.gradient.Add(change*r.Precision, &r.H)
		s.weight += r.Precision * r.Precision
	}
	s.Epochs++
}

// EndSweep reports whether the score calls for a refit. It is given the inverse
// information of one row.
func (s *Score) EndSweep(rowInverse *linalg.Mat, sigma float64) bool {
	s.root = math.Sqrt(s.weight + linalg.Tiny)
	s.smoothed.Scale(1 - fastShare)
	s.smoothed.Add(fastShare/s.root, &s.gradient)
	s.slow.Scale(1 - slowShare)
	s.slow.Add(slowShare/s.root, &s.gradient)
	s.gradient, s.weight, s.Epochs = linalg.Vec{}, 0, 0
	return rowInverse.Form(&s.smoothed) > stats.Square(triggerSigmas*sigma)
}

// Creep returns how far the source may have gone, if the slow mean shows a shift
// that is too small for any one sweep to show. For errors that last τ sweeps, that
// mean has the variance σ²·τ·s/(2 − s), where s is slowShare.
func (s *Score) Creep(rowInverse *linalg.Mat, sigma, tau float64) (reach linalg.Vec, ok bool) {
	const sigmas = 4.2 // at 3.5, one report in a hundred of a source at rest is widened
	const lag = 2      // the mean is behind a steady movement by as much as it shows
	variance := sigma * sigma * min(max(tau, 1)*slowShare/(2-slowShare), 1)
	if !(rowInverse.Form(&s.slow) > sigmas*sigmas*variance) {
		return reach, false
	}
	for i, shift := range rowInverse.Times(&s.slow) {
		reach[i] = (lag*math.Abs(shift) + sigmas*math.Sqrt(variance*rowInverse[i][i])) / s.root
	}
	return reach, true
}

// Blind returns how far a source can go before any sweep shows it.
func (s *Score) Blind(rowInverse *linalg.Mat, sigma float64) (reach linalg.Vec) {
	if s.root == 0 {
		return reach
	}
	for i := range reach {
		reach[i] = suspectSigmas * sigma * math.Sqrt(rowInverse[i][i]) / s.root
	}
	return reach
}

// UnderWay reports whether a measured velocity is beyond its own errors, and
// beyond the speed that receivers at rest are known to state.
func UnderWay(v, sigma geo.Vec) bool {
	const sigmas, restingSpeed = 4, 0.5 // m/s
	if sigma.X <= 0 || sigma.Y <= 0 {
		return false
	}
	return stats.Square(v.X/sigma.X)+stats.Square(v.Y/sigma.Y) > sigmas*sigmas && v.X*v.X+v.Y*v.Y > restingSpeed*restingSpeed
}
