package bias

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
)

// Regression is that of ranges' errors y on u = (1, distance), with the position
// eliminated. At one place an offset and a scale hide in the position; as the
// source or the sensors move, they show.
type Regression struct {
	sums  linalg.Mat // Σw·vvᵀ for v = (1, distance, y), less what the position explains
	spare float64    // degrees of freedom in them
}

// Place gathers the rows of one position for a [Regression].
type Place struct {
	info, sums linalg.Mat
	coupling   [3]linalg.Vec // C = Σw·h·vᵀ
}

// Add adds a range with its gradient, and its error at the position.
func (p *Place) Add(h *linalg.Vec, distance, y, w float64) {
	v := linalg.Vec{1, distance, y}
	p.info.AddOuter(w, h)
	p.sums.AddOuter(w, &v)
	for j := range p.coupling {
		p.coupling[j].Add(w*v[j], h)
	}
}

// Response returns how far the position moves for an offset of 1 m, and for a
// scale of 1: the columns of A⁻¹C.
func (p *Place) Response(free *linalg.Vec) [2]linalg.Vec {
	inverse := p.info.Inverse(free)
	return [2]linalg.Vec{inverse.Times(&p.coupling[0]), inverse.Times(&p.coupling[1])}
}

// Regression eliminates the position: Σw·vvᵀ − CᵀA⁻¹C.
func (p *Place) Regression(free *linalg.Vec, spare float64) Regression {
	r, inverse := Regression{p.sums, spare}, p.info.Inverse(free)
	for j := range p.coupling {
		explained := inverse.Times(&p.coupling[j])
		for k := range p.coupling {
			r.sums[j][k] -= explained.Dot(&p.coupling[k])
		}
	}
	return r
}

// Posterior is the offset and the scale, in that order, under one hypothesis.
type Posterior struct {
	Mean       linalg.Vec
	Covariance linalg.Mat
	Residual   float64 // the variance that they leave
	logWeight  float64
}

// Fit returns the posterior if the errors marked in present are. The sensors' own
// errors have the variance σ², and count as so many independent ones. With the
// regression's N and n over σ², and priors of mean μ and covariance Λ⁻¹,
//
//	Σ = (N + Λ)⁻¹,   mean = Σ·(n + Λμ),   weight ∝ √(|Σ|·|Λ|) · exp(½·meanᵀΣ⁻¹mean − ½·μᵀΛμ)
func (r *Regression) Fit(priors [2]Prior, present *linalg.Vec, variance, independent float64) (p Posterior) {
	share := independent / max(r.spare, linalg.Tiny) / variance
	var info linalg.Mat
	var gradient linalg.Vec
	for j, prior := range priors {
		if present[j] == 0 {
			p.logWeight += math.Log(1 - prior.Probability)
			continue
		}
		info[j][j] = 1 / stats.Square(prior.Sigma)
		gradient[j] = prior.Mean * info[j][j]
		p.logWeight += math.Log(prior.Probability/prior.Sigma) - prior.Mean*gradient[j]/2
	}
	info.Add(share, &r.sums)
	gradient.Add(share, &r.sums[2])
	p.Covariance = info.Inverse(present)
	p.Mean = p.Covariance.Times(&gradient)
	p.logWeight += (p.Mean.Dot(&gradient) - math.Log(info.Determinant(present))) / 2
	p.Residual = max(r.sums.Form(&linalg.Vec{p.Mean[0], p.Mean[1], -1}), 0) / max(r.spare, 1)
	return p
}

// Shared is what is known of an offset and a scale that all of one source's ranges
// share. It lasts through rests and movements: each starts from what the
// one before has found.
type Shared struct {
	// Covariance is the mean square of the true offset and scale about those taken off.
	Covariance linalg.Mat

	before, found Finding // by the rest or movement before this one, and by this one
	track         Regression
	explains      bool    // an offset and a scale would take most of the track's residuals away
	residual      float64 // the variance that they would leave
}

// Finding is an offset in metres and a scale, with the probability that there is either.
type Finding struct{ Offset, Scale, Probability float64 }

// ScaleStep is how well one place can show a scale.
const ScaleStep = 0.01

