package calibration

import (
	"math"
	"slices"

	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// trial is how some terms predict the places, each from the others.
type trial struct {
	terms     terms
	models    []*model // by place, each of the others
	places    []*Place
	residuals [][]float64 // by place
	misses    []*miss     // by place; nil where there is no position
	sigma     float64     // of the residuals
}

// folds returns the groups of places that are left out in turn: each spot, or
// several together where there are very many.
func (s *Site) folds(places []*Place) [][]*Place {
	const most = 16
	spots := s.spots(places)
	folds := make([][]*Place, min(len(spots), most))
	for i, spot := range spots {
		folds[i%most] = append(folds[i%most], spot...)
	}
	return folds
}

func without(places, fold []*Place) []*Place {
	return slices.DeleteFunc(slices.Clone(places), func(p *Place) bool { return slices.Contains(fold, p) })
}

// crossValidate leaves out each fold in turn.
func crossValidate(s *Site, places []*Place, t terms) *trial {
	tr := &trial{terms: t}
	for _, fold := range s.folds(places) {
		m := train(s, without(places, fold), t)
		for _, p := range fold {
			tr.places = append(tr.places, p)
			tr.residuals = append(tr.residuals, m.residuals(p))
			tr.models = append(tr.models, m)
		}
	}
	tr.sigma = clearSpread(slices.Concat(tr.residuals...))
	if n := float64(len(tr.residuals[0])); tr.places[0].Clocked && n > 1 {
		tr.sigma *= math.Sqrt(n / (n - 1)) // the clock has taken a degree of freedom
	}
	for i, p := range tr.places {
		tr.misses = append(tr.misses, tr.models[i].miss(p, tr.sigma))
	}
	return tr
}

// typicalMiss returns the robust size of the horizontal errors.
func (tr *trial) typicalMiss() float64 {
	var distances []float64
	for _, e := range tr.misses {
		if e != nil {
			distances = append(distances, e.distance())
		}
	}
	return spread(distances)
}

// candidates is the sets of terms that are tried, the simpler first, with the
// number of spots that each needs.
var candidates = []struct {
	terms terms
	spots int
}{
	{commonOffset, 2},
	{commonOffset | commonScale, 2},
	{commonOffset | sensorOffsets, 2},
	{commonOffset | commonScale | sensorOffsets, 2},
	{commonOffset | sensorOffsets | sensorShifts, 3},
	{allTerms, 3},
}

// choose returns the trial of the terms that earn their place. Each set must
// beat the best simpler one clearly. Positions are what counts, but a few places
// have many more ranges than positions, so the score weighs both:
//
//	score = σ(ranges)^⅔ · σ(positions)^⅓
func choose(s *Site, places []*Place, none *trial) *trial {
	const clearly = 0.96
	score := func(tr *trial) float64 { return math.Cbrt(tr.sigma * tr.sigma * tr.typicalMiss()) }
	best, spots := none, len(s.spots(places))
	for _, c := range candidates {
		if spots < c.spots {
			break
		}
		if tr := crossValidate(s, places, c.terms); score(tr) < clearly*score(best) {
			best = tr
		}
	}
	return best
}

// Before any position has been checked, the error that residuals do not show
// is taken as this share of a range's, as the UWB recordings have it. That
// counts as so many axes.
const hiddenShare, hiddenDof = 0.5, 3

// remains returns the errors at the places that were left out.
func (tr *trial) remains() Remains {
	r := Remains{SensorBias: tr.sigma, Floor: tr.floor()}
	var common component
	for i, residuals := range tr.residuals {
		var sum float64
		for _, residual := range residuals {
			r.Largest = max(r.Largest, math.Abs(residual))
			sum += min(max(residual, -stats.HampelFull*tr.sigma), stats.HampelFull*tr.sigma)
		}
		if n := float64(len(residuals)); !tr.places[i].Clocked {
			common.add(stats.Square(sum/n)-stats.Square(tr.sigma)/n, 1)
		}
	}
	r.Common = math.Sqrt(max(common.squares, 0) / max(common.dof, 1))
	return r
}

// floor returns the σ of the position errors e beyond what independent errors of
// the ranges explain, which is v = σ²·dilution. A run meets larger residuals half
// way, so σ does too. The errors are pooled with the prior f₀:
//
//	f² = (ν₀·f₀² + Σ a·(e² − v)) / (ν₀ + Σ a),   a = ((f₀² + v̄)/(f₀² + max(v, v̄)))²
//
// so that an axis counts less where the geometry is worse than the median v̄. A
// few places may all be lucky, so f² is never below f₀²·min(lucky/places, 1).
func (tr *trial) floor() float64 {
	const lucky = 4
	var squares, explained []float64
	for i, e := range tr.misses {
		if e != nil {
			variance := (stats.Square(tr.sigma) + stats.Square(max(clearSpread(tr.residuals[i]), tr.sigma))) / 2
			squares = append(squares, stats.Square(e.along[0]), stats.Square(e.along[1]))
			explained = append(explained, variance*e.dilution[0], variance*e.dilution[1])
		}
	}
	prior, usual := stats.Square(hiddenShare*tr.sigma), median(explained)
	c := component{hiddenDof * prior, hiddenDof}
	for i, v := range explained {
		a := stats.Square((prior + usual) / (prior + max(v, usual)))
		c.add(a*(squares[i]-v), a)
	}
	return math.Sqrt(max(c.squares/c.dof, prior*min(lucky/float64(len(tr.places)), 1)))
}

// alone returns the model of a single spot, and what they leave. No place can
// be left out, so a common term is kept if it explains much of the sensors'
// residuals. Their disagreement is taken to remain in full, pooled with an
// anchor's usual bias, unless it is clocks that differ by more than any local error.
func alone(s *Site, places []*Place) (*model, Remains) {
	const (
		offsetGain, scaleGain = 0.8, 0.4 // of the residuals' spread
		scaleSensors          = 5
		usualDof              = 2
		// Of the disagreement: these add up to it at a typical range from the spot.
		nearShare, unseenShare = 0.8, 0.5
	)
	spreadUnder := func(t terms, unknowns int) float64 {
		m, n := train(s, places, t), len(places[0].Readings)
		var all []float64
		for _, p := range places {
			all = append(all, m.residuals(p)...)
		}
		return clearSpread(all) * math.Sqrt(float64(n)/float64(max(n-unknowns, 1)))
	}
	kept, sigma, sensors := terms(0), spreadUnder(0, 0), len(places[0].Readings)
	if with := spreadUnder(commonOffset, 1); with < offsetGain*sigma && sensors > 2 {
		kept, sigma = commonOffset, with
	}
	if with := spreadUnder(commonOffset|commonScale, 2); with < scaleGain*sigma && sensors >= scaleSensors {
		kept, sigma = commonOffset|commonScale, with
	}
	var r Remains
	for _, residual := range train(s, places, kept).residuals(places[0]) {
		r.Largest = max(r.Largest, math.Abs(residual))
	}
	if places[0].Clocked {
		sigma = min(sigma, likelyLocal(places))
	}
	dof := float64(sensors - 1)
	sigma = math.Sqrt((usualDof*stats.Square(pseudorange.AnchorBias) + dof*sigma*sigma) / (usualDof + dof))
	r.SensorBias, r.Unseen, r.Floor = nearShare*sigma, unseenShare*sigma, hiddenShare*sigma
	if !places[0].Clocked {
		r.Common = sigma / math.Sqrt(float64(sensors))
	}
	return train(s, places, kept|sensorOffsets), r
}
