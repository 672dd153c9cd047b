package estimator

import (
	"math"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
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
	mature  bool    // the intervals could be relied on at that check
	floor   geo.Vec // the σ of the errors that the latest epoch declares to last
}

// note keeps what an epoch declares of the errors that last.
func (g *goal) note(e *pseudorange.Epoch) {
	g.floor = e.Errors.Floor
	if c := e.Carrier; c != nil {
		g.floor = geo.Vec{X: math.Hypot(c.Floor.X, c.Mounting.X), Y: math.Hypot(c.Floor.Y, c.Mounting.Y), Z: math.Hypot(c.Floor.Z, c.Mounting.Z)}
	}
}

// update looks at the intervals each time that the data have grown a little.
func (g *goal) update(m method, n int, c *Config) {
	const checksPerDoubling = 32
	if !g.reached && n <= g.checked+g.checked/checksPerDoubling {
		return
	}
	g.checked, g.reached = n, false
	var e *interval.Estimate
	if g.mature = m.status().mature; g.mature {
		e = m.estimate(c.Confidence)
	}
	switch {
	case e != nil && e.Mixed && e.Widest().HalfWidth > c.Until: // it says nothing of the runs' spread
	case e == nil || e.Widest().HalfWidth > c.Until:
		g.narrow = 0
	case g.narrow == 0:
		g.narrow = n
	default:
		g.reached = float64(n) >= patience*float64(g.narrow)
	}
}

// progress forecasts when the target will be met: the noise part shrinks as the
// root of the time, and the bias part is taken to stay. Where that has to shrink
// too, the time is not known.
func (g *goal) progress(target float64, e *interval.Estimate, s *Snapshot, w *sensors.Window) *Goal {
	const (
		leastGrowth = 1.01 // so that a goal that is not reached never shows as complete
		longest     = 100 * 365 * 24 * time.Hour
	)
	p := &Goal{HalfWidth: target, Reached: g.reached}
	if p.Reached {
		p.Progress = 1
	}
	if e != nil && g.mature && s.Kind == pseudorange.Fixes && !e.Axes[2].Bounded() {
		p.Unreachable, p.Limit, p.Remedy = true, math.Inf(1), "a known height, or fixes that state one"
	}
	if p.Reached || e == nil || s.State == Moving || !e.Widest().Bounded() {
		return p
	}
	if limit := g.limit(e, s, w); limit >= target {
		p.Unreachable, p.Limit, p.Remedy = true, limit, remedy(e, s)
		return p
	}
	growth := 1.0 // the data needed, as a multiple of those so far
	for _, axis := range e.Axes {
		room := stats.Square(target) - stats.Square(axis.Bias)
		if room <= 0 {
			p.Progress = stats.Square(target/e.Widest().HalfWidth) / patience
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

// limit returns the widest half-width that endless data would leave. The errors of
// satellites average out as the sky changes, but for those declared to last, and so
// do those of sensors that keep changing. Those of fixed sensors stay.
func (g *goal) limit(e *interval.Estimate, s *Snapshot, w *sensors.Window) (limit float64) {
	for i, floor := range g.floor.Array() {
		lasting := min(e.Standing[i], e.Axes[i].Bias)
		switch {
		case !g.mature:
			return 0
		case s.Kind != pseudorange.Anchors || w.Roving || w.Crowd:
			lasting = min(lasting, stats.Normal(s.Confidence)*floor)
		case e.Candidates != nil:
			lasting = e.Axes[i].Bias
		}
		limit = max(limit, lasting)
	}
	return limit
}

// remedy names what would lower the limit.
func remedy(e *interval.Estimate, s *Snapshot) string {
	switch {
	case s.Solution != "":
		return "calibrated antennas (an ANTEX file), or a nearer base station"
	case s.Kind != pseudorange.Anchors:
		return "raw carrier phase, with a base station or precise products"
	case e.Candidates != nil:
		return "a known side or height, or a sensor out of the others' plane"
	case e.Axes[2] == e.Widest():
		return "a known height, sensors further above or below the source, or a calibration"
	}
	return "a calibration, or more sensors around the source"
}