// Priors returns what to expect of the offset, in metres, and of the scale.
func (s *Shared) Priors(unit float64) [2]Prior {
	priors := [2]Prior{Offset.In(unit), Scale}
	// The sensors' own errors were the same then, so what was found is never certain.
	probability := min(s.before.Probability, 1-GrossOffset.Probability)
	if math.Abs(s.before.Offset) > unit {
		priors[0] = Prior{probability, s.before.Offset, unit}
	}
	if math.Abs(s.before.Scale) > ScaleStep {
		priors[1] = Prior{probability, s.before.Scale, ScaleStep}
	}
	return priors
}

// HandOver ends a rest or a movement.
func (s *Shared) HandOver() { s.before = s.found }

// Tracked reports whether a movement has had its say.
func (s *Shared) Tracked() bool { return s.track.spare > 0 }

// Adopts reports whether to take a finding off the ranges, and notes it if so.
// Where one is taken off already, it needs less support.
func (s *Shared) Adopts(f Finding, adopted bool) bool {
	const toAdopt, toKeep = 0.7, 0.25 // probabilities
	s.found = Finding{}
	if f.Probability > toAdopt || adopted && f.Probability > toKeep {
		s.found = f
	}
	return s.found.Probability > 0
}

// Add pools the regression of one place on a track. They are averaged, since the
// sensors' own errors are in all of them. One that fits far worse than usual counts for less.
func (s *Shared) Add(r Regression, unit float64) {
	const keep = 1 - 1.0/120 // of the earlier places: two minutes' worth
	left := r.Fit([2]Prior{Offset.In(unit), Scale}, &linalg.Vec{1, 1}, unit*unit, r.spare).Residual
	share := min(stats.Square(Rejected/Full)*max(s.residual, unit*unit)/(left+linalg.Tiny), 1)
	s.track.sums.Add(keep-1, &s.track.sums)
	s.track.sums.Add(share, &r.sums)
	s.track.spare = keep*s.track.spare + share*r.spare
}

// Explains reports whether an offset and a scale would account for a track's long ranges.
func (s *Shared) Explains() bool { return s.explains }

// Evidence is what a track has shown besides its regression.
type Evidence struct {
	Unit        float64 // of the priors
	Independent float64 // how many of the sensors' own errors it has seen
	Noise       float64 // the variance of the white part of each
	Clocked     bool    // a clock absorbs any offset
	Adopted     bool    // an offset or a scale is being taken off
}

// Decide weighs four hypotheses by their marginal likelihoods: neither error, an
// offset, a scale, or both. It returns their mean if either is likely and they leave
// sound residuals. NLOS ranges are long too, and the more so the further they go,
// but leave large residuals.
func (s *Shared) Decide(t Evidence) (offset, scale float64) {
	priors := s.Priors(t.Unit)
	if t.Clocked {
		priors[0].Probability = 0
	}
	s.residual = s.track.Fit(priors, &linalg.Vec{math.Ceil(priors[0].Probability), 1}, t.Unit*t.Unit, s.track.spare).Residual
	left := max(s.residual-t.Noise, 0)
	variance := Pool(stats.Square(TypicalShare*t.Unit), AnchorDof, left, t.Independent)
	variance += t.Noise * min(t.Independent/max(s.track.spare, 1), 1)

	var all [4]Posterior
	var probability [len(all)]float64
	for h, present := range [...]linalg.Vec{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		all[h] = s.track.Fit(priors, &present, variance, t.Independent)
		probability[h] = all[h].logWeight
	}
	stats.Normalise(probability[:])
	var mean linalg.Vec
	for h := range all {
		mean.Add(probability[h], &all[h].Mean)
	}
	s.explains = left < stats.Square(Full*t.Unit) && Full*Full*s.residual < all[0].Residual
	sound := s.explains || left < stats.Square(TypicalShare*t.Unit)
	if !sound || !s.Adopts(Finding{mean[0], mean[1], 1 - probability[0]}, t.Adopted) {
		mean = linalg.Vec{}
	}
	s.Covariance = linalg.Mat{}
	for h := range all {
		all[h].Mean.Add(-1, &mean)
		s.Covariance.Add(probability[h], &all[h].Covariance)
		s.Covariance.AddOuter(probability[h], &all[h].Mean)
	}
	return mean[0], mean[1]
}
