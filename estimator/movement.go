package estimator

import (
	"fix99/estimator/internal/interval"
	"fix99/pseudorange"
)

// moving is the method for a source that moves.
type moving struct{ *scene }

func (m moving) add(ms []pseudorange.Measurement) change {
	if epoch := m.window.Add(ms, 1); len(epoch) > 0 {
		m.tracker.Add(epoch, &m.velocity)
	}
	if sweeps, _ := m.tracker.Rested(); sweeps > 0 && m.config.Motion == MotionAuto {
		return cameToRest
	}
	return unchanged
}

func (m moving) estimate(level float64) *interval.Estimate {
	if m.tracker.Findings.Impossible || !m.tracker.Started() {
		return nil
	}
	return m.tracker.Estimate(level, m.silence)
}

func (m moving) status() status {
	return status{state: Moving, rejected: m.tracker.Rejected, findings: m.tracker.Findings}
}
