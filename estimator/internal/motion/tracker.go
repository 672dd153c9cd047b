package motion

import (
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Tracker follows a moving source through the epochs of a window.
type Tracker struct {
	Findings solve.Findings
	Rejected int // measurements that were taken for outliers

	model  *solve.Model
	window *sensors.Window
	side   geo.Vec

	started   bool
	flat      int         // epochs since the height was measured
	at        solve.Point // the latest estimate, from which the filters' states are offsets
	bank      bank
	paths     paths
	variances variances
	geometry  solve.Geometry
	alone     bool // the estimate rests on the latest sweep alone
	held      int  // epochs that wait to be measured together

	// On the window's clock: the latest epoch, start, and sweep with few outliers.
	now, began, trusted float64

	sweep  sweep
	rival  rival
	audits audits
	dwell  dwell
	update update
}

// NewTracker returns a tracker that has not started. The side is a unit vector
// from the sensors toward the source, or zero.
func NewTracker(m *solve.Model, w *sensors.Window, shared *bias.Shared, side geo.Vec) *Tracker {
	return &Tracker{model: m, window: w, side: side, geometry: solve.Geometry{Shared: shared}}
}

// Started reports whether the tracker has a position.
func (t *Tracker) Started() bool { return t.started }

// Position returns the latest estimate.
func (t *Tracker) Position() solve.Point { return t.at }

// Rested returns how many sweeps the source has rested for, and since when. It is
// 0 until rest has been earned.
func (t *Tracker) Rested() (sweeps int, began pseudorange.Time) {
	if !t.dwell.earned() || t.rival.Probability > refuted {
		return 0, 0
	}
	return t.dwell.sweeps, t.dwell.began
}

// Inherit takes what a rest has shown of the errors, as far as the tracker knows no
// better, and multiplies their size by scale. That is only a hint of them on the move.
func (t *Tracker) Inherit(rest *Rest, scale float64) {
	if z := &t.variances; z.white.count == 0 {
		dof, rows := float64(min(rest.Noise.Dof, auditMemory)), float64(min(rest.Samples, auditMemory))
		z.addWhite(scale*scale*rest.Noise.White*dof, dof)
		z.long = fading{rows * rest.Loss.Long / (1 + rest.Loss.Long), rows}
		if rest.Loss.Blocked() {
			z.blocked = z.long
		}
	}
}

// Start begins at the window's latest sweep, with an unknown velocity. The hint, if
// not nil, is where the source is expected, and it may have the given speed. Start
// changes neither the model nor the window.
func (t *Tracker) Start(hint *solve.Point, speed float64) {
	work := solve.Borrow()
	defer work.Release()
	t.now = t.window.Now
	p, enough := t.latestSweep(work)
	if t.started = enough; !enough {
		return
	}
	if t.model.Located {
		hint = new(t.model.Place(t.model.Near, 0))
	}
	best := solveSweep(&p, hint)
	t.geometry.Examine(&p, &best, t.side)
	p.Evaluate(&best.Point, best.Scale)
	all := solve.Sum(work.Rows)
	if spare := float64(all.N - p.Model.Clocks(p.Data) - p.Model.Parameters()); spare > 0 && !t.window.MidSweep() {
		if t.variances.white.count > 0 {
			all.RSS = min(all.RSS, spare*stats.Square(bias.Full*p.LeastScale))
		}
		t.variances.addWhite(all.RSS, spare)
	}
	t.paths.restart(t.model, t.window, work.Rows)
	t.restart(&p, &best, speed)
	t.alone, t.held = true, 0
	t.examine()
}

// solveSweep searches a sweep's problem. A poor fit may be a good one with long ranges.
func solveSweep(p *solve.Problem, hint *solve.Point) solve.Solution {
	best := searchFrom(p, hint)
	if best.Scale > solve.Unbeatable*p.LeastScale {
		if b := solve.FindBlockage(p, best.Point, best.Scale, errorDof); b.Gain > 0 || p.Model.Loss.Blocked() {
			return solve.Solution{Point: b.At, Scale: p.LeastScale}
		}
	}
	return best
}

// examine finds what the paths' layout leaves open about the estimate.
func (t *Tracker) examine() {
	work := solve.Borrow()
	defer work.Release()
	t.geometry.Reset()
	if p, enough := t.summary(work); enough && !t.model.Located {
		best := settle(&p, t.at)
		t.geometry.Examine(&p, &best, t.side)
		t.geometry.Lead(&t.at)
	}
}

// latestSweep returns the problem of the fewest of the latest sweeps that fix a
// position, and if a few more will do it, that have a sensor to spare.
func (t *Tracker) latestSweep(work *solve.Workspace) (p solve.Problem, enough bool) {
	wanted := min(len(t.window.List), t.model.Unknowns()+1)
	for sweeps := 1; ; sweeps += (sweeps + 1) / 2 {
		samples := t.window.LatestSweep(sweeps)
		t.Findings.Shortage, enough = solve.FindShortage(t.model, samples)
		work.Aged = append(work.Aged[:0], samples...)
		p = t.window.Problem(work.Aged, work)
		scant := p.Sensors < wanted && sweeps <= solve.FewSpare && t.window.Sweep > 1
		if enough && !scant || len(t.window.Recent(sweeps)) == len(t.window.Samples) {
			break
		}
	}
	p.Trust = nil
	p.Model.Loss = t.siteLoss()
	p.LeastScale = max(p.LeastScale, t.variances.budget(t.model).scale(&p.Data[0]))
	age(p.Data, WalkingSpeed, p.LeastScale)
	return p, enough
}

// siteLoss returns the loss for a path of which nothing is known.
func (t *Tracker) siteLoss() bias.Loss {
	return t.variances.loss(t.model, 0)
}

// restart forgets the velocity, and makes the position that of a problem's rows.
// A direction that they leave open gets the variance of the sensors' distance.
func (t *Tracker) restart(p *solve.Problem, s *solve.Solution, speed float64) {
	const furthest = 1e4 // metres: a satellite's distance would drown the other axes in rounding
	var info linalg.Mat
	all := solve.Sum(p.Work.Rows)
	info.Add(1/stats.Square(s.Scale), &all.Info)
	for i := range info {
		info[i][i] += 1 / stats.Square(min(t.paths.reach(s.Origin), furthest)+solve.Resolution)
	}
	covariance := info.Inverse(&p.Model.Free)
	t.at, t.sweep, t.dwell, t.rival = s.Point, sweep{began: t.now}, dwell{}, rival{}
	t.at.B *= t.model.Free[linalg.B]
	t.began, t.trusted = t.now, t.now
	t.bank.start(&covariance, &t.model.Free, speed)
}

// Add takes in the epoch that has just joined the window, and its velocity.
func (t *Tracker) Add(epoch []solve.Sample, v *Velocity) {
	if !t.started && len(epoch) < t.model.Unknowns() && t.model.Clock == pseudorange.ClockPerEpoch &&
		solve.CountEpochs(t.window.Samples) < t.model.Unknowns()+solve.FewSpare {
		return // so few time differences often fit a far place
	}
	if t.heightChanges(len(epoch)) || !t.started {
		t.Start(nil, 0)
		t.audits.run(t)
		return
	}
	paused := t.window.IsPause(t.window.Now - t.now)
	if t.held > 0 && paused { // their sweep has ended short
		t.take(t.heldSamples(len(epoch)), t.held, v)
	}
	t.predict(&epoch[0])
	if v.Sigma != (geo.Vec{}) {
		t.bank.observeVelocity(v, &t.model.Free)
	}
	if t.held == 0 && (!paused || !t.isAdrift(epoch)) {
		t.take(epoch, 1, v)
		return
	}
	if t.held++; t.held >= t.window.Sweep {
		t.take(t.heldSamples(0), t.held, v)
	}
}

// take measures the samples of so many epochs, and ends the sweep if they complete it.
func (t *Tracker) take(samples []solve.Sample, epochs int, v *Velocity) {
	t.sweep.epochs += epochs
	t.sweep.rows += len(samples) - t.model.Clocks(samples)
	if t.held > 0 {
		t.sweep.epochs = t.window.Sweep
	}
	covariance := t.update.apply(t, samples)
	if t.sweep.epochs < t.window.Sweep {
		return
	}
	t.dwell.extend(t, &covariance, v)
	t.recover()
	if !t.sweep.troubled(t.model, t.window) {
		t.trusted = t.now
	}
	t.sweep = sweep{began: t.now}
	if t.audits.due(t.now) || t.alone && !t.model.Located {
		t.audits.run(t)
	}
}

// isAdrift reports whether an epoch fixes no position, and the prediction is so vague
// that the ranges' curvature across it, σ²/ρ, exceeds their errors. Sensors that are
// heard in turn are then held until they can be solved together.
func (t *Tracker) isAdrift(epoch []solve.Sample) bool {
	variance := t.variances.budget(t.model).variance(float64(epoch[0].Precision))
	return len(epoch) < t.model.Unknowns() && !t.model.Located && !t.siteLoss().Blocked() &&
		t.bank.likelyVariance() > math.Sqrt(variance)*t.paths.reach(t.at.Origin)
}

// heldSamples returns those of the epochs that are held, which so many have followed.
func (t *Tracker) heldSamples(later int) []solve.Sample {
	samples := t.window.Samples[:len(t.window.Samples)-later]
	from := len(samples)
	for range t.held {
		from -= len(solve.Latest(samples[:from], 1))
	}
	return samples[from:]
}

// released returns a copy that has measured the epochs that are held.
func (t *Tracker) released() *Tracker {
	c := *t
	c.paths.list, c.update = slices.Clone(t.paths.list), update{}
	c.geometry = solve.Geometry{Shared: t.geometry.Shared}
	c.update.apply(&c, t.heldSamples(0))
	c.examine()
	return &c
}

// heightChanges reports whether an epoch of so many rows frees the height, or ends
// so long a run of 2-D fixes that it is held: the vertical speed would carry it off.
func (t *Tracker) heightChanges(rows int) bool {
	const patience = 5 // epochs
	t.flat++
	if rows > 2 {
		t.flat = 0
	}
	free := t.model.Free
	t.model.MeasureHeight(rows, !t.started || t.model.IsFix && t.flat > patience)
	return t.model.Free != free
}

// predict moves the filters on to the window's time. A constant b wanders a
// little, so that it follows a drift that would otherwise shift the position.
func (t *Tracker) predict(s *solve.Sample) {
	const wander = 0.01 // of the noise's variance, in a sweep
	dt := t.window.Now - t.now
	if t.now = t.window.Now; dt > 0 {
		noise := t.variances.white.mean() / stats.Square(float64(s.Precision))
		t.bank.predict(dt, &t.model.Free, wander*noise/float64(t.window.Sweep))
	}
}

// recentre makes the filters' mean their origin, and returns how far that has
// moved it, with the position's covariance.
func (t *Tracker) recentre() (linalg.Vec, linalg.Mat) {
	x, covariance := t.bank.place()
	t.at = t.model.Shift(&t.at, &x)
	t.bank.shift(&x)
	return x, covariance
}
