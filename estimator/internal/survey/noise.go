package survey

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// jitter is the variance of the residuals that are left when each sweep is solved
// alone. Movement does not add to it, and slowly changing errors do.
type jitter struct {
	variance float64
	dof      int
}

// pool adds a sum of squares to what is remembered. Ample new evidence overrules
// a memory that a bad start has inflated.
func (j *jitter) pool(rss float64, dof int) {
	const memoryDof = 60
	kept := min(j.dof, memoryDof)
	if dof >= 2*bias.MeasuredDof {
		j.variance = min(j.variance, solve.Decisive*rss/float64(dof))
	}
	*j = jitter{(rss + j.variance*float64(kept)) / float64(max(dof+kept, 1)), dof + kept}
}

// sweepFits sums the results of solving sweeps one by one.
type sweepFits struct {
	count          int
	rss            float64
	dof            int
	byClock, byAll float64 // the squares that a new b explains, and a new θ and b
}

// sumFits adds up single sweeps' fits, but for those that are outliers among them: rows
// that are weighed about a place which the source has left let wild ranges through.
// The variance of a row of weight 1 is taken as least or more.
func sumFits(each []sweepFits, least float64) (all sweepFits) {
	var store [noiseSweeps]float64
	variances := store[:0]
	for _, f := range each {
		variances = append(variances, f.rss/float64(f.dof))
	}
	limit := math.Inf(1)
	if len(each) > 2 {
		limit = bias.Rejected * bias.Rejected * max(stats.Median(variances), least)
	}
	for _, f := range each {
		if f.rss <= limit*float64(f.dof) {
			all = sweepFits{all.count + 1, all.rss + f.rss, all.dof + f.dof, all.byClock + f.byClock, all.byAll + f.byAll}
		}
	}
	return all
}

// noiseSweeps is how many of the latest sweeps the noise is measured on.
const noiseSweeps = 12

// fitSweeps solves each sweep of a problem's rows, or as many as leave a residual.
func fitSweeps(p *solve.Problem, w *sensors.Window) sweepFits {
	var e solve.Normal
	var store [noiseSweeps]sweepFits
	each, first, epochs := store[:0], 0, 0
	for from, to := range solve.Epochs(p.Data) {
		if epochs > 0 && w.Sweep > 1 && !w.Crowd && w.IsPause(p.Data[from].Time-p.Data[from-1].Time) { // the source may have moved in it
			e, first, epochs = solve.Normal{}, from, 0
		}
		for i := from; i < to; i++ {
			r := &p.Work.Rows[i]
			e.Add(&r.H, r.R, r.W)
		}
		epochs++
		spare := e.N - p.Model.Clocks(p.Data[first:to]) - p.Model.Parameters()
		if epochs < w.Sweep || spare <= 0 {
			continue
		}
		inverse := e.Info.Inverse(&p.Model.Free)
		explained := inverse.Form(&e.Gradient)
		each = append(each, sweepFits{1, max(e.RSS-explained, 0), spare, stats.Square(e.Gradient[linalg.B]) / e.W, explained})
		e, first, epochs = solve.Normal{}, to, 0
	}
	return sumFits(each, stats.Square(max(p.LeastScale, p.Model.Errors.SensorBias*float64(p.Data[0].Precision))))
}

// fewest is how many samples or sweeps it takes for their mean to mean something.
const fewest = 4

// noteStanding notes in the roster each sensor's mean residual at the runs' mean.
// In a crowd that would be no more than the sensor's noise, and in a fit that is poorer
// than a scale it would hide that the place is wrong.
func (s *Survey) noteStanding(poor float64) {
	x := s.runs.mean()
	for k := range s.sums.tallies {
		standing := 0.0
		if t := &s.sums.tallies[k]; t.n >= fewest && !s.window.Crowd && s.scale < poor {
			standing = t.mean(&x)
		}
		s.window.List[k].Standing = standing
	}
}

