package motion

import (
	"math"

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

// extend adds a tracker's position at the end of a sweep, with its covariance. If that
// does not belong, a new dwell begins.
func (d *dwell) extend(t *Tracker, covariance *linalg.Mat, v *Velocity) {
	m, w := t.model, t.window
	x := d.origin.Offset(&t.at)
	away := displacement{shift: x, free: *m.FreeAxes(), rows: float64(m.Axes()), dof: errorDof, scale: 1}
	away.shift.Add(-1/float64(max(d.sweeps, 1)), &d.sum)

	// Within a dwell, half of a declared drift comes about. Places at one range ρ lie on
	// an arc, which leaves a step s by s²/2ρ.
	s := away.shift.Position()
	tolerance := interval.Common(m.Errors.Drift.Scale(1.0/2), geo.Vec{}, 0, 0)
	tolerance.Add(1, covariance)
	tolerance.AddRidge(stats.Square(bias.WanderShare*m.Errors.SensorBias) + stats.Square(min(s.Dot(s), chance*covariance.Trace())/(2*t.update.rows[0].Distance+solve.Resolution)))
	away.info = tolerance.Inverse(m.FreeAxes())
	squares := away.info.Form(&away.shift)
	hazard := Hazard(sensors.Judged, float64(d.sweeps)) // the longer a dwell, the more it takes to end it
	if d.sweeps == 0 || squares > chance-2*math.Log(min(2*hazard, 1)) || v.UnderWay() {
		*d = dwell{origin: t.at, sweeps: 1, began: w.Time, since: w.Now}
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
