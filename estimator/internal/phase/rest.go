package phase

import (
	"math"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// rest is the hypothesis that the antenna has stayed where it was at some epoch.
type rest struct {
	belief motion.Belief
	earned bool // it has been sure, for long enough
	// The epochs in which it was the likeliest.
	began, ended     pseudorange.Time
	epochs, reported int     // and how many they were at the last report
	misfit           float64 // of the latest of them
	mean             meanFix
	static           *static // nil until it has been sure

	displacement solution // of the latest epoch
	strikes      int      // epochs in a row that ruled it out
	contradicted int      // and in which it was displaced
	// sensitivity is the variance of the latest displacement that was a fair test. The
	// rest is unchecked while they are far looser, as after a loss of lock.
	sensitivity float64
	unchecked   bool
	suspect     bool             // the latest epoch taken in was
	checked     pseudorange.Time // when it last was
}

// ν of the Student distribution of a resting antenna's displacement. Without the
// integers, a wave in the ionosphere can pass for one.
const fixedDof, floatDof = 30.0, 8.0

// What the other hypotheses expect of a displacement, in metres.
const moveScale, elsewhereScale = 1.0, 100.0

// handlingTime is the time unheard in which a rest is as likely to end as at a loss of lock.
const handlingTime = 5 * time.Minute

// weigh updates the belief by the latest epoch's displacement from the rest. It is
// measured twice, and the sharper counts: within the filter, which needs unbroken
// phases, and between positions, which needs the integers.
func (r *rest) weigh(f *filter, now *fix, elapsed time.Duration) (misfit float64) {
	d := f.displacement()
	d.covariance = scaled(&d.covariance, f.fit.scale())
	between := solution{position: linalg.Spatial(f.axes.Local(now.position).Sub(f.axes.Local(r.mean.position))), covariance: now.covariance}
	if between.covariance.Add(1, &r.mean.covariance); between.covariance.Trace() < d.covariance.Trace() {
		d = between
	}
	d.covariance.AddRidge(stats.Square(standingPhase / 2)) // which keeps a known height from showing a step
	r.displacement = d

	var likelihoods [len(motion.Belief{})]float64
	dof := floatDof
	if now.fixed {
		dof = fixedDof
	}
	likelihoods[motion.Rests], misfit = logDensity(d, 0, dof)
	likelihoods[motion.Moves], _ = logDensity(d, moveScale, 1)
	likelihoods[motion.Elsewhere], _ = logDensity(d, elsewhereScale, 1)
	if r.check(); r.unchecked { // one loose test repeats the last, and lock is mostly lost by handling
		r.belief, elapsed = motion.Belief{motion.Rests: 1}, f.time.Sub(r.checked).Abs()+handlingTime
	} else {
		r.checked = f.time
	}
	r.belief.Relax(motion.Hazard(elapsed.Seconds(), r.lasted().Seconds()))
	r.belief.Update(likelihoods)
	return misfit
}

// logDensity returns that of Student's distribution in three dimensions at a displacement d,
// whose covariance is widened to S = C + s²·I, and the misfit m = dᵀS⁻¹d:
//
//	ln Γ((ν+3)/2) − ln Γ(ν/2) − ½·ln((νπ)³·|S|) − (ν+3)/2·ln(1 + m/ν)
func logDensity(d solution, s, nu float64) (density, misfit float64) {
	d.covariance.AddRidge(s * s)
	inverse := d.covariance.Inverse(&spatial)
	misfit = inverse.Form(&d.position)
	above, _ := math.Lgamma((nu + 3) / 2)
	below, _ := math.Lgamma(nu / 2)
	volume := 3*math.Log(nu*math.Pi) + math.Log(d.covariance.Determinant(&spatial))
	return above - below - volume/2 - (nu+3)/2*math.Log1p(misfit/nu), misfit
}

func scaled(m *linalg.Mat, by float64) (s linalg.Mat) {
	s.Add(by, m)
	return s
}

// check notes whether the latest displacement was a fair test, and sets the rest's
// estimate aside when they cease to be.
func (r *rest) check() {
	variance := r.displacement.covariance.Trace()
	unchecked := r.sensitivity > 0 && variance > motion.Looser*r.sensitivity
	if unchecked && !r.suspect && !r.unchecked && r.static != nil {
		r.static.setAside()
	}
	if r.unchecked = unchecked; !unchecked {
		r.sensitivity = variance
	}
}

// converged is the age at which a rest has no more use for codes than a fixed rover has.
const converged = 15 * time.Minute

// extend takes in an epoch in which the antenna seems to rest.
func (r *rest) extend(f *filter, now *fix, e *pseudorange.Epoch) {
	r.ended = e.Time
	r.epochs++
	f.averageIn(1 / float64(r.epochs))
	r.mean.add(now)
	r.suspect = r.unchecked
	if r.static != nil {
		if r.lasted() > converged {
			r.static.filter.steady = f.steady
		}
		r.static.add(e)
	}
}

func (r *rest) lasted() time.Duration { return r.ended.Sub(r.began).Abs() }

// estimate returns the place of the rest.
func (r *rest) estimate(o *Options, level float64) *interval.Estimate {
	e := narrowest(r.static.record.estimate(level), r.static.earlier.estimate(level))
	if !e.Fixed && r.mean.fixed && level <= o.Level { // integers held from before the rest may be beyond a new search
		return r.mean.estimate(o, level)
	}
	return e
}

// displaced reports whether the interval of the latest displacement misses zero.
func (r *rest) displaced(level float64) bool {
	d, z := &r.displacement, stats.Normal(level)
	for a := range 3 {
		if stats.Square(d.position[a]/z) > d.covariance[a][a] {
			return true
		}
	}
	return false
}

// fix is the position of one epoch. Its covariance is along east, north and up.
type fix struct {
	position   geo.Vec
	covariance linalg.Mat
	fixed      bool
	budget     budget
}

func (x fix) estimate(o *Options, level float64, rivals ...linalg.Vec) *interval.Estimate {
	u := interval.Uncertainty{Residual: filterTerm(&x.covariance, 1, level), Bias: x.budget.bias(level)}
	e := o.estimate(&u, new(pseudorange.Earth.At(x.position)), &linalg.Vec{}, rivals, level)
	e.Fixed = x.fixed
	return e
}

// meanFix is the weighted mean of some fixes. Their errors last, so its covariance is
// their mean too.
type meanFix struct {
	fix
	weight float64
}

func (m *meanFix) add(x *fix) {
	weight := 1 / stats.Square(x.covariance.Trace())
	m.weight += weight
	share := weight / m.weight
	m.position = m.position.Add(x.position.Sub(m.position).Scale(share))
	m.covariance = scaled(&m.covariance, 1-share)
	m.covariance.Add(share, &x.covariance)
	m.fixed, m.budget = x.fixed || m.fixed && share < 0.5, x.budget
}
