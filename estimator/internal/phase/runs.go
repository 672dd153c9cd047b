package phase

import (
	"fix99/estimator/internal/linalg"
	"fix99/estimator/parallel"
)

// solution is a position along a filter's axes, with its covariance.
type solution struct {
	position   linalg.Vec
	covariance linalg.Mat
	joint      *joint // where the ambiguities are integers
}

// runs splits a survey into K runs of consecutive epochs.
//
// A solution x with covariance P stands for the normal equations N = P⁻¹ and
// b = N·x, from which all other unknowns are eliminated. The difference between
// two solutions' equations is what the epochs between them have added. So it is
// enough to keep some solutions, evenly spaced, and to cut between them.
type runs struct {
	kept    []solution // one for every stride epochs
	latest  solution
	stride  int
	pending int // epochs since the last that was kept
}

// add takes the solution after one more epoch.
func (r *runs) add(s solution, k int) {
	const keptPerRun = 16 // at most, and half as many at least
	r.latest = s
	r.pending++
	if r.pending < r.stride {
		return
	}
	r.kept, r.pending = append(r.kept, s), 0
	if len(r.kept) == keptPerRun*k {
		for i := range len(r.kept) / 2 {
			r.kept[i] = r.kept[2*i+1]
		}
		r.kept, r.stride = r.kept[:len(r.kept)/2], 2*max(r.stride, 1)
	}
}

// spread returns the K runs' estimates of each axis, as offsets from the latest
// solution. For the axis a, with c = P·a, run k has the share and the estimate
//
//	wₖ = cᵀNₖc / aᵀPa,   xₖ = cᵀ(bₖ − Nₖ·x) / wₖ
//
// The shares add up to 1, and the weighted mean of the runs is the solution.
func (r *runs) spread(k int) (spreads [3]parallel.Spread, offsets []linalg.Vec) {
	k = min(k, len(r.kept))
	offsets = make([]linalg.Vec, k)
	var before [3]contribution
	for run := range k {
		for a, after := range r.contributions(r.end(run, k)) {
			if share := after.share - before[a].share; share > 0 {
				offsets[run][a] = (after.gradient - before[a].gradient) / share
				spreads[a].Add(offsets[run][a:a+1], share)
			}
			before[a] = after
		}
	}
	return spreads, offsets
}

// end returns the solution with which a run of k ends.
func (r *runs) end(run, k int) *solution {
	if run == k-1 {
		return &r.latest
	}
	return &r.kept[(run+1)*len(r.kept)/k-1]
}

// given returns the K runs as they would have been, had the integers been known
// from the start.
func (r *runs) given(known integers, k int) *runs {
	k = min(k, len(r.kept))
	fixed := &runs{latest: r.latest.joint.solutionGiven(known)}
	for run := range k - 1 {
		end := *r.end(run, k)
		if end.joint != nil {
			end = end.joint.solutionGiven(known)
		}
		fixed.kept = append(fixed.kept, end)
	}
	fixed.kept = append(fixed.kept, fixed.latest)
	return fixed
}

// contribution is w and w·x of the epochs up to some solution.
type contribution struct{ share, gradient float64 }

func (r *runs) contributions(upTo *solution) (axes [3]contribution) {
	info := upTo.covariance.Inverse(&spatial)
	offset := upTo.position
	offset.Add(-1, &r.latest.position)
	gradient := info.Times(&offset)
	for a := range axes {
		c := &r.latest.covariance[a]
		axes[a] = contribution{info.Form(c) / c[a], c.Dot(&gradient)}
	}
	return axes
}
