package estimator

import (
	"math"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/paper"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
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
	findings survey.Findings
}

// change is a reason to use another method.
type change uint8

const (
	unchanged  change = iota
	restarted         // all is forgotten
	setOff            // the source moves, and had not been seen to rest
	leftRest          // it moves, and the estimate of its rest is final
	cameToRest        // it has stopped
)

// published is the paper's method.
type published struct{ runs *paper.Method }

func (p published) add(ms []pseudorange.Measurement) change {
	p.runs.Add(ms)
	return unchanged
}

func (p published) estimate(level float64) *interval.Estimate { return p.runs.Estimate(level) }

func (p published) status() status {
	return status{state: Static, mature: true, diverged: p.runs.Started(), findings: survey.Findings{Shortage: p.runs.Shortage}}
}

// scene is what the methods for rest and for movement share.
type scene struct {
	config *Config
	model  solve.Model
	window sensors.Window
	survey survey.Survey

	score    motion.Score
	detector motion.Detector
	seen     *solve.Point // where recent data last put the source
	moved    bool         // under MotionStatic
}

// resting is the method for a source at rest.
type resting struct{ *scene }

func (r resting) add(ms []pseudorange.Measurement) change {
	known := len(r.window.List)
	if r.feed(ms) {
		shift := r.displacement()
		moved := r.detector.Moved(shift, r.settled() || r.config.Motion == MotionStatic)
		switch {
		case moved && r.config.Motion == MotionStatic:
			r.moved, r.detector = true, motion.Detector{}
		case moved:
			return r.departure(shift)
		}
	}
	r.reviewIfDue(len(r.window.List) > known, false)
	return unchanged
}

func (r resting) estimate(level float64) *interval.Estimate {
	if r.survey.Findings.Impossible || !r.survey.Started() {
		return nil
	}
	e := r.survey.Estimate(level)
	if r.detector.Suspect || r.model.Blocked || r.model.Restated && r.outgrown(e) {
		e.Span(r.follow(level), r.model.Frame)
	}
	return e
}

func (r resting) status() status {
	const fewestSweeps = 8
	return status{state: Static, mature: r.survey.Sweeps() >= fewestSweeps, findings: r.survey.Findings}
}

// outgrown reports whether the latest fix is far coarser than the survey's, and
// off its position. Such fixes have no weight, and cannot show that the source
// has stayed within the survey's interval.
func (r resting) outgrown(e *interval.Estimate) bool {
	const coarser, off = 3, 1.5 // times the survey's σ; the fix's own σ
	sigma := 1 / float64(solve.Latest(r.window.Samples, 1)[0].Precision)
	common := r.survey.Common()
	axes := r.model.Frame.At(e.Position)
	d := axes.Local(r.model.Near)
	return common[0][0] > 0 && stats.Square(sigma/coarser) > common[0][0] && math.Hypot(d.X, d.Y) > off*sigma
}

// moving is the method for a source that moves. A survey runs beside it, and
// starts over at each sign of movement, in case that is where the source stops.
type moving struct{ *scene }

func (m moving) add(ms []pseudorange.Measurement) change {
	known := len(m.window.List)
	if m.feed(ms) {
		shift := m.displacement()
		moved := m.detector.Moved(shift, m.settled())
		switch {
		case m.detector.Suspect:
			m.surveyAnew()
			return unchanged
		case moved:
			return m.departure(shift)
		case m.rested():
			return cameToRest
		}
	}
	m.reviewIfDue(len(m.window.List) > known, true)
	return unchanged
}

func (m moving) estimate(level float64) *interval.Estimate {
	if m.survey.Findings.Impossible || !m.survey.Started() && m.seen == nil {
		return nil
	}
	return m.follow(level)
}

func (m moving) status() status { return status{state: Moving, findings: m.survey.Findings} }

// rested reports whether the survey has lasted long enough to believe in.
func (m moving) rested() bool {
	// A walker must have had time to get clear of the errors that drift.
	const perMetre, longest = 8 * time.Second, 30 * time.Second
	wait := min(time.Duration(m.model.Errors.Drift.X*float64(perMetre)), longest)
	return m.config.Motion == MotionAuto && m.detector.Streak == 0 &&
		m.settled() && m.window.Time.Sub(m.survey.Began()).Abs() >= wait
}

// feed gives an epoch to the survey, and reports whether that ends a sweep.
func (s *scene) feed(ms []pseudorange.Measurement) bool {
	epoch, rows := s.survey.Add(ms)
	if rows == nil {
		return false
	}
	s.score.Add(rows, epoch, s.window.List, s.survey.Noise.Sigma)
	return s.score.Epochs >= s.window.Sweep
}

// displacement ends a sweep, and refits the latest ones if there is reason to.
func (s *scene) displacement() motion.Displacement {
	info, rowInverse := s.survey.Information()
	triggered := s.score.EndSweep(rowInverse, s.survey.Noise.Sigma)
	if !triggered && !s.detector.Suspect || s.moved {
		return motion.Displacement{}
	}
	n, _ := s.survey.Samples()
	rest := motion.Rest{Point: s.survey.Position(), Info: info, Common: s.survey.Common(), Sigma: s.survey.Noise.Sigma, Samples: n}
	shift := motion.Refit(&s.model, &s.window, &rest)
	if shift.To != nil {
		s.seen = shift.To
	}
	return shift
}

func (s *scene) departure(shift motion.Displacement) change {
	if shift.Clear && s.survey.Sweeps() >= 2*motion.MovedSweeps {
		return leftRest
	}
	return setOff
}

// settled reports whether the survey is too old for a steady movement to have
// gone unnoticed. Blocked paths hide one for longer.
func (s *scene) settled() bool {
	const restSweeps, blockedSweeps = 20, 60
	if s.model.Blocked {
		return s.survey.Sweeps() >= blockedSweeps
	}
	return s.survey.Sweeps() >= restSweeps
}

func (s *scene) reviewIfDue(newSensor, moving bool) {
	doubt := survey.NoDoubt
	if s.detector.Streak == motion.MovedSweeps/2 && s.score.Epochs == 0 {
		doubt = survey.Rechecked
	} else if s.detector.Streak > 0 {
		doubt = survey.Doubted
	}
	if s.survey.ReviewDue(newSensor, doubt) {
		s.survey.Review(s.hint(), moving)
	}
}

// surveyAnew begins a survey at the latest sweep.
func (s *scene) surveyAnew() {
	s.score, s.detector = motion.Score{}, motion.Detector{}
	s.survey.Restart()
	s.survey.Review(s.hint(), true)
}

// hint returns where the source is expected, or nil.
func (s *scene) hint() *solve.Point {
	if s.model.Near != (geo.Vec{}) && (s.model.Located || s.seen == nil) {
		return new(s.model.Place(s.model.Near, 0))
	}
	return s.seen
}

func (s *scene) follow(level float64) *interval.Estimate {
	f := motion.Follower{Model: &s.model, Window: &s.window, Side: sides[s.config.Side]}
	f.Jitter, f.JitterDof = s.survey.Noise.Jitter()
	if !s.model.Located && s.survey.Started() && !s.detector.Suspect {
		f.Hint = s.survey.Position()
	} else {
		f.Hint = *s.hint()
	}
	return f.Estimate(level)
}
