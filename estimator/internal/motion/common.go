package motion

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// commonError estimates an offset and a scale that all ranges share. At one
// place they hide in the position, and as the source moves they show.
//
// Each summary gives a regression of the ranges' errors y on u = (1, distance),
// with the position eliminated. The regressions are averaged, since the sensors'
// own biases are in all of them, and count as so many errors as have been seen.
// Four hypotheses are then weighed by their marginal likelihoods: neither, an
// offset, a scale, or both.
type commonError struct {
	offset, scale float64 // as adopted
	// doubt is the mean square of the true offset and scale about those.
	doubt linalg.Mat

	sums    [3][3]float64 // Σ of products of (1, distance, y), less what the position explains
	spare   float64       // degrees of freedom in them
	typical float64       // the variance that an offset and a scale would leave
}

// prior is what to expect of an error that may be absent.
type prior struct{ probability, mean, sigma float64 }

var (
	// An uncalibrated DW1000 reads about 0.5 m long. The unit is the expected bias.
	offsetPrior = prior{0.2, 3, 3}
	// The speed of sound changes by 5% with the weather, and by 2% in the sea.
	scalePrior = prior{0.1, 0, 0.04}
)

// update adds a summary with its solution, and reports whether the offset or the
// scale has changed. Seen is how many independent errors there have been, and noise
// is the variance of the white part of a summary's.
func (c *commonError) update(p *solve.Problem, best *solve.Solution, seen, noise float64) bool {
	m := &p.Model
	if m.Located || m.Calibrated || m.Errors.SensorBias == 0 {
		return false
	}
	c.add(p, best)
	c.decide(m, seen, noise)
	return c.offset != m.Offset || c.scale != m.Scale
}

// add pools a summary's regression. With C = Σw·h·uᵀ and A = Σw·hhᵀ that is
//
//	Σw·uuᵀ − CᵀA⁻¹C
func (c *commonError) add(p *solve.Problem, best *solve.Solution) {
	const keep = 1 - 1.0/120 // of the earlier audits: two minutes' worth
	const wild = 9           // times the typical variance, beyond which a summary counts for less
	own := *p
	own.Model.Blocked = false // a one-sided loss would hide the evidence
	own.Evaluate(&best.Point, own.ScaleAt(&best.Point))
	var sums [3][3]float64
	var coupling [3]linalg.Vec
	var all solve.Normal
	centre := 0.0
	if p.Model.Clock == pseudorange.ClockPerEpoch { // the rows are centred, so the distances must be
		for i := range p.Work.Rows {
			centre += p.Work.Rows[i].Distance / float64(len(p.Data))
		}
	}
	for i := range p.Work.Rows {
		r := &p.Work.Rows[i]
		w, distance := r.W/stats.Square(r.Precision), r.Distance-centre
		u := [3]float64{1, distance, r.R + p.Model.Reading(distance) - distance}
		all.Add(&r.H, r.R, w)
		for j := range u {
			coupling[j].Add(w*u[j], &r.H)
			for k := range u {
				sums[j][k] += w * u[j] * u[k]
			}
		}
	}
	inverse := all.Info.Inverse(&p.Model.Free)
	spare := float64(max(all.N-p.Model.Unknowns(), 0))
	share := min(wild*max(c.typical, stats.Square(p.Model.Errors.SensorBias))*spare/(all.RSS+linalg.Tiny), 1)
	for j := range sums {
		explained := inverse.Times(&coupling[j])
		for k := range sums {
			c.sums[j][k] = keep*c.sums[j][k] + share*(sums[j][k]-explained.Dot(&coupling[k]))
		}
	}
	c.spare = keep*c.spare + share*spare
}

// posterior is the offset and scale under one hypothesis.
type posterior struct {
	mean                   linalg.Vec // the first two elements
	covariance             linalg.Mat
	logWeight, probability float64
	residual               float64 // the variance that it leaves
}

