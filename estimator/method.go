package estimator

import (
	"cmp"
	"time"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/paper"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/survey"
	"fix99/geo"
	"fix99/pseudorange"
)

// A method is one way to estimate a position. A localizer uses one at a time.
type method interface {
	// add takes in an epoch, and returns the change of mode that it calls for.
	add(ms []pseudorange.Measurement) change
	// estimate returns the position with its intervals, or nil.
	estimate(level float64) *interval.Estimate
	status() status
}

// status is what a method knows besides its estimate.
type status struct {
	state    State // given an estimate: Static or Moving
	mature   bool  // the intervals may be relied on to end the run
	diverged bool
	rejected int // measurements that were given no weight
	findings solve.Findings
}

// change is a reason to use another method.
type change uint8

const (
	unchanged     change = iota
	restarted            // all is forgotten
	startedMoving        // the source moves, and had not been seen to rest
	leftRest             // it moves, and the estimate of its rest is final
	cameToRest           // it has stopped
)

// published is the paper's method.
type published struct{ runs *paper.Method }

func (p published) add(ms []pseudorange.Measurement) change {
	p.runs.Add(ms)
	return unchanged
}

func (p published) estimate(level float64) *interval.Estimate { return p.runs.Estimate(level) }

func (p published) status() status {
	return status{state: Static, mature: true, diverged: p.runs.Started(), findings: solve.Findings{Shortage: p.runs.Shortage}}
}

// scene is what the methods for rest and for movement share.
type scene struct {
	config *Config
	model  solve.Model
	window sensors.Window
	survey survey.Survey
	shared bias.Shared
	watch  watch
	jumps  jumps
	// tracker is nil until the source has moved. What it has learnt of the
	// errors then lasts from one movement to the next.
	tracker *motion.Tracker

	latest solve.Point // storage for watch.seen

	velocity motion.Velocity // of the latest epoch
	silence  time.Duration   // since then, as far as has been said
}

func (s *scene) reset(c *Config) {
	*s = scene{config: c, window: s.window}
	s.model.SetClock(cmp.Or(c.Clock, pseudorange.ClockNone))
	s.window.Reset(&s.model)
	s.survey = survey.New(&s.model, &s.window, &s.shared, survey.Options{Runs: c.Runs, Side: sides[c.Side], Stops: c.Until > 0, Static: c.Motion == MotionStatic})
}

func (s *scene) newTracker() *motion.Tracker {
	return motion.NewTracker(&s.model, &s.window, &s.shared, sides[s.config.Side])
}

// hint returns where the source is expected, or nil.
func (s *scene) hint() *solve.Point {
	if s.model.Near != (geo.Vec{}) && (s.model.Located || s.watch.seen == nil) {
		return new(s.model.Place(s.model.Near, 0))
	}
	return s.watch.seen
}
