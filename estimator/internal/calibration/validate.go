package calibration

import (
	"math"
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// trial is how some terms predict the places, each from the others.
type trial struct {
	terms  terms
	places []heldOut
	sigma  float64 // of the residuals
}

// heldOut is a place under the model of the others.
type heldOut struct {
	*Place
	model     *model
	residuals []float64
	// The horizontal error of its position with the height held, and each axis's
	// variance over that of a range. Both are nil if too few sensors were heard.
	miss, dilution []float64
}

// Within this share of the typical range, two positions are as good as one.
const nearby = 0.03

// spots groups the places that are so close as to share their local errors.
// One of them would predict another too well, so they are left out together.
// Where there are very many, several spots make a group.
func (s *Site) spots(places []*Place) [][]*Place {
	const most = 16
	var centres []*Place
	groups, limit := make([][]*Place, most), nearby*s.typicalRange(places...)
	for _, p := range places {
		i := slices.IndexFunc(centres, func(c *Place) bool { return c.Position.vec().Sub(p.Position.vec()).Norm() <= limit })
		if i < 0 {
			i, centres = len(centres), append(centres, p)
		}
		groups[i%most] = append(groups[i%most], p)
	}
	return groups[:min(len(centres), most)]
}

func without(places []*Place, some ...*Place) []*Place {
	return slices.DeleteFunc(slices.Clone(places), func(p *Place) bool { return slices.Contains(some, p) })
}

// crossValidate leaves out each spot in turn.
func (j *job) crossValidate(places []*Place, t terms) *trial {
	tr, spots := &trial{terms: t}, j.spots(places)
	var all []float64
	for _, spot := range spots {
		m := j.train(without(places, spot...), t, len(spots))
		for _, p := range spot {
			tr.places = append(tr.places, heldOut{Place: p, model: m, residuals: m.residuals(p)})
		}
		all = append(all, m.residuals(spot...)...)
	}
	tr.sigma = batch.Spread(all)
	if n := float64(len(places[0].Readings)); places[0].Clocked && n > 1 {
		tr.sigma *= math.Sqrt(n / (n - 1)) // the clock has taken a degree of freedom
	}
	for i := range tr.places {
		h := &tr.places[i]
		if free := freeUnknowns(j.Frame, false, h.Clocked); float64(len(h.Readings)) >= free.Dot(&free) {
			f, node := h.model.locate(h.Place, h.Position.vec(), free, tr.sigma)
			c, variance := f.Covariance(node, node), stats.Square(f.Noise.Sigma)+h.Readings[0].variance()
			h.miss, h.dilution = f.Nodes[node].At[:2], []float64{c[0][0] / variance, c[1][1] / variance}
		}
	}
	return tr
}

// distance returns the length of the miss as a file holds it, or nil.
func (h *heldOut) distance() *float64 {
	if h.miss == nil {
		return nil
	}
	return new(rounded(math.Hypot(h.miss[0], h.miss[1])))
}

// score is the less the better. Positions are what counts, but a few places have
// many more ranges than positions, so it is s^⅔ · σ(positions)^⅓. The size s of the
// residuals r counts outliers too, or a sensor that is far off would cost nothing:
//
//	ln s = mean ln √(σ² + r²)
func (tr *trial) score() float64 {
	var misses []float64
	var logSize, n float64
	for _, h := range tr.places {
		misses = append(misses, h.miss...)
		for _, r := range h.residuals {
			logSize += math.Log(math.Hypot(tr.sigma, r))
			n++
		}
	}
	return math.Cbrt(math.Exp(2*logSize/n) * batch.Spread(misses))
}

// candidates is the sets of terms that are tried, the simpler first.
var candidates = []terms{
	{offset: true}, {offset: true, scale: true},
	{offset: true, offsets: true}, {offset: true, scale: true, offsets: true},
	{offset: true, offsets: true, shifts: true}, allTerms,
}

// choose returns the trial of the terms that earn their place. Each set must beat
// the best simpler one clearly.
func (j *job) choose(places []*Place, best *trial) *trial {
	const clearly = 0.96
	for _, t := range candidates {
		if tr := j.crossValidate(places, t); tr.score() < clearly*best.score() {
			best = tr
		}
	}
	return best
}

// hidden returns the variance of a position axis that no residual shows, where
// ranges have some variance and no position has been checked.
func hidden(variance float64) float64 { return bias.Directional(variance, 0, false) }

// remains returns the errors at the places that were left out.
func (tr *trial) remains() Remains {
	r := Remains{SensorBias: tr.sigma, Floor: tr.floor()}
	var common, ranged float64
	for _, h := range tr.places {
		var sum float64
		for _, residual := range h.residuals {
			r.Largest = max(r.Largest, math.Abs(residual))
			sum += min(max(residual, -bias.Full*tr.sigma), bias.Full*tr.sigma)
		}
		if n := float64(len(h.residuals)); !h.Clocked {
			common += stats.Square(sum/n) - stats.Square(tr.sigma)/n
			ranged++
		}
	}
	r.Common = math.Sqrt(max(common, 0) / max(ranged, 1))
	return r
}

// floor returns the σ of the position errors e beyond what independent errors of
// the ranges explain, which is v = σ²·dilution. A run meets larger residuals half
// way, so σ does too. The errors are pooled with the prior f₀ of [hidden]:
//
//	f² = (ν₀·f₀² + Σ a·(e² − v)) / (ν₀ + Σ a),   a = ((f₀² + v̄)/(f₀² + max(v, v̄)))²
//
// so that an axis counts less where the geometry is worse than the median v̄. A
// few places may all be lucky, so f² is never below f₀²·min(ν₀/places, 1).
func (tr *trial) floor() float64 {
	const priorDof = 4
	var squares, explained []float64
	for _, h := range tr.places {
		variance := (stats.Square(tr.sigma) + stats.Square(max(batch.Spread(h.residuals), tr.sigma))) / 2
		for axis, e := range h.miss {
			squares, explained = append(squares, e*e), append(explained, variance*h.dilution[axis])
		}
	}
	prior, usual := hidden(tr.sigma*tr.sigma), median(explained)
	sum, dof := priorDof*prior, float64(priorDof)
	for i, v := range explained {
		a := stats.Square((prior + usual) / (prior + max(v, usual)))
		sum, dof = sum+a*(squares[i]-v), dof+a
	}
	return math.Sqrt(max(sum/dof, prior*min(priorDof/float64(len(tr.places)), 1)))
}

// alone returns the model of a single spot, and what it leaves. No place can be
// left out, so the sensors' disagreement is taken to remain in full, pooled with
// an anchor's usual bias, unless it is clocks that differ by more than any local
// error. The hidden share of it appears only away from the spot.
func alone(s *Site, places []*Place) (*model, Remains) {
	common, sensors := train(s, places, terms{offset: true, scale: true}), float64(len(places[0].Readings))
	var r Remains
	for _, residual := range common.residuals(places...) {
		r.Largest = max(r.Largest, math.Abs(residual))
	}
	sigma := common.local
	if places[0].Clocked {
		sigma = min(sigma, likelyLocal(places))
	}
	variance := (2*stats.Square(pseudorange.AnchorBias) + (sensors-1)*sigma*sigma) / (sensors + 1)
	r.SensorBias, r.Floor = math.Sqrt(variance-hidden(variance)), math.Sqrt(hidden(variance))
	r.Unseen = r.Floor
	if !places[0].Clocked {
		r.Common = math.Sqrt(variance / sensors)
	}
	return train(s, places, allTerms), r
}
