package survey

import (
	"math"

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

	found := inspection{s, s.Position(), !s.started || s.young()}
	if !s.started {
		found.at = found.firstPosition(hint, work)
	}
	if s.model.IsFix {
		found.ofFixes(&p)
	} else {
		found.ofRanges(&p)
	}
	at := found.at
	if found.restart {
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
