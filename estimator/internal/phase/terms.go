package phase

import (
	"math"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/estimator/parallel"
	"fix99/geo"
	"fix99/pseudorange"
)

// Estimate returns the position with its intervals, or nil. On each axis
//
//	noise² = max(runsTerm, filterTerm),   bias² = z²·(floorTerm + loadingTerm)
//
// Where the ambiguities are integers it is the fixed solution, if that is safe at
// the level. Otherwise it spans the candidates, or is the float solution if that
// is narrower. While a jump is in doubt, the intervals span it too.
func (s *Survey) Estimate(level float64) *interval.Estimate {
	if s.left && s.witness != nil {
		return s.witness.before.ownEstimate(level)
	}
	own := s.ownEstimate(level)
	if s.earlier == nil {
		return own
	}
	if old := s.earlier.ownEstimate(level); own == nil || s.jumps == 0 && narrower(old, own) {
		return old
	}
	return own
}

// ownEstimate is Estimate without any survey that has been set aside.
func (s *Survey) ownEstimate(level float64) *interval.Estimate {
	if s.epochs == 0 {
		return nil
	}
	float := s.estimate(&s.runs, nil, level)
	if !s.integer {
		return float
	}
	latest := s.model.joint()
	r := latest.resolve(level, s.fit.scale())
	if r == nil {
		return float
	}
	e := s.estimate(s.runs.given(r.best, latest, s.options.Runs), r.rivals, level)
	e.Fixed = r.rivals == nil
	if !e.Fixed && !narrower(e, float) {
		return float
	}
	return e
}

// estimate returns that of some runs, widened to hold rivals at so many offsets.
func (s *Survey) estimate(r *runs, rivals []linalg.Vec, level float64) *interval.Estimate {
	now := &r.latest
	spreads, offsets := r.spread(s.options.Runs)
	u := interval.Uncertainty{Residual: filterTerm(&now.covariance, s.fit.scale(), level)}
	if s.filled() {
		u.Spread = runsTerm(&spreads, level)
	}
	if !s.options.NoBias {
		u.Bias = s.budget.bias(level)
	}
	e := u.About(s.model.axes.Global(now.position.Position()), 0)
	for _, offset := range offsets {
		offset.Add(1, &now.position)
		e.Runs = append(e.Runs, s.model.axes.Global(offset.Position()))
	}
	if s.jumps > 0 {
		rivals = append(rivals, s.jump)
	}
	for a, own := range e.Axes {
		for _, offset := range rivals {
			e.Axes[a].Allow(math.Abs(offset[a]) + own.HalfWidth)
		}
	}
	if s.options.Height != nil {
		e.Axes[2] = interval.Interval{}
	}
	e.Outline(&u, level, s.options.Runs-1)
	return e
}

// runsTerm returns the squared half-widths of the paper's interval, t²·s²/K. It
// holds whatever the errors' size, if the runs' errors are independent.
func runsTerm(spreads *[3]parallel.Spread, level float64) (c linalg.Mat) {
	for a := range spreads {
		if spreads[a].Runs() > 1 {
			c[a][a] = stats.Square(spreads[a].Coordinate(0, level).HalfWidth)
		}
	}
	return c
}

// filterTerm returns z²·σ₀²·P, for the filter's covariance P and the variance of
// unit weight σ₀². It keeps runs that agree by chance from narrowing the
// interval, and holds the errors that last as long as a satellite's pass.
func filterTerm(covariance *linalg.Mat, scale, level float64) (c linalg.Mat) {
	c.Add(stats.Square(stats.Normal(level))*scale, covariance)
	return c
}

// budget collects the errors that the epochs declare and no run can see.
type budget struct {
	epochs         int
	floor, loading geo.Vec // sums over the epochs
	first, last    pseudorange.Time
}

func (b *budget) add(now pseudorange.Time, c *pseudorange.Carrier) {
	if b.epochs == 0 {
		b.first = now
	}
	b.epochs++
	b.last = now
	b.floor = b.floor.Add(c.Floor)
	b.loading = b.loading.Add(c.Loading)
}

// bias returns the squared bias part of each axis.
func (b *budget) bias(level float64) (c linalg.Mat) {
	floor, loading := b.floor.Array(), b.loading.Array()
	for a := range floor {
		variance := floorTerm(floor[a], b.epochs) + loadingTerm(loading[a]/float64(b.epochs), b.last.Sub(b.first).Abs())
		c[a][a] = stats.Square(stats.Normal(level)) * variance
	}
	return c
}

// floorTerm returns (Σσ/n)², the variance of the mean of n errors that all have
// one cause, such as an antenna's calibration.
func floorTerm(sumOfSigmas float64, n int) float64 { return stats.Square(sumOfSigmas / float64(n)) }

// loadingTerm returns the variance that a tide of standard deviation σ leaves in
// a mean over the time T. For the period P of the main lunar tide it is
//
//	σ²·(sin x / x)²,   x = π·T/P
//
// Other tides have other periods, so beyond x = π/2 the sine is taken as 1.
func loadingTerm(sigma float64, averaged time.Duration) float64 {
	const period = 12*time.Hour + 25*time.Minute
	x := math.Pi * float64(averaged) / float64(period)
	if x == 0 {
		return sigma * sigma
	}
	return stats.Square(sigma * math.Sin(min(x, math.Pi/2)) / x)
}
