package estimator

import (
	"math"
	"slices"
	"sort"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/smooth"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// rests is the final estimates of a log's rests, in their order.
type rests []wholeRest

// wholeRest is the final estimate of one.
type wholeRest struct {
	final       Snapshot
	rise        geo.Vec  // of a source that states its height, at the time
	first, last int      // the numbers of the epochs between which it lies
	fit         *restFit // nil unless it is part of a fitted track
}

// restFit is a rest as a track's fit has it, with the sensors' errors that the track has shown.
type restFit struct {
	mean          smooth.Point
	still         bool // if not, the source creeps, and the mean is void
	offset, scale float64
}

// lastRest returns the snapshot that closes the open estimate. A movement that is only
// suspected so far leaves the rest before it whole.
func (l *Localizer) lastRest() *Snapshot {
	final, s := l.Snapshot(), l.scene
	if _, rests := l.method.(resting); rests && final.State == Moving && !l.carrier.inUse && s.watch.earned {
		final = l.describe(final.Confidence, s.survey.Estimate(final.Confidence))
		final.Time = s.watch.calm.time
	}
	return &final
}

// add keeps the snapshot that closes an estimate after an epoch, if that is of a rest.
func (r *rests) add(l *Localizer, final *Snapshot, last int) {
	if final.Estimate == nil || final.Estimate.Velocity != nil || final.State == Moving {
		return
	}
	rest := wholeRest{final: *final, rise: l.levelled.rise, first: l.smoother.begun + 1, last: last}
	rest.final.Estimate, rest.final.Sensors, rest.final.Sky = final.Estimate.rescaled(final.Confidence, final.Confidence), nil, nil
	if final.Start >= final.Time { // times do not tell when it began
		rest.first = max(rest.first, last-final.Epochs+1)
	}
	l.smoother.begun = last
	*r = append(*r, rest)
}

// at returns the rest that holds an epoch, or nil.
func (r rests) at(epoch int, time pseudorange.Time) *wholeRest {
	i := sort.Search(len(r), func(i int) bool { return r[i].last >= epoch })
	if i == len(r) || epoch < r[i].first || time < r[i].final.Start || time > r[i].final.Time {
		return nil
	}
	return &r[i]
}

// steady returns the fit's mean over the rest in place of one epoch's estimate, if it has one.
func (r *wholeRest) steady(l *Localizer, e *interval.Estimate, level float64, live *interval.Estimate) *interval.Estimate {
	e.Moving, e.Velocity = false, nil
	if r.fit == nil || !r.fit.still {
		return e
	}
	mean := r.mean(l, level)
	if live != nil {
		smooth.Check(mean, live, l.header.frame)
	}
	return mean
}

func (r *wholeRest) mean(l *Localizer, level float64) *interval.Estimate {
	e := r.fit.mean.Estimate(l.config.Confidence, level)
	e.Position = l.scene.model.Place(e.Position, 0).Origin
	return e
}

// close gives the rest's final snapshot the fit's mean, unless it has to span a mirror
// solution or an open axis. The rest may be nil.
func (r *wholeRest) close(l *Localizer, final *Snapshot) {
	if r == nil || r.fit == nil || !r.fit.still || final.Estimate == nil {
		return
	}
	live := final.Estimate
	if live.Candidates != nil || slices.ContainsFunc(live.Axes[:], func(i Interval) bool { return !i.Bounded() }) {
		return
	}
	e := l.describe(final.Confidence, r.mean(l, final.Confidence)).Estimate
	e.B, e.BInterval, e.Offset, e.Scale = live.B, live.BInterval, r.fit.offset, r.fit.scale
	final.Estimate = e
}

// describe makes a snapshot one of the rest. If it is smoothed, its own estimate may
// be the better one.
func (r *wholeRest) describe(l *Localizer, s *Snapshot, smoothed bool) {
	e := r.final.Estimate.rescaled(r.final.Confidence, s.Confidence)
	e.shift(l.levelled.rise.Sub(r.rise))
	if own := s.Estimate; own == nil || !r.yields(s, e, smoothed) {
		if own != nil && s.Clock == pseudorange.ClockPerEpoch {
			e.B, e.BInterval = own.B, own.BInterval
		}
		s.Estimate, s.Waiting = e, ""
		s.Point, s.Solution, s.Datum = r.final.Point, r.final.Solution, r.final.Datum
		s.Geoid, s.HasGeoid = r.final.Geoid, r.final.HasGeoid
		if s.State != Stale {
			s.Warnings = slices.Clone(r.final.Warnings)
		}
	}
	switch {
	case s.State == Stale || s.Estimate.Velocity != nil:
	case s.Estimate.Candidates != nil:
		s.State = Ambiguous
	default:
		s.State = Static
	}
}

// yields reports whether a snapshot's own estimate is to be preferred to the rest's: it
// is of a fitted track, has integers that the rest lacks, or shows that the source was
// elsewhere just then. A smoothed one need only lie outside the rest's intervals for that.
func (r *wholeRest) yields(s *Snapshot, rest *Estimate, smoothed bool) bool {
	if smoothed && r.fit != nil || s.Kind == pseudorange.Satellites && s.Solution == Fixed && r.final.Solution != Fixed {
		return true
	}
	own := s.Estimate
	if smoothed && own.Axes[0].HalfWidth+own.Axes[1].HalfWidth < rest.Axes[0].HalfWidth+rest.Axes[1].HalfWidth {
		return true
	}
	axes := s.Frame.At(own.Position)
	for i, apart := range axes.Local(rest.Position).Array() {
		limit := rest.Axes[i].HalfWidth
		if !smoothed {
			limit = math.Hypot(limit, own.Axes[i].HalfWidth)
		}
		if limit > 0 && math.Abs(apart) > limit {
			return true
		}
	}
	return false
}

// rescaled returns a copy of an estimate of one level, at another.
func (e *Estimate) rescaled(from, to float64) *Estimate {
	c, factor := *e, smooth.Rescaling(from, to)
	for _, i := range []*Interval{&c.Axes[0], &c.Axes[1], &c.Axes[2], &c.BInterval} {
		*i = Interval{factor * i.HalfWidth, factor * i.Noise, factor * i.Bias}
	}
	for i := range c.shape {
		for j := range c.shape[i] {
			c.shape[i][j] *= factor * factor
			c.Covariance[i][j] *= stats.Square(factor * stats.Normal(from) / stats.Normal(to))
		}
	}
	c.shift(geo.Vec{}) // which copies the slices
	return &c
}
