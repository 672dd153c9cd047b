package motion

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

const (
	// vague is the variance of a predicted range, over that of a measured one, from
	// which the prediction cannot expose a wild value.
	vague = 16
	// bent is the position's σ, over the sensors' distance, from which no linear
	// update can be trusted.
	bent = 0.5
	// tailDof is that of Student's distribution which the errors are taken to have.
	// The recorded UWB tracks have their least error from 4 to 6.
	tailDof = 6
)

// measure gives an epoch to the filters, and returns the position's covariance.
func (t *Tracker) measure(epoch []solve.Sample) linalg.Mat {
	_, prior := t.recentre()
	b := t.sizes.budget(t.model)
	rows := solve.Resize(&t.rows, len(epoch))
	var from linalg.Vec
	switch doubt := t.weigh(rows, epoch, b, &from, &prior); {
	case doubt < vague || t.model.Restated:
	case len(epoch) >= t.model.Unknowns():
		from = t.solveAlone(rows, epoch, b)
	case t.bank.likelyVariance() > stats.Square(bent*t.paths.reach(t.at.Origin)):
		t.recovery.adrift = max(t.recovery.adrift, 1)
	}
	var n solve.Normal
	for i := range rows {
		r := &rows[i]
		r.R += r.H.Dot(&from)
		n.Add(&r.H, r.R, r.W)
	}
	t.sweep.rows += len(rows)
	t.sweep.rejected += len(rows) - n.N
	t.Rejected += len(rows) - n.N
	t.bank.observe(n)
	x, posterior := t.recentre()
	t.learn(rows, epoch, b, &x, &posterior)
	return posterior
}

// weigh linearises samples at the offset x, whose covariance is P, and weighs
// each row by how far it is from what was expected:
//
//	w = ψ(r/√(R + hᵀPh)) / R
//
// A step s across the line of sight adds s²/2ρ to a range ρ, and R allows for that.
// It returns the largest hᵀPh/R.
func (t *Tracker) weigh(rows []solve.Row, samples []solve.Sample, b budget, x *linalg.Vec, p *linalg.Mat) (doubt float64) {
	m := t.model
	m.Linearise(rows, samples, nil, &t.at, x)
	if m.Clock == pseudorange.ClockPerEpoch {
		solve.RemoveClocks(rows, samples, math.Hypot(b.scale(&samples[0]), rows[0].Precision*math.Sqrt(p.Trace())))
	}
	across := min(t.bank.likelyVariance(), p.Trace()) / 2
	for i := range rows {
		r := &rows[i]
		variance, predicted := b.variance(r.Precision), p.Form(&r.H)
		doubt = max(doubt, predicted/variance)
		variance += stats.Square(across/(r.Distance+solve.Resolution)) / 2
		switch {
		case m.Blocked:
			r.W = t.oneSided(r.R, predicted, &samples[i]) / variance
		case m.Restated:
			r.W = heavyTailed(r.R*r.R/(predicted+1/stats.Square(r.Precision))) / variance
		default:
			r.W = heavyTailed(r.R*r.R/(predicted+variance)) / variance
		}
	}
	return doubt
}

// heavyTailed returns ψ for a residual of z standard deviations, from z². It is
// Student's (ν + 1)/(ν + z²), and 0 for a wild value.
func heavyTailed(z2 float64) float64 {
	if z2 > stats.HampelZero*stats.HampelZero {
		return 0
	}
	return min((tailDof+1)/(tailDof+z2), 1)
}

// oneSided returns ψ where many paths are blocked. A long range counts by the
// cube of the survey's weight, since many of them would otherwise push the
// track away, and for no more than its path has deserved of late.
func (t *Tracker) oneSided(residual, predicted float64, s *solve.Sample) float64 {
	const predictedShare = 0.2 // the rest is the agile filters', which would excuse every long range
	bias := t.model.Errors.SensorBias
	z := residual / math.Sqrt(bias*bias+predictedShare*predicted)
	if i := t.paths.find(s); i >= 0 && z > 0 {
		z = max(z, t.paths.list[i].excess/bias)
	}
	w, _ := stats.OneSided(z)
	if z > 0 {
		return w * w * w
	}
	return w
}

// solveAlone fits an epoch by itself, and linearises and weighs its rows there.
// It returns that place. A row that the prediction has ruled out stays out.
func (t *Tracker) solveAlone(rows []solve.Row, epoch []solve.Sample, b budget) (x linalg.Vec) {
	work := solve.Borrow()
	defer work.Release()
	p := t.window.Pose(epoch, work)
	p.Trust, p.LeastScale = nil, b.scale(&epoch[0])
	s := p.Search(&t.at)
	x = t.at.Offset(&s.Point)

	worse := stats.Square(s.Scale / p.LeastScale) // an epoch that fits worse than usual counts for less
	b.white *= worse
	b.lasting *= worse
	refitted := solve.Resize(&work.Rows, len(rows))
	t.weigh(refitted, epoch, b, &x, &linalg.Mat{})
	for i := range rows {
		if rows[i].W == 0 {
			refitted[i].W = 0
		}
	}
	copy(rows, refitted)
	return x
}

// learn notes the residuals that are left after an update by x, and estimates the
// white noise from how each sensor's have changed. An update absorbs the share
// ℓ = w·hᵀPh of a row's error, so
//
//	white = Σ (p·Δr)²/2 / Σ (1 − ℓ)
func (t *Tracker) learn(rows []solve.Row, epoch []solve.Sample, b budget, x *linalg.Vec, p *linalg.Mat) {
	const clip = 3.5   // standard deviations
	const least = 0.05 // of the lasting variance, so that an estimate near zero can grow
	t.paths.begin(t.model, t.window)
	limit := clip * clip * (b.white + least*b.lasting)
	var squares, dof float64
	for i := range rows {
		r := &rows[i]
		residual := r.R - r.H.Dot(x)
		path := t.paths.hear(&epoch[i])
		if r.W > 0 && path.rejected == 0 {
			change := residual * residual
			if path.n > 0 {
				change = stats.Square(residual-path.residuals[0]) / 2
			}
			squares += min(change*r.Precision*r.Precision, limit)
			dof += max(1-r.W*p.Form(&r.H), 0)
		}
		path.note(residual, r.W == 0)
	}
	dof *= 1 - float64(t.model.Clocks(epoch))/float64(len(epoch))
	t.sizes.white.add(squares, dof, whiteMemory)
}
