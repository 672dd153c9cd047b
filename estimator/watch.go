package estimator

import "math"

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
		wander   = 0.25 // of the expected bias, which changes as things move about; less in quiet data
	)
	w, x := &l.watch, l.survey.runs.mean()
	for i := range l.sensors {
		s := &l.sensors[i]
		if s.standing = 0; s.tally.n >= settling {
			s.standing = s.tally.mean(&x)
		}
	}
	b.take(l.withoutStanding(sweeps, b.scratch))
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
		spare := e.n - b.clocks(b.data[first:to]) - b.parameters()
		if count++; count >= l.sweep && spare > 0 {
			inverse := e.info.inverse(&b.free)
			gain := inverse.form(&e.pull)
			rss, dof = rss+max(e.rss-gain, 0), dof+spare
			shared, fitted = shared+square(e.pull[bAxis])/e.w, fitted+gain
			e, first, count, solved = normal{}, to, 0, solved+1
		}
	}
	if !w.moving && len(b.data) >= l.survey.n {
		w.jitter = jitter{} // it came from these same samples
	}
	w.jitter.pool(rss, dof)
	if solved >= settling && l.onlyClockChanges(shared/float64(solved), fitted/float64(solved)) {
		l.releaseClock()
	}
	w.sigma = l.survey.scale
	if w.jitter.dof > 0 {
		// Few degrees of freedom may have made it too small.
		doubt := 1 + 4/float64(w.jitter.dof)
		bias := min(square(wander*l.bias*float64(b.data[0].precision)), w.jitter.variance/3)
		w.sigma = max(math.Sqrt(doubt*w.jitter.variance+bias), b.least)
	}
}

// withoutStanding returns a copy of the survey's latest sweeps, less their
// sensors' standing errors.
func (l *Localizer) withoutStanding(sweeps int, work *scratch) []sample {
	work.samples = append(work.samples[:0], latest(l.recent(sweeps), l.survey.n)...)
	for i := range work.samples {
		if s := &work.samples[i]; s.sensor != stranger {
			s.distance -= l.sensors[s.sensor].standing
		}
	}
	return work.samples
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
