package estimator

import (
	"math"
	"slices"
	"sort"

	"fix99/estimator/internal/smooth"
	"fix99/geo"
	"fix99/pseudorange"
)

// rests is the final estimates of a log's rests, in their order.
type rests []wholeRest

// wholeRest is the final estimate of one.
type wholeRest struct {
	final       Snapshot
	rise        geo.Vec // of a source that states its height, at the time
	first, last int     // the numbers of the epochs between which it lies
}

// add keeps the snapshot that closes an estimate after an epoch, if that is of a rest.
func (r *rests) add(l *Localizer, final *Snapshot, last int) {
	if final.Estimate == nil || final.Estimate.Velocity != nil || final.State == Moving {
		return
	}
	rest := wholeRest{final: *final, rise: l.levelled.rise, first: l.smoother.begun + 1, last: last}
	rest.final.Estimate, rest.final.Sensors, rest.final.Sky = final.Estimate.widened(1), nil, nil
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

// describe gives a snapshot the rest's estimate, unless its own shows that the source
// was elsewhere just then, or rests on integers that the rest lacks. The rest may be nil.
func (r *wholeRest) describe(l *Localizer, s *Snapshot) {
	if r == nil || s.Solution == Fixed && r.final.Solution != Fixed {
		return
	}
	e := r.final.Estimate.widened(smooth.Rescaling(r.final.Confidence, s.Confidence))
	e.shift(l.levelled.rise.Sub(r.rise))
	if own := s.Estimate; own != nil {
		if own.contradicts(e, s.Frame) {
			return
		}
		if s.Clock == pseudorange.ClockPerEpoch {
			e.B, e.BInterval = own.B, own.BInterval
		}
	}
	s.Estimate, s.Waiting, s.Warnings = e, "", slices.Clone(r.final.Warnings)
	s.Point, s.Solution, s.Datum = r.final.Point, r.final.Solution, r.final.Datum
	s.Geoid, s.HasGeoid = r.final.Geoid, r.final.HasGeoid
	switch {
	case s.State == Stale:
	case e.Candidates != nil:
		s.State = Ambiguous
	default:
		s.State = Static
	}
}

// contradicts reports whether two estimates cannot be of one place.
func (e *Estimate) contradicts(other *Estimate, frame pseudorange.Frame) bool {
	axes := frame.At(e.Position)
	for i, apart := range axes.Local(other.Position).Array() {
		if both := math.Hypot(e.Axes[i].HalfWidth, other.Axes[i].HalfWidth); both > 0 && math.Abs(apart) > both {
			return true
		}
	}
	return false
}

// widened returns a copy whose intervals are wider by a factor.
func (e *Estimate) widened(factor float64) *Estimate {
	c := *e
	for _, i := range []*Interval{&c.Axes[0], &c.Axes[1], &c.Axes[2], &c.BInterval} {
		*i = Interval{factor * i.HalfWidth, factor * i.Noise, factor * i.Bias}
	}
	for i := range c.shape {
		for j := range c.shape[i] {
			c.shape[i][j] *= factor * factor
		}
	}
	c.shift(geo.Vec{}) // which copies the slices
	return &c
}
