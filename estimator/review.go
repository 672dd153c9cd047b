package estimator

import (
	"math"

	"fix99/pseudorange"
)

// reviewDue reports whether to review the window now. A young survey is
// reviewed whenever it has doubled. Later reviews come when the window is full,
// ever more rarely unless measurements are being rejected.
func (l *Localizer) reviewDue(newSensor bool) bool {
	const (
		eager        = 12 // below this many samples, each one matters
		rarest       = 8  // windows
		troubleShare = 0.05
	)
	s := &l.survey
	since, full := s.n-s.reviewed, len(l.window) >= l.windowSize
	switch {
	case !s.started:
		return full || newSensor || s.n < eager || since >= s.reviewed || l.guided
	case l.watch.streak > 0 && s.n > len(l.window):
		return false // the window may hold two places
	case s.n <= len(l.window):
		return full || s.n < eager || since >= s.reviewed
	}
	return full && (since >= min(s.n/3, rarest*l.windowSize) ||
		float64(s.rejected-s.rejectedThen) > troubleShare*float64(since))
}

// review does all that is too slow for every measurement, on the window: it
// judges the sensors, looks for better and for mirror solutions, and sets the
// scales that later measurements are held against.
func (l *Localizer) review() {
	s := &l.survey
	work := borrow()
	defer scratches.Put(work)
	b := l.newBatch(latest(l.window, s.n), work)
	s.reviewed = s.n
	if !l.solvable(&b) {
		return
	}
	l.measureSweep(&b)

	at, young := l.position(), !s.started || s.n <= len(l.window)
	if !s.started {
		at = l.firstPosition(work)
	}
	if l.fixes() {
		s.scale, l.watch.sigma = 1, 1
	} else {
		young = l.inspect(&b, &at, young)
	}
	if young {
		at, _ = b.descend(at, s.scale)
		l.deal(&b, at)
	} else {
		b.take(latest(b.data, searched))
		b.evaluate(&at, s.scale)
		l.precondition(&s.total, &b)
	}
	if !l.fixes() {
		l.tuneWatch(&b)
	}
	s.reviewed, s.rejectedThen = s.n, s.rejected
	if !s.started { // the clock model has changed
		l.review()
	}
}

// inspect examines the geometry and the sensors, and sets the scale. It moves a
// young survey's position to the best solution, and reports whether the survey
// is young: it becomes so again if that solution is elsewhere.
func (l *Localizer) inspect(b *batch, at *point, young bool) bool {
	s := &l.survey
	summary, repeated := l.summarise(b, at)
	near := summary.refine(*at)
	best := summary.search(&near.point)
	s.geometry.examine(&summary, &best, l.config.Side)
	l.faults.examine(&summary)
	young = young || s.geometry.overruled ||
		summary.evaluate(&near.point, best.scale) > summary.evaluate(&best.point, best.scale)+decisive
	if young {
		*at = best.point
	}
	if repeated {
		s.scale = max(l.judge(&summary, &best, at), b.least)
	} else {
		s.scale = b.spread(at, false)
	}
	l.noteObstruction(b.scratch, at, s.scale)
	b.obstructed = l.obstructed
	return young
}

// searched is how many samples a search looks at.
const searched = 96

// firstPosition solves the survey's latest samples.
func (l *Localizer) firstPosition(work *scratch) point {
	if l.fixes() {
		return *l.hint()
	}
	b := l.newBatch(latest(l.window, min(l.survey.n, searched)), work)
	return b.search(l.hint()).point
}

// hint returns where the source is expected, or nil.
func (l *Localizer) hint() *point {
	if l.guided {
		l.watch.seen = l.place(l.earth.near, 0)
	} else if !l.watch.known {
		return nil
	}
	return &l.watch.seen
}

