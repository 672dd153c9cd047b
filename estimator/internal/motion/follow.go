package motion

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Follower finds the position of a source that may be moving.
type Follower struct {
	Model  *solve.Model
	Window *sensors.Window
	Side   geo.Vec
	Hint   solve.Point

	// The variance of the residuals in earlier sweeps.
	Jitter    float64
	JitterDof int
}

// Estimate solves the latest sweep, and then ever more sweeps for as long as
// they agree with it. The interval is that of a single sweep: most errors
// outlast a few of them.
func (f *Follower) Estimate(level float64) *interval.Estimate {
	m := f.Model
	work := solve.Borrow()
	defer work.Release()
	p := f.Window.Pose(f.Window.Recent(1), work)
	if m.Located && len(p.Data) <= 2 {
		p.Model.Free[2] = 0
	}
	p.LeastScale = max(p.LeastScale, math.Sqrt(f.Jitter))
	best := p.Search(&f.Hint)
	var geometry solve.Geometry
	geometry.Examine(&p, &best, f.Side)
	p.Evaluate(&best.Point, best.Scale)
	all := solve.Sum(work.Rows)
	u, inverse := p.Model.Uncertainty(&all.Info)
	variance, dof := f.sweepVariance(&p, &all)
	u.Unscaled = dof == 0
	at, lag := f.lengthen(&p, &best, &all.Info, variance)

	t2 := stats.Square(stats.Student(level, dof))
	common := interval.Common(m.Errors.Drift, m.Errors.Floor, 0, 0)
	if !m.Restated || common.Trace() == 0 { // else the stated σ is all in the bias part
		u.Residual.Add(t2*variance, &inverse)
	}
	u.Residual.AddOuter(4, &lag)
	sensorBias := stats.Square(stats.Normal(level) * m.Errors.SensorBias)
	u.Bias.Add(sensorBias*all.W/float64(max(all.N, 1)), &inverse)
	u.AddCommon(&common, &p.Model.Free, level)

	e := u.About(at.Origin, at.B)
	if m.Clock == pseudorange.ClockPerEpoch {
		epoch := solve.Latest(f.Window.Samples, 1)
		rows := solve.Resize(&work.Rows, len(epoch))
		p.Model.Linearise(rows, epoch, p.Trust, &at, &linalg.Vec{})
		if clock := solve.RemoveClocks(rows, epoch, best.Scale); clock.N > 0 {
			e.B, e.BInterval = clock.B, clock.Interval(&u, t2*variance, sensorBias)
		}
	}
	geometry.Widen(e, &at, &u, level)
	if m.Blocked {
		p.Take(f.Window.Recent(2))
		solve.Enclose(&p, e, &at, stats.Normal(level)*m.Errors.SensorBias)
	}
	e.Outline(&u, level, max(dof, 1))
	return e
}

// lengthen adds sweeps while they agree with the latest. A sweep that takes time
// is late by half of it, and more sweeps later still.
func (f *Follower) lengthen(p *solve.Problem, best *solve.Solution, info *linalg.Mat, variance float64) (at solve.Point, lag linalg.Vec) {
	const mostSweeps, agreeSigmas = 8, 1.5
	at = best.Point
	for sweeps := 2; sweeps <= mostSweeps && !p.Model.Located; sweeps *= 2 {
		p.Take(f.Window.Recent(sweeps))
		longer, _ := p.Descend(at, best.Scale)
		shift := best.Offset(&longer)
		if info.Form(&shift) > stats.Square(agreeSigmas)*variance*float64(p.Model.Axes()) {
			if sweeps == 2 && f.Window.Sweep > 1 {
				lag = shift
			}
			break
		}
		at, lag = longer, shift
	}
	return at, lag
}

// sweepVariance returns that of a row of weight 1 in one sweep: by its own
// residuals or those of earlier sweeps, whichever is larger.
func (f *Follower) sweepVariance(p *solve.Problem, all *solve.Normal) (variance float64, dof int) {
	const memoryDof, statedDof = 12, 8 // the errors change as the source moves
	variance, dof = f.Jitter, min(f.JitterDof, memoryDof)
	if spare := all.N - p.Model.Clocks(p.Data) - p.Model.Parameters(); spare > 0 {
		variance = max(variance, all.RSS/float64(spare))
		dof += spare
	}
	if f.Model.Stated {
		variance = max(variance, 1)
		dof += statedDof
	}
	return variance, dof
}
