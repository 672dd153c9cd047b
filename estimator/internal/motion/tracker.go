package motion

import (
	"math"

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
	Rejected int // measurements that were given no weight

	model  *solve.Model
	window *sensors.Window
	side   geo.Vec

	started bool
	flat    int // epochs since the height was measured
	clock   dataClock
	at      solve.Point // the latest estimate, from which the filters' states are offsets
	bank    bank
	paths   paths
	sizes   sizes
	rows    []solve.Row

	sweep    sweep
	recovery recovery
	audits   audits
	dwell    dwell
}

// sweep counts what has come since the last one ended.
type sweep struct{ epochs, rows, rejected int }

// NewTracker returns a tracker that has not started. The side is a unit vector
// from the sensors toward the source, or zero.
func NewTracker(m *solve.Model, w *sensors.Window, side geo.Vec) *Tracker {
	return &Tracker{model: m, window: w, side: side}
}

// Started reports whether the tracker has a position.
func (t *Tracker) Started() bool { return t.started }

// Position returns the latest estimate.
func (t *Tracker) Position() solve.Point { return t.at }

// Rested returns how many sweeps the source has rested for, and since when. It is
// 0 until that is long enough to believe in.
func (t *Tracker) Rested() (sweeps int, began pseudorange.Time) {
	if t.recovery.challenger != nil || !Settled(t.model, t.dwell.sweeps) || !t.dwell.conclusive(t.clock.elapsed) {
		return 0, 0
	}
	return t.dwell.sweeps, t.dwell.began
}

// Start begins at the window's latest sweep, with an unknown velocity. The hint,
// if not nil, is where the source is expected, and jitter is the variance of the
// noise in a row of weight 1, as far as it is known. It changes neither the model
// nor the window.
func (t *Tracker) Start(hint *solve.Point, jitter float64, jitterDof int) {
	const mostDof = 20 // noise at rest is no more than a hint of noise on the move
	t.started, t.dwell = false, dwell{}
	t.clock.latest, t.clock.unsure = t.window.Time, true
	if t.sizes.white.dof == 0 {
		dof := float64(min(jitterDof, mostDof))
		t.sizes.white = fading{jitter * dof, dof}
	}
	work := solve.Borrow()
	defer work.Release()
	p, enough := t.latestSweep(work)
	if !enough {
		return
	}
	if t.model.Located {
		hint = new(t.model.Place(t.model.Near, 0))
	}
	best := searchFrom(&p, hint)
	work.Geometry().Examine(&p, &best, t.side)
	t.seed(&p, &best, 0)
}

// latestSweep poses the fewest of the latest sweeps that fix a position, and if a
// few more will do it, that have a sensor to spare.
func (t *Tracker) latestSweep(work *solve.Workspace) (p solve.Problem, enough bool) {
	const few = 4 // sweeps
	wanted := min(len(t.window.List), t.model.Unknowns()+1)
	for sweeps := 1; ; sweeps += (sweeps + 1) / 2 {
		samples := t.window.Recent(sweeps)
		t.Findings.Shortage, enough = solve.FindShortage(t.model, samples)
		p = t.window.Pose(samples, work)
		scant := p.Sensors < wanted && sweeps < few && t.window.Sweep > 1
		if enough && !scant || len(samples) == len(t.window.Samples) {
			break
		}
	}
	p.Trust = nil
	p.LeastScale = max(p.LeastScale, t.sizes.budget(t.model).scale(&p.Data[0]))
	return p, enough
}

// seed starts the filters and the paths at a problem's solution. The source may
// have the given speed.
func (t *Tracker) seed(p *solve.Problem, s *solve.Solution, speed float64) {
	p.Evaluate(&s.Point, s.Scale)
	all := solve.Sum(p.Work.Rows)
	if spare := float64(all.N - p.Model.Clocks(p.Data) - p.Model.Parameters()); t.sizes.white.dof < spare {
		t.sizes.white.add(all.RSS, spare, whiteMemory)
	}
	t.paths.list = t.paths.list[:0]
	t.paths.begin(t.model, t.window)
	for i := range p.Data {
		r := &p.Work.Rows[i]
		t.paths.hear(&p.Data[i]).note(r.R, r.W == 0)
	}
	t.restart(p, s, speed)
	t.started = true
}

// restart forgets the velocity, and makes the position that of a problem's rows.
// A direction that they leave open gets the variance of the sensors' distance.
func (t *Tracker) restart(p *solve.Problem, s *solve.Solution, speed float64) {
	const furthest = 1e4 // metres: a satellite's distance would drown the other axes in rounding
	var info linalg.Mat
	all := solve.Sum(p.Work.Rows)
	info.Add(1/stats.Square(s.Scale), &all.Info)
	info.AddRidge(1 / stats.Square(min(t.paths.reach(s.Origin), furthest)+solve.Resolution))
	covariance := info.Inverse(&t.model.Free)
	t.at, t.sweep, t.dwell = s.Point, sweep{}, dwell{}
	t.at.B *= t.model.Free[linalg.B]
	t.recovery = recovery{since: t.clock.elapsed}
	t.bank.start(&covariance, &t.model.Free, speed)
}

// Add takes in the epoch that has just joined the window, and its velocity along
// the axes where that has a σ.
func (t *Tracker) Add(epoch []solve.Sample, v, sigma geo.Vec) {
	if t.heightChanges(len(epoch)) || !t.started {
		t.Start(nil, 0, 0)
		t.audit()
		return
	}
	t.predict(&epoch[0])
	if sigma != (geo.Vec{}) {
		t.bank.observeVelocity(v, sigma, &t.model.Free)
	}
	covariance := t.measure(epoch)
	t.sweep.epochs++
	if t.sweep.epochs < t.window.Sweep {
		return
	}
	if UnderWay(v, sigma) || !t.dwell.extend(t.model, &t.at, &covariance) {
		t.dwell = dwell{origin: t.at, sweeps: 1, began: t.window.Time, since: t.clock.elapsed}
	}
	t.recover()
	t.sweep = sweep{}
	if t.audits.due(t.clock.elapsed) {
		t.audit()
	}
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
	t.model.MeasureHeight(rows, !t.started || t.model.Restated && t.flat > patience)
	return t.model.Free != free
}

// predict moves the filters on to the window's time. A constant b wanders a
// little, so that it follows a drift that would otherwise pull the position aside.
// Through a gap in the data, a source is not taken to have kept its course for long.
func (t *Tracker) predict(s *solve.Sample) {
	const wander = 0.01 // of the noise's variance, in a sweep
	const course = 3.0  // seconds
	dt, gap := t.clock.advance(t.window.Time, t.window.Sweep)
	if dt == 0 {
		return
	}
	noise := t.sizes.white.variance() / stats.Square(float64(s.Precision))
	t.bank.predict(dt, &t.model.Free, wander*noise/float64(t.window.Sweep))
	if gap {
		t.bank.hold(dt - course*(1-math.Exp(-dt/course)))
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
