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

// estimate completes the intervals of a solution along some axes, and widens them to
// hold rivals at so many offsets. On each axis
//
//	noise² = max(runsTerm, filterTerm),   bias² = z²·(floorTerm + loadingTerm)
func (o *Options) estimate(u *interval.Uncertainty, axes *geo.ENU, position *linalg.Vec, rivals []linalg.Vec, level float64) *interval.Estimate {
	if o.NoBias {
		u.Bias = linalg.Mat{}
	}
	e := u.About(axes.Global(position.Position()), 0)
	for a, own := range e.Axes {
		for _, offset := range rivals {
			e.Axes[a].Allow(math.Abs(offset[a]) + own.HalfWidth)
		}
	}
	if o.Height != nil {
		e.Axes[2] = interval.Interval{}
	}
	e.Outline(u, level, o.Runs-1)
	return e
}

// hold widens an estimate's intervals to hold another's.
func hold(e, other *interval.Estimate) {
	axes := pseudorange.Earth.At(e.Position)
	for a, offset := range axes.Local(other.Position).Array() {
		if other.Axes[a].HalfWidth > 0 {
			e.Axes[a].Allow(math.Abs(offset) + other.Axes[a].HalfWidth)
		}
	}
	e.Fixed = e.Fixed && other.Fixed
}

// narrowest returns the estimate whose widest interval is the least. Any may be nil.
func narrowest(estimates ...*interval.Estimate) (best *interval.Estimate) {
	for _, e := range estimates {
		if e != nil && (best == nil || e.Widest().HalfWidth < best.Widest().HalfWidth) {
			best = e
		}
	}
	return best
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
	epochs                   int
	floor, mounting, loading geo.Vec // sums over the epochs
	first, last              pseudorange.Time
}

func (b *budget) add(now pseudorange.Time, c *pseudorange.Carrier) {
	if b.epochs == 0 {
		b.first = now
	}
	b.epochs++
	b.last = now
	b.floor = b.floor.Add(c.Floor)
	b.mounting = b.mounting.Add(c.Mounting)
	b.loading = b.loading.Add(c.Loading)
}

// bias returns the squared bias part of each axis.
func (b *budget) bias(level float64) (c linalg.Mat) {
	floor, loading := b.floor.Array(), b.loading.Array()
	for a := range floor {
		variance := floorTerm(floor[a], b.epochs) + floorTerm(b.mounting.Array()[a], b.epochs) + loadingTerm(loading[a]/float64(b.epochs), b.last.Sub(b.first).Abs())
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
