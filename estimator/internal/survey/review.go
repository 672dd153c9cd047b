package survey

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// When reviews come. They cost as much as some hundred samples.
const (
	eagerSamples  = 12   // below this many, each sample brings one
	rarestWindows = 8    // the most samples between two, in windows
	troubleShare  = 0.05 // of the samples rejected, which brings one with each full window
)

// ReviewDue reports whether to review the window after the latest epoch.
func (s *Survey) ReviewDue(newSensor bool) bool {
	since := s.n - s.reviewed
	full := len(s.window.Samples) >= s.window.Size()
	switch {
	case !s.started:
		return full || newSensor || s.n < eagerSamples || since >= s.reviewed || s.model.Located
	case s.young():
		growth := fewest
		if s.reviewed < fewest*s.window.Sweep*len(s.rows) {
			growth = 2
		}
		return full || s.n < eagerSamples || s.n >= growth*s.reviewed
	}
	return full && (since >= min(s.n/2, rarestWindows*s.window.Size()) ||
		float64(s.sums.rejected-s.rejectedThen) > troubleShare*float64(since))
}

// young reports whether all of the survey's samples are still in the window.
func (s *Survey) young() bool { return s.n <= len(s.window.Samples) }

// Review does all that is too slow for every measurement, on the window: it
// judges the sensors, looks for better and for mirror solutions, and sets the
// scales that later measurements are held against. The hint, if not nil, is
// where the source was last seen.
func (s *Survey) Review(hint *solve.Point) {
	if !s.reviewOnce(hint) {
		return
	}
	s.Findings.ClockDrifted = true
	// Where each epoch can bear a b of its own it gets one, as the position would
	// otherwise chase the clock.
	if s.window.Sweep == 1 {
		s.model.SetClock(pseudorange.ClockPerEpoch)
		s.started = false
		s.reviewOnce(hint)
	}
}

// reviewOnce reviews under the present model, and reports whether a clock that
// it takes as constant drifts.
func (s *Survey) reviewOnce(hint *solve.Point) (clockDrifts bool) {
	work := solve.Borrow()
	defer work.Release()
	p := s.window.Problem(solve.Latest(s.window.Samples, s.n), work)
	s.reviewed = s.n
	shortage, enough := solve.FindShortage(s.model, p.Data)
	s.Findings.Shortage = shortage
	if !enough {
		return false
	}
	s.window.Resize(&p)

	at, restart := s.Position(), !s.started || s.young()
	if !s.started {
		at = s.firstPosition(hint, work)
	}
	if s.model.IsFix {
		at, restart = s.inspectFixes(&p, at, restart)
	} else {
		at, restart = s.inspect(&p, at, restart)
	}
	if restart {
		at, _ = p.Descend(at, s.scale)
		s.deal(&p, at)
	} else {
		p.Take(solve.Latest(p.Data, solve.SearchSamples))
		p.Evaluate(&at, s.scale)
		s.runs.precondition(&s.sums.total, &p, &at)
	}
	s.reviewScale(&at, work)
	s.reviewed = s.n
	s.rejectedThen = s.sums.rejected
	return !s.model.IsFix && s.measureNoise(&p)
}

// firstPosition solves the survey's latest samples.
func (s *Survey) firstPosition(hint *solve.Point, work *solve.Workspace) solve.Point {
	if s.model.IsFix {
		return *hint
	}
	p := s.window.Problem(solve.Latest(s.window.Samples, min(s.n, solve.SearchSamples)), work)
	return p.Search(hint).Point
}

// inspect examines the geometry and the sensors, and sets the scale. It returns
// where the runs should be, and whether they are to restart there: they do if
// that was the plan, or if the best solution is elsewhere.
func (s *Survey) inspect(p *solve.Problem, at solve.Point, restart bool) (solve.Point, bool) {
	summary := summarise(p, &s.window.Roster, &at)
	nearest := summary.Refine(at)
	best := nearest
	if restart || summary.Summary {
		best = summary.Search(&nearest.Point)
	}
	s.geometry.Examine(&summary.Problem, &best, s.options.Side)
	corrected := s.correctShared(&summary.Problem, &best, restart)
	s.Findings.Misfit = solve.FindMisfit(&summary.Problem, &best)
	restart = s.correctLoss(&summary.Problem, &best) || corrected || restart
	s.Findings.Disputed = s.geometry.Disputed
	p.Model = *s.model
	if apart := best.Origin.Sub(nearest.Origin).Norm(); apart*float64(p.Data[0].Precision) > bias.Rejected*s.scale {
		gain := summary.Evaluate(&nearest.Point, best.Scale) - summary.Evaluate(&best.Point, best.Scale)
		restart = restart || s.geometry.Overruled || gain > solve.Decisive
	}
	if restart {
		at = best.Point
	}
	if summary.Summary {
		s.Noise.Autocorrelation = summary.autocorrelation
		s.misfit = best.Scale * p.LeastScale
		s.scale = max(summary.judge(&s.window.Roster, &best, &at), p.LeastScale)
		at.B *= s.model.Free[linalg.B] // a summary has a b of its own
	} else {
		s.scale = p.ScaleAt(&at)
		s.misfit = s.scale
	}
	if s.model.Loss.Blocked() { // the sound ranges are a minority, and none of the others is to blame
		s.scale = math.Hypot(summary.noise, p.LeastScale)
		s.window.ClearFaults()
	}
	return at, restart
}

