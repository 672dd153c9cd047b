package motion

import (
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// audits is what one audit hands to the next.
type audits struct {
	count  int
	latest float64 // the clock at the last
	lead   float64 // in loss, of another minimum, summed over those in a row that it has won
	// blockage is the log-likelihood of clear and blocked paths over that of large
	// errors, summed since it was last negative (Page's CUSUM).
	blockage float64
}

// due reports whether to audit after a sweep. The first few each bring one.
func (a *audits) due(now float64) bool {
	const period = 1 // seconds, within which lasting errors hardly change
	return a.count <= solve.FewSpare || now-a.latest >= period
}

// summary returns the problem of the fresh paths, and whether they fix a position.
// Where no earlier sweep vouches for them, a fault may hide in their solution.
func (t *Tracker) summary(work *solve.Workspace) (p solve.Problem, enough bool) {
	p = t.paths.summary(t.variances.budget(t.model), &t.at, work)
	p.Summary = t.alone
	p.Model.Loss = t.siteLoss()
	_, enough = solve.FindShortage(&p.Model, p.Data)
	return p, enough
}

// run does all that is too slow for every sweep, on the paths' summary. It measures
// the lasting errors, looks for a better solution, and changes the model where the
// data refute it.
func (a *audits) run(t *Tracker) {
	m := t.model
	if !t.started || m.IsFix {
		return
	}
	work := solve.Borrow()
	defer work.Release()
	recent := t.window.Problem(solve.Latest(t.window.Samples, solve.SearchSamples), work)
	t.window.Resize(&recent)
	a.checkBlockage(t, work)
	m.Loss = t.siteLoss()
	b := t.variances.budget(m)
	noise := b.white / stats.Square(float64(recent.Data[0].Precision))
	p, enough := t.summary(work)
	if !enough {
		return
	}
	a.count++
	a.latest = t.now
	best := a.relocate(t, &p)
	p.Evaluate(&best.Point, best.Scale)
	t.variances.addSummary(&p, &t.paths)
	// One spare sensor shows a fault, and a second shows whose it is.
	t.paths.describe(&t.window.Roster, math.Sqrt(b.white), p.Sensors >= m.Unknowns()+2 && !m.Loss.Blocked())
	if a.count%sensors.Judged == 2 || t.Findings.Impossible { // it costs as much as several audits
		t.Findings.Misfit = findMisfit(p, best, noise)
	}
	if !m.Located && !m.Calibrated && m.Errors.SensorBias > 0 {
		correctShared(t, &p, &best, medianShare*noise)
	}
}

// checkBlockage asks whether errors that have been taken for large are in truth
// small ones and many long ranges. If the sweeps keep saying so, it starts afresh.
func (a *audits) checkBlockage(t *Tracker, work *solve.Workspace) {
	now, unblocked := t.variances.budget(t.model), new(variances).budget(t.model)
	precision := float64(t.window.Samples[len(t.window.Samples)-1].Precision)
	scale := math.Sqrt(now.variance(precision) / unblocked.variance(precision))
	if scale < bias.Full || now.lasting*precision*precision > now.white && t.geometry.Shared.Explains() {
		a.blockage = 0
		return
	}
	p, enough := t.sweepAlone(unblocked, work)
	var age float64
	for i := range p.Data {
		age += (t.now - p.Data[i].Time) / float64(len(p.Data))
	}
	if !enough || WalkingSpeed*age > t.model.Errors.SensorBias { // the filters would have absorbed the errors in turn
		return
	}
	b := solve.FindBlockage(&p, t.at, scale, errorDof)
	if a.blockage = max(a.blockage+b.Gain, 0); a.blockage > solve.Decisive/2 {
		a.blockage = 0
		long := fading{b.Long * auditMemory, auditMemory}
		t.variances = variances{long: long, seen: t.variances.seen, sight: t.variances.sight}
		t.variances.addWhite(errorDof*unblocked.variance(precision)*precision*precision, errorDof)
		if p.Sensors > t.model.Unknowns()+solve.FewSpare {
			t.variances.blocked = long
		}
		t.paths.restate(t.model, &t.at, t.model, &b.At)
		t.restart(&p, &solve.Solution{Point: b.At, Scale: 1}, 0)
	}
}

// relocate solves a summary. If another minimum than the filters' has fitted better
// for long enough, or the side demands it, it restarts them there.
func (a *audits) relocate(t *Tracker, p *solve.Problem) solve.Solution {
	const lead = solve.Decisive / 2 // less than makes the interval drop this one
	nearest := settle(p, t.at)
	if t.model.Located {
		return nearest
	}
	best, apart := nearest, solve.Distinct*t.paths.reach(t.at.Origin)
	if t.paths.troubled() && nearest.Origin.Sub(t.at.Origin).Norm() > apart { // the filters reject what leads there
		nearest = solve.Solution{Point: t.at, Scale: 1}
	}
	loss := p.Evaluate(&nearest.Point, 1)
	// In a wrong minimum the errors seem large, and are soon expected to be.
	if t.paths.troubled() || nearest.Scale > solve.Unbeatable || a.count%sensors.Judged == 0 {
		if s := p.Search(nil); p.Evaluate(&s.Point, 1) < p.Evaluate(&best.Point, 1)-1 {
			best = s
		}
	}
	t.geometry.Examine(p, &best, t.side)
	t.Findings.Disputed = t.geometry.Disputed
	if other, excess, ok := t.geometry.Other(); ok && excess < 0 {
		best.Point = other
	}
	if best.Origin.Sub(nearest.Origin).Norm() <= apart {
		a.lead = 0
		return nearest
	}
	a.lead += loss - p.Evaluate(&best.Point, 1)
	if !t.geometry.Overruled && a.lead < lead {
		t.geometry.Lead(&nearest.Point)
		return nearest
	}
	a.lead = 0
	t.geometry.Lead(&best.Point)
	t.paths.restate(t.model, &t.at, t.model, &best.Point)
	t.restart(p, &best, 0)
	return best
}

// settle returns the minimum of a summary that is nearest to a point. Its errors are
// taken for larger than expected only if a true range is too short, or too few are
// clear: long ones may just be blocked.
func settle(p *solve.Problem, from solve.Point) solve.Solution {
	if p.Model.Clock == pseudorange.ClockNone {
		at, _ := p.Descend(from, 1)
		if (p.Model.Loss.Blocked() || solve.Confirmed(&p.Model, p.Work.Rows)) && !slices.ContainsFunc(p.Work.Rows, func(r solve.Row) bool { return r.R*r.Precision < -bias.Full }) {
			return solve.Solution{Point: at, Scale: 1}
		}
	}
	return p.Refine(from)
}

// correctShared adds a summary to what is known of a shared offset and scale, and
// moves the estimate as a change in them moves the summary's solution. Noise is the
// variance of the white part of its errors.
func correctShared(t *Tracker, p *solve.Problem, best *solve.Solution, noise float64) {
	m, shared := t.model, t.geometry.Shared
	even := *p
	even.Model.Loss = bias.Loss{} // one that expects long ranges would hide the evidence
	even.Evaluate(&best.Point, even.ScaleAt(&best.Point))
	for i := range p.Work.Rows {
		r := &p.Work.Rows[i]
		r.W /= stats.Square(r.Precision)
	}
	place, rows := p.Model.Regress(p.Work.Rows)
	shared.Add(place.Regression(&p.Model.Free, float64(max(rows-m.Unknowns(), 0))), m.Unit())
	adopted := m.Offset != 0 || m.Scale != 0
	offset, scale := shared.Decide(bias.Evidence{
		Unit: m.Unit(), Independent: t.variances.seen, Noise: noise, Clocked: m.Clock != pseudorange.ClockNone, Adopted: adopted,
	})
	if offset == m.Offset && scale == m.Scale {
		return
	}
	if !adopted { // they explain what looked like other faults
		t.variances.lasting, t.variances.long, t.variances.blocked = fading{}, fading{}, fading{}
		t.Findings.Misfit = solve.Misfit{}
		m.Loss = bias.Loss{}
		t.paths.clearFaults()
	}
	p.Model.Offset, p.Model.Scale, p.Model.Loss = offset, scale, m.Loss
	corrected := p.Refine(best.Point)
	shift := best.Offset(&corrected.Point)
	shift[linalg.B] *= m.Free[linalg.B]
	to := m.Shift(&t.at, &shift)
	next := *m
	next.Offset, next.Scale = offset, scale
	t.paths.restate(m, &t.at, &next, &to)
	t.at, *m = to, next
}

// findMisfit holds a summary to what is expected of such sensors with so much
// noise variance, and not to what the tracker has come to expect of these.
func findMisfit(p solve.Problem, best solve.Solution, noise float64) solve.Misfit {
	work := solve.Borrow()
	defer work.Release()
	work.Summary = append(work.Summary[:0], p.Data...)
	p.Work, p.Data, p.Summary = work, work.Summary, true
	if !p.Model.Located {
		for i := range p.Data {
			p.Data[i].Precision = float32(1 / math.Sqrt(stats.Square(p.Model.Unit())+noise))
		}
		best.Scale = p.ScaleAt(&best.Point)
	}
	return solve.FindMisfit(&p, &best)
}
