package survey

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// Noise is how the measurements vary while the source rests, for rows of weight 1.
type Noise struct {
	Sigma float64 // of a residual about its sensor's mean
	// Autocorrelation is τ: the successive errors of a sensor that count as one.
	Autocorrelation float64
	jitter          jitter
}

// Jitter returns the variance of the residuals that are left when each sweep is
// solved alone. Movement does not add to it, and slowly changing errors do.
func (n *Noise) Jitter() (variance float64, dof int) { return n.jitter.variance, n.jitter.dof }

type jitter struct {
	variance float64
	dof      int
}

// pool adds a sum of squares to what is remembered. Ample new evidence overrules
// a memory that a bad start has inflated.
func (j *jitter) pool(rss float64, dof int) {
	const (
		memoryDof, ampleDof = 60, 20
		inflated            = 10 // times the new variance
	)
	kept := min(j.dof, memoryDof)
	if dof >= ampleDof {
		j.variance = min(j.variance, inflated*rss/float64(dof))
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

// fitSweeps solves each sweep of a problem's rows, or as many as leave a residual.
func fitSweeps(p *solve.Problem, sweep int) (f sweepFits) {
	var e solve.Normal
	first, epochs := 0, 0
	for from, to := range solve.Epochs(p.Data) {
		for i := from; i < to; i++ {
			r := &p.Work.Rows[i]
			e.Add(&r.H, r.R, r.W)
		}
		epochs++
		spare := e.N - p.Model.Clocks(p.Data[first:to]) - p.Model.Parameters()
		if epochs < sweep || spare <= 0 {
			continue
		}
		inverse := e.Info.Inverse(&p.Model.Free)
		explained := inverse.Form(&e.Gradient)
		f.count++
		f.rss += max(e.RSS-explained, 0)
		f.dof += spare
		f.byClock += stats.Square(e.Gradient[linalg.B]) / e.W
		f.byAll += explained
		e, first, epochs = solve.Normal{}, to, 0
	}
	return f
}

// fewest is how many samples or sweeps it takes for their mean to mean something.
const fewest = 4

// NoteStanding notes in the roster each sensor's mean residual at the runs' mean.
// In a crowd that would be no more than the sensor's noise.
func (s *Survey) NoteStanding() {
	x := s.runs.mean()
	for k := range s.sums.tallies {
		standing := 0.0
		if t := &s.sums.tallies[k]; t.n >= fewest && !s.window.Crowd {
			standing = t.mean(&x)
		}
		s.window.List[k].Standing = standing
	}
}

// measureNoise learns what rest looks like from the latest sweeps, and reports
// whether they show a constant clock to drift.
//
//	Sigma² = (1 + c/dof)·jitter + min(wander², jitter/3)
//
// The first factor allows for a jitter that few degrees of freedom made too
// small. The wander is that of standing errors, as things move about.
func (s *Survey) measureNoise(p *solve.Problem) (clockDrifts bool) {
	const (
		sweeps      = 12
		smallSample = 4 // c
		// One platform's ranges drift together by this share, as the speed of sound
		// does in a day at sea, and no sweep's fit shows it.
		platformShare = 0.002
	)
	s.NoteStanding()
	p.Take(s.window.LessStanding(solve.Latest(s.window.Recent(sweeps), s.n), p.Work))
	p.LeastScale = p.Model.NoiseFloor()
	at := s.Position()
	p.Evaluate(&at, p.ScaleAt(&at))
	fits := fitSweeps(p, s.window.Sweep)

	j := &s.Noise.jitter
	if len(p.Data) >= s.n {
		*j = jitter{} // it came from these same samples
	}
	j.pool(fits.rss, fits.dof)
	s.Noise.Sigma = s.scale
	if j.dof > 0 {
		wander := min(stats.Square(solve.WanderShare*s.model.Errors.SensorBias*float64(p.Data[0].Precision)), j.variance/3)
		s.Noise.Sigma = max(math.Sqrt((1+smallSample/float64(j.dof))*j.variance+wander), p.LeastScale)
	}
	if latest := &p.Data[len(p.Data)-1]; s.window.Platform {
		s.Noise.Sigma = math.Hypot(s.scale, platformShare*latest.Range*float64(latest.Precision))
	}
	n := float64(fits.count)
	return fits.count >= fewest && s.onlyClockChanges(fits.byClock/n, fits.byAll/n)
}

// onlyClockChanges reports whether a change over time lies almost wholly in
// what all ranges have in common. Its arguments are the squares that this part
// and the whole explain.
func (s *Survey) onlyClockChanges(byClock, byAll float64) bool {
	const clearly = 25 // times the variance: five standard deviations
	byAxis := (byAll - byClock) / float64(s.model.Axes())
	return byClock > clearly*max(byAxis, s.Noise.jitter.variance, stats.Square(s.model.NoiseFloor()))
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
