package estimator

import (
	"math"
	"time"
)

// Distances between recent data and the survey's position, in standard
// deviations of the position from a single sweep.
const (
	triggerDistance = 1.8 // of the cheap running score: take a closer look
	suspectDistance = 3.0 // widen the intervals; a moving source is not at rest
	movedDistance   = 5.5 // half the jump that must be noticed, and beyond chance
	skyDistance     = 7.0 // the same for satellites, whose drift reaches 5 at recorded stations
)

// Durations, in sweeps.
const (
	lookSweeps  = 3  // that a closer look solves
	movedSweeps = 4  // of looks that must agree, so that a burst is no movement
	restSweeps  = 20 // without suspicion, after which the source is at rest
)

// checkMotion ends a sweep. If the source has moved it begins a new survey, and
// returns the final snapshot of one that had been at rest.
func (l *Localizer) checkMotion() (left *Snapshot, moved bool) {
	w := &l.watch
	age := l.survey.runs.steps / l.sweep
	far := movedDistance
	if l.guided && !l.fixes() {
		far = skyDistance
	}
	var distance float64
	var plain bool
	if triggered := l.endSweep(); (triggered || w.suspect) && !l.faults.moved {
		distance, plain = l.look()
	}
	w.suspect, plain = distance > suspectDistance, plain && distance > far
	// A source that has not yet been seen to rest gets no benefit of the doubt.
	if w.streak++; !plain && (!w.suspect || l.settled() || l.config.Motion == MotionStatic) {
		w.streak = 0
	}

	switch {
	case w.moving && w.suspect:
	case w.streak < movedSweeps:
		if w.moving && l.rested() {
			w.moving, l.start, l.n = false, l.survey.began, l.survey.n
		}
		return nil, false
	case l.config.Motion == MotionStatic:
		l.faults.moved, w.suspect, w.streak = true, false, 0
		return nil, false
	default:
		if plain && age >= 2*movedSweeps {
			final := l.describe(l.config.Confidence, l.surveyEstimate(l.config.Confidence))
			final.Final, left = true, &final
		}
		l.start, l.n = l.time, len(l.recent(1))
	}
	l.setOff()
	return left, true
}

// look solves the latest sweeps, and returns how far that is from the survey's
// position. It also reports whether the new place explains more than one blocked
// sensor would.
func (l *Localizer) look() (distance float64, explained bool) {
	work := borrow()
	defer scratches.Put(work)
	old := l.position()
	var b batch
	var now solution
	if l.fixes() {
		b = l.newBatch(l.recent(1), work)
		now = solution{*l.hint(), 1}
	} else {
		b = l.newBatch(l.withoutStanding(lookSweeps, work), work)
		if b.heard < 2 {
			return 0, false // one sensor's fault looks the same
		}
		b.least = l.watch.sigma
		now = b.search(&old)
	}
	if l.guided && !l.fixes() && now.scale > b.least { // the rough position is nearer if it has gone far
		if other := b.refine(*l.hint()); other.scale < now.scale {
			now = other
		}
	}
	l.watch.seen, l.watch.known = now.point, true
	sweeps := max(float64(countEpochs(b.data))/float64(l.sweep), 1)
	b.spread(&old, true)
	gain := -b.evaluate(&now.point, now.scale) / sweeps
	gain += b.evaluate(&old, now.scale) / sweeps

	margin := 1.1 * outlierCost
	if len(l.sensors) <= b.unknowns() {
		margin = outlierCost / 2 // a fault and a movement look alike
	}
	metric, shift := l.shiftMetric(&b, now.scale, sweeps), old.offset(&now.point)
	return math.Sqrt(metric.form(&shift)), gain > margin
}

// shiftMetric returns the inverse covariance of the difference between one
// sweep's position and the survey's. The batch's rows are at the latter.
func (l *Localizer) shiftMetric(b *batch, scale, sweeps float64) mat {
	var all normal
	for i := range b.rows {
		all.add(&b.rows[i].h, 0, square(b.rows[i].root))
	}
	var covariance mat
	sweep, own := all.info.inverse(&b.free), l.survey.total.info.inverse(&b.free)
	covariance.add(square(scale)*sweeps, &sweep)
	covariance.add(square(scale), &own)
	shared := l.survey.common(0, 0)
	for i := range bAxis {
		if l.fixes() { // a fix's σ includes the common errors
			covariance[i][i] = max(covariance[i][i], shared[i][i])
		} else {
			covariance[i][i] += shared[i][i]
		}
	}
	return covariance.inverse(b.freeAxes())
}

// settled reports whether the survey is too old for a steady movement to have
// gone unnoticed. Blocked paths hide one for longer.
func (l *Localizer) settled() bool {
	sweeps := restSweeps
	if l.obstructed {
		sweeps *= 3
	}
	return l.survey.runs.steps >= sweeps*l.sweep
}

// rested reports whether the survey of a moving source has lasted long enough
// to believe in.
func (l *Localizer) rested() bool {
	// A walker must have had time to get clear of the errors that drift.
	const perMetre, longest = 8 * time.Second, 30 * time.Second
	wait := min(time.Duration(l.errors.Drift.X*float64(perMetre)), longest)
	return l.config.Motion == MotionAuto && l.watch.streak == 0 &&
		l.settled() && l.time.Sub(l.survey.began).Abs() >= wait
}

// setOff marks the source as moving, and begins a survey at the latest sweep in
// case that is where it stops.
func (l *Localizer) setOff() {
	l.watch = watch{moving: true, seen: l.watch.seen, known: true, jitter: l.watch.jitter, sigma: l.watch.sigma}
	l.goal = goal{}
	for i := range l.sensors {
		l.sensors[i].aside, l.sensors[i].standing = false, 0
	}
	s := &l.survey
	epoch := l.recent(1)
	*s = survey{began: l.time, runs: runs{all: s.runs.all}, geometry: geometry{sensors: s.geometry.sensors}}
	l.noteHeight(len(epoch)) // while the survey is still empty
	s.n = len(epoch)
	s.noteCommon(&l.errors, epoch)
	l.review()
}
