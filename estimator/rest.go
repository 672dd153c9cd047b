package estimator

import (
	"math"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/estimator/internal/survey"
	"fix99/pseudorange"
)

// resting is the method for a source at rest.
type resting struct{ *scene }

// watch is what is known of whether a resting source has moved.
type watch struct {
	score    motion.Score
	detector motion.Detector
	seen     *solve.Point // where recent data last put the source
	moved    bool         // under MotionStatic
	calm     calm
}

// calm is a survey as it was at the last sweep that showed no movement.
type calm struct {
	time      pseudorange.Time
	n, sweeps int
}

func (r resting) add(ms []pseudorange.Measurement) change {
	known := len(r.window.List)
	if r.feed(ms) {
		w, static := &r.watch, r.config.Motion == MotionStatic
		shift := r.displacement()
		moved := w.detector.Moved(shift, static || r.window.Platform || motion.Settled(&r.model, r.survey.Sweeps()))
		switch {
		case moved && static:
			w.moved, w.detector = true, motion.Detector{}
		case moved && shift.Clear && r.wasAtRest():
			return leftRest
		case moved:
			return setOff
		case w.detector.Streak == 0 && !w.detector.Suspect:
			w.calm.time, w.calm.sweeps = r.window.Time, r.survey.Sweeps()
			w.calm.n, _ = r.survey.Samples()
		}
	}
	r.reviewIfDue(len(r.window.List) > known)
	return unchanged
}

// wasAtRest reports whether the survey was more than the first moments of a walk.
func (r resting) wasAtRest() bool {
	const shortest = 3 * time.Second
	c := &r.watch.calm
	return motion.Settled(&r.model, c.sweeps) || c.sweeps >= motion.MovedSweeps && c.time.Sub(r.survey.Began) >= shortest
}

// estimate returns the survey's. While that may be out of date, its intervals also
// hold those of the latest sweep.
func (r resting) estimate(level float64) *interval.Estimate {
	if r.survey.Findings.Impossible || !r.survey.Started() {
		return nil
	}
	e := r.survey.Estimate(level)
	if r.watch.detector.Suspect || r.model.Blocked || r.model.Restated && r.outgrown(e) {
		latest := r.newTracker()
		if r.startTracker(latest); latest.Started() {
			e.Span(latest.Estimate(level, 0), r.model.Frame)
		}
	}
	if r.config.Motion != MotionStatic && !r.model.Located && r.status().mature {
		r.allowCreep(e)
	}
	return e
}

// allowCreep widens an estimate for a movement that is too small to be sure of.
// One is expected of a source that has only just stopped. The slow shifts of
// satellites are their drift, which the interval holds already.
func (r resting) allowCreep(e *interval.Estimate) {
	const pause = 30 * time.Second
	_, rowInverse := r.survey.Information()
	score, noise := &r.watch.score, &r.survey.Noise
	if reach, ok := score.Creep(rowInverse, noise.Sigma, noise.Autocorrelation); ok {
		e.Reach(reach.Position())
	}
	if r.tracker != nil && r.window.Time.Sub(r.survey.Began) < pause {
		reach := score.Blind(rowInverse, noise.Sigma)
		e.Reach(reach.Position())
	}
}

func (r resting) status() status {
	const fewestSweeps = 8
	_, rejected := r.survey.Samples()
	return status{state: Static, rejected: rejected, mature: r.survey.Sweeps() >= fewestSweeps, findings: r.survey.Findings}
}

// startTracker starts one at the latest sweep, with what the survey knows.
func (r resting) startTracker(t *motion.Tracker) {
	hint := r.watch.seen
	if !r.watch.detector.Suspect && r.survey.Started() {
		hint = new(r.survey.Position())
	}
	jitter, dof := r.survey.Noise.Jitter()
	t.Start(hint, jitter, dof)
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

// feed gives an epoch to the survey, and reports whether that ends a sweep.
func (r resting) feed(ms []pseudorange.Measurement) bool {
	epoch, rows := r.survey.Add(ms)
	if rows == nil {
		return false
	}
	r.watch.score.Add(rows, epoch, r.window.List, r.survey.Noise.Sigma)
	return r.watch.score.Epochs >= r.window.Sweep
}

// displacement ends a sweep, and refits the latest ones if there is reason to.
func (r resting) displacement() motion.Displacement {
	w := &r.watch
	info, rowInverse := r.survey.Information()
	triggered := w.score.EndSweep(rowInverse, r.survey.Noise.Sigma)
	triggered = triggered || r.model.Restated && w.score.Leap // a fix has one row an axis, too few to move the score
	underWay := motion.UnderWay(r.velocity, r.velocitySigma)
	if !triggered && !underWay && !w.detector.Suspect || w.moved {
		return motion.Displacement{}
	}
	r.survey.NoteStanding()
	n, _ := r.survey.Samples()
	rest := motion.Rest{
		Point: r.survey.Position(), Info: info, Common: r.survey.Common(),
		Sigma: r.survey.Noise.Sigma, Samples: n, Sweeps: r.survey.Sweeps(), UnderWay: underWay,
	}
	shift := motion.Refit(&r.model, &r.window, &rest)
	if shift.To != nil {
		w.seen = shift.To
	}
	return shift
}

func (r resting) reviewIfDue(newSensor bool) {
	doubt := survey.NoDoubt
	if w := &r.watch; w.detector.Streak == motion.MovedSweeps/2 && w.score.Epochs == 0 {
		doubt = survey.Rechecked
	} else if w.detector.Streak > 0 {
		doubt = survey.Doubted
	}
	if r.survey.ReviewDue(newSensor, doubt) {
		r.survey.Review(r.hint())
	}
}
