package motion

import (
	"cmp"
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// update is the measurement update by one epoch: its rows, their paths, and those
// that may be outliers.
type update struct {
	rows            []solve.Row
	heard, suspects []int
}

// apply gives an epoch to the filters, and returns the position's covariance.
// Rows that are surely no outliers go in together. Each filter then judges the
// others by its own prediction, the shortest first, as those are least often wrong.
func (u *update) apply(t *Tracker, epoch []solve.Sample) linalg.Mat {
	_, predicted := t.recentre()
	prior := &predicted
	b := t.variances.budget(t.model)
	rows := solve.Resize(&u.rows, len(epoch))
	var from linalg.Vec
	vague := t.weigh(rows, epoch, b, &from, prior)
	// Among blocked paths, a few ranges fit some place too well to be solved alone.
	whole := len(epoch) >= t.model.Unknowns() && !t.siteLoss().Blocked()
	t.held, t.alone = 0, vague && (whole || t.held > 0) && t.isLost()
	if t.alone {
		t.paths.outdate()
	}
	if vague && whole && !t.model.IsFix {
		from, prior = u.solveAlone(t, epoch, b, prior), &linalg.Mat{}
	}
	t.paths.begin(t.model, t.window)
	var sure solve.Normal
	u.heard, u.suspects = u.heard[:0], u.suspects[:0]
	for i := range rows {
		r := &rows[i]
		u.heard = append(u.heard, t.paths.hear(&epoch[i]))
		variance := 1 / r.W
		if t.model.IsFix { // its σ holds errors that the filters leave to the bias part
			variance = 1 / stats.Square(r.Precision)
		}
		if u.loss(t, i).Negligible(math.Abs(r.R) / math.Sqrt(variance+prior.Form(&r.H))) {
			sure.Add(&r.H, r.R+r.H.Dot(&from), r.W)
		} else {
			u.suspects = append(u.suspects, i)
		}
	}
	if sure.N > 0 {
		t.bank.observe(sure)
	}
	slices.SortFunc(u.suspects, func(i, j int) int { return cmp.Compare(rows[i].R, rows[j].R) })
	for _, i := range u.suspects {
		h, root := rows[i].H, math.Sqrt(rows[i].W)
		h.Scale(root)
		t.bank.observeSuspect(&h, root*rows[i].R+h.Dot(&from), u.loss(t, i))
	}
	x, posterior := t.recentre()
	x.Add(-1, &from)
	if vague { // the update may have ended too far from the rows' point for them to hold
		x = linalg.Vec{}
		t.linearise(rows, epoch, b, &x, &posterior)
	}
	u.learn(t, epoch, b, &x, &posterior)
	return posterior
}

// isLost reports whether the prediction is too vague to rule out a mirror position.
func (t *Tracker) isLost() bool {
	return bias.Rejected*math.Sqrt(t.bank.likelyVariance()) > t.paths.reach(t.at.Origin)
}

// loss returns that of the epoch's i-th row.
func (u *update) loss(t *Tracker, i int) bias.Loss {
	return t.variances.loss(t.model, t.paths.list[u.heard[i]].long)
}

// weigh linearises samples at the offset x, whose covariance is P, and gives each
// row the weight 1/R. A step s across the line of sight adds s²/2ρ to a range ρ,
// and R allows for that, as for the age of a sample that was held. It reports whether
// the prediction is too vague to expose an outlier.
func (t *Tracker) weigh(rows []solve.Row, samples []solve.Sample, b budget, x *linalg.Vec, p *linalg.Mat) (vague bool) {
	t.linearise(rows, samples, b, x, p)
	across := min(t.bank.likelyVariance(), p.Trace()) / 2
	for i := range rows {
		r := &rows[i]
		variance := b.variance(r.Precision)
		vague = vague || p.Trace() > bias.Rejected*bias.Rejected*variance
		variance += stats.Square(WalkingSpeed * (t.now - samples[i].Time))
		r.W = 1 / (variance + stats.Square(across/(r.Distance+solve.Resolution))/2)
	}
	return vague
}

// linearise is the part of weigh that leaves the weights alone.
func (t *Tracker) linearise(rows []solve.Row, samples []solve.Sample, b budget, x *linalg.Vec, p *linalg.Mat) {
	t.model.Linearise(rows, samples, nil, &t.at, x)
	if t.model.Clock == pseudorange.ClockPerEpoch {
		scale := math.Hypot(b.scale(&samples[0]), rows[0].Precision*math.Sqrt(p.Trace()))
		for from, to := range solve.Epochs(samples) {
			solve.RemoveClocks(rows[from:to], samples[from:to], scale)
		}
	}
}

// solveAlone fits an epoch by itself, linearises its rows there, and returns that
// place. An epoch that fits worse than usual counts for less. As far as its information
// A allows, the place gives way to the prediction, whose covariance is P:
//
//	x ← (A + P⁻¹)⁻¹A·x
func (u *update) solveAlone(t *Tracker, epoch []solve.Sample, b budget, predicted *linalg.Mat) (x linalg.Vec) {
	work := solve.Borrow()
	defer work.Release()
	p := t.window.Problem(epoch, work)
	p.Trust, p.LeastScale = nil, b.scale(&epoch[0])
	p.Model.Loss = t.siteLoss()
	s := solveSweep(&p, &t.at)
	x = t.at.Offset(&s.Point)
	worse := stats.Square(s.Scale / p.LeastScale)
	b.white *= worse
	b.lasting *= worse
	t.weigh(u.rows, epoch, b, &x, &linalg.Mat{})

	info, both := solve.Sum(u.rows).Info, predicted.Inverse(&t.model.Free)
	both.Add(1, &info)
	both = both.Inverse(&t.model.Free)
	mean := both.Times(new(info.Times(&x)))
	step := x
	if step.Add(-1, &mean); info.Form(&step) > chance {
		return x
	}
	t.weigh(u.rows, epoch, b, &mean, &linalg.Mat{})
	return mean
}

// learn notes the residuals that are left after an update by x, and which are
// outliers. It estimates the white noise from how each sensor's residuals have
// changed. An update absorbs the share ℓ = w·hᵀPh of a row's error, so
//
//	white = Σ (p·Δr)²/2 / Σ (1 − ℓ)
func (u *update) learn(t *Tracker, epoch []solve.Sample, b budget, x *linalg.Vec, p *linalg.Mat) {
	// Changes are clipped, with a little room for an estimate near zero to grow.
	limit := chance * (b.white + stats.Square(bias.WanderShare)*b.lasting)
	left := 1 - float64(t.model.Clocks(epoch))/float64(len(epoch)) // of each error, by the clocks
	shrunk := 1.0
	if t.window.Sweep > 1 && left > 0 { // a summary's one clock does not make up for those of several epochs
		shrunk = math.Sqrt(left)
	}
	ample := len(t.paths.list) > t.model.Unknowns()+solve.FewSpare // or else any long ranges pass for blocked ones
	var squares, dof, long, blocked float64
	for i := range u.rows {
		r, path := &u.rows[i], &t.paths.list[u.heard[i]]
		residual, outlier := r.R-r.H.Dot(x), 0.0
		if slices.Contains(u.suspects, i) {
			outlier = u.loss(t, i).Probability(residual * math.Sqrt(r.W))
		}
		rejected := 2*outlier > 1
		if path.rejected == 0 && (!rejected || residual < 0) { // errors that have grown are short too
			change := residual * residual
			if path.n > 0 {
				change = stats.Square(residual-path.latest*shrunk) / 2
			}
			squares += min(change*r.Precision*r.Precision, limit)
			dof += left * max(1-r.W*p.Form(&r.H), 0)
		}
		if residual < 0 {
			outlier = 0
		}
		long += outlier
		path.note(residual/shrunk, outlier, rejected)
		if path.rejected > 2 && ample {
			blocked += outlier
		}
		if rejected {
			t.sweep.reject(residual > 0 && !t.model.IsFix)
			t.Rejected++
		}
	}
	t.variances.addWhite(squares, dof)
	t.variances.long.add(long, float64(len(epoch)), rowMemory)
	t.variances.blocked.add(blocked, float64(len(epoch)), rowMemory)
}
