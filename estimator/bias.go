package estimator

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// errorBudget splits a survey's residuals into noise and standing bias.
type errorBudget struct {
	noise    float64 // variance of the noise in a row of weight 1
	noiseDof int

	bias    float64 // variance σ_u² of one sensor's standing error
	biasDof int
	pulls   mat // Σ c cᵀ over sensors, with c = Σwh

	// offset is the part that all true ranges share, such as an antenna delay.
	// It moves the position only as far as the sensors lie to one side.
	offset float64
	pull   vec // Σc

	// unseen is the variance of a standing error that varies smoothly with
	// direction, as an antenna's or the wind's does. It shifts the position and
	// leaves no residual. It is taken to be as large as the sensors' visible
	// disagreement, and half as large where that far exceeds the expected bias.
	// The UWB and the acoustic recordings with a surveyed truth all show one.
	unseen float64
}

// How many sensors' worth of evidence the expected bias counts as. Little is
// known of an anchor, and much of a satellite.
const anchorDof, satelliteDof = 2, 8

// statedDof is how many residuals' worth of evidence a stated σ counts as.
const statedDof = 8

// budget analyses the variance of the residuals at the offset x. A sensor heard
// once has no standing error to speak of: all of its residual is noise.
func (l *Localizer) budget(x *vec) (e errorBudget) {
	s := &l.survey
	within, fitted := s.total.rssAt(x), l.parameters()
	var heard, repeated, known int
	if l.bias > 0 {
		for i := range l.sensors {
			t := &l.sensors[i].tally
			heard += min(t.n, 1)
			known += t.n
			if t.n > 1 {
				repeated++
				within -= t.w * square(t.mean(x))
				e.pulls.addOuter(l.relativeBias(t), &t.pull)
				e.pull.add(1, &t.pull)
			}
		}
		fitted = max(fitted, repeated-min(s.clocks, 1))
	}
	within, e.noiseDof = max(within, 0)/hampelShare, max(s.total.n-s.clocks-fitted, 0)
	if l.fixes() && s.weight > 0 {
		e.noiseDof += statedDof // the stated σ is in the bias part already
	} else if l.stated {
		within, e.noiseDof = within+statedDof, e.noiseDof+statedDof
	}
	e.noise = within / float64(max(e.noiseDof, 1))
	if repeated > 0 {
		l.weighSensors(&e, x, heard)
		e.bias *= float64(s.total.n) / float64(known) // strangers are like the rest
	}
	return e
}

// relativeBias returns the variance of a sensor's standing error over σ_u². Half
// of a satellite's goes with its stated σ, as the orbit's error does, and half is
// the same for all, as reflections at a poor site are. An anchor's σ is only noise.
func (l *Localizer) relativeBias(t *tally) float64 {
	if !l.guided || t.n == 0 {
		return 1
	}
	return (1 + l.survey.total.w/float64(l.survey.total.n)*float64(t.n)/t.w) / 2
}

// weighSensors estimates σ_u² from the sensors' mean residuals, pooled with the
// expected bias. The fit leaves only a share of each error in the residuals. A
// mean counts as far as it is more than noise.
func (l *Localizer) weighSensors(e *errorBudget, x *vec, heard int) {
	// Among few sensors, one may have been set aside because the others agree by
	// chance. It then still counts, though like any as no worse than this.
	const ample, worst = 3, 2 // spare sensors; standard deviations
	groups := max(l.survey.clocks/max(l.survey.runs.steps, 1), 1)
	spare := max(heard-l.unknowns()-(groups-1), 0)
	share := float64(spare) / float64(heard)
	e.bias = math.Inf(1)
	for range 3 {
		var excess, evidence, total, counted float64
		for i := range l.sensors {
			s := &l.sensors[i]
			mean, v := s.level, 0.0
			if s.tally.n > 1 {
				mean, v = s.tally.mean(x), e.noise/s.tally.w
			} else if !s.aside || spare >= ample {
				continue
			}
			if s.precision > 0 {
				limit := worst * l.survey.scale / s.precision
				mean = min(max(mean, -limit), limit)
			}
			relative := l.relativeBias(&s.tally)
			mean, v = mean/math.Sqrt(relative), v/relative
			count := square(1 / (1 + v/e.bias))
			excess += count * (mean*mean - share*v)
			evidence += count * share
			total, counted = total+count*mean, counted+count
		}
		// An error that all sensors share does not depend on direction.
		shared := total * total / (counted + 1e-100)
		visible := max(excess-shared, 0) / (evidence + 1)
		e.unseen = max(min(visible, square(l.bias)), visible/4)
		if l.clock == pseudorange.ClockNone && evidence > ample {
			e.offset, excess, evidence = total/counted, excess-shared, evidence-1
		}
		prior := float64(anchorDof)
		if l.guided { // the epochs state their own errors, which hold as far as the residuals agree
			e.unseen = max(visible-square(l.bias), 0) / 2
			agreement := min(evidence*square(l.bias)/max(excess, 1e-100), 1)
			prior += square(agreement) * min(2*float64(spare), satelliteDof-prior)
		}
		e.bias = (prior*square(l.bias) + max(excess, 0)) / (prior + evidence)
		e.biasDof = int(prior + evidence + 0.5)
	}
}

// common returns the covariance of the common errors that the epochs declared.
func (s *survey) common(elapsed, memory time.Duration) mat {
	if s.weight == 0 {
		return mat{}
	}
	return common(s.drift.Scale(1/s.weight), s.floor.Scale(1/s.weight), elapsed, memory)
}

// common returns the variance of the errors that no residual shows, after
// averaging for so long. The drift is a first-order Markov process.
func common(drift, floor geo.Vec, elapsed, memory time.Duration) (c mat) {
	left := 1.0
	if x := float64(elapsed) / float64(memory); memory > 0 && x > 1e-3 {
		left = 2 * (x - 1 + math.Exp(-x)) / (x * x)
	}
	d, f := drift.Array(), floor.Array()
	for i := range d {
		c[i][i] = left*d[i]*d[i] + f[i]*f[i]
	}
	return c
}
