package phase

import (
	"cmp"
	"math"
	"slices"

	"fix99/estimator/internal/integer"
	"fix99/estimator/internal/linalg"
)

// Tuning of the choice of integers.
const (
	// riskShare of 1 − level may go to the integers' being wrong.
	riskShare = 0.1
	// caution multiplies the ambiguities' variance. Multipath and the ionosphere
	// have heavier tails than the filter supposes.
	caution = 2.0
	// fewestSatellites, beyond one for each constellation, leave a fixed position
	// a check on itself.
	fewestSatellites = 4
	// leastSuccess is the success rate, by the stated errors, below which the
	// nearest integers mean too little to be searched for.
	leastSuccess = 0.5
	// maxCandidates is the most that an interval spans.
	maxCandidates = 48
	// misfitSigmas is how far the best candidate's χ² may be above its mean.
	misfitSigmas = 3.0
	// maxTries bounds the sets of ambiguities that are tried.
	maxTries = 8
)

// resolution is what the integers say of the position.
type resolution struct {
	best integers
	// rivals are the positions of the other candidates that cannot be ruled out,
	// as offsets from that of the best. With none, the solution is fixed.
	rivals []linalg.Vec
}

// resolve looks for the integers, given the variance of unit weight. While they
// are in doubt or fit badly it leaves the worst satellites float and tries the
// rest, down to half of them. It returns nil if nothing narrows the choice.
func (j *joint) resolve(level, scale float64) *resolution {
	set, risk := j.settled(), riskShare*(1-level)
	satellites := countSatellites(set)
	fewest := max(fewestSatellites, satellites/2)
	var doubtful []*contest
	for try := 0; try < maxTries && countSatellites(set) >= fewest; try++ {
		c, misfit := newContest(differencesOf(set), risk, scale)
		switch {
		case misfit:
			risk /= float64(satellites) // each that could be left out is a chance of a false fit
			set = withoutWorst(set)
			continue
		case c == nil:
		case c.won():
			return j.resolution(c.differences, c.nearest[:1])
		default:
			doubtful = append(doubtful, c)
		}
		for range 1 + satellites/(2*maxTries) {
			set = without(set, slices.MaxFunc(set, byLooseness(set)).track)
		}
	}
	for _, c := range doubtful {
		if candidates := c.plausible(); candidates != nil {
			return j.resolution(c.differences, candidates)
		}
	}
	return nil
}

// settled returns the ambiguities that the filter has had a chance to learn.
func (j *joint) settled() (set []*ambiguity) {
	const loosest = 5.0 // metres: codes alone tell more
	for i := range j.ambiguities {
		a := &j.ambiguities[i]
		if slices.ContainsFunc(j.ambiguities, func(b ambiguity) bool {
			return b.clock == a.clock && b.state != a.state && a.varianceAgainst(&b) < loosest*loosest
		}) {
			set = append(set, a)
		}
	}
	return set
}

func (a *ambiguity) varianceAgainst(b *ambiguity) float64 { return a.with(a) - 2*a.with(b) + b.with(b) }

// countSatellites returns the satellites that are not merely references.
func countSatellites(set []*ambiguity) int {
	var counted []*track
	for i, a := range set {
		if !slices.Contains(counted, a.track) && slices.ContainsFunc(set[:i], func(b *ambiguity) bool { return b.clock == a.clock }) {
			counted = append(counted, a.track)
		}
	}
	return len(counted)
}

func without(set []*ambiguity, t *track) []*ambiguity {
	return slices.DeleteFunc(slices.Clone(set), func(a *ambiguity) bool { return a.track == t })
}

// byLooseness orders ambiguities by their mean variance against the others of
// their clock. It is greatest for satellites that are low or have just risen.
func byLooseness(set []*ambiguity) func(a, b *ambiguity) int {
	looseness := func(a *ambiguity) float64 {
		sum, others := 0.0, 0.0
		for _, b := range set {
			if b.clock == a.clock && b != a {
				sum += a.varianceAgainst(b)
				others++
			}
		}
		return sum / max(others, 1)
	}
	return func(a, b *ambiguity) int { return cmp.Compare(looseness(a), looseness(b)) }
}

// contest weighs the candidates for some differences. Candidate i, at the distance
// dᵢ, has the probability
//
//	pᵢ ∝ exp(−dᵢ / (2·caution·σ₀²))
//
// where σ₀² is the filter's variance of unit weight, or d₁/n if that is more.
type contest struct {
	differences *differences
	lattice     *integer.Lattice
	nearest     []integer.Candidate // the first two
	variance    float64             // σ₀²
	risk        float64             // allowed, of leaving out the right one
}

// newContest returns nil if the differences are too loose to search, or with a
// misfit if not even the best candidate is near enough.
func newContest(d *differences, risk, scale float64) (c *contest, misfit bool) {
	lattice := integer.Decorrelate(d.float, d.covariance)
	if lattice == nil || lattice.SuccessRate(scale) < leastSuccess {
		return nil, false
	}
	nearest := lattice.Search(2)
	if nearest == nil {
		return nil, false
	}
	n, distance := float64(len(d.list)), nearest[0].Distance
	if distance/scale > n+misfitSigmas*math.Sqrt(2*n) {
		return nil, true
	}
	return &contest{d, lattice, nearest, max(scale, distance/n), risk}, false
}

// odds returns a candidate's probability over that of the best.
func (c *contest) odds(candidate integer.Candidate) float64 {
	return math.Exp((c.nearest[0].Distance - candidate.Distance) / (2 * caution * c.variance))
}

// won reports whether the best candidate alone is plausible. The second usually
// shows that it is not, which saves a long search.
func (c *contest) won() bool { return c.odds(c.nearest[1]) <= 2*c.risk && len(c.plausible()) == 1 }

// plausible returns the fewest candidates that hold the right one but for the
// risk allowed, or nil if they are too many.
func (c *contest) plausible() []integer.Candidate {
	candidates := c.nearest
	// All that are not listed are taken to weigh as much as maxCandidates of the last.
	if maxCandidates*c.odds(candidates[1]) > c.risk {
		candidates = c.lattice.Search(maxCandidates)
	}
	if candidates == nil {
		return nil
	}
	return likeliest(candidates, c.odds, c.risk)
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

// withoutWorst leaves out the satellite without which the rest come nearest to
// integers. Residuals would not show it: a weak position bends to suit it.
func withoutWorst(set []*ambiguity) (best []*ambiguity) {
	least := math.Inf(1)
	for i, a := range set {
		if i > 0 && a.track == set[i-1].track {
			continue
		}
		rest := without(set, a.track)
		d := differencesOf(rest)
		lattice := integer.Decorrelate(d.float, d.covariance)
		if lattice == nil || len(d.list) == 0 {
			continue
		}
		for _, c := range lattice.Search(1) {
			if misfit := c.Distance / float64(len(d.list)); misfit < least {
				best, least = rest, misfit
			}
		}
	}
	return best
}

func (j *joint) resolution(d *differences, candidates []integer.Candidate) *resolution {
	r := &resolution{best: d.integers(candidates[0].Values)}
	if len(candidates) == 1 {
		return r
	}
	given := d.conditioner(j.solution)
	best := given(candidates[0].Values).position
	for _, c := range candidates[1:] {
		offset := given(c.Values).position
		offset.Add(-1, &best)
		r.rivals = append(r.rivals, offset)
	}
	return r
}
