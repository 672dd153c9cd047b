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
)

// Durations, in sweeps.
const (
	lookSweeps  = 3  // that a closer look solves
	movedSweeps = 4  // of looks that must agree, so that a burst is no movement
	restSweeps  = 20 // without suspicion, after which the source is at rest
)

// watch notices movement. It compares each sensor's residuals with their own
// long-run mean, so that standing errors hide no movement and look like none.
type watch struct {
	moving  bool
	suspect bool
	streak  int // sweeps in a row that showed movement

	seen  point // where recent data last put the source
	known bool

	noise    float64 // a sensor's typical scatter, for a row of weight 1
	jitter   jitter
	sigma    float64 // of a residual about its mean while the source rests
	score    vec     // Σh·ψ(r) in this sweep
	weight   float64 // Σw in this sweep
	smoothed vec     // score/√weight, over the latest sweeps
	epochs   int     // in this sweep
}

// jitter is the variance of the residuals that are left when each sweep is
// solved alone. Movement does not add to it, and slowly changing errors do.
type jitter struct {
	variance float64
	dof      int
}

// pool adds a sum of squares to what is remembered. Ample new evidence overrules
// a memory that a bad start has inflated.
func (j *jitter) pool(rss float64, dof int) {
	const memory, ample = 60, 20 // degrees of freedom
	kept := min(j.dof, memory)
	if dof >= ample {
		j.variance = min(j.variance, 10*rss/float64(dof))
	}
	*j = jitter{(rss + j.variance*float64(kept)) / float64(max(dof+kept, 1)), dof + kept}
}

// observe adds an epoch to the score, and returns the sweep's length so far.
func (w *watch) observe(rows []row, epoch []sample, sensors []sensor) int {
	const clip = 3 // standard deviations
	limit := clip * w.sigma
	for i := range rows {
		r := &rows[i]
		change := r.r
		if k := epoch[i].sensor; k != stranger {
			change -= sensors[k].standing
		}
		if change *= r.root; change > limit {
			change = limit
		} else if change < -limit {
			change = -limit
		}
		w.score.add(change*r.root, &r.h)
		w.weight += r.root * r.root
	}
	w.epochs++
	return w.epochs
}

// tuneWatch learns what rest looks like from the end of a batch.
func (l *Localizer) tuneWatch(b *batch) {
	const (
		sweeps   = 12
		settling = 4    // samples before a sensor's mean means something
		wander   = 0.25 // of the expected bias, which changes as things move about
	)
	w, x := &l.watch, l.survey.runs.mean()
	for i := range l.sensors {
		s := &l.sensors[i]
		if s.standing = 0; s.tally.n >= settling {
			s.standing = s.tally.mean(&x)
		}
	}
	data := l.recent(sweeps)
	b.take(l.withoutStanding(data[max(len(data)-l.survey.n, 0):], b.scratch))
	at := l.position()
	b.least = b.noiseFloor()
	b.evaluate(&at, b.spread(&at, false))

	var rss float64
	var dof int
	var e normal
	var shared, fitted float64 // the squares that a new b explains, and a new θ and b
	first, count, solved := 0, 0, 0
	for from, to := range epochs(b.data) {
		for i := from; i < to; i++ {
			e.add(&b.rows[i].h, b.rows[i].r, b.rows[i].w)
		}
		spare := e.n - b.clocks(b.data[first:to]) - int(b.free.dot(&b.free))
		if count++; count >= l.sweep && spare > 0 {
			inverse := e.info.inverse(&b.free)
			gain := inverse.form(&e.pull)
			rss, dof = rss+max(e.rss-gain, 0), dof+spare
			shared, fitted = shared+square(e.pull[bAxis])/e.w, fitted+gain
			e, first, count, solved = normal{}, to, 0, solved+1
		}
	}
	w.jitter.pool(rss, dof)
	if solved >= settling && l.onlyClockChanges(shared/float64(solved), fitted/float64(solved)) {
		l.releaseClock()
	}
	w.sigma = l.survey.scale
	if w.jitter.dof > 0 {
		// Few degrees of freedom may have made it too small.
		doubt := 1 + 4/float64(w.jitter.dof)
		bias := wander * l.bias * float64(b.data[0].precision)
		w.sigma = max(math.Sqrt(doubt*w.jitter.variance+bias*bias), b.least)
	}
}

