package phase

import (
	"math"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Options sets up a [Solver].
type Options struct {
	Runs   int      // K
	Level  float64  // at which integers are held from epoch to epoch, and rests are closed
	Height *float64 // the known ellipsoidal height, or nil
	NoBias bool     // leave the bias part out of the intervals
	// Static says that the antenna rests whatever the data say, and Moving that it never does.
	Static, Moving bool
}

// Solver follows one antenna.
type Solver struct {
	options Options
	filter  *filter // with a position that moves; nil before the first epoch

	held     integers
	searched pseudorange.Time
	// The latest epoch.
	joint      *joint // nil unless the ambiguities are integers
	now        fix    // given the integers that are held
	resolution resolution
	used       int           // satellites
	age        time.Duration // of its corrections

	rest      rest
	probation time.Duration // that a rest must last
	moved     bool          // a rest has been ruled out
}

// Tuning of the test for rest.
const (
	// shortestRest is more than a pause in a walk. Creep can pass for longestProbation.
	shortestRest, longestProbation = 5 * time.Second, 2 * time.Hour
	// A rest that is younger than youngRest has averaged out no multipath.
	youngRest = time.Minute
	// usualAge is the most that corrections have between the epochs of a reference station.
	// Older ones can hide a movement.
	usualAge = 31 * time.Second
	// leaveStrikes epochs in a row must rule out a rest that was earned.
	leaveStrikes = 3
	// A displacement has crept up if its misfit was over creepFrom before it ruled out
	// the rest, and is still below creepTo after.
	creepFrom, creepTo = 16, 400
)

// New returns a solver that has seen nothing.
func New(o Options) *Solver { return &Solver{options: o, probation: shortestRest} }

// Add takes in an epoch that has carrier phase. It returns the rest that the epoch
// shows the antenna to have left, or nil.
func (s *Solver) Add(e *pseudorange.Epoch) (left *interval.Estimate) {
	first := !s.Started()
	if first {
		s.filter = newFilter(e.Carrier.Origin)
	} else if e.Time == s.filter.time {
		return nil
	}
	var elapsed time.Duration
	if !first {
		elapsed = e.Time.Sub(s.filter.time).Abs()
	}
	if !s.filter.step(e, s.options.Height) { // rounding has spoilt it
		left = s.Report()
		*s = Solver{options: s.options, probation: s.probation, moved: s.moved}
		return left
	}
	if s.locate(e); s.now.fixed {
		s.filter.steady += elapsed
	} else {
		s.filter.steady = 0
	}
	switch {
	case s.options.Moving:
	case s.rest.epochs == 0:
		s.beginRest(e)
	default:
		return s.followRest(e, elapsed)
	}
	return nil
}

// locate finds the latest epoch's position.
func (s *Solver) locate(e *pseudorange.Epoch) {
	f, scale := s.filter, s.filter.fit.scale()
	hints := s.resolution.hints
	s.joint, s.resolution = nil, resolution{safe: f.solution()}
	s.used, s.age = f.satellitesInUse(), e.Corrections.Age
	if e.Carrier.Integer {
		for _, ambiguity := range f.slipped {
			delete(s.held, ambiguity)
		}
		search := e.Time.Sub(s.searched).Abs() > min(searchEvery+f.steady/10, longestUnsearched)
		s.joint = f.joint()
		s.resolution = s.joint.resolve(s.held, s.options.Level, scale, search)
		if s.held = s.resolution.held; search {
			s.searched = e.Time
		} else if len(f.slipped) == 0 {
			s.resolution.hints = hints
		}
	}
	s.now = s.fixOf(&s.resolution.safe, s.resolution.fixed)
	s.now.budget = budget{}
	s.now.budget.add(e.Time, e.Carrier)
}

// A fast rover is spared most searches for new integers, and more the longer it has been fixed.
const searchEvery, longestUnsearched = 900 * time.Millisecond, 5 * time.Second

// floatCaution multiplies the variance of an epoch's float position, which rests on
// codes whose errors have heavy tails and can last far longer than is usual.
const floatCaution = 1.7

func (s *Solver) fixOf(x *solution, fixed bool) fix {
	scale := s.filter.fit.scale()
	if !fixed {
		scale *= floatCaution
	}
	return fix{s.filter.axes.Global(x.position.Position()), scaled(&x.covariance, scale), fixed, s.now.budget}
}

func (s *Solver) beginRest(e *pseudorange.Epoch) {
	s.rest = rest{belief: motion.Undecided(), began: e.Time}
	s.rest.extend(s.filter, &s.now, e)
	if s.options.Static {
		s.rest.earned, s.rest.static = true, newStatic(&s.options, s.filter, e)
	}
}

// followRest weighs the rest by an epoch, and returns it if it is over.
func (s *Solver) followRest(e *pseudorange.Epoch, elapsed time.Duration) (left *interval.Estimate) {
	r := &s.rest
	misfit := r.weigh(s.filter, &s.now, elapsed)
	r.strikes = streak(r.strikes, r.belief.Left())
	r.contradicted = streak(r.contradicted, r.displaced(s.options.Level))
	switch {
	case s.options.Static:
		s.moved = s.moved || r.strikes >= leaveStrikes
		r.extend(s.filter, &s.now, e)
	case r.belief[motion.Rests] > 0.5:
		r.misfit = misfit
		r.extend(s.filter, &s.now, e)
		if r.belief.AtRest() && r.static == nil {
			r.static = newStatic(&s.options, s.filter, e)
		}
		r.earned = r.earned || r.belief.AtRest() && r.lasted() >= s.probation
	case r.strikes >= leaveStrikes || r.strikes > 0 && !r.earned:
		left = s.endRest(e, r.misfit > creepFrom && misfit < creepTo)
	}
	return left
}

// endRest begins a new rest, and returns any report of the old one. After creep, the new
// one must last twice as long to be believed.
func (s *Solver) endRest(e *pseudorange.Epoch, crept bool) (left *interval.Estimate) {
	r := &s.rest
	if r.suspect && r.earned && r.static.earlier != nil { // the later epochs were of the new place
		r.static.record = *r.static.earlier
	}
	if !crept || r.lasted() >= youngRest {
		left = s.Report()
	}
	if crept && left != nil {
		hold(left, s.latest(s.options.Level))
	}
	if s.probation = max(s.probation, min(2*e.Time.Sub(r.began).Abs(), longestProbation)); !crept {
		s.probation = shortestRest
	}
	s.moved = true
	s.beginRest(e)
	return left
}

// streak counts the epochs in a row in which something is so.
func streak(before int, now bool) int {
	if now {
		return before + 1
	}
	return 0
}

// Report returns the estimate of an earned rest that has gone on since the last call, or
// nil. The rest stays, so it survives a time in which nothing can check it.
func (s *Solver) Report() *interval.Estimate {
	r := &s.rest
	if !r.earned || r.reported == r.epochs {
		return nil
	}
	r.reported = r.epochs
	return r.estimate(&s.options, s.options.Level)
}

// Started reports whether there is an estimate.
func (s *Solver) Started() bool { return s.filter != nil }

// Resting reports whether the antenna is known to rest.
func (s *Solver) Resting() bool { return s.rest.earned && (s.rest.strikes == 0 || s.options.Static) }

// Stay returns the first and the latest epoch in which the antenna seemed to be where it is.
func (s *Solver) Stay() (began, ended pseudorange.Time) { return s.rest.began, s.rest.ended }

// Moved reports whether the antenna has been seen to move.
func (s *Solver) Moved() bool { return s.moved || s.options.Moving || s.rest.strikes > 0 }

// Mature reports whether it has rested for long enough that the runs' spread counts.
func (s *Solver) Mature() bool { return s.rest.earned && s.rest.static.record.filled() }

// Satellites returns how many the latest epoch's position is from.
func (s *Solver) Satellites() int { return s.used }

// Estimate returns the position with its intervals, after a silence since the latest
// epoch. At rest they also hold the latest epoch's, if that may be of another place.
func (s *Solver) Estimate(level float64, silence time.Duration) *interval.Estimate {
	if !s.Resting() {
		return s.moving(level, silence)
	}
	r := &s.rest
	if !s.options.Static && (r.lasted() < youngRest || r.contradicted >= leaveStrikes) { // it cannot be told from creep
		return s.latest(level)
	}
	e := r.estimate(&s.options, level)
	unseen := s.age > usualAge && motion.Hazard(s.age.Seconds(), r.lasted().Seconds()) > 1-level
	if !s.options.Static && (r.belief[motion.Rests] < level || r.contradicted > 1 || unseen) {
		hold(e, s.latest(level))
	}
	return e
}

// latest returns the estimate of the latest epoch. It is the fixed solution, if that is safe
// at the level. Otherwise it spans the candidates, or is the float one if that is narrower.
func (s *Solver) latest(level float64) *interval.Estimate {
	r := s.resolution
	if level > s.options.Level && s.joint != nil {
		r = s.joint.resolve(nil, level, s.filter.fit.scale(), true)
	}
	if r.fixed {
		return s.fixOf(&r.safe, true).estimate(&s.options, level)
	}
	float := r.safe
	float.position.Add(1, &r.lean)
	float.covariance.AddOuter(1/stats.Square(stats.Normal(level)), &r.lean)
	e := s.fixOf(&float, false).estimate(&s.options, level)
	if r.span != nil {
		best := r.span.solution
		best.position.Add(1, &r.safe.position)
		e = narrowest(e, s.fixOf(&best, false).estimate(&s.options, level, r.span.rivals...))
	}
	return e
}

// moving adds the velocity to the latest estimate, and where that may have led in a silence t:
//
//	|v|·t + z·√(q·t³/3)
func (s *Solver) moving(level float64, silence time.Duration) *interval.Estimate {
	own := *s
	if s.Moved() {
		own.now.budget.mounting = geo.Vec{}
	}
	e, f := own.latest(level), s.filter
	e.Velocity = new(f.axes.Local(f.axes.Origin.Add(f.velocity.value())))
	t := silence.Seconds()
	for a, speed := range e.Velocity.Array() {
		if axis := &e.Axes[a]; axis.HalfWidth > 0 {
			axis.Stretch(axis.HalfWidth + math.Abs(speed)*t + stats.Normal(level)*acceleration.Array()[a]*math.Sqrt(t*t*t/3))
		}
	}
	return e
}