// summarise returns a small batch that stands for a large one. Where sensors
// repeat, it has one sample for each, at its median residual about a point.
// Noise and wild values are then gone, and the sensors can be compared.
func (l *Localizer) summarise(b *batch, at *point) (summary batch, repeated bool) {
	const fewest = 3 // for a median to resist a wild value
	summary = *b
	if len(b.data) < fewest*b.heard {
		summary.take(latest(b.data, searched))
		return summary, false
	}
	noise := l.measureSensors(b, at)
	b.summary = b.summary[:0]
	for i := len(b.data) - 1; i >= 0; i-- {
		m := b.data[i]
		if m.sensor == stranger || b.counts[m.sensor] <= 0 {
			continue
		}
		s, count := &l.sensors[m.sensor], b.counts[m.sensor]
		b.counts[m.sensor] = -count // done
		scatter := max(s.scatter, max(noise, b.noiseFloor())/float64(m.precision))
		variance := square(b.bias) + math.Pi/2*square(scatter)/float64(count)
		m.distance = at.Origin.Sub(m.position).Norm() + at.b + s.level
		m.precision, m.opens = float32(1/math.Sqrt(variance)), true
		b.summary = append(b.summary, m)
	}
	summary.data, summary.heard, summary.sensors, summary.least = b.summary, len(b.summary), nil, 1
	if b.clock == pseudorange.ClockPerEpoch {
		summary.setClock(pseudorange.ClockConstant)
	}
	l.watch.noise = noise
	return summary, true
}

// measureSensors finds each sensor's level and scatter about a point, and
// weighs down those that scatter more than the rest. It returns the typical
// scatter, as the σ of a row of weight 1.
func (l *Localizer) measureSensors(b *batch, at *point) (noise float64) {
	b.take(b.data)
	b.evaluate(at, max(l.survey.scale, b.least))

	// Sort the residuals by sensor.
	ends := resize(&b.ends, len(b.counts))
	total := 0
	for k, count := range b.counts {
		ends[k] = total
		total += count
	}
	values := resize(&b.values, total)
	for i := range b.data {
		if m := &b.data[i]; m.sensor != stranger {
			values[ends[m.sensor]] = b.rows[i].r
			ends[m.sensor]++
			l.sensors[m.sensor].precision = float64(m.precision)
		}
	}
	typical := values[:0] // overwrites only what is used up
	for k, count := range b.counts {
		if s := &l.sensors[k]; count > 0 {
			s.level, s.scatter = deviation(values[ends[k]-count : ends[k]])
			s.scatter *= float64(count) / (float64(count) - 0.8) // a MAD of few values is too small
			if s.count = count; count > 2 {
				typical = append(typical, s.scatter*s.precision)
			}
		}
	}
	if len(typical) > 0 {
		noise = median(typical) * b.unshrink(0)
	}

	for k, count := range b.counts {
		if s := &l.sensors[k]; count > 0 {
			// Equal sensors keep equal weights: estimated ones would cost accuracy.
			usual := max(noise, b.noiseFloor()) / s.precision
			if s.gain = 1; count >= judged && s.scatter > usual*(1+4/math.Sqrt(float64(count))) {
				s.gain = max(math.Hypot(usual, b.bias)/math.Hypot(s.scatter, b.bias), 0.01)
			}
		}
	}
	return noise
}

// judged is how many samples it takes to call a sensor faulty.
const judged = 8

// judge sets aside the sensors that disagree with the summary's solution, and
// returns the scale of the others' residuals about the survey's position.
func (l *Localizer) judge(summary *batch, best *solution, at *point) float64 {
	const faulty = 5 // standard deviations
	summary.evaluate(&best.point, best.scale)
	for i := range summary.data {
		s, r := &l.sensors[summary.data[i].sensor], &summary.rows[i]
		// Noise may be correlated, so averaging is trusted only so far.
		limit := faulty * max(best.scale/r.root, s.scatter/4)
		s.aside = s.count >= judged && math.Abs(r.r) > limit && summary.heard >= summary.unknowns()+2
	}
	summary.evaluate(at, best.scale)
	levels := resize(&summary.values, len(summary.data))
	for i := range levels {
		s := &l.sensors[summary.data[i].sensor]
		s.level = summary.rows[i].r
		levels[i] = math.Abs(s.level) * s.precision * s.gain
	}
	return math.Hypot(l.watch.noise, majorityScale(levels, summary.heard, summary.unknowns()))
}
