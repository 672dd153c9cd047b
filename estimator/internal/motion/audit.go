package motion

import (
	"math"

	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// audits is what one audit hands to the next.
type audits struct {
	count       int
	latest      float64 // the clock at the last
	lead        float64 // in loss, of another minimum, summed over those in a row that it has won
	obstruction sensors.Obstruction
	common      commonError
}

// auditPeriod is in seconds. Lasting errors hardly change within it.
const auditPeriod = 1.0

// due reports whether to audit after a sweep. The first few each bring one.
func (a *audits) due(now float64) bool {
	const eager = 4
	return a.count < eager || now-a.latest >= auditPeriod
}

// audit does all that is too slow for every sweep, on the paths' summary. It sizes
// the lasting errors, looks for a better solution, and changes the model where the
// data refute it.
func (t *Tracker) audit() {
	const thorough = 8 // audits, of which the second also doubts the units and the height
	const blaming = 2  // spare sensors: one shows a fault, and a second shows whose it is
	a, m := &t.audits, t.model
	if !t.started || m.Restated || t.recovery.adrift > 0 {
		return
	}
	a.count++
	a.latest = t.clock.elapsed
	work := solve.Borrow()
	defer work.Release()
	recent := t.window.Pose(solve.Latest(t.window.Samples, solve.SearchSamples), work)
	t.window.Suit(&recent)
	b, sample := t.sizes.budget(m), &recent.Data[0]
	p := t.paths.summary(b, &t.at, work)
	if _, enough := solve.FindShortage(m, p.Data); !enough {
		return
	}
	best := t.relocate(&p)
	p.Evaluate(&best.Point, best.Scale)
	t.sizes.addSummary(&p, &t.paths)
	t.paths.describe(&t.window.Roster, math.Sqrt(b.white), p.Sensors >= m.Unknowns()+blaming && !m.Blocked)

	noise := b.white / stats.Square(float64(sample.Precision))
	if a.count%thorough == 2 {
		t.Findings.Misfit = findMisfit(p, best, noise)
	}
	if a.common.update(&p, &best, t.sizes.seen, medianShare*noise) {
		t.correctCommon(&p, &best)
	}
	blocked := !t.Findings.Misread() && a.obstruction.Update(m, t.window, work, &t.at, best.Scale*b.scale(sample))
	if blocked != m.Blocked {
		m.Blocked, t.sizes.lasting = blocked, fading{}
	}
}

// relocate solves a summary. If another minimum than the filters' has fitted better
// for long enough, or the side demands it, it restarts them there.
func (t *Tracker) relocate(p *solve.Problem) solve.Solution {
	const lead = solve.Decisive / 2 // less than makes the interval drop this one
	const distinct = 0.02           // of the sensors' distance
	nearest := p.Refine(t.at)
	if t.model.Located {
		return nearest
	}
	best, loss := nearest, p.Evaluate(&nearest.Point, 1)
	if t.paths.troubled() || nearest.Scale > solve.Unbeatable {
		if s := p.Search(nil); p.Evaluate(&s.Point, 1) < loss-1 {
			best = s
		}
	}
	geometry := p.Work.Geometry()
	geometry.Examine(p, &best, t.side)
	t.Findings.Disputed = geometry.Disputed
	if other, excess, ok := geometry.Other(); ok && excess < 0 {
		best.Point = other
	}
	if best.Origin.Sub(nearest.Origin).Norm() <= distinct*t.paths.reach(t.at.Origin) {
		t.audits.lead = 0
		return nearest
	}
	t.audits.lead += loss - p.Evaluate(&best.Point, 1)
	if !geometry.Overruled && t.audits.lead < lead {
		return nearest
	}
	t.audits.lead = 0
	t.paths.restate(t.model, &t.at, t.model, &best.Point)
	t.restart(p, &best, 0)
	return best
}

// correctCommon gives the model a new offset and scale, and moves the estimate as
// they move the summary's solution. At first they explain what looked like other faults.
func (t *Tracker) correctCommon(p *solve.Problem, best *solve.Solution) {
	m, c := t.model, &t.audits.common
	if m.Offset == 0 && m.Scale == 0 {
		t.audits.obstruction, t.sizes.lasting, t.Findings.Misfit = sensors.Obstruction{}, fading{}, solve.Misfit{}
		m.Blocked = false
	}
	p.Model.Offset, p.Model.Scale, p.Model.Blocked = c.offset, c.scale, m.Blocked
	corrected := p.Refine(best.Point)
	shift := best.Offset(&corrected.Point)
	to := m.Shift(&t.at, &shift)
	t.paths.restate(m, &t.at, &p.Model, &to)
	t.at, m.Offset, m.Scale = to, c.offset, c.scale
}

// findMisfit holds a summary to what is expected of such sensors with so much
// noise variance, and not to what the tracker has come to expect of these.
func findMisfit(p solve.Problem, best solve.Solution, noise float64) solve.Misfit {
	work := solve.Borrow()
	defer work.Release()
	work.Summary = append(work.Summary[:0], p.Data...)
	p.Work, p.Data, p.Summary = work, work.Summary, true
	if !p.Model.Located {
		expected := stats.Square(max(p.Model.Errors.SensorBias, pseudorange.AnchorBias)) + noise
		for i := range p.Data {
			p.Data[i].Precision = float32(1 / math.Sqrt(expected))
		}
		best.Scale = p.ScaleAt(&best.Point)
	}
	return solve.FindMisfit(&p, &best)
}