// decide sets the offset and scale: to their posterior means if either is likely
// and they leave sound residuals, or else to none. Ranges through walls are long
// too, and the more so the further they go, but leave large residuals.
func (c *commonError) decide(m *solve.Model, seen, noise float64) {
	const (
		toAdopt, toKeep = 0.8, 0.4 // probabilities
		// The σ that they may leave, in expected biases. It is the larger where they
		// take so many times as much variance away.
		sound, tolerable, explained = 0.8, 2, 4
	)
	unit := max(m.Errors.SensorBias, pseudorange.AnchorBias)
	priors := [2]prior{{offsetPrior.probability, offsetPrior.mean * unit, offsetPrior.sigma * unit}, scalePrior}
	if !m.MayHaveOffset() {
		priors[0].probability = 0
	}
	c.typical = c.fit(&priors, &linalg.Vec{math.Ceil(priors[0].probability), 1}, unit*unit, seen).residual
	left := max(c.typical-noise, 0)
	variance := (anchorDof*stats.Square(anchorShare*unit) + seen*left) / (anchorDof + seen)
	all := c.hypotheses(&priors, variance+noise*min(seen/max(c.spare, 1), 1), seen)

	needed := toAdopt
	if m.Offset != 0 || m.Scale != 0 {
		needed = toKeep
	}
	explains := explained*c.typical < all[0].residual && left < stats.Square(tolerable*unit)
	var mean linalg.Vec
	if 1-all[0].probability >= needed && (explains || !m.Blocked && left < stats.Square(sound*unit)) {
		for h := range all {
			mean.Add(all[h].probability, &all[h].mean)
		}
	}
	c.offset, c.scale, c.doubt = mean[0], mean[1], linalg.Mat{}
	for h := range all {
		d := all[h].mean
		d.Add(-1, &mean)
		c.doubt.Add(all[h].probability, &all[h].covariance)
		c.doubt.AddOuter(all[h].probability, &d)
	}
}

// hypotheses returns the posteriors under neither error, an offset, a scale and both.
func (c *commonError) hypotheses(priors *[2]prior, variance, seen float64) (all [4]posterior) {
	best := math.Inf(-1)
	for h, present := range [...]linalg.Vec{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		all[h] = c.fit(priors, &present, variance, seen)
		best = max(best, all[h].logWeight)
	}
	var total float64
	for h := range all {
		all[h].probability = math.Exp(all[h].logWeight - best)
		total += all[h].probability
	}
	for h := range all {
		all[h].probability /= total
	}
	return all
}

// fit returns the posterior under the hypothesis that the errors marked in present
// are, for sensors whose own errors have a variance σ². With the regression's N
// and n over σ², and priors of mean μ and covariance Λ⁻¹,
//
//	Σ = (N + Λ)⁻¹,   mean = Σ·(n + Λμ),   weight ∝ √(|Σ|·|Λ|) · exp(½·meanᵀΣ⁻¹mean − ½·μᵀΛμ)
func (c *commonError) fit(priors *[2]prior, present *linalg.Vec, variance, seen float64) (p posterior) {
	share := seen / max(c.spare, linalg.Tiny) / variance
	var regression, info linalg.Mat
	var gradient, pull linalg.Vec
	for j, prior := range priors {
		regression[j] = linalg.Vec{c.sums[j][0], c.sums[j][1]}
		gradient[j] = c.sums[j][2]
		if present[j] == 0 {
			p.logWeight += math.Log(1 - prior.probability)
			continue
		}
		info[j][j] = 1 / stats.Square(prior.sigma)
		pull[j] = prior.mean * info[j][j]
		p.logWeight += math.Log(prior.probability/prior.sigma) - prior.mean*pull[j]/2
	}
	info.Add(share, &regression)
	pull.Add(share, &gradient)
	p.covariance = info.Inverse(present)
	p.mean = p.covariance.Times(&pull)
	p.logWeight += (p.mean.Dot(&pull) - math.Log(info.Determinant(present))) / 2
	p.residual = max(c.sums[2][2]-2*p.mean.Dot(&gradient)+regression.Form(&p.mean), 0) / max(c.spare, 1)
	return p
}
