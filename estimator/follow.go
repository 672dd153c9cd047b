package estimator

import (
	"math"

	"fix99/pseudorange"
)

// follow returns the position of a source that may be moving. It solves the
// latest sweep, and then ever more sweeps for as long as they agree with it.
//
// The interval is that of a single sweep: most errors outlast a few of them.
func (l *Localizer) follow(level float64) *Estimate {
	const (
		longest = 8   // sweeps
		agrees  = 1.5 // standard deviations
	)
	work := borrow()
	defer scratches.Put(work)
	b := l.newBatch(l.recent(1), work)
	if l.guided && len(b.data) <= 2 {
		b.free[2] = 0
	}
	hint := l.watch.seen
	if l.guided {
		hint = l.place(l.earth.near, 0)
	} else if l.survey.started && !l.watch.suspect {
		hint = l.position()
	}
	b.least = max(b.least, math.Sqrt(l.watch.jitter.variance))
	best := b.search(&hint)
	var shape geometry
	shape.examine(&b, &best, l.config.Side)
	b.evaluate(&best.point, best.scale)
	all := sum(b.rows)
	u, inverse := b.newUncertainty(&all.info)
	variance, dof := l.sweepVariance(&b, &all)
	u.blind = dof == 0

	// A sweep that takes time is late by half of it, and more sweeps later still.
	at, lag := best.point, vec{}
	for sweeps := 2; sweeps <= longest && !l.guided; sweeps *= 2 {
		b.take(l.recent(sweeps))
		longer, _ := b.descend(at, best.scale)
		shift := best.offset(&longer)
		if all.info.form(&shift) > square(agrees)*variance*float64(b.axes()) {
			if sweeps == 2 && l.sweep > 1 {
				lag = shift
			}
			break
		}
		at, lag = longer, shift
	}

	t := square(critical(level, dof))
	c := common(l.errors.Drift, l.errors.Floor, 0, 0)
	if !l.fixes() || c.trace() == 0 { // else the stated σ is all in the bias part
		u.least.add(t*variance, &inverse)
	}
	u.least.addOuter(4, &lag)
	sensorBias := square(normalCritical(level) * l.bias)
	u.bias.add(sensorBias*all.w/float64(max(all.n, 1)), &inverse)
	u.addCommon(&c, &b.free, level)

	e := u.estimate(&at)
	if l.clock == pseudorange.ClockPerEpoch {
		epoch := latest(l.window, 1)
		rows := resize(&b.rows, len(epoch))
		b.linearise(rows, epoch, l.sensors, &at, &vec{})
		if clock := removeClocks(rows, epoch, best.scale); clock.n > 0 {
			e.B, e.BInterval = clock.b, u.clockInterval(&clock, t*variance, sensorBias)
		}
	}
	shape.widen(e, &at, &u, level)
	if l.obstructed {
		b.take(l.recent(2))
		b.enclose(e, &at, normalCritical(level)*l.bias)
	}
	e.outline(&u, level, max(dof, 1))
	return e
}

// sweepVariance returns that of a row of weight 1 in one sweep: by its own
// residuals or those of earlier sweeps, whichever is larger.
func (l *Localizer) sweepVariance(b *batch, all *normal) (variance float64, dof int) {
	const memory = 12 // the errors change as the source moves
	variance, dof = l.watch.jitter.variance, min(l.watch.jitter.dof, memory)
	if spare := all.n - b.clocks(b.data) - b.parameters(); spare > 0 {
		variance, dof = max(variance, all.rss/float64(spare)), dof+spare
	}
	if l.stated {
		variance, dof = max(variance, 1), dof+statedDof
	}
	return variance, dof
}

// outgrown reports whether the latest fix is far coarser than the survey's, and
// off its position. Such fixes have no weight, and cannot show that the source
// has stayed within the survey's interval.
func (l *Localizer) outgrown(e *Estimate) bool {
	const coarser, off = 3, 1.5 // times the survey's σ; the fix's own σ
	sigma := 1 / float64(latest(l.window, 1)[0].precision)
	shared := l.survey.common(0, 0)
	axes := l.frame.At(e.Position)
	d := axes.Local(l.earth.near)
	return shared[0][0] > 0 && square(sigma/coarser) > shared[0][0] && math.Hypot(d.X, d.Y) > off*sigma
}
