package motion

import (
	"math"
	"time"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// basis is what the terms of an interval are worked out from.
type basis struct {
	tracker *Tracker
	level   float64
	silence time.Duration // since the latest epoch
	state   filter        // the filters' mixture
	rows    []solve.Row   // one for each path, weighed as the filters weigh them
	inverse linalg.Mat    // A⁻¹, for the rows' information A = Σwhhᵀ
}

// A term adds one source of error to an uncertainty.
type term func(*basis, *interval.Uncertainty)

// terms is all that a tracker's linear interval is made of. The first two give
// its noise part, and the others its bias part.
var terms = []term{filterNoise, unheardTravel, lastingErrors, sharedErrors, trailingFix, hiddenErrors}

// Estimate returns the position and velocity with their intervals, after nothing
// has been heard for so long. The position stays the last that was measured.
func (t *Tracker) Estimate(level float64, silence time.Duration) *interval.Estimate {
	if t.held > 0 {
		t = t.released()
	}
	m := t.model
	work := solve.Borrow()
	defer work.Release()
	b := basis{tracker: t, level: level, silence: silence, state: t.bank.combined()}
	b.rows = pathRows(t, work)
	all := solve.Sum(b.rows)
	var u interval.Uncertainty
	u, b.inverse = m.Uncertainty(&all.Info)
	u.Unscaled = !m.Stated && t.variances.white.count == 0
	for _, add := range terms {
		add(&b, &u)
	}

	e := u.About(t.at.Origin, t.at.B)
	e.Moving = true
	if !t.window.MadeUp && t.now > t.began {
		e.Velocity = &geo.Vec{X: b.state.x[velocity], Y: b.state.x[velocity+1], Z: b.state.x[velocity+2]}
	}
	if m.Clock == pseudorange.ClockPerEpoch {
		b.epochClock(e, &u, work)
	}
	t.geometry.Widen(e, &t.at, &u, level)
	_, dof := t.variances.lastingVariance(m)
	e.Outline(&u, level, int(dof))
	r := t.rival
	if t.sweep.troubled(t.model, t.window) { // it has not ended yet
		r, _ = t.challenge()
	}
	if r.Probability > 0 {
		r.Offset = t.at.Local(r.at.Origin)
		e.Hold([]interval.Alternative{r.Alternative}, level)
	}
	return e
}

// pathRows returns the rows of the paths. Those that are outliers or out of date
// count only along directions that the others leave open.
func pathRows(t *Tracker, work *solve.Workspace) []solve.Row {
	work.Samples, work.Indices = work.Samples[:0], work.Indices[:0]
	for i := range t.paths.list {
		if p := &t.paths.list[i]; !t.model.Located || t.paths.fresh(p) {
			s := t.model.Steady(p.Sample, &t.at, p.lasting(), 1)
			s.Precision, s.Time, s.First = p.Precision, t.now, len(work.Samples) == 0
			work.Samples = append(work.Samples, s)
			work.Indices = append(work.Indices, i)
		}
	}
	b, rows := t.variances.budget(t.model), solve.Resize(&work.Rows, len(work.Samples))
	t.weigh(rows, work.Samples, b, &linalg.Vec{}, &linalg.Mat{})
	for i, k := range work.Indices {
		r := &rows[i]
		w, _ := t.siteLoss().Weigh(r.R * math.Sqrt(r.W))
		if w < refuted || !t.paths.fresh(&t.paths.list[k]) {
			w, r.R = refuted, 0
		}
		r.W *= w
	}
	return rows
}

// epochClock gives an estimate the latest epoch's b.
func (b *basis) epochClock(e *interval.Estimate, u *interval.Uncertainty, work *solve.Workspace) {
	t := b.tracker
	budget, epoch := t.variances.budget(t.model), solve.Latest(t.window.Samples, 1)
	rows := solve.Resize(&work.Rows, len(epoch))
	t.model.Linearise(rows, epoch, nil, &t.at, &linalg.Vec{})
	clock := solve.RemoveClocks(rows, epoch, budget.scale(&epoch[0]))
	z2 := stats.Square(stats.Normal(b.level))
	e.B, e.BInterval = clock.B, clock.Interval(u, z2*budget.white, z2*stats.Square(t.model.Errors.SensorBias))
}

// filterNoise is the filters' own covariance P, which holds the noise and the
// manoeuvres:
//
//	t² · P
func filterNoise(b *basis, u *interval.Uncertainty) {
	t := b.tracker
	dof := int(t.variances.white.count)
	if t.model.Stated || t.model.Errors.SensorBias > 0 { // R does not rest on the residuals alone
		dof += bias.MeasuredDof
	}
	critical := stats.Square(stats.Student(b.level, dof))
	if t.model.IsFix {
		critical = stats.Square(stats.Normal(b.level))
	}
	for i := range u.Residual {
		u.Residual[i].Add(critical, b.state.p[i].place())
	}
}

// unheardTravel is where the source may have gone while nothing was heard. With d
// the way that its velocity takes it and P the covariance predicted so far ahead,
// it is at least (|d| + z·√P)² along each axis:
//
//	2·(ddᵀ + z²·P)
func unheardTravel(b *basis, u *interval.Uncertainty) {
	if b.silence <= 0 {
		return
	}
	ahead := b.tracker.bank
	ahead.predict(b.silence.Seconds(), &b.tracker.model.Free, 0)
	d, covariance := ahead.place()
	u.Residual.Add(2*stats.Square(stats.Normal(b.level)), &covariance)
	u.Residual.AddOuter(2, &d)
}

// lastingErrors is the effect of each sensor's own error that outlasts the
// filters' memory. A sensor whose residual r is larger than usual is taken to be
// so wrong.
//
//	t² · A⁻¹(Σ w²·max(σ², r²)·hhᵀ)A⁻¹
func lastingErrors(b *basis, u *interval.Uncertainty) {
	m := b.tracker.model
	if m.Errors.SensorBias == 0 {
		return
	}
	variance, dof := b.tracker.variances.lastingVariance(m)
	var influence linalg.Mat
	for i := range b.rows {
		r := &b.rows[i]
		influence.AddOuter(r.W*r.W*max(variance*relative(m, r.Precision), r.R*r.R), &r.H)
	}
	effect := b.inverse.Sandwich(&influence)
	u.Bias.Add(stats.Square(stats.Student(b.level, int(dof))), &effect)
}

// sharedErrors is the effect of the covariance D of the offset and scale that all
// ranges share. With G the position's response to them, it is
//
//	z² · G·D·Gᵀ
func sharedErrors(b *basis, u *interval.Uncertainty) {
	m := b.tracker.model
	if d := &b.tracker.geometry.Shared.Covariance; d.Trace() > 0 {
		place, _ := m.Regress(b.rows)
		u.AddShared(place.Response(&m.Free), d, b.level)
	}
}

// trailingFix is how far a moving receiver's fixes are behind it. Its filter leans on
// the past for seconds, but for little more than the error σ that it believes in. With
// u the direction of travel, that is
//
//	z² · min(lag·speed, most·σ)² · uuᵀ
func trailingFix(b *basis, u *interval.Uncertainty) {
	// A phone-class chip in a car, with σ = 4.5 m, trails by 4 m at 2 m/s and 7 m at 10.
	const lag, most = 2, 1.3 // seconds; times σ
	if m := b.tracker.model; m.IsFix && m.DeclaresCommon() {
		way := linalg.Vec{b.state.x[velocity], b.state.x[velocity+1]}
		sigma := most * math.Hypot(m.Errors.Drift.X, m.Errors.Floor.X)
		u.Bias.AddOuter(stats.Square(stats.Normal(b.level))*min(lag*lag, sigma*sigma/(way.Dot(&way)+linalg.Tiny)), &way)
	}
}

// hiddenErrors is those that shift the position and leave no residual: the ones
// that the epochs declare, and for anchors a bias that varies with direction.
//
//	z² · (declared + directional·I)
func hiddenErrors(b *basis, u *interval.Uncertainty) {
	t, m := b.tracker, b.tracker.model
	c := interval.Common(m.Errors.Drift, m.Errors.Floor, 0, 0)
	if z := &t.variances; !m.DeclaresErrors && m.Errors.SensorBias > 0 {
		visible := bias.Pool(0, bias.AnchorDof, z.lasting.mean(), z.seen)
		c.AddRidge(bias.Directional(visible, stats.Square(m.Errors.SensorBias), m.Calibrated))
	}
	u.AddCommon(&c, &m.Free, b.level)
}
