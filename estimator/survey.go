package estimator

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// survey is the estimate of a source at rest.
//
// While all its samples are still in the window it is young: as they
// multiply, they are solved in a batch and dealt afresh to runs that start at the
// solution. After that the runs go on alone, in constant memory.
type survey struct {
	started bool
	began   pseudorange.Time
	n       int // samples

	origin point // what the runs' parameters are offsets from
	runs   runs
	scale  float64 // σ of a row of weight 1, noise and bias together
	memory float64 // successive errors of a sensor that count as one

	total    normal  // of all rows, about the origin
	clipped  float64 // the part of its weight in rows whose pull was bounded
	clocks   int
	rejected int
	clock    epochClock // the latest, about the origin

	// The epochs' common errors, summed with their weights.
	drift, floor geo.Vec
	weight       float64

	reviewed, rejectedThen int // n and rejected at the latest review
	geometry               geometry
}

// addToSurvey takes in one epoch, and returns the final snapshot if the source
// has moved away.
func (l *Localizer) addToSurvey(ms []pseudorange.Measurement) *Snapshot {
	s := &l.survey
	sensors := len(l.sensors)
	l.slide(len(ms))
	l.noteHeight(len(ms))
	if s.n == 0 {
		s.began = l.time
	}
	for i := range ms {
		m := &ms[i]
		if m.Sigma > 0 {
			l.noteSigma(m.Sigma)
		}
		l.window = append(l.window, sample{m.Position, m.Range, l.precision, l.hear(m, l.time), m.Group, i == 0})
	}
	s.n += len(ms)
	epoch := l.window[len(l.window)-len(ms):]
	if l.errors.Drift != (geo.Vec{}) || l.errors.Floor != (geo.Vec{}) {
		s.noteCommon(&l.errors, epoch)
	}

	if s.started {
		x := s.runs.mean()
		l.feed(epoch, &x)
		if l.watch.observe(l.rows, epoch, l.sensors) >= l.sweep {
			if left, moved := l.checkMotion(); moved {
				return left
			}
		}
	}
	if l.reviewDue(len(l.sensors) > sensors) {
		l.review()
	}
	return nil
}

// noteSigma makes σ that of this measurement and of later ones that state none.
// The first σ also applies to earlier ones, whose weights were on no scale.
func (l *Localizer) noteSigma(sigma float64) {
	const extreme = 1e12
	l.precision = float32(min(max(1/sigma, 1/extreme), extreme))
	if !l.stated {
		l.stated, l.watch.jitter = true, jitter{}
		l.survey.started, l.survey.reviewed = false, 0
		for i := range l.window {
			l.window[i].precision = l.precision
		}
	}
}

// noteHeight holds the height fixed while the epochs are fixes without one.
func (l *Localizer) noteHeight(measurements int) {
	switch {
	case !l.guided || l.height != nil:
	case measurements > 2 && l.free[2] == 0:
		l.free[2] = 1
		l.survey.started = false
	case measurements <= 2 && l.survey.n == 0:
		l.free[2] = 0
	}
}

func (s *survey) noteCommon(errors *pseudorange.ErrorModel, epoch []sample) {
	var w float64
	for i := range epoch {
		w += square(float64(epoch[i].precision))
	}
	s.drift, s.floor = s.drift.Add(errors.Drift.Scale(w)), s.floor.Add(errors.Floor.Scale(w))
	s.weight += w
}

// feed gives an epoch to the run whose turn it is, and leaves its rows in l.
//
// It linearises at x, the runs' mean. A run's own iterate is noisy, and the
// curvature of the ranges would turn that noise into a bias shared by all runs.
func (l *Localizer) feed(epoch []sample, x *vec) {
	s := &l.survey
	rows := resize(&l.rows, len(epoch))
	l.linearise(rows, epoch, l.sensors, &s.origin, x)
	if l.clock == pseudorange.ClockPerEpoch {
		if c := removeClocks(rows, epoch, s.scale); c.n > 0 {
			s.clock = c
			s.clock.b += c.h.dot(x)
		}
		s.clocks += l.clocks(epoch)
	}
	var slack float64
	if l.stated {
		slack = s.slack()
	}
	l.weigh(rows, s.scale, slack)

	var e normal
	for i := range rows {
		r := &rows[i]
		y := r.r + r.h.dot(x)
		e.add(&r.h, y, r.w)
		if r.w < r.root*r.root {
			s.clipped += r.w
		}
		if k := epoch[i].sensor; k != stranger {
			l.sensors[k].residual = r.r
			l.sensors[k].tally.add(&r.h, y, r.w)
		}
	}
	s.rejected += len(rows) - e.n
	if e.n > 0 {
		s.total.merge(&e)
		s.runs.step(&e)
	}
}

// slack returns a rough variance of the position. Without it, measurements that
// are far better than those so far would be taken for outliers.
func (s *survey) slack() float64 {
	if s.runs.weight == 0 {
		return 0
	}
	shared := (s.drift.Dot(s.drift) + s.floor.Dot(s.floor)) / (3*square(s.weight) + 1e-100)
	return square(s.scale)*min(s.runs.inverse.trace(), 100)/s.runs.weight + shared
}

// deal starts every run at a point and feeds each its share of a batch.
func (l *Localizer) deal(b *batch, at point) {
	s := &l.survey
	s.started, s.origin, s.n = true, at, len(b.data)
	s.total, s.clipped, s.clocks, s.rejected = normal{}, 0, 0, 0
	for i := range l.sensors {
		l.sensors[i].tally = tally{}
	}
	s.runs.reset(countEpochs(b.data))
	all := sum(b.rows)
	l.precondition(&all, b, &at)
	for from, to := range epochs(b.data) {
		l.feed(b.data[from:to], &vec{})
	}
}

// precondition sets M to the information in a row of weight 1.
//
// Gauss-Newton leaves out the curvature Σw·r/ρ of the ranges, which acts across
// the lines of sight. Where the source is in the plane of the sensors that is
// all the curvature there is, and steps out of the plane would be huge without
// it. The batch's rows, taken at a point, supply it.
func (l *Localizer) precondition(all *normal, b *batch, at *point) {
	var curvature, spread float64
	weight := 1e-100
	var across mat
	for i := range b.rows {
		r := &b.rows[i]
		c := r.w * r.r / (r.distance + math.Abs(r.r) + resolution)
		curvature, spread, weight = curvature+c, spread+c*c, weight+r.w
		sight := spatial(at.Local(b.data[i].position))
		across.addOuter(-r.w/square(r.distance+resolution), &sight)
	}
	across.addRidge(weight)
	var m mat
	m.add(1/(all.w+1e-100), &all.info)
	m.add(math.Sqrt(curvature*curvature+spread)/(2*weight*weight), &across)
	l.survey.runs.inverse = m.inverse(&l.free)
	l.survey.runs.usual = weight / float64(countEpochs(b.data))
}

// position returns the runs' mean as a point.
func (l *Localizer) position() point {
	x := l.survey.runs.mean()
	return l.shift(&l.survey.origin, &x)
}
