package estimator

import "time"

// patience is how much longer the intervals must stay within the target after
// they first get there. With K − 1 degrees of freedom they are often narrow by
// chance, and stopping at such a moment would spoil the coverage.
const patience = 1.5

// goal tracks the progress toward Config.Until.
type goal struct {
	checked int // n at the latest check
	narrow  int // n since which the intervals have been narrow, or 0
	reached bool
}

// Reached reports, at no cost, whether [Config.Until] has been met.
func (l *Localizer) Reached() bool { return l.goal.reached }

// checkGoal looks at the intervals each time that the data have grown a little.
func (l *Localizer) checkGoal() {
	const fewestSweeps = 8
	g := &l.goal
	if !g.reached && l.n <= g.checked+g.checked/32 {
		return
	}
	g.checked, g.reached = l.n, false
	if l.watch.moving || l.paper == nil && l.survey.runs.steps < fewestSweeps*l.sweep {
		g.narrow = 0
		return
	}
	e := l.estimate(l.config.Confidence)
	switch {
	case e == nil || e.widest().HalfWidth > l.config.Until:
		g.narrow = 0
	case g.narrow == 0:
		g.narrow = l.n
	default:
		g.reached = float64(l.n) >= patience*float64(g.narrow)
	}
}

func (e *Estimate) widest() (widest Interval) {
	for _, axis := range e.Axes {
		if axis.HalfWidth > widest.HalfWidth {
			widest = axis
		}
	}
	return widest
}

// progress forecasts when the target will be met: the noise part shrinks as the
// root of the time, and the bias part is taken to stay.
func (l *Localizer) progress(e *Estimate) *Goal {
	target := l.config.Until
	if target == 0 {
		return nil
	}
	g := &Goal{HalfWidth: target, Reached: l.goal.reached}
	if g.Reached {
		g.Progress = 1
	}
	if g.Reached || e == nil || l.watch.moving || !e.widest().Bounded() {
		return g
	}
	needed := 1.0 // as a multiple of the data so far
	for _, axis := range e.Axes {
		room := square(target) - square(axis.Bias)
		if room <= 0 {
			g.Unreachable = true
			return g
		}
		needed = max(needed, square(axis.Noise)/room)
	}
	if l.goal.narrow > 0 {
		needed = float64(l.goal.narrow) / float64(l.n)
	}
	needed = max(patience*needed, 1.01)
	g.Progress = 1 / needed
	const century = 100 * 365 * 24 * time.Hour
	g.Remaining = time.Duration(min((needed-1)*float64(l.time.Sub(l.start).Abs()), float64(century)))
	return g
}
