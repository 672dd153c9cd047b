package motion

import (
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// dwell is the latest stretch of a track that one place explains: a rest that has
// yet to be earned.
type dwell struct {
	sweeps int
	origin solve.Point
	sum    linalg.Vec // of the offsets from it
	began  pseudorange.Time
	since  float64 // the window's clock then
	belief Belief
}

// extend adds the position at the end of a sweep, with its covariance. If that does
// not belong, a new dwell begins.
func (d *dwell) extend(m *solve.Model, w *sensors.Window, at *solve.Point, covariance *linalg.Mat, v *Velocity) {
	// Within a dwell, half of a declared drift comes about.
	tolerance := interval.Common(m.Errors.Drift.Scale(1.0/2), geo.Vec{}, 0, 0)
	tolerance.Add(1, covariance)
	tolerance.AddRidge(stats.Square(bias.WanderShare * m.Errors.SensorBias))

	x := d.origin.Offset(at)
	away := displacement{shift: x, free: *m.FreeAxes(), info: tolerance.Inverse(m.FreeAxes()), rows: float64(m.Axes()), dof: errorDof, scale: 1}
	away.shift.Add(-1/float64(max(d.sweeps, 1)), &d.sum)
	squares := away.info.Form(&away.shift)
	if d.sweeps == 0 || squares > chance || v.UnderWay() {
		*d = dwell{origin: *at, sweeps: 1, began: w.Time, since: w.Now}
		return
	}
	d.sweeps++
	d.sum.Add(1, &x)
	if d.sweeps < sensors.Judged { // too few to start a survey from
		return
	}
	away.here.AddGaussian(squares)
	d.belief = away.sinceStart(w.Now-d.since, v)
}

// earned reports whether the source is believed to rest.
func (d *dwell) earned() bool { return d.belief[Rests] > 0 && d.belief.AtRest() }
