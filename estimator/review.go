package estimator

// reviewDue reports whether to review the window now. A young survey is
// reviewed whenever it has doubled, or after its first sweeps quadrupled. Later
// reviews come when the window is full, ever more rarely unless measurements
// are being rejected.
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
		// A poor start looks like movement, and a fresh solution mends it.
		doubted := l.watch.streak == movedSweeps/2 && l.watch.epochs == 0
		growth := 4
		if s.reviewed < 4*l.sweep*len(l.rows) {
			growth = 2
		}
		return full || doubted || s.n < eager || s.n >= growth*s.reviewed
	}
	return full && (since >= min(s.n/2, rarest*l.windowSize) ||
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
		l.precondition(&s.total, &b, &at)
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
	best := near
	if young || repeated {
		best = summary.search(&near.point)
	}
	s.geometry.examine(&summary, &best, l.config.Side)
	l.faults.examine(&summary)
	if apart := best.Origin.Sub(near.Origin).Norm(); apart*float64(b.data[0].precision) > hampelZero*s.scale {
		gain := summary.evaluate(&near.point, best.scale) - summary.evaluate(&best.point, best.scale)
		young = young || s.geometry.overruled || gain > decisive
	}
	if young {
		*at = best.point
	}
	if repeated {
		s.scale = max(l.judge(&summary, &best, at), b.least)
		at.b *= l.free[bAxis] // a summary has a b of its own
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