// measureNoise learns what rest looks like from the latest sweeps, and reports
// whether they show a constant clock to drift. The white noise is the jitter. What
// wanders is a share of the sensors' whole error, or all of a σ that holds all errors.
func (s *Survey) measureNoise(p *solve.Problem) (clockDrifts bool) {
	m := s.model
	p.Take(p.Data)
	s.noteStanding(solve.PoorFit * p.LeastScale)
	p.Take(s.window.LessStanding(solve.Latest(s.window.Recent(noiseSweeps), s.n), p.Work))
	p.LeastScale = m.NoiseFloor()
	at := s.Position()
	p.Evaluate(&at, p.ScaleAt(&at))
	fits := fitSweeps(p, s.window)
	var long float64
	for i := range p.Work.Rows {
		if r := &p.Work.Rows[i]; r.W == 0 && r.R > 0 && r.Precision > 0 {
			long++
		}
	}
	s.longShare = long / float64(len(p.Data)+1)

	if len(p.Data) >= s.n {
		s.jitter = jitter{} // it came from these same samples
	}
	s.jitter.pool(fits.rss, fits.dof)
	latest := &p.Data[len(p.Data)-1]
	s.discountBlockage(p, &at)
	white, wander := max(s.jitter.variance, stats.Square(p.LeastScale)), bias.WanderShare*s.misfit
	switch {
	case m.DeclaresErrors:
		white, wander = s.jitter.variance, max(wander, p.LeastScale)
	case s.window.Platform:
		white, wander = stats.Square(s.scale), platformScale*latest.Range*float64(latest.Precision)
	case s.jitter.dof == 0:
		white = stats.Square(s.scale)
	}
	s.Noise.Set(white, wander*wander, s.jitter.dof)
	n := float64(fits.count)
	s.sway = 0
	if fits.count >= sensors.Judged && !m.Located && !s.window.Crowd && !s.options.Static {
		s.sway = max((fits.byAll-fits.byClock)/n/float64(m.Axes())-bias.Full*bias.Full*white, 0)
	}
	return fits.count >= fewest && s.onlyClockChanges(fits.byClock/n, fits.byAll/n)
}

// discountBlockage asks whether a jitter beyond the expected bias is in truth that
// of many long ranges, by solving each sweep of a problem alone.
func (s *Survey) discountBlockage(p *solve.Problem, at *solve.Point) {
	unblocked := max(p.Model.NoiseFloor(), p.Model.Errors.SensorBias*float64(p.Data[0].Precision))
	scale := math.Sqrt(s.jitter.variance)
	if scale < solve.Unbeatable*unblocked || s.window.Crowd && s.window.Sweep > 1 {
		return
	}
	var gain, long, sweeps float64
	sweep, from, epochs := *p, 0, 0
	for _, to := range solve.Epochs(p.Data) {
		if epochs++; epochs%s.window.Sweep == 0 {
			sweep.Take(p.Data[from:to])
			sweep.LeastScale = unblocked
			b := solve.FindBlockage(&sweep, *at, scale, bias.AnchorDof)
			gain, long, sweeps, from = gain+b.Gain, long+b.Long, sweeps+1, to
		}
	}
	if gain > 0 {
		s.jitter = jitter{stats.Square(bias.TypicalShare * unblocked), fewest}
		s.misfit, s.longShare = unblocked, long/sweeps
	}
}

// onlyClockChanges reports whether a change over time lies almost wholly in
// what all ranges have in common. Its arguments are the squares that this part
// and the whole explain.
func (s *Survey) onlyClockChanges(byClock, byAll float64) bool {
	byAxis := (byAll - byClock) / float64(s.model.Axes())
	return byClock > faulty*faulty*max(byAxis, s.jitter.variance, stats.Square(s.model.NoiseFloor()))
}

// ClockDrifts reports whether a clock that is taken as constant is not. A drift
// too slow to show within a window shows between the runs, which saw different times.
func (s *Survey) ClockDrifts() bool {
	if s.Findings.ClockDrifted {
		return true
	}
	if s.model.Clock != pseudorange.ClockConstant || !s.started || !s.runs.settled() {
		return false
	}
	c, _ := s.runs.covariance()
	total := &s.sums.total
	var byAll float64
	for i := range c {
		byAll += c[i].Dot(&total.Info[i])
	}
	return s.onlyClockChanges(c.Form(&total.Info[linalg.B])/total.W, byAll)
}