// withoutStanding returns a copy of samples less their sensors' standing errors.
func (l *Localizer) withoutStanding(samples []sample, work *scratch) []sample {
	work.samples = append(work.samples[:0], samples...)
	for i := range work.samples {
		if s := &work.samples[i]; s.sensor != stranger {
			s.distance -= l.sensors[s.sensor].standing
		}
	}
	return work.samples
}

// checkMotion ends a sweep. If the source has moved it begins a new survey, and
// returns the final snapshot of one that had been at rest.
func (l *Localizer) checkMotion() (left *Snapshot, moved bool) {
	w := &l.watch
	age := l.survey.runs.steps / l.sweep
	var distance float64
	var plain bool
	if triggered := l.endSweep(); (triggered || w.suspect) && !l.faults.moved {
		distance, plain = l.look()
	}
	w.suspect, plain = distance > suspectDistance, plain && distance > movedDistance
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

// endSweep reports whether the score calls for a closer look.
func (l *Localizer) endSweep() bool {
	const smoothing = 0.4
	w := &l.watch
	w.smoothed.scale(1 - smoothing)
	w.smoothed.add(smoothing/math.Sqrt(w.weight+1e-100), &w.score)
	w.score, w.weight, w.epochs = vec{}, 0, 0
	return l.survey.runs.inverse.form(&w.smoothed) > square(triggerDistance*w.sigma)
}

// look solves the latest sweeps, and returns how far that is from the survey's
// position. It also reports whether the new place explains more than one blocked
// sensor would.
func (l *Localizer) look() (distance float64, explained bool) {
	work := borrow()
	defer scratches.Put(work)
	s, old := &l.survey, l.position()
	var b batch
	var now solution
	if l.fixes() {
		b = l.newBatch(l.recent(1), work)
		now = solution{*l.hint(), 1}
	} else {
		data := l.recent(lookSweeps)
		b = l.newBatch(l.withoutStanding(data[max(len(data)-s.n, 0):], work), work)
		b.least = l.watch.sigma
		now = b.search(&old)
	}
	if l.guided && now.scale > b.least { // the rough position is nearer if it has gone far
		if other := b.refine(*l.hint()); other.scale < now.scale {
			now = other
		}
	}
	l.watch.seen, l.watch.known = now.point, true
	sweeps := max(float64(countEpochs(b.data))/float64(l.sweep), 1)
	b.spread(&old, true)
	gain := -b.evaluate(&now.point, now.scale) / sweeps
	gain += b.evaluate(&old, now.scale) / sweeps

	// The shift's covariance is that of one sweep, and of the survey itself.
	b.obstructed = false
	b.weigh(b.rows, math.Inf(1), 0) // the old place's geometry, with no row rejected
	all := sum(b.rows)
	var covariance mat
	sweep, own := all.info.inverse(&b.free), s.total.info.inverse(&b.free)
	covariance.add(square(now.scale)*sweeps, &sweep)
	covariance.add(square(now.scale), &own)
	shared := s.common(0, 0)
	for i := range bAxis {
		if l.fixes() {
			shared[i][i] = max(shared[i][i]-covariance[i][i], 0) // a fix's σ includes it
		}
		covariance[i][i] += shared[i][i]
	}
	axes := b.free
	axes[bAxis] = 0
	metric := covariance.inverse(&axes)
	shift := old.offset(&now.point)

	margin := 1.1 * outlierCost
	if b.heard <= b.unknowns() {
		margin = outlierCost / 2 // a fault and a movement look alike
	}
	return math.Sqrt(metric.form(&shift)), gain > margin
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
	*s = survey{began: l.time, n: len(epoch), runs: runs{all: s.runs.all}, geometry: geometry{sensors: s.geometry.sensors}}
	l.noteHeight(len(epoch))
	s.noteCommon(&l.errors, epoch)
	l.review()
}