// correctLoss gives the model the loss that suits a summary, and solves it anew if
// many paths are blocked. It reports whether that has begun or ended.
func (s *Survey) correctLoss(summary *solve.Problem, best *solve.Solution) bool {
	was := s.model.Loss.Blocked()
	s.model.Loss = bias.Loss{}
	if ample := summary.Sensors > s.model.Unknowns()+solve.FewSpare; ample && !s.Findings.Misread() && (was || best.Scale > solve.Unbeatable*summary.LeastScale) {
		// A quarter of the sensors are more than a few faulty ones. In a tie they are
		// taken for blocked, which gives the wider interval.
		if b := solve.FindBlockage(summary, best.Point, best.Scale, bias.AnchorDof); b.Gain > -solve.Tie && b.Long > 1.0/4 {
			s.model.Loss, *best = bias.MostBlocked, solve.Solution{Point: b.At, Scale: summary.LeastScale}
		}
	}
	summary.Model.Loss = s.model.Loss
	if s.model.Loss.Blocked() || was {
		s.geometry.Examine(summary, best, s.options.Side)
	}
	return s.model.Loss.Blocked() != was
}

// correctShared gives the model the offset and scale that a summary's ranges share,
// and solves the summary anew under them. It reports whether they have changed,
// which the runs must start over for: older ones only do if it is by much.
func (s *Survey) correctShared(summary *solve.Problem, best *solve.Solution, young bool) bool {
	if !summary.Summary || !summary.Model.MayHaveOffset() {
		return false
	}
	offset, scale, at := s.geometry.SharedError()
	distance := at.Origin.Sub(summary.Data[0].Position).Norm()
	if change := math.Abs(offset-s.model.Offset) + math.Abs(scale-s.model.Scale)*distance; change == 0 || !young && change < s.model.Errors.SensorBias {
		return false
	}
	s.model.Offset, s.model.Scale, s.model.Loss = offset, scale, bias.Loss{}
	summary.Model.Offset, summary.Model.Scale, summary.Model.Loss = offset, scale, bias.Loss{}
	*best = summary.Refine(at)
	s.geometry.Examine(summary, best, s.options.Side)
	return true
}

// inspectFixes is inspect for a receiver's fixes, whose σ is believed. Where the
// source cannot move and most fixes have been rejected, those are right and the
// first was wrong.
func (s *Survey) inspectFixes(p *solve.Problem, at solve.Point, restart bool) (solve.Point, bool) {
	s.scale = 1
	s.Noise.Set(1, 0, bias.MeasuredDof)
	if s.model.DeclaresCommon() { // its error lasts
		s.Noise.Set(0, 1, bias.MeasuredDof)
	}
	recent := *p
	recent.Take(solve.Latest(p.Data, solve.SearchSamples))
	s.Findings.Height, s.Findings.HeightRefuted = solve.RefuteHeight(&recent, &solve.Solution{Point: at, Scale: 1})
	if !s.options.Static || s.sums.rejected*len(s.rows) < s.n/2 {
		return at, restart
	}
	latest, loss := p.Descend(s.model.Place(s.model.Near, 0), s.scale)
	if loss < p.Evaluate(&at, s.scale)-solve.Decisive {
		return latest, true
	}
	return at, restart
}

// deal starts every run at a point and feeds each its share of a problem, whose
// rows are at that point.
func (s *Survey) deal(p *solve.Problem, at solve.Point) {
	s.started = true
	s.origin = at
	s.n = len(p.Data)
	clear(s.sums.tallies)
	s.sums = sums{tallies: s.sums.tallies, clock: s.sums.clock}
	s.runs.reset(solve.CountEpochs(p.Data))
	all := solve.Sum(p.Work.Rows)
	s.runs.precondition(&all, p, &at)
	for from, to := range solve.Epochs(p.Data) {
		s.feed(p.Data[from:to], &linalg.Vec{})
	}
}

// precondition sets M to the information in a row of weight 1.
//
// Gauss-Newton leaves out the curvature Σw·r/ρ of the ranges, which acts across
// the lines of sight. Where the source is in the plane of the sensors that is
// all the curvature there is, and steps out of the plane would be huge without
// it. The problem's rows, taken at a point, supply it.
func (rs *runs) precondition(all *solve.Normal, p *solve.Problem, at *solve.Point) {
	var curvature, variance float64
	weight := linalg.Tiny
	var across linalg.Mat
	for i := range p.Work.Rows {
		r := &p.Work.Rows[i]
		c := r.W * r.R / (r.Distance + math.Abs(r.R) + solve.Resolution)
		curvature += c
		variance += c * c
		weight += r.W
		sight := linalg.Spatial(at.Local(p.Data[i].Position))
		across.AddOuter(-r.W/stats.Square(r.Distance+solve.Resolution), &sight)
	}
	across.AddRidge(weight)
	var m linalg.Mat
	m.Add(1/(all.W+linalg.Tiny), &all.Info)
	m.Add(math.Sqrt(curvature*curvature+variance)/(2*weight*weight), &across)
	rs.inverse = m.Inverse(&p.Model.Free)
	rs.usualWeight = weight / float64(solve.CountEpochs(p.Data))
}
