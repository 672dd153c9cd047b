package motion

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// dwell is the latest stretch of a track that one place explains: all of its
// positions are as near to their mean as noise and wandering errors allow.
type dwell struct {
	sweeps int
	origin solve.Point
	sum    linalg.Vec // of the offsets from it
	began  pseudorange.Time
	since  float64 // the tracker's clock then
	radius float64 // how far a source could go along the ground and stay within it, in metres
}

// extend adds the position at the end of a sweep, with its covariance, and reports
// whether it belongs.
func (d *dwell) extend(m *solve.Model, at *solve.Point, covariance *linalg.Mat) bool {
	const sigmas = 3.5
	const driftShare = 0.5 // of a declared drift's σ, that comes about within a dwell
	if d.sweeps == 0 {
		return false
	}
	tolerance := interval.Common(m.Errors.Drift.Scale(driftShare), geo.Vec{}, 0, 0)
	tolerance.Add(1, covariance)
	tolerance.AddRidge(stats.Square(solve.WanderShare * m.Errors.SensorBias))
	metric := tolerance.Inverse(m.FreeAxes())

	x := d.origin.Offset(at)
	away := x
	away.Add(-1/float64(d.sweeps), &d.sum)
	d.sweeps++
	d.sum.Add(1, &x)
	d.radius = sigmas * math.Sqrt(max(tolerance[0][0], tolerance[1][1]))
	return metric.Form(&away) <= sigmas*sigmas
}

// conclusive reports whether even a slow source would have left the dwell by now.
func (d *dwell) conclusive(now float64) bool {
	const slowest = 0.1             // m/s
	const shortest, longest = 3, 30 // seconds
	return now-d.since >= min(max(d.radius/slowest, shortest), longest)
}

// Settled reports whether so many sweeps are too many for a steady movement to
// have gone unnoticed. Blocked paths hide one for longer.
func Settled(m *solve.Model, sweeps int) bool {
	const restSweeps, blockedSweeps = 20, 60
	if m.Blocked {
		return sweeps >= blockedSweeps
	}
	return sweeps >= restSweeps
}
