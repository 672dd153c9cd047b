package phase

import (
	"maps"
	"math"
	"slices"

	"fix99/estimator/internal/integer"
	"fix99/estimator/internal/linalg"
)

// Tuning of the validation.
const (
	// caution multiplies the ambiguities' variance, and cautionDof is how many degrees
	// of freedom that is known to. Multipath and the ionosphere have heavy tails.
	caution, cautionDof = 2.0, 5.0
	// The success rates, by the stated errors, from which the nearest integers say
	// anything, and from which they may be trusted.
	leastSuccess, safeSuccess = 0.02, 0.5
	// maxCandidates is the most that an interval spans.
	maxCandidates = 48
)

// validation weighs the candidates for n differences. Their variance of unit weight is
// itself uncertain, so candidate i, at the distance dᵢ, has Student's probability
//
//	pᵢ ∝ (ν·caution·σ₀² + dᵢ)^(−(ν + n)/2)
//
// where σ₀² is the filter's. Like the ratio test, that asks more of noisier data.
type validation struct {
	joint       *joint
	differences differences
	lattice     *integer.Lattice
	nearest     []integer.Candidate // the first two
	scale       float64             // σ₀²
	risk        float64             // allowed, of leaving out the right one
	strong      bool                // the success rate is safe
}

// validate returns nil if the differences are too loose to search, or with a
// misfit if not even the best candidate is near enough.
func (j *joint) validate(ds differences, risk, scale float64) (v *validation, misfit bool) {
	lattice := integer.Decorrelate(j.float(ds))
	if lattice == nil || lattice.SuccessRate(scale) < leastSuccess {
		return nil, false
	}
	v = &validation{j, ds, lattice, lattice.Search(2), scale, risk, lattice.SuccessRate(scale) >= safeSuccess}
	if v.nearest == nil {
		return nil, false
	}
	if !fits(v.nearest[0].Distance/scale, len(ds)) {
		return nil, v.strong
	}
	return v, false
}

// odds returns a candidate's probability over that of the best.
func (v *validation) odds(candidate integer.Candidate) float64 {
	prior := cautionDof * caution * v.scale
	return math.Pow((prior+v.nearest[0].Distance)/(prior+candidate.Distance), (cautionDof+float64(len(v.differences)))/2)
}

// decided reports whether the best candidate alone is plausible. The second usually
// shows that it is not, which saves a long search.
func (v *validation) decided() bool {
	return v.odds(v.nearest[1]) <= 2*v.risk && len(v.plausible()) == 1
}

// plausible returns the fewest candidates that hold the right one but for the
// risk allowed, or nil if they are too many.
func (v *validation) plausible() []integer.Candidate {
	if !v.strong {
		return nil
	}
	candidates := v.nearest
	// All that are not listed are taken to weigh as much as maxCandidates of the last.
	if maxCandidates*v.odds(candidates[1]) > v.risk {
		candidates = v.lattice.Search(maxCandidates)
	}
	if candidates == nil {
		return nil
	}
	return likeliest(candidates, v.odds, v.risk)
}

// likeliest drops candidates from the end for as long as their share of the odds
// stays within the risk. It returns nil if those beyond the end exceed it.
func likeliest(candidates []integer.Candidate, odds func(integer.Candidate) float64, risk float64) []integer.Candidate {
	var total float64
	for _, c := range candidates {
		total += odds(c)
	}
	n := len(candidates)
	left := maxCandidates * odds(candidates[n-1])
	if left > risk*total {
		return nil
	}
	for n--; n > 1 && left+odds(candidates[n-1]) <= risk*total; n-- {
		left += odds(candidates[n-1])
	}
	return candidates[:n]
}

// apply adds some candidates, the best first, to a resolution of the integers that were
// held. Those on which all candidates agree are safe.
func (v *validation) apply(r *resolution, candidates []integer.Candidate) {
	best, agreed := integers{}, integers{}
	for k, d := range v.differences {
		reference, value := r.held[d.less.state], candidates[0].Values[k]
		best[d.less.state], best[d.of.state] = reference, reference+value
		if !slices.ContainsFunc(candidates, func(c integer.Candidate) bool { return c.Values[k] != value }) {
			agreed[d.less.state], agreed[d.of.state] = reference, reference+value
		}
	}
	safe := v.joint.solutionGiven(agreed)
	maps.Copy(agreed, r.held)
	if countSatellites(agreed.among(v.joint.ambiguities)) >= fewestSatellites {
		r.held, r.safe = agreed, safe
	}
	if len(candidates) > 1 {
		r.span = &span{best: best, solution: v.joint.solutionGiven(best)}
		maps.Copy(best, r.held)
		r.span.rivals = v.offsets(candidates[1:], &r.span.position)
		r.span.position.Add(-1, &r.safe.position)
	}
}

// offsets returns the positions given some candidates, from another position.
func (v *validation) offsets(candidates []integer.Candidate, from *linalg.Vec) (offsets []linalg.Vec) {
	conditioner := v.joint.conditioner(v.differences)
	for _, c := range candidates {
		mean, _ := conditioner.meanGiven(c.Values)
		offsets = append(offsets, linalg.Vec{mean[0] - from[0], mean[1] - from[1], mean[2] - from[2]})
	}
	return offsets
}

// mean returns the mean of the positions that the nearest candidates give, from another
// position. Weighted by their probabilities, it has a smaller mean square error than the
// float or any fixed solution (Teunissen's best integer equivariant estimate).
func (v *validation) mean(from *linalg.Vec) (mean linalg.Vec) {
	const (
		listed    = 16
		sharpness = 2 * caution // which takes back the caution, as no interval depends on this
	)
	candidates, total := v.lattice.Search(listed), 0.0
	for i, offset := range v.offsets(candidates, from) {
		weight := math.Pow(v.odds(candidates[i]), sharpness)
		total += weight
		mean.Scale(1 - weight/total)
		mean.Add(weight/total, &offset)
	}
	return mean
}
