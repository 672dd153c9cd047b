package estimator

import (
	"math"

	"fix99/estimator/parallel"
	"fix99/geo"
	"fix99/pseudorange"
)

// uncertainty is covariances times their squared critical values, so that the
// half-width for a functional v is the root of a quadratic form in v.
type uncertainty struct {
	spread mat // noise, by the runs' spread
	least  mat // noise, by the residuals: a lower limit to that
	bias   mat

	looseness mat  // A⁻¹·tr(A), which is huge where there is no information
	blind     bool // nothing shows how large the errors are
}

// newUncertainty starts from the information A, and returns A⁻¹ too.
func (m *model) newUncertainty(info *mat) (u uncertainty, inverse mat) {
	inverse = info.inverse(&m.free)
	u.looseness.add(info.trace()+1e-50, &inverse)
	if m.guided && m.height == nil && m.free[2] == 0 {
		u.looseness[2][2] = 1 / singular
	}
	return u, inverse
}

// along returns the interval of vᵀx.
func (u *uncertainty) along(v *vec) Interval {
	const loosest = 1e4 * singular
	looseness := u.looseness.form(v)
	if looseness > 1/loosest || u.blind && looseness > 0 {
		return Interval{HalfWidth: math.Inf(1), Noise: math.Inf(1)}
	}
	noise, bias := max(u.spread.form(v), u.least.form(v), 0), max(u.bias.form(v), 0)
	return Interval{math.Sqrt(noise + bias), math.Sqrt(noise), math.Sqrt(bias)}
}

// addCommon adds errors that move all measurements together.
func (u *uncertainty) addCommon(c *mat, free *vec, level float64) {
	z := square(normalCritical(level))
	for i := range bAxis {
		u.bias[i][i] += z * c[i][i] * free[i]
	}
}

func normalCritical(level float64) float64 { return math.Sqrt2 * math.Erfinv(level) }

// critical is Student's t. Beyond some hundred degrees of freedom it hardly
// changes, and a few values are cheaper to keep than many.
func critical(level float64, dof int) float64 {
	for step := 16; step <= 256; step *= 2 {
		if dof > step {
			dof -= dof % (step / 4)
		}
	}
	return parallel.Critical(level, min(max(dof, 1), 512))
}

// surveyEstimate returns the runs' mean and its intervals.
func (l *Localizer) surveyEstimate(level float64) *Estimate {
	s := &l.survey
	x := s.runs.mean()
	budget := l.budget(&x)
	u, inverse := l.newUncertainty(&s.total.info)
	u.blind = budget.noiseDof == 0

	if c, dof := s.runs.covariance(); dof == len(s.runs.all)-1 {
		// A row whose pull is bounded holds its run to the mean, and tells nothing.
		free := max(1-s.clipped/(s.total.w+1e-100), 0.8)
		u.spread.add(square(critical(level, dof)/free)*s.runs.understated(max(s.memory, 1), l.sweep), &c)
	}
	rowNoise := square(critical(level, budget.noiseDof)) * budget.noise
	u.least.add(square(l.trustInSpread())*rowNoise, &inverse)

	sensorBias := square(critical(level, budget.biasDof)) * budget.bias
	for i := range inverse {
		column := budget.pulls.times(&inverse[i])
		u.bias[i] = inverse.times(&column)
		u.bias[i].scale(sensorBias)
	}
	// A known shift counts twice over, as it is added in quadrature.
	shift := inverse.times(&budget.pull)
	u.bias.addOuter(square(2*budget.offset), &shift)
	shared := s.common(l.time.Sub(s.began).Abs(), l.errors.DriftTime)
	shared.addRidge(budget.unseen)
	u.addCommon(&shared, &l.free, level)

	at := l.position()
	e := u.estimate(&at)
	if c := &s.clock; l.clock == pseudorange.ClockPerEpoch && c.n > 0 {
		e.B = c.b - c.h.dot(&x)
		e.BInterval = u.clockInterval(c, rowNoise, sensorBias)
	}
	e.Runs = make([]geo.Vec, 0, len(s.runs.all))
	for k := range s.runs.all {
		if r := &s.runs.all[k]; r.steps > 0 {
			own := r.average()
			e.Runs = append(e.Runs, s.origin.Global(own.position()))
		}
	}
	s.geometry.widen(e, &at, &u, level)
	e.outline(&u, level, len(s.runs.all)-1)
	return e
}

// trustInSpread returns the share of the residuals' interval below which the
// runs' own is not believed. Runs that have taken few steps still cling to their
// common start. Stopping at the first narrow interval would pick the moments
// when they agree by chance.
func (l *Localizer) trustInSpread() float64 {
	const settled = 4 // steps a run
	if l.config.Until > 0 || l.survey.runs.steps < settled*len(l.survey.runs.all) {
		return 1
	}
	return 0.5
}

// estimate returns the intervals about a point.
func (u *uncertainty) estimate(at *point) *Estimate {
	e := &Estimate{Position: at.Origin, B: at.b, BInterval: u.along(&vec{bAxis: 1})}
	for i := range e.Axes {
		var axis vec
		axis[i] = 1
		e.Axes[i] = u.along(&axis)
	}
	return e
}

// clockInterval returns the interval of one epoch's b, which has that epoch's
// errors and those of the position. The arguments are squared half-widths for
// a row of weight 1 and for one sensor.
func (u *uncertainty) clockInterval(c *epochClock, rowNoise, sensorBias float64) Interval {
	b := u.along(&c.h)
	b.Noise = math.Sqrt(square(b.Noise) + rowNoise/c.w)
	b.Bias = math.Sqrt(square(b.Bias) + sensorBias/float64(c.n))
	b.HalfWidth = math.Hypot(b.Noise, b.Bias)
	return b
}

// outline sets the joint region: an ellipse with the errors' correlation, as
// much larger than the intervals as Hotelling's is than Student's.
func (e *Estimate) outline(u *uncertainty, level float64, dof int) {
	nu := float64(dof)
	joint := nu * (math.Pow(1-level, -2/nu) - 1) / square(critical(level, dof))
	c := u.least
	if c.trace() == 0 {
		c = u.spread
	}
	c.add(1, &u.bias)
	for i := range e.shape {
		for j := range e.shape {
			correlation := c[i][j] / (math.Sqrt(c[i][i]*c[j][j]) + 1e-300)
			if i == j {
				correlation = 1
			} else if e.Candidates != nil {
				correlation = 0
			}
			if e.Axes[i].Bounded() && e.Axes[j].Bounded() {
				e.shape[i][j] = joint * correlation * e.Axes[i].HalfWidth * e.Axes[j].HalfWidth
			}
		}
	}
}

// span widens the intervals and the region to hold another estimate's.
func (e *Estimate) span(other *Estimate, frame pseudorange.Frame) {
	axes := frame.At(e.Position)
	offset := axes.Local(other.Position).Array()
	for i, before := range e.Axes {
		half := max(before.HalfWidth, math.Abs(offset[i])+other.Axes[i].HalfWidth)
		if before.HalfWidth > 0 && before.Bounded() {
			e.shape[i][i] *= square(half / before.HalfWidth)
		}
		e.Axes[i].stretch(half)
	}
}
