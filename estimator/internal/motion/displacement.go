package motion

import (
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// displacement is what some measurements say of how far the source is from the
// place where it was thought to be.
type displacement struct {
	shift linalg.Vec // x̂, to their own solution
	info  linalg.Mat // A, the inverse of that one's covariance
	free  linalg.Vec

	here, there bias.Fit // of the residuals at the place, and at the solution
	scale       float64  // of the latter over what was presumed, up to 1
	far         bool     // the solution is further off than a sensor, so A says nothing of the place
	brief       bool     // they are of so short a time that a burst of outliers may have spoilt them all
	rows, dof   float64  // how many those are, and the degrees of freedom of their σ
}

// chance is a χ² of two or three axes that errors exceed once in some hundred sweeps.
const chance = 12

// errorDof bounds the degrees of freedom of the errors' presumed size. However long
// they have been watched, they may grow: people walk by, and the sky changes.
const errorDof = 4

// displacementFrom solves a problem whose rows have σ = 1/precision, and compares the
// solution, which it returns too, with a place. The true σ may be as little as the
// share least of that.
func displacementFrom(p *solve.Problem, place solve.Point, dof, least float64) (displacement, solve.Point) {
	p.LeastScale = 1
	p.Recentre(&place)
	d := displacement{free: p.Model.Free, here: p.FitAnyClock(&place, 1), dof: min(max(dof, 1), errorDof)}
	d.rows = float64(len(p.Data) - p.Model.Clocks(p.Data))
	s := solve.Solution{Point: place, Scale: 1}
	if least < 1 || p.Model.IsFix || d.here.Squares() > solve.Unbeatable*solve.Unbeatable*d.rows {
		p.LeastScale = min(least, 1)
		s = searchFrom(p, &place)
	}
	p.LeastScale, d.scale = 1, min(s.Scale, 1)
	if s.Scale > solve.Unbeatable {
		s.Point = solve.FindBlockage(p, s.Point, s.Scale, errorDof).At
	}
	found, _ := p.Descend(s.Point, 1)
	if p.Model.IsFix { // it has no outliers
		found, _ = p.Descend(found, solve.MaxLength)
	}
	d.there = p.Fit(&found, 1)
	d.shift, d.info = place.Offset(&found), solve.Sum(p.Work.Rows).Info
	d.far = slices.ContainsFunc(p.Data, func(s solve.Sample) bool {
		return s.Position.Sub(place.Origin).Norm() < d.shift.Position().Norm()
	})
	return d, found
}

// spare counts the rows beyond those that a solution needs.
func (d *displacement) spare() float64 { return max(d.rows-d.free.Dot(&d.free), 0) }

// logLikelihood returns that of a fit. Its residuals have outliers, or are all
// larger than presumed, or now and then are part of a burst.
func (d *displacement) logLikelihood(f bias.Fit) float64 {
	sum := stats.LogSum(f.Robust(), f.Rescaled(d.rows, d.dof))
	if d.brief {
		sum = stats.LogSum(sum, f.Burst()+math.Log(earned))
	}
	return sum
}

// stayed returns the log-likelihood that the source is at the place.
func (d *displacement) stayed() float64 { return d.logLikelihood(d.here) }

// went returns the log-likelihood that the source has gone an unknown way, of the
// variances Σ along the axes, and where it then is. With M = A + Σ⁻¹,
//
//	mean = M⁻¹A·x̂,   covariance = M⁻¹,   χ² grows by x̂ᵀA·(x̂ − mean),   likelihood ∝ 1/√(|M|·|Σ|)
//
// A far solution's fit holds only out there, so χ² then grows by the whole way's x̂ᵀΣ⁻¹x̂.
func (d *displacement) went(variances [linalg.B]float64) (float64, interval.Alternative) {
	m, volume, whole := d.info, 1.0, 0.0
	for i, v := range variances {
		if d.free[i] == 1 {
			v += solve.Resolution * solve.Resolution
			m[i][i] += 1 / v
			volume *= v
			whole += d.shift[i] * d.shift[i] / v
		}
	}
	if d.free[linalg.B] == 1 { // it is as unknown at the place
		volume /= m[linalg.B][linalg.B] + linalg.Tiny
	}
	covariance, gradient := m.Inverse(&d.free), d.info.Times(&d.shift)
	mean := covariance.Times(&gradient)
	fit, growth := d.there, max(gradient.Dot(&d.shift)-gradient.Dot(&mean), 0)
	if d.far {
		growth = whole
	}
	fit.AddGaussian(growth)
	where := interval.Alternative{Offset: mean.Position(), Variance: geo.Vec{X: covariance[0][0], Y: covariance[1][1], Z: covariance[2][2]}}
	return d.logLikelihood(fit) - math.Log(volume*m.Determinant(&d.free))/2, where
}

// moved is went for a source that has kept to a manoeuvre for so many seconds. It
// includes the manoeuvre's share, and the likelihood of a measured velocity over
// that at rest.
func (d *displacement) moved(m *manoeuvre, seconds float64, v *Velocity) (float64, interval.Alternative) {
	variances := axisShares(&d.free)
	for i := range variances {
		variances[i] *= stats.Square(m.speed * seconds)
	}
	logLikelihood, where := d.went(variances)
	return logLikelihood + math.Log(m.share) + v.logLikelihood(m.speed) - v.logLikelihood(0), where
}

// decadeShare is that of each order of magnitude among distances from centimetres to kilometres.
const decadeShare = 0.2

// stopped is went for a source that has moved and rests again. The way may be
// too short for these measurements to show.
func (d *displacement) stopped() (float64, interval.Alternative) {
	x := d.shift.Position()
	variance := x.Dot(x) + d.free.Dot(&d.free)/(d.info.Trace()+linalg.Tiny)
	logLikelihood, where := d.went([...]float64{variance, variance, variance})
	return logLikelihood + math.Log(decadeShare), where
}

// elsewhere is went for a source that may be any distance away. Each order of
// magnitude is as likely as the next, and the one that the data point to has its share.
func (d *displacement) elsewhere() (float64, interval.Alternative) {
	x := d.shift.Position()
	variance := x.Dot(x) + bias.Rejected*bias.Rejected/(d.info.Trace()+linalg.Tiny)
	logLikelihood, where := d.went([...]float64{variance, variance, variance})
	// After a bad start, the size of the errors is as wrong as the place.
	return logLikelihood + math.Log(decadeShare+refuted*math.Pow(d.scale, -d.spare())), where
}

// sinceStart returns the belief in a rest that began so many seconds ago, and was
// undecided then. Had the source been moving all this time, it would by now be far
// from its mean place, so the longer it is not, the likelier is rest.
func (d *displacement) sinceStart(seconds float64, v *Velocity) Belief {
	moved := math.Inf(-1)
	for j := range manoeuvres {
		logLikelihood, _ := d.moved(&manoeuvres[j], seconds, v)
		moved = stats.LogSum(moved, logLikelihood)
	}
	b := Undecided()
	b.Update([...]float64{Rests: d.stayed(), Moves: moved, Elsewhere: math.Inf(-1)})
	return b
}

// Velocity is a measured one, along the frame's axes, in m/s. It is known along
// those that have a Sigma.
type Velocity struct{ V, Sigma geo.Vec }

// squares returns the χ² of the horizontal velocity if the true one has the given σ,
// and the product of the variances. It is 0 and 1 for none.
func (v *Velocity) squares(speed float64) (squares, volume float64) {
	const restingSpeed = 0.15 // m/s: σ of what receivers at rest are known to state
	if v.Sigma.X <= 0 || v.Sigma.Y <= 0 {
		return 0, 1
	}
	least := restingSpeed*restingSpeed + speed*speed
	east, north := v.Sigma.X*v.Sigma.X+least, v.Sigma.Y*v.Sigma.Y+least
	return v.V.X*v.V.X/east + v.V.Y*v.V.Y/north, east * north
}

// UnderWay reports whether the velocity is beyond what a source at rest shows.
func (v *Velocity) UnderWay() bool {
	squares, _ := v.squares(0)
	return squares > chance
}

func (v *Velocity) logLikelihood(speed float64) float64 {
	squares, volume := v.squares(speed)
	if volume == 1 && squares == 0 { // none was measured
		return 0
	}
	var f bias.Fit
	f.AddGaussian(squares)
	return f.Rescaled(2, errorDof) - math.Log(volume)/2
}

// WalkingSpeed is how fast a source is taken to move, in m/s, until that is known.
const WalkingSpeed = 1

// age weighs samples down by how far the source may have gone since each was taken,
// at some speed. The scale is the σ of a row of weight 1.
//
//	σ² ← σ² + (speed·age)²
func age(samples []solve.Sample, speed, scale float64) {
	now := samples[len(samples)-1].Time
	for i := range samples {
		now = max(now, samples[i].Time)
	}
	for i := range samples {
		s := &samples[i]
		s.Precision = float32(1 / math.Hypot(1/float64(s.Precision), speed*(now-s.Time)/scale))
	}
}

// searchFrom solves a problem from a point, and from its epochs' rough position,
// which is the nearer start if the source has gone far. Samples that fix no
// position are met by the shortest step.
func searchFrom(p *solve.Problem, from *solve.Point) solve.Solution {
	m := &p.Model
	if m.IsFix && len(p.Data) <= m.Axes() && !p.Summary {
		return solve.Solution{Point: m.Place(m.Near, 0), Scale: 1}
	}
	if _, enough := solve.FindShortage(m, p.Data); !enough && from != nil {
		return p.Refine(*from)
	}
	s := p.Search(from)
	if m.Located && s.Scale > p.LeastScale {
		if other := p.Refine(m.Place(m.Near, 0)); other.Scale < s.Scale {
			return other
		}
	}
	return s
}
