package network

import (
	"context"
	"math"
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// Result is a network as it was found.
type Result struct {
	Anchors       []Found
	Offset, Scale float64
	Sigma         float64 // of a clear range
	Conventional  bool    // too few anchors are known to fix the frame
}

// Found is one anchor.
type Found struct {
	*interval.Estimate
	Weak bool // its interval is far wider than its ranges' errors
	// Partner is the anchor to which a clear range would best settle a mirror image or
	// a weak position, or −1 if none would.
	Partner int
	// Disputed says that it is known, and that its ranges put it elsewhere.
	Disputed bool
}

// Solve finds the anchors. It tells progress the share that is done.
func Solve(ctx context.Context, p Problem, progress func(float64)) (*Result, error) {
	site, err := newSite(p)
	if err != nil {
		return nil, err
	}
	s := &search{site: site, stopped: ctx.Err}
	f, minima := s.minima(progress)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	f.Noise.Sigma = s.sigma
	rivals := s.rivals(f, minima)
	best, common := minima[0], f.Nodes[batch.Common].At
	r := &Result{Offset: common[batch.Offset], Scale: common[batch.Scale], Sigma: s.sigma, Conventional: s.onAxis >= 0}
	tau, disputed := s.autocorrelationTime(f), s.disputed(f)
	dof := s.covariances(f, tau)
	own := make([][linalg.B]interval.Interval, len(s.Anchors))
	for k := range s.Anchors {
		found := s.describe(f, k, tau, dof)
		found.Disputed, own[k] = disputed[k], found.Axes
		r.Anchors = append(r.Anchors, found)
	}
	for _, rival := range append(rivals, s.otherHand(best, r)...) {
		s.span(r, own, best.at, rival.at)
	}
	return r, nil
}

// rivals returns the minima whose odds against the first are within the level's, and
// leaves the fit at the first. They are weighed by the share of outliers that the first
// has, pooled with the usual one. A path's error changes slowly along a walk, so
// all of an anchor's ranges to places count as only a few.
func (s *search) rivals(f *batch.Fit, minima []minimum) (rivals []minimum) {
	const usualOdds, usualRanges, independent, margin = 0.1, 10, 2, 1.2
	fitted, outliers := f.Noise.Loss, 0.0
	f.Loss()
	for i := range f.Ranges {
		outliers += 1 - f.Ranges[i].Weight*f.Noise.Of(&f.Ranges[i])
	}
	f.Noise.Loss.Long = (outliers + usualOdds*usualRanges) / (float64(len(f.Ranges)) - outliers + usualRanges)
	weigh := func(m minimum) float64 {
		load(f, m.at)
		loss := f.Loss()
		for i := range f.Ranges { // as in [bias.Loss.Outlier]
			loss += 2 * math.Log(max(math.Abs(f.Ranges[i].Residual)/s.sigma/bias.Rejected, 1))
		}
		return loss
	}
	repeats := max(float64(len(f.Ranges)-len(s.pairs))/float64(len(s.Anchors))/independent, 1)
	limit := weigh(minima[0]) - 2*math.Log(1-s.Level)*repeats*margin
	for _, m := range minima[1:] {
		if weigh(m) < limit {
			rivals = append(rivals, m)
		}
	}
	load(f, minima[0].at)
	f.Noise.Loss = fitted
	return rivals
}

// otherHand returns the mirror image of a network whose third anchor, which defines
// the sign of y, may be on either side of the x axis.
func (s *search) otherHand(best minimum, r *Result) []minimum {
	if s.upper < 0 || best.at[s.first+s.upper][1]-s.Anchors[s.known[0]].At.Y > r.Anchors[s.upper].Axes[1].HalfWidth {
		return nil
	}
	at := slices.Clone(best.at)
	at.mirror()
	s.align(at)
	return []minimum{{at, best.loss}}
}

// autocorrelationTime returns τ = (1 + ρ)/(1 − ρ), the number of successive places
// whose errors at one anchor are worth one independent error.
func (s *search) autocorrelationTime(f *batch.Fit) float64 {
	f.Loss()
	var products, squares float64
	last, limit := make([]float64, len(f.Nodes)), bias.Full*f.Noise.Sigma
	for _, r := range f.Ranges {
		if r.Place < s.first {
			e := min(max(r.Residual, -limit), limit)
			products, squares, last[r.Sensor] = products+e*last[r.Sensor], squares+e*e, e
		}
	}
	rho := max(products/(squares+linalg.Tiny), 0)
	return (1 + rho) / (1 - rho + linalg.Tiny)
}

// disputed marks the known anchors most of whose ranges are outliers.
func (s *search) disputed(f *batch.Fit) []bool {
	marks := make([]bool, len(s.Anchors))
	for k, ranges := range rangesOf(f)[s.first:] {
		outliers, offset := 0, f.Nodes[s.first+k].At[linalg.B]
		for _, i := range ranges {
			if math.Abs(f.Ranges[i].Residual+offset) > bias.Rejected/2*max(f.Noise.Sigma, s.Expected) {
				outliers++
			}
		}
		marks[k] = s.onAxis < 0 && s.Anchors[k].Placed && 2*outliers > len(ranges)
	}
	return marks
}

// hidden returns the variance along each axis of an anchor that no residual shows. Each
// anchor has its own, and gets as much again from the known ones, so it is halved.
func (s *search) hidden(f *batch.Fit) float64 {
	return bias.Directional((stats.Square(f.Noise.Sigma)+stats.Square(bias.TypicalShare*s.Expected))/2, stats.Square(s.Expected), false) / 2
}

// unbounded is the σ, in reaches, of a prior that holds what the data do not.
const unbounded = 100

// covariances inverts the fit, and returns the noise's degrees of freedom. The known
// anchors are as uncertain as stated, and have a hidden bias like any other. The
// covariances are to be multiplied by τ, so the priors' variances are divided by it.
func (s *search) covariances(f *batch.Fit, tau float64) (dof int) {
	spare, anywhere := float64(len(f.Ranges)), &batch.Component{Sigma: unbounded * s.reach}
	for node := 1; node < len(f.Nodes); node++ {
		for axis, free := range f.Nodes[node].Free[:linalg.B] {
			if spare -= free; free != 0 {
				f.Release(node, anywhere, axis)
			}
		}
	}
	for _, k := range s.known {
		if s.onAxis < 0 {
			f.Release(s.first+k, &batch.Component{Sigma: math.Sqrt(stats.Square(s.Anchors[k].Sigma) + s.hidden(f))}, 0, 1)
		}
	}
	scaled := map[*batch.Component]bool{}
	for _, c := range f.Constraints {
		if !scaled[c.Error] {
			c.Error.Sigma, scaled[c.Error] = c.Error.Sigma/math.Sqrt(tau), true
		}
	}
	f.Rebuild()
	f.Invert()
	const priorDof = 6 // of the expected bias, for this purpose: it is a cautious one
	return priorDof + int(max(spare, 0)/tau)
}

// describe returns an anchor with the interval of its own minimum:
//
//	t² · τ·C + z² · hidden
func (s *search) describe(f *batch.Fit, k int, tau float64, dof int) Found {
	const weak = 10 // the half-width, in σ of a range
	node, a := s.first+k, &s.Anchors[k]
	c, free := f.Covariance(node, node), linalg.Vec{one(!a.Placed), one(!a.Placed && k != s.onAxis), one(!a.Levelled)}
	var u interval.Uncertainty
	for i := range linalg.B {
		for j := range linalg.B {
			u.Bias[i][j] = stats.Square(stats.Student(s.Level, dof)) * tau * c[i][j] * free[i] * free[j]
		}
		u.Bias[i][i] += stats.Square(stats.Normal(s.Level)) * s.hidden(f) * free[i]
	}
	found := Found{Estimate: u.About(f.Position(node), 0), Partner: -1}
	for i := range found.Axes {
		if tau*c.Trace()*free[i] > stats.Square(unbounded*s.reach/weak) {
			found.Axes[i] = interval.Interval{HalfWidth: math.Inf(1), Noise: math.Inf(1)}
		}
	}
	found.Outline(&u, s.Level, dof)
	if found.Weak = found.Widest().HalfWidth > weak*max(f.Noise.Sigma, s.Expected); found.Weak {
		loosest := u.Bias.Principal(linalg.Vec{1, 1, 1})
		found.Partner = s.partner(k, func(other int) float64 {
			d := f.Position(s.first + other).Sub(f.Position(node))
			theirs := f.Covariance(s.first+other, s.first+other)
			return math.Abs(d.Dot(loosest.Position())) / (d.Norm() + linalg.Tiny) / math.Sqrt(theirs.Trace()+stats.Square(f.Noise.Sigma))
		})
	}
	return found
}

// partner returns the anchor with the greatest positive use, among those to which k has no range.
func (s *search) partner(k int, use func(other int) float64) int {
	best, most := -1, 0.0
	for other := range s.Anchors {
		ranged := slices.ContainsFunc(s.pairs, func(p pair) bool { return p.a == min(k, other) && p.b == max(k, other) })
		if u := use(other); other != k && !ranged && u > most {
			best, most = other, u
		}
	}
	return best
}

// span widens each anchor's interval to hold a rival minimum. The rival's own
// interval is taken to be as wide, and its share of the probability to be small.
func (s *search) span(r *Result, own [][linalg.B]interval.Interval, best, rival state) {
	for k := range r.Anchors {
		found, here, there := &r.Anchors[k], best[s.first+k].Position(), rival[s.first+k].Position()
		d, outside := there.Sub(here).Array(), false
		for i, axis := range own[k] {
			outside = outside || math.Abs(d[i]) > bias.Full*axis.HalfWidth
			d[i] = math.Abs(d[i]) + axis.HalfWidth*min(math.Abs(d[i])/(axis.HalfWidth+linalg.Tiny), 1)
		}
		found.Reach(geo.Vec{X: d[0], Y: d[1], Z: d[2]})
		if outside && found.Candidates == nil {
			found.Candidates = []geo.Vec{here, there}
			found.Partner = s.partner(k, func(other int) float64 {
				change := here.Sub(best[s.first+other].Position()).Norm() - there.Sub(rival[s.first+other].Position()).Norm()
				return math.Abs(change) - bias.Rejected*r.Sigma
			})
		}
	}
}
