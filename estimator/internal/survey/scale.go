package survey

import (
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// platformScale is the σ of the share by which one moving sensor's ranges drift
// together, as the speed of sound does in a day at sea. No fit shows it.
const platformScale = 0.002

// scaleError is the effect of a scale that all ranges may share.
type scaleError struct {
	response [2]linalg.Vec
	variance float64 // its mean square about the scale that is taken off
}

// reviewScale estimates that error. One that is taken off is as unsure as it was
// found. The ranges of one moving sensor are regressed on their distances: a ship that
// circles a transponder cannot tell a scale from depth.
func (s *Survey) reviewScale(at *solve.Point, work *solve.Workspace) {
	m, w := s.model, s.window
	roving := (w.Roving || w.Platform) && !m.Located && m.Clock == pseudorange.ClockNone
	if !roving && m.Scale == 0 {
		return
	}
	p := w.Problem(solve.Latest(w.Samples, s.n), work)
	p.Evaluate(at, s.scale)
	place, rows := m.Regress(work.Rows)
	s.scaleError = scaleError{place.Response(&m.Free), s.geometry.Shared.Covariance[1][1]}
	if !s.geometry.Shared.Tracked() {
		s.scaleError.variance = stats.Square(bias.ScaleStep / 2)
	}
	if roving {
		spare := float64(max(rows-m.Unknowns(), 0))
		regression := place.Regression(&m.Free, spare)
		priors, present := [...]bias.Prior{{}, bias.Scale}, &linalg.Vec{0, 1}
		independent := spare / float64(w.Sweep) // one sweep's errors are alike
		left := regression.Fit(priors, present, s.scale*s.scale, spare).Residual
		scale := regression.Fit(priors, present, bias.Pool(stats.Square(bias.WanderShare*s.scale), 1, left, independent), independent)
		s.scaleError.variance = stats.Square(scale.Mean[1]-m.Scale) + scale.Covariance[1][1]
	}
}

// sharedScale is the effect of that scale, to which the position has the response g:
//
//	z² · variance · ggᵀ
func sharedScale(ev *evidence, u *interval.Uncertainty) {
	if p := &ev.survey.scaleError; p.variance > 0 && ev.survey.model.Errors.SensorBias > 0 {
		u.AddShared(p.response, &linalg.Mat{1: {1: p.variance}}, ev.level)
	}
}
