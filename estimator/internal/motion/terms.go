package motion

import (
	"time"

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
var terms = []term{filterNoise, unheardTravel, lastingErrors, sharedErrors, hiddenErrors}

// Estimate returns the position and velocity with their intervals, after nothing
// has been heard for so long. The position stays the last that was measured.
func (t *Tracker) Estimate(level float64, silence time.Duration) *interval.Estimate {
	m := t.model
	work := solve.Borrow()
	defer work.Release()
	b := basis{tracker: t, level: level, silence: silence, state: t.bank.combined()}
	b.rows = t.pathRows(work)
	all := solve.Sum(b.rows)
	var u interval.Uncertainty
	u, b.inverse = m.Uncertainty(&all.Info)
	u.Unscaled = !m.Stated && t.sizes.white.dof == 0
	for _, add := range terms {
		add(&b, &u)
	}

	e := u.About(t.at.Origin, t.at.B)
	if !t.clock.unsure {
		e.Velocity = &geo.Vec{X: b.state.x[velocity], Y: b.state.x[velocity+1], Z: b.state.x[velocity+2]}
	}
	if m.Clock == pseudorange.ClockPerEpoch {
		t.epochClock(e, &u, level, work)
	}
	t.widen(e, &u, level, work)
	_, dof := t.sizes.lastingVariance(m)
	e.Outline(&u, level, int(dof))
	if c := t.recovery.challenger; c != nil {
		e.Span(&interval.Estimate{Position: c.Origin, Axes: e.Axes}, m.Frame)
	}
	return e
}

// pathRows returns the rows of the paths. Those that are wild or out of date count
// only along directions that the others leave open.
func (t *Tracker) pathRows(work *solve.Workspace) []solve.Row {
	const faint = 1e-3 // of the weight
	work.Samples, work.Indices = work.Samples[:0], work.Indices[:0]
	for i := range t.paths.list {
		if p := &t.paths.list[i]; !t.model.Located || t.paths.fresh(p) {
			work.Samples = append(work.Samples, p.steady(t.model, &t.at))
			work.Indices = append(work.Indices, i)
		}
	}
	b, rows := t.sizes.budget(t.model), solve.Resize(&work.Rows, len(work.Samples))
	t.weigh(rows, work.Samples, b, &linalg.Vec{}, &linalg.Mat{})
	for i, k := range work.Indices {
		if r := &rows[i]; r.W == 0 || !t.paths.fresh(&t.paths.list[k]) {
			r.W, r.R = faint/b.variance(r.Precision), 0
		}
	}
	return rows
}

// epochClock gives an estimate the latest epoch's b.
func (t *Tracker) epochClock(e *interval.Estimate, u *interval.Uncertainty, level float64, work *solve.Workspace) {
	b, epoch := t.sizes.budget(t.model), solve.Latest(t.window.Samples, 1)
	rows := solve.Resize(&work.Rows, len(epoch))
	t.model.Linearise(rows, epoch, nil, &t.at, &linalg.Vec{})
	clock := solve.RemoveClocks(rows, epoch, b.scale(&epoch[0]))
	z2 := stats.Square(stats.Normal(level))
	e.B, e.BInterval = clock.B, clock.Interval(u, z2*b.white, z2*stats.Square(t.model.Errors.SensorBias))
}

// filterNoise is the filters' own covariance P, which holds the noise and the
// manoeuvres:
//
//	t² · P
func filterNoise(b *basis, u *interval.Uncertainty) {
	t := b.tracker
	dof := int(t.sizes.white.dof)
	if t.model.Stated || t.model.Errors.SensorBias > 0 { // R does not rest on the residuals alone
		dof += declaredDof
	}
	critical := stats.Square(stats.Student(b.level, dof))
	if t.model.Restated {
		critical = stats.Square(stats.Normal(b.level))
	}
	for i := range u.Residual {
		u.Residual[i].Add(critical, b.state.p[i].place())
	}
	if t.recovery.adrift > 0 { // an update so far from linear may have narrowed the wrong axes
		all := u.Residual.Trace()
		for i := range linalg.B {
			u.Residual[i][i] += all * t.model.Free[i]
		}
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
	variance, dof := b.tracker.sizes.lastingVariance(m)
	var influence linalg.Mat
	for i := range b.rows {
		r := &b.rows[i]
		influence.AddOuter(r.W*r.W*max(variance*relative(m, r.Precision), r.R*r.R), &r.H)
	}
	effect := b.inverse.Sandwich(&influence)
	u.Bias.Add(stats.Square(stats.Student(b.level, int(dof))), &effect)
}

// sharedErrors is the effect of the doubt D about the offset and scale that all
// ranges share. With u = (1, distance) and G = A⁻¹·Σ w·h·uᵀ it is
//
//	z² · G·D·Gᵀ
func sharedErrors(b *basis, u *interval.Uncertainty) {
	var offset, scale linalg.Vec
	for i := range b.rows {
		r := &b.rows[i]
		offset.Add(r.W, &r.H)
		scale.Add(r.W*r.Distance, &r.H)
	}
	g := [2]linalg.Vec{b.inverse.Times(&offset), b.inverse.Times(&scale)}
	z2 := stats.Square(stats.Normal(b.level))
	doubt := &b.tracker.audits.common.doubt
	for j := range g {
		for k := range g {
			for i := range u.Bias {
				u.Bias[i].Add(z2*doubt[j][k]*g[j][i], &g[k])
			}
		}
	}
}

// hiddenErrors is those that shift the position and leave no residual: the ones
// that the epochs declare, and for anchors a bias that varies with direction.
//
//	z² · (declared + share·σ²·I)
func hiddenErrors(b *basis, u *interval.Uncertainty) {
	const directionalShare = 0.55 // of the visible variance; the recorded UWB tracks need about half
	t, m := b.tracker, b.tracker.model
	c := interval.Common(m.Errors.Drift, m.Errors.Floor, 0, 0)
	if !m.DeclaresErrors && m.Errors.SensorBias > 0 {
		c.AddRidge(directionalShare * t.sizes.lasting.variance())
	}
	u.AddCommon(&c, &m.Free, b.level)
}

// widen allows for what the sensors' layout leaves open, and for blocked paths.
func (t *Tracker) widen(e *interval.Estimate, u *interval.Uncertainty, level float64, work *solve.Workspace) {
	m := t.model
	if m.Located {
		return
	}
	p := t.paths.summary(t.sizes.budget(m), &t.at, work)
	if _, enough := solve.FindShortage(m, p.Data); !enough {
		return
	}
	here := p.Refine(t.at)
	geometry := work.Geometry()
	geometry.Examine(&p, &here, t.side)
	geometry.Widen(e, &t.at, u, level)
	if m.Blocked {
		solve.Enclose(&p, e, &t.at, stats.Normal(level)*m.Errors.SensorBias)
	}
}
