package motion

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/pseudorange"
)

// rival is the hypothesis that a moving source is elsewhere than the filters say,
// as after a jump or a bad start. It is at the latest sweep's own solution.
type rival struct {
	interval.Alternative
	at solve.Point
}

// sweep counts what has come since the last one ended.
type sweep struct {
	began       float64
	epochs      int
	rows        int // less their clocks
	long, short int // outliers
}

// reject counts an outlier.
func (s *sweep) reject(long bool) {
	if long {
		s.long++
	} else {
		s.short++
	}
}

// troubled reports whether the sweep has more outliers than one blocked path gives,
// or has one and too few other rows to vouch for the position.
func (s *sweep) troubled(m *solve.Model, w *sensors.Window) bool {
	return s.long > 1 || s.short > 0 || s.long > 0 && s.epochs >= w.Sweep && s.rows <= m.Parameters()
}

// sweepAlone returns the problem of the latest sweep, and whether that fixes a position.
func (t *Tracker) sweepAlone(b budget, work *solve.Workspace) (p solve.Problem, enough bool) {
	epochs := t.window.Sweep
	if epochs > 1 { // polled sensors do not keep strict turns
		epochs *= 2
	}
	p = t.paths.sweep(b, &t.at, epochs, work)
	p.Model.Loss = t.siteLoss()
	_, enough = solve.FindShortage(&p.Model, p.Data)
	return p, enough && p.Sensors >= p.Model.Unknowns()
}

// challenge updates the probability that the source is elsewhere by the latest
// sweep. It changes nothing.
func (t *Tracker) challenge() (r rival, clockJumped bool) {
	work := solve.Borrow()
	defer work.Release()
	p, enough := t.sweepAlone(t.variances.budget(t.model), work)
	if !enough {
		return rival{}, false
	}
	d, found := displacementFrom(&p, t.at, errorDof, 1)
	d.brief = true
	if t.model.Free[linalg.B] == 1 { // that has allowed for a new b
		stayed := d.logLikelihood(p.Fit(&t.at, 1))
		clockJumped = d.stayed() > stayed+solve.Decisive
	}
	epsilon := Undecided()[Elsewhere] * max(Hazard(t.window.Now-t.sweep.began, t.sweep.began-t.began), refuted)
	prior := t.rival.Probability + epsilon*(1-t.rival.Probability)
	elsewhere, where := d.elsewhere()
	belief := Belief{Moves: 1 - prior, Elsewhere: prior}
	belief.Update([...]float64{Rests: math.Inf(-1), Moves: d.stayed(), Elsewhere: elsewhere})
	where.Probability = belief[Elsewhere]
	return rival{where, found}, clockJumped
}

// recover ends a sweep. The filters start again where it puts the source, once that
// is all but certain.
func (t *Tracker) recover() {
	if !t.sweep.troubled(t.model, t.window) {
		t.rival = rival{}
		return
	}
	var clockJumped bool
	switch t.rival, clockJumped = t.challenge(); {
	case t.rival.Probability > 1-earned:
		t.Start(&t.rival.at, t.rival.Offset.Norm()/max(t.window.Now-t.trusted, solve.Resolution))
	case clockJumped:
		if len(solve.Latest(t.window.Samples, 1)) >= t.model.Unknowns() { // each epoch can bear a b of its own
			t.model.SetClock(pseudorange.ClockPerEpoch)
		}
		t.Start(&t.at, 0)
	}
}
