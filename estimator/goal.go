package estimator

import (
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/stats"
)

// patience is the factor by which the data must grow while the intervals stay
// within the target. With K − 1 degrees of freedom they are often narrow by
// chance, and stopping at such a moment would spoil the coverage.
const patience = 1.5

// goal tracks the progress toward Config.Until, by counts of measurements.
type goal struct {
	checked int // at the latest check
	narrow  int // since which the intervals have been narrow, or 0
	reached bool
}

// update looks at the intervals each time that the data have grown a little.
func (g *goal) update(m method, n int, c *Config) {
	const checksPerDoubling = 32
	if !g.reached && n <= g.checked+g.checked/checksPerDoubling {
		return
	}
	g.checked, g.reached = n, false
	var e *interval.Estimate
	if m.status().mature {
		e = m.estimate(c.Confidence)
	}
	switch {
	case e == nil || e.Widest().HalfWidth > c.Until:
		g.narrow = 0
	case g.narrow == 0:
		g.narrow = n
	default:
		g.reached = float64(n) >= patience*float64(g.narrow)
	}
}

// progress forecasts when the target will be met: the noise part shrinks as the
// root of the time, and the bias part is taken to stay.
func (g *goal) progress(target float64, e *interval.Estimate, s *Snapshot) *Goal {
	const (
		leastGrowth = 1.01 // so that a goal that is not reached never shows as complete
		longest     = 100 * 365 * 24 * time.Hour
	)
	p := &Goal{HalfWidth: target, Reached: g.reached}
	if p.Reached {
		p.Progress = 1
	}
	if p.Reached || e == nil || s.State == Moving || !e.Widest().Bounded() {
		return p
	}
	growth := 1.0 // the data needed, as a multiple of those so far
	for _, axis := range e.Axes {
		room := stats.Square(target) - stats.Square(axis.Bias)
		if room <= 0 {
			p.Unreachable = true
			return p
		}
		growth = max(growth, stats.Square(axis.Noise)/room)
	}
	if g.narrow > 0 {
		growth = float64(g.narrow) / float64(s.N)
	}
	growth = max(patience*growth, leastGrowth)
	p.Progress = 1 / growth
	p.Remaining = time.Duration(min((growth-1)*float64(s.Time.Sub(s.Start).Abs()), float64(longest)))
	return p
}
