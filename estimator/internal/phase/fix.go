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
	// fewestSatellites, beyond one for each constellation, leave a fixed position
	// a check on itself.
	fewestSatellites = 4
	// misfitSigmas is how far the best candidate's χ² may be above its mean.
	misfitSigmas = 3.0
	// maxTries bounds the sets of ambiguities that are tried.
	maxTries = 8
)

// resolution is what the integers say of the position.
type resolution struct {
	held  integers // those that are safe
	safe  solution // given them
	fixed bool     // they are enough to give the position
	hints
}

// hints is what the integers that are undecided say, relative to the safe solution.
type hints struct {
	span *span      // or nil, if the candidates are too many
	lean linalg.Vec // to the mean of the candidates
}

// span is all candidates that cannot be ruled out.
type span struct {
	best     integers
	solution              // given them
	rivals   []linalg.Vec // the positions of the others, as offsets from that of the best
}

// resolve finds the integers, given those that are held from earlier epochs and the
// variance of unit weight. It searches for others only if search is set.
func (j *joint) resolve(held integers, level, scale float64, search bool) resolution {
	held, given := j.confirm(held, scale)
	kept := held.among(j.ambiguities)
	if countSatellites(kept) < fewestSatellites && len(held) > 0 && search { // they have no check on one another
		if r := j.resolve(nil, level, scale, search); r.fixed {
			return r
		}
		search = false
	}
	set := slices.DeleteFunc(given.settled(), func(a *ambiguity) bool { return slices.Contains(kept, a) })
	fewest := max(fewestSatellites, countSatellites(slices.Concat(kept, set))/2)
	r := resolution{held: held, safe: given.solution()}
	if search && len(set) > 0 {
		given.search(&r, kept, set, fewest, riskShare*(1-level), scale)
	}
	count := countSatellites(r.held.among(j.ambiguities))
	if count < fewest && count >= fewestSatellites && len(held) > 0 && search { // the position that they give suits no others
		return j.resolve(nil, level, scale, search)
	}
	r.fixed = count >= fewest
	return r
}

// confirm returns the held integers that still agree with the float ambiguities, and the
// joint given them. One satellite may have drifted off. If more have, the fix was wrong.
func (j *joint) confirm(held integers, scale float64) (integers, *joint) {
	set := held.among(j.ambiguities)
	given, misfit := j.given(held)
	if !fits(misfit/scale, len(differencesOf(set))) {
		set = withoutWorst(set, func(rest []*ambiguity) (float64, int) { return j.misfit(held, rest) })
		if misfit, dof := j.misfit(held, set); !fits(misfit/scale, dof) || countSatellites(set) <= fewestSatellites {
			return nil, j
		}
		given = nil
	}
	confirmed := make(integers, len(set))
	for _, a := range set {
		confirmed[a.state] = held[a.state]
	}
	if given == nil {
		given, _ = j.given(confirmed)
	}
	return confirmed, given
}

// fits reports whether a χ² is not far above its mean.
func fits(misfit float64, dof int) bool {
	return misfit <= float64(dof)+misfitSigmas*math.Sqrt(2*float64(dof))
}

// search adds to a resolution what it finds of a set of ambiguities, beside those that
// are kept. While they are undecided or fit badly it leaves
// the worst satellites float and tries the rest, down to the fewest.
func (j *joint) search(r *resolution, kept, set []*ambiguity, fewest int, risk, scale float64) {
	against := func(set []*ambiguity) differences {
		set = slices.SortedStableFunc(slices.Values(set), func(a, b *ambiguity) int { return cmp.Compare(a.standing, b.standing) })
		return slices.DeleteFunc(differencesOf(slices.Concat(kept, set)), func(d doubleDifference) bool { return slices.Contains(kept, d.of) })
	}
	satellites := countSatellites(slices.Concat(kept, set))
	var undecided []*validation
	for try := 0; try < maxTries && len(against(set)) > 0 && countSatellites(slices.Concat(kept, set)) >= fewest; try++ {
		v, misfit := j.validate(against(set), risk, scale)
		switch {
		case misfit:
			risk /= float64(satellites) // each that could be left out is a chance of a false fit
			set = withoutWorst(set, func(rest []*ambiguity) (float64, int) { return j.nearest(against(rest)) })
			continue
		case v == nil:
		case v.decided():
			v.apply(r, v.nearest[:1])
			return
		default:
			undecided = append(undecided, v)
		}
		for n := 0; n <= satellites/(2*maxTries) && len(set) > 0; n++ {
			set = without(set, j.loosest(set, slices.Concat(kept, set)).satellite)
		}
	}
	for _, v := range undecided {
		if candidates := v.plausible(); candidates != nil {
			v.apply(r, candidates)
			break
		}
	}
	if len(undecided) > 0 && len(r.held) == 0 {
		r.lean = undecided[0].mean(&r.safe.position)
	}
}

// settled returns the ambiguities in use that the filter has had a chance to learn.
func (j *joint) settled() []*ambiguity {
	const loosest = 5.0 // metres: codes alone tell more
	return slices.DeleteFunc(slices.Clone(j.ambiguities), func(a *ambiguity) bool {
		return !a.used || !slices.ContainsFunc(j.ambiguities, func(b *ambiguity) bool {
			return b.clock == a.clock && b != a && j.varianceBetween(a, b) < loosest*loosest
		})
	})
}

// countSatellites returns the satellites in use that are not merely references.
func countSatellites(set []*ambiguity) int {
	counted, clocks := make([]*satellite, 0, 32), make([]clockID, 0, 16)
	set = slices.Clone(set)
	slices.SortFunc(set, func(a, b *ambiguity) int { return a.index - b.index })
	for _, a := range set {
		switch {
		case !a.used:
		case !slices.Contains(clocks, a.clock):
			clocks = append(clocks, a.clock)
		case !slices.Contains(counted, a.satellite):
			counted = append(counted, a.satellite)
		}
	}
	return len(counted)
}

func without(set []*ambiguity, s *satellite) []*ambiguity {
	return slices.DeleteFunc(slices.Clone(set), func(a *ambiguity) bool { return a.satellite == s })
}

// loosest returns the ambiguity of a set with the greatest mean variance against all
// others of its clock. That is of a satellite that is low or has just risen.
func (j *joint) loosest(set, all []*ambiguity) (loosest *ambiguity) {
	most := math.Inf(-1)
	for _, a := range set {
		sum, others := 0.0, 0.0
		for _, b := range all {
			if b.clock == a.clock && b != a {
				sum += j.varianceBetween(a, b)
				others++
			}
		}
		if mean := sum / max(others, 1); mean > most || loosest == nil {
			loosest, most = a, mean
		}
	}
	return loosest
}

// withoutWorst leaves out the satellite without which the rest have the least misfit for
// each degree of freedom. Residuals would not show it: a weak position bends to suit it.
func withoutWorst(set []*ambiguity, misfitOf func([]*ambiguity) (misfit float64, dof int)) (best []*ambiguity) {
	least := math.Inf(1)
	for i, a := range set {
		if i > 0 && a.satellite == set[i-1].satellite {
			continue
		}
		rest := without(set, a.satellite)
		if misfit, dof := misfitOf(rest); dof > 0 && misfit/float64(dof) < least {
			best, least = rest, misfit/float64(dof)
		}
	}
	return best
}

// nearest returns the misfit of the integers that are nearest to some differences.
func (j *joint) nearest(ds differences) (misfit float64, dof int) {
	if lattice := integer.Decorrelate(j.float(ds)); lattice != nil {
		for _, c := range lattice.Search(1) {
			return c.Distance, len(ds)
		}
	}
	return 0, 0
}
