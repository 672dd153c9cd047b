package phase

import (
	"slices"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/geo"
	"fix99/pseudorange"
)

// static estimates the place of one rest, by a filter whose position is constant.
type static struct {
	filter *filter
	record record
	// earlier is the record before a loss of lock, or nil. That ends the integers that a
	// fixed position rests on, and may hide a step of the antenna.
	earlier *record
}

// record is what a filter has found of a constant position.
type record struct {
	options *Options
	axes    geo.ENU
	runs    runs
	budget  budget
	scale   float64 // the variance of unit weight
}

// newStatic takes over from a moving filter, after an epoch.
func newStatic(o *Options, moving *filter, e *pseudorange.Epoch) *static {
	s := &static{filter: moving.stopped(), record: record{options: o, axes: moving.axes}}
	s.note(e)
	return s
}

// add takes in an epoch, unless it comes too soon to tell anything new.
func (s *static) add(e *pseudorange.Epoch) {
	if e.Time.Sub(s.filter.time).Abs() >= e.Carrier.NoiseTime/epochsPerNoiseTime && s.filter.step(e, nil) {
		s.note(e)
	}
}

func (s *static) note(e *pseudorange.Epoch) {
	now := s.filter.solution()
	if e.Carrier.Integer {
		now.joint = s.filter.joint()
	}
	r := &s.record
	r.runs.add(now, r.options.Runs)
	r.budget.add(e.Time, e.Carrier)
	r.scale = s.filter.fit.scale()
}

// setAside keeps the record as it is, unless an earlier one is better.
func (s *static) setAside() {
	level := s.record.options.Level
	if own := s.record.estimate(level); narrowest(own, s.earlier.estimate(level)) == own {
		s.earlier = new(s.record)
		s.earlier.runs.kept = slices.Clone(s.record.runs.kept)
	}
}

// filled reports whether every run has had enough epochs for its spread to count.
func (r *record) filled() bool {
	const epochsPerRun = 2
	return r.budget.epochs >= epochsPerRun*r.options.Runs
}

// estimate returns that of a record, which may be nil. Where the ambiguities are integers
// it is the fixed solution, if that is safe at the level. Otherwise it spans the
// candidates, or is the float solution if that is narrower.
func (r *record) estimate(level float64) *interval.Estimate {
	if r == nil {
		return nil
	}
	float, latest := r.ofRuns(&r.runs, nil, level), r.runs.latest.joint
	if latest == nil {
		return float
	}
	found := latest.resolve(nil, level, r.scale, true)
	switch {
	case found.fixed:
		e := r.ofRuns(r.runs.given(found.held, r.options.Runs), nil, level)
		e.Fixed = true
		return e
	case found.span != nil:
		return narrowest(float, r.ofRuns(r.runs.given(found.span.best, r.options.Runs), found.span.rivals, level))
	}
	return float
}

func (r *record) ofRuns(runs *runs, rivals []linalg.Vec, level float64) *interval.Estimate {
	now := &runs.latest
	spreads, offsets := runs.spread(r.options.Runs)
	u := interval.Uncertainty{Residual: filterTerm(&now.covariance, r.scale, level), Bias: r.budget.bias(level)}
	if r.filled() {
		u.Spread = runsTerm(&spreads, level)
	}
	e := r.options.estimate(&u, &r.axes, &now.position, rivals, level)
	for _, offset := range offsets {
		offset.Add(1, &now.position)
		e.Runs = append(e.Runs, r.axes.Global(offset.Position()))
	}
	return e
}
