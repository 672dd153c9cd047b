package motion

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
)

// Distances between recent data and the position at rest, in standard
// deviations of the position from a single sweep.
const (
	triggerSigmas   = 1.8 // of the cheap running score: refit the latest sweeps
	suspectSigmas   = 3.0 // widen the intervals; a moving source is not at rest
	suddenSigmas    = 4.0 // the same for the latest sweep alone, which is noisier than three
	movedSigmas     = 5.5 // half the jump that must be noticed, and beyond chance
	youngSigmas     = 15  // moved, by the latest sweep, while little is known of the noise; recorded UWB at rest reaches 11
	satelliteSigmas = 7.0 // moved, for satellites, whose drift reaches 5 at recorded stations
)

// Durations, in sweeps.
const (
	refitSweeps = 3 // that a refit solves
	// MovedSweeps of refits must agree, so that a burst is no movement.
	MovedSweeps = 4
)

// Rest is the position that a source is taken to rest at.
type Rest struct {
	solve.Point
	Info            *linalg.Mat // Σwhhᵀ of its rows
	Common          linalg.Mat  // covariance of one epoch's common errors
	Sigma           float64     // of a row of weight 1
	Samples, Sweeps int
	// UnderWay says that the source's measured velocity is not zero.
	UnderWay bool
}

// Displacement is how recent data differ from a rest.
type Displacement struct {
	To     *solve.Point // where they put the source, or nil
	Sigmas float64
	// Clear says that this is far, and explains more than one blocked sensor would.
	Clear bool
	// Certain says that so many sensors agree on it that no second sweep is needed.
	Certain bool
	// Sudden says that only the latest sweep is displaced.
	Sudden bool
	// Blocked says that one long range explains it as well.
	Blocked bool
}

// Refit solves the latest sweeps, and compares the result with a rest. It looks at
// the very latest alone too, which is all that a jump has changed.
func Refit(m *solve.Model, w *sensors.Window, rest *Rest) Displacement {
	if m.Restated {
		return refit(m, w, rest, 1)
	}
	latest := refit(m, w, rest, 1)
	if rest.Sweeps < 2*MovedSweeps && (latest.Sigmas < youngSigmas || w.Crowd) {
		latest = Displacement{} // a crowd's first few residuals are too often small by chance
	}
	if latest.Clear {
		return latest
	}
	shift := refit(m, w, rest, refitSweeps)
	if latest.Sigmas > suddenSigmas && shift.Sigmas < suspectSigmas && !w.Crowd { // a crowd's one sweep may bound nothing
		shift.To, shift.Sudden = latest.To, true
	}
	return shift
}

func refit(m *solve.Model, w *sensors.Window, rest *Rest, recent int) Displacement {
	work := solve.Borrow()
	defer work.Release()
	samples, far := w.Recent(recent), movedSigmas
	if !m.Restated {
		samples = w.LessStanding(solve.Latest(samples, rest.Samples), work)
	}
	if m.Located && !m.Restated {
		far = satelliteSigmas
	}
	p := w.Pose(samples, work)
	if p.Sensors < 2 {
		return Displacement{} // one sensor's fault looks the same
	}
	p.LeastScale = rest.Sigma
	now := searchFrom(&p, &rest.Point)
	sweeps := max(float64(solve.CountEpochs(p.Data))/float64(w.Sweep), 1)
	old := rest.Point
	p.Recentre(&old)
	gain := -p.Evaluate(&now.Point, now.Scale) / sweeps
	gain += p.Evaluate(&old, now.Scale) / sweeps

	metric, shift := shiftMetric(&p, rest, now.Scale, sweeps), old.Offset(&now.Point)
	d := Displacement{To: &now.Point, Sigmas: math.Sqrt(metric.Form(&shift))}
	d.Blocked = oneBlocked(&p, rest.Sigma)
	d.Clear = gain > movementMargin(&p) && d.Sigmas > far && !d.Blocked
	if rest.UnderWay && d.Sigmas > 1 { // with no shift at all, the speed is the receiver's error
		d.Clear, d.Sigmas = true, max(d.Sigmas, far)
	}
	d.Certain = d.Clear && recent == 1 && gain > overwhelming+stats.OutlierLoss && now.Scale < 2*rest.Sigma
	return d
}

// oneBlocked reports whether the rows, which are at the rest, are as they would be
// if one sensor read too long: the others then show no movement by themselves.
func oneBlocked(p *solve.Problem, sigma float64) bool {
	const chance = 3.5 // standard deviations of one sweep's position
	if p.Model.Located || p.Sensors <= p.Model.Unknowns() {
		return false
	}
	rows, longest := p.Work.Rows, 0
	for i := range rows {
		if rows[i].R*rows[i].Precision > rows[longest].R*rows[longest].Precision {
			longest = i
		}
	}
	var others solve.Normal
	culprit, limit := p.Data[longest].Sensor, stats.HampelZero*sigma
	for i := range rows {
		if r := &rows[i]; i != longest && (culprit == solve.Unlisted || p.Data[i].Sensor != culprit) && r.Precision > 0 {
			others.Add(&r.H, min(max(r.R*r.Precision, -limit), limit)/r.Precision, r.Precision*r.Precision)
		}
	}
	inverse := others.Info.Inverse(&p.Model.Free)
	repeats := float64(len(rows)) / float64(p.Sensors)
	long := rows[longest].R*rows[longest].Precision > suspectSigmas*sigma
	return long && inverse.Form(&others.Gradient) < repeats*stats.Square(chance*sigma)
}

// shiftMetric returns the inverse covariance of the difference between one
// sweep's position and the rest. The problem's rows are at the latter.
func shiftMetric(p *solve.Problem, rest *Rest, scale, sweeps float64) linalg.Mat {
	var all solve.Normal
	for i := range p.Work.Rows {
		r := &p.Work.Rows[i]
		all.Add(&r.H, 0, stats.Square(r.Precision))
	}
	var covariance linalg.Mat
	sweep, own := all.Info.Inverse(&p.Model.Free), rest.Info.Inverse(&p.Model.Free)
	covariance.Add(stats.Square(scale)*sweeps, &sweep)
	covariance.Add(stats.Square(scale), &own)
	for i := range linalg.B {
		if p.Model.Restated { // a fix's σ includes the common errors
			covariance[i][i] = max(covariance[i][i], rest.Common[i][i])
		} else {
			covariance[i][i] += rest.Common[i][i]
		}
	}
	return covariance.Inverse(p.Model.FreeAxes())
}

// Detector decides from each sweep's displacement whether a source has moved.
type Detector struct {
	Suspect bool // the latest sweep was displaced
	Streak  int  // sweeps in a row that showed movement
}

// Moved takes in a sweep. A source that has been seen to rest gets the benefit
// of the doubt, and only a clear displacement counts against it.
func (d *Detector) Moved(shift Displacement, trusted bool) bool {
	d.Suspect = shift.Sigmas > suspectSigmas || shift.Sudden
	d.Streak++
	if !shift.Clear && (!d.Suspect || trusted || shift.Blocked) {
		d.Streak = 0
	}
	return d.Streak >= MovedSweeps || shift.Certain
}
