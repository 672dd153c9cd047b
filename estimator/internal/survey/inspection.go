package survey

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
)

// inspection is the part of a review that examines the geometry and the sensors, and
// sets the scale. It decides where the runs should be, and whether they are to restart
// there: they do if that was the plan, or if the best solution is elsewhere.
type inspection struct {
	*Survey
	at      solve.Point
	restart bool
}

// firstPosition solves the survey's latest samples.
func (s *inspection) firstPosition(hint *solve.Point, work *solve.Workspace) solve.Point {
	if s.model.IsFix {
		return *hint
	}
	p := s.window.Problem(solve.Latest(s.window.Samples, min(s.n, solve.SearchSamples)), work)
	return p.Search(hint).Point
}

// ofRanges inspects a problem of ranges or arrivals.
func (s *inspection) ofRanges(p *solve.Problem) {
	summary := summarise(p, &s.window.Roster, &s.at)
	nearest := summary.Refine(s.at)
	best := nearest
	if s.restart || summary.Summary {
		best = summary.Search(&nearest.Point)
	}
	s.geometry.Examine(&summary.Problem, &best, s.options.Side)
	corrected := s.correctShared(&summary.Problem, &best)
	s.Findings.Misfit = solve.FindMisfit(&summary.Problem, &best)
	s.restart = s.correctLoss(&summary.Problem, &best) || corrected || s.restart
	s.Findings.Disputed = s.geometry.Disputed
	p.Model = *s.model
	if apart := best.Origin.Sub(nearest.Origin).Norm(); apart*float64(p.Data[0].Precision) > bias.Rejected*s.scale {
		gain := summary.Evaluate(&nearest.Point, best.Scale) - summary.Evaluate(&best.Point, best.Scale)
		s.restart = s.restart || s.geometry.Overruled || gain > solve.Decisive
	}
	if s.restart {
		s.at = best.Point
	}
	if summary.Summary {
		s.Noise.Autocorrelation = summary.autocorrelation
		s.misfit = best.Scale * p.LeastScale
		s.scale = max(summary.judge(&s.window.Roster, &best, &s.at), p.LeastScale)
		s.at.B *= s.model.Free[linalg.B] // a summary has a b of its own
	} else {
		s.scale = p.ScaleAt(&s.at)
		s.misfit = s.scale
	}
	if s.model.Loss.Blocked() { // the sound ranges are a minority, and none of the others is to blame
		s.scale = math.Hypot(summary.noise, p.LeastScale)
		s.window.ClearFaults()
	}
}

// correctLoss gives the model the loss that suits a summary, and solves it anew if
// many paths are blocked. It reports whether that has begun or ended.
func (s *inspection) correctLoss(summary *solve.Problem, best *solve.Solution) bool {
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
func (s *inspection) correctShared(summary *solve.Problem, best *solve.Solution) bool {
	if !summary.Summary || !summary.Model.MayHaveOffset() {
		return false
	}
	offset, scale, at := s.geometry.SharedError()
	distance := at.Origin.Sub(summary.Data[0].Position).Norm()
	if change := math.Abs(offset-s.model.Offset) + math.Abs(scale-s.model.Scale)*distance; change == 0 || !s.restart && change < s.model.Errors.SensorBias {
		return false
	}
	s.model.Offset, s.model.Scale, s.model.Loss = offset, scale, bias.Loss{}
	summary.Model.Offset, summary.Model.Scale, summary.Model.Loss = offset, scale, bias.Loss{}
	*best = summary.Refine(at)
	s.geometry.Examine(summary, best, s.options.Side)
	return true
}

// ofFixes inspects a receiver's fixes, whose σ is believed. Where the source cannot
// move and most fixes have been rejected, those are right and the first was wrong.
func (s *inspection) ofFixes(p *solve.Problem) {
	s.scale = 1
	s.Noise.Set(1, 0, bias.MeasuredDof)
	if s.model.DeclaresCommon() { // its error lasts
		s.Noise.Set(0, 1, bias.MeasuredDof)
	}
	recent := *p
	recent.Take(solve.Latest(p.Data, solve.SearchSamples))
	s.Findings.Height, s.Findings.HeightRefuted = solve.RefuteHeight(&recent, &solve.Solution{Point: s.at, Scale: 1})
	if !s.options.Static || s.sums.rejected*len(s.rows) < s.n/2 {
		return
	}
	latest, loss := p.Descend(s.model.Place(s.model.Near, 0), s.scale)
	if loss < p.Evaluate(&s.at, s.scale)-solve.Decisive {
		s.at, s.restart = latest, true
	}
}
