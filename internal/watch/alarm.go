package watch

import (
	"math"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Alarm watches whether one source has moved further than a limit. It is raised when,
// in confirmations snapshots in a row and along some direction,
//
//	distance − limit ≥ z·σ   and   distance ≥ k·σ
//
// The first says that the limit is exceeded at the level. The second pays for testing
// again and again: a resting source meets it on a share 1 − level of days at most.
// The zero value is ready for use.
type Alarm struct {
	rest   *reference // the first, unless a point is given
	latest *Displacement

	raised bool
	cause  Shift // that raised it
	streak int   // snapshots in a row that call for the opposite
	moved  bool  // it has ever been raised
}

// reference is the place from which a displacement counts.
type reference struct {
	position   geo.Vec
	covariance [3][3]float64
	since      pseudorange.Time
}

const (
	// confirmations keeps a wild epoch or two from raising an alarm.
	confirmations = 3
	// looksADay is the number of independent tests that a day of rest amounts to.
	// A running mean forgets itself about twice in each e-fold of its age.
	looksADay = 20
	// restEpochs tell a rest from the first epochs of a source that is on its way.
	restEpochs = 10
	// The reference is renewed when its rest has narrowed it by sameRestGain, or a later
	// rest at the same place by laterRestGain, until it is within fineShare of the limit.
	// To follow it longer would let a creep drag it along.
	sameRestGain, laterRestGain, fineShare = 1.25, 3, 0.1
)

// Displacement returns that of the latest snapshot, or nil if it had none. It is never written again.
func (a *Alarm) Displacement() *Displacement { return a.latest }

// Raised reports whether the source is taken to be beyond the limit.
func (a *Alarm) Raised() bool { return a.raised }

// Observe takes in the source's next snapshot, and reports whether the alarm has been
// raised or cleared. The limit is in metres from a point, or if that is nil from the first rest.
func (a *Alarm) Observe(s *estimator.Snapshot, limit float64, point *geo.Vec) (changed bool) {
	a.latest = nil
	if s.Estimate == nil {
		return false
	}
	var from *reference
	if point != nil {
		from = &reference{position: *point}
	} else if from = a.firstRest(s, limit); from == nil {
		return false
	}
	d := from.displacement(s)
	if d == nil {
		return false
	}
	d.FromRest, a.latest = point == nil, d
	exceeded := d.choose(limit, s.Confidence)
	// It is cleared by a place within the limit that is known about as well as the one that raised it.
	returned := d.Distance < limit && d.Distance+d.along(a.cause.direction).HalfWidth < limit+a.cause.HalfWidth
	if a.streak++; a.raised && !returned || !a.raised && !exceeded {
		a.streak = 0
	}
	if a.streak < confirmations {
		return false
	}
	a.raised, a.cause, a.streak, a.moved = !a.raised, d.Surest, 0, true
	return true
}

// firstRest returns the best that is known of the source's first rest, or nil before it.
func (a *Alarm) firstRest(s *estimator.Snapshot, limit float64) *reference {
	if s.State != estimator.Static || s.Epochs < restEpochs || a.moved {
		return a.rest
	}
	if now := (reference{s.Estimate.Position, s.Estimate.Covariance, s.Start}); a.rest == nil || a.rest.yields(&now, s, limit) {
		a.rest = new(now)
	}
	return a.rest
}

// yields reports whether a reference is to be replaced by the present rest.
func (r *reference) yields(now *reference, s *estimator.Snapshot, limit float64) bool {
	gain := laterRestGain * 1.0
	if now.since == r.since {
		gain = sameRestGain
	}
	axes, z := s.Frame.At(now.position), quantile(s.Confidence)
	var before, after float64 // sums of variances
	for i, offset := range axes.Local(r.position).Array() {
		old, present := r.covariance[i][i], now.covariance[i][i]
		if math.IsInf(old, 1) && math.IsInf(present, 1) {
			continue
		}
		if old > 0 && offset*offset > z*z*(old+present) {
			return false // it is another place
		}
		before, after = before+old, after+present
	}
	return before > gain*gain*after && z*math.Sqrt(before) > fineShare*limit
}

// displacement returns nil if no axis is bounded. The two places' errors are taken
// to be independent, which overstates the interval by what they share.
func (r *reference) displacement(s *estimator.Snapshot) *Displacement {
	e, z := s.Estimate, quantile(s.Confidence)
	axes := s.Frame.At(e.Position)
	d := &Displacement{Offset: axes.Local(r.position).Scale(-1).Array(), Since: r.since, frame: s.Frame, dated: s.Dated, now: s.Time}
	bounded := false
	for i := range d.Offset {
		for j := range d.Offset {
			d.spread[i][j] = z * z * (e.Covariance[i][j] + r.covariance[i][j])
		}
		if d.HalfWidths[i] = math.Sqrt(d.spread[i][i]); math.IsInf(d.HalfWidths[i], 1) {
			d.Offset[i], d.spread[i][i] = 0, 0
		} else {
			bounded = bounded || i < len(s.Frame.Axes())
		}
	}
	if !bounded {
		return nil
	}
	d.Shift = d.along(d.Offset)
	return d
}

// choose finds the direction in which the displacement is surest, and reports whether
// it exceeds a limit in any. Heights are often much the worse known, so the
// horizontal and the vertical part are tried beside the whole.
func (d *Displacement) choose(limit, level float64) (exceeded bool) {
	k := restQuantile(level) / quantile(level)
	best := 0.0
	d.Surest = d.Shift
	for _, part := range [...][3]float64{{d.Offset[0], d.Offset[1], 0}, {2: d.Offset[2]}, d.Offset} {
		shift := d.along(part)
		halfWidth := max(shift.HalfWidth, exact)
		exceeded = exceeded || shift.Distance >= max(limit+halfWidth, k*halfWidth)
		// The whole must be clearly surer than a part to be named, since "east" says more than "east and up".
		const preference = 1.1
		if sureness := shift.Distance / halfWidth; sureness > preference*best {
			best, d.Surest = sureness, shift
		}
	}
	return exceeded
}

// restQuantile returns the k that a normal error in three dimensions exceeds with the
// probability p = (1 − level)/looksADay. The tail of χ² with three degrees of freedom is
//
//	p = erfc(k/√2) + √(2/π)·k·exp(−k²/2) ≈ √(2/π)·(k + 1/k)·exp(−k²/2)
func restQuantile(level float64) float64 {
	p, k := (1-level)/looksADay, 4.0
	for range 3 {
		k = math.Sqrt(2 * math.Log(math.Sqrt(2/math.Pi)*(k+1/k)/p))
	}
	return k
}
