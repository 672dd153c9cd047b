package motion

import (
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// recovery is the evidence that the filters have lost the source.
type recovery struct {
	challenger *solve.Point // a place that explains the latest sweep better, as after a jump
	lead       float64      // its gain in loss, summed over the sweeps in a row
	lost       int          // sweeps in a row in which most rows were rejected
	since      float64      // the clock at the last sweep in which few were
	adrift     int          // sweeps since an outage left too little to update, or 0
}

// overwhelming is a gain in loss that three wild values cannot explain.
const overwhelming = 3 * stats.OutlierLoss

// recover ends a sweep. If the filters rejected a good share of it, it is solved
// alone, and they start again there once that has proved better.
func (t *Tracker) recover() {
	const troubleShare, patience = 0.25, 6 // of the rows; sweeps
	r := &t.recovery
	if r.adrift > 0 {
		t.resume()
		return
	}
	if float64(t.sweep.rejected) <= troubleShare*float64(t.sweep.rows) {
		*r = recovery{since: t.clock.elapsed}
		return
	}
	work := solve.Borrow()
	defer work.Release()
	p, enough := t.latestSweep(work)
	if !enough {
		return
	}
	found := searchFrom(&p, &t.at)
	r.weigh(&p, &t.at, &found, 2*t.sweep.rejected > t.sweep.rows)
	if r.lost >= patience { // no place fits, so the errors have grown
		t.sizes.white = fading{}
	} else if r.lead <= overwhelming {
		return
	}
	if t.window.Sweep == 1 && onlyClockMoved(&p, &t.at, &found) {
		t.model.SetClock(pseudorange.ClockPerEpoch)
		t.Start(new(found.Point), 0, 0)
		return
	}
	t.seed(&p, &found, found.Origin.Sub(t.at.Origin).Norm()/max(t.clock.elapsed-r.since, solve.Resolution))
}

// weigh compares a sweep's own solution with the filters' position.
func (r *recovery) weigh(p *solve.Problem, at *solve.Point, found *solve.Solution, mostRejected bool) {
	r.lost++
	if !mostRejected {
		r.lost = 0
	}
	gain := p.Evaluate(at, found.Scale) - p.Evaluate(&found.Point, found.Scale)
	if gain <= movementMargin(p) {
		r.challenger, r.lead = nil, 0
		return
	}
	r.challenger = new(found.Point)
	r.lead += gain
}

// resume starts anew after an outage, once the sweeps since then fix a position.
func (t *Tracker) resume() {
	work := solve.Borrow()
	defer work.Release()
	whole := t.recovery.adrift - 1
	t.recovery.adrift++
	p, enough := t.latestSweep(work)
	if enough && solve.CountEpochs(p.Data) <= whole*t.window.Sweep+1 {
		t.Start(new(t.at), 0, 0)
	}
}

// searchFrom solves a problem from a point, and from its epochs' rough position,
// which is the nearer start if the source has gone far.
func searchFrom(p *solve.Problem, from *solve.Point) solve.Solution {
	m := &p.Model
	if m.Restated {
		return solve.Solution{Point: m.Place(m.Near, 0), Scale: 1}
	}
	s := p.Search(from)
	if m.Located && s.Scale > p.LeastScale {
		if other := p.Refine(m.Place(m.Near, 0)); other.Scale < s.Scale {
			return other
		}
	}
	return s
}

// movementMargin returns the gain in loss from which another place explains a
// sweep better than one blocked path does.
func movementMargin(p *solve.Problem) float64 {
	const beyondOne = 1.1 // wild values
	if p.Sensors <= p.Model.Unknowns() {
		return stats.OutlierLoss / 2 // a fault and a movement look alike
	}
	return beyondOne * stats.OutlierLoss
}

// onlyClockMoved reports whether a new constant b explains as much as a new solution.
func onlyClockMoved(p *solve.Problem, at *solve.Point, found *solve.Solution) bool {
	if p.Model.Free[linalg.B] == 0 {
		return false
	}
	same := *at
	p.Recentre(&same)
	return p.Evaluate(&same, found.Scale) < p.Evaluate(&found.Point, found.Scale)+solve.Decisive
}
