package estimator

import (
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/pseudorange"
)

// resting is the method for a source that has not been shown to move.
type resting struct{ *scene }

// watch is what is known of whether a resting source has moved.
type watch struct {
	monitor     motion.Monitor
	sensitivity motion.Sensitivity
	seen        *solve.Point // where the source was last seen on the move
	scale       float64      // of the errors there, over the survey's; 0 if not known
	earned      bool         // rest has been all but certain, so that leaving it ends an estimate
	moved       bool         // under MotionStatic
	streak      motion.Streak
	waking      motion.Waking
	speed       float64 // in m/s, that takes the source to where it was seen
	swept       float64 // the window's clock at the end of the latest sweep that checked the rest
	unchecked   bool    // the latest sweep did not
	calm        calm
}

// calm is a survey as it was at the last sweep that showed no movement.
type calm struct {
	time      pseudorange.Time
	n, sweeps int
}

func (r resting) add(ms []pseudorange.Measurement) change {
	w, known := &r.watch, len(r.window.List)
	epoch, rows := r.survey.Add(ms)
	due := len(epoch) > 0 && r.survey.ReviewDue(len(r.window.List) > known)
	swept := rows != nil && w.monitor.Add(rows, epoch, &r.window, &r.survey.Noise)
	if rows != nil {
		w.sensitivity.Add(epoch)
	}
	stirred := swept && r.endSweep()
	if stirred || due && rows != nil && !r.established() {
		if c := r.judge(swept); c != unchanged {
			return c
		}
	}
	if swept && w.monitor.Quiet() && !w.unchecked && w.streak.Sweeps == 0 {
		w.calm.time, w.calm.sweeps = r.window.Time, r.survey.Sweeps()
		w.calm.n, _ = r.survey.Samples()
	}
	// During a streak, a review would mix two places. Before rest is earned, the streak
	// is as likely to be the start's fault, which a review mends.
	if due && (w.streak.Sweeps == 0 || !w.earned || r.config.Motion == MotionStatic) {
		r.survey.Review(r.hint())
	}
	return unchanged
}

// endSweep reports whether the rest is worth weighing after a sweep.
func (r resting) endSweep() bool {
	w, sweeps := &r.watch, r.survey.Sweeps()
	stirred := w.monitor.EndSweep(r.survey.RowInverse(), &r.survey.Noise)
	if w.unchecked = !w.sensitivity.EndSweep(&r.model); !w.unchecked {
		w.waking.Add(r.window.Now-w.swept, r.survey.Lasted(), sweeps)
		w.swept = r.window.Now
	}
	return stirred || w.waking > 0 || r.velocity.UnderWay() || w.streak.Sweeps > 0 || !w.earned && sweeps&(sweeps-1) == 0
}

// judge weighs the rest, and returns the change of mode that this calls for.
func (r resting) judge(swept bool) change {
	w := &r.watch
	verdict, ok := r.weigh()
	left := w.streak.Ends(&verdict, w.calm.sweeps)
	// A start with no range to spare may be anywhere, and the next review mends that.
	n, _ := r.survey.Samples()
	unvouched := !r.model.Located && n-len(r.window.LatestSweep(1)) <= r.model.Unknowns()
	switch {
	case !ok || unvouched:
		w.streak = motion.Streak{}
	case left && r.config.Motion == MotionStatic:
		w.moved, w.streak = true, motion.Streak{}
	case left:
		w.scale, w.speed = verdict.Scale, verdict.Speed
		r.latest = verdict.Latest
		w.seen = &r.latest
		if w.earned {
			return leftRest
		}
		return startedMoving
	case !verdict.Departed():
		w.streak = motion.Streak{}
		w.earned = w.earned || 2*r.survey.Sweeps() >= sensors.Judged && verdict.Settled(r.survey.Lasted(), &r.velocity)
	case swept || w.streak.Sweeps == 0:
		w.streak.Extend(&verdict)
	}
	return unchanged
}

// weigh returns the belief in the rest. There is none while nothing says how large
// errors are, or while sensors that are heard in turn are still building up a geometry:
// until the source has had the time to go further than their bias, or for longer if they
// are places along one vehicle's way.
func (r resting) weigh() (v motion.Verdict, ok bool) {
	unsized := r.survey.Noise.Dof == 0 && !r.model.Stated && r.model.Errors.SensorBias == 0
	if r.watch.moved || !r.survey.Started() || unsized {
		return v, false
	}
	rest, w := r.survey.Rest(), &r.window
	roving := w.Sweep > 1 && (w.Roving || w.Crowd && w.List[0].Name == "")
	early := len(solve.Latest(w.Samples, 1)) < r.model.Unknowns() && r.survey.Lasted() < r.model.Errors.SensorBias/motion.WalkingSpeed
	if early || roving && (rest.Samples < 2*sensors.MaxSweep || r.survey.Ambiguous()) {
		return v, false
	}
	rest.Awake = int(r.watch.waking)
	if r.watch.unchecked {
		rest.Unchecked = w.Now - r.watch.swept
	}
	return motion.Weigh(&r.model, w, &rest, &r.velocity), true
}

// estimate returns that of the likeliest hypothesis, and its intervals hold the
// level's share of them all.
func (r resting) estimate(level float64) *interval.Estimate {
	const overruled = 0.05 // the probability of rest below which the latest sweep leads
	var e *interval.Estimate
	if r.survey.Started() && !r.survey.Findings.Impossible {
		e = r.survey.Estimate(level)
	}
	if r.config.Motion == MotionStatic || r.established() {
		return e
	}
	verdict, ok := r.weigh()
	if ok && verdict.Departed() && verdict.Belief[motion.Rests] < overruled {
		shared := r.shared
		latest := motion.NewTracker(&r.model, &r.window, &shared, sides[r.config.Side])
		if r.startTracker(latest, &verdict.Latest, verdict.Scale, 0); latest.Started() {
			moving := latest.Estimate(level, 0)
			if e != nil {
				axes := r.model.Frame.At(moving.Position)
				moving.Hold([]interval.Alternative{{Probability: verdict.Belief[motion.Rests], Offset: axes.Local(e.Position)}}, level)
			}
			return moving
		}
	}
	// From one vehicle, only a source at rest can be located at all.
	if ok && e != nil && (!r.window.Platform || verdict.Departed()) {
		e.Hold(verdict.Alternatives(), level)
	}
	return e
}

// established reports whether the other hypotheses are too unlikely to be worth weighing:
// rest is earned, no sweep hints otherwise, and little time has passed unheard.
func (r resting) established() bool {
	w := &r.watch
	unswept := r.window.Now - w.swept
	return w.earned && !w.unchecked && w.monitor.Quiet() && w.streak.Sweeps == 0 && w.waking == 0 && sensors.Judged*unswept < r.survey.Lasted()
}

func (r resting) status() status {
	_, rejected := r.survey.Samples()
	return status{state: Static, rejected: rejected, mature: r.survey.Sweeps() >= sensors.Judged, findings: r.survey.Findings}
}

// startTracker starts one at the latest sweep, with what the survey knows of the
// errors, whose size is to be multiplied by scale.
func (r resting) startTracker(t *motion.Tracker, hint *solve.Point, scale, speed float64) {
	if r.survey.Started() {
		t.Inherit(new(r.survey.Rest()), scale)
	}
	t.Start(hint, speed)
}
