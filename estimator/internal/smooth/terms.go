package smooth

import (
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
)

// A term adds the covariance of one kind of standing error in a window.
type term func(t *spline, z *residuals, w *window, c *linalg.Mat)

// terms is all that the bias part of a fitted interval is made of.
var terms = []term{learntErrors, lastingErrors, unseenBlockage, hiddenErrors}

// biasDof is the degrees of freedom that the size of those errors is taken to have.
const biasDof = 16

// points returns the knots with their intervals. For the fit's covariance C and the
// terms' sum S,
//
//	noise² = z²·τ·C,   bias² = t²·S
//
// Where the sensors are said to have no standing errors, those that last through a
// window are noise, and add their σ²·A⁻¹ to τ·C.
func (t *spline) points(z *residuals, level float64) Series {
	points := make(Series, 0, len(t.times))
	for i := range z.windows {
		var standing linalg.Mat
		w := &z.windows[i]
		for _, add := range terms {
			add(t, z, w, &standing)
		}
		strayed := slices.ContainsFunc(z.windows[max(i-1, 0):min(i+2, len(z.windows))], func(near window) bool { return near.strayed() })
		for k := len(points); k < len(t.times) && (k <= w.end || i+1 == len(z.windows)); k++ {
			var noise, bias linalg.Mat
			noise.Add(z.tau*stats.Square(stats.Normal(level)), new(t.fit.Covariance(1+k, 1+k)))
			if t.Model.Errors.SensorBias == 0 {
				noise.Add(z.lasting*stats.Square(stats.Normal(level)), &w.dilution)
			}
			bias.Add(stats.Square(stats.Student(level, biasDof)), &standing)
			p := t.point(k, &noise, bias)
			p.Lost = strayed || !w.bounds(&p)
			points = append(points, p)
		}
	}
	return points
}

// point returns a knot, given the squares of its interval's parts.
func (t *spline) point(k int, noise *linalg.Mat, all linalg.Mat) Point {
	p := Point{Time: t.times[k], Position: t.fit.Position(1 + k), velocity: tripleOf(t.velocity(k))}
	for i := range t.Model.Axes() {
		p.noise[i], p.bias[i] = float32(math.Sqrt(max(noise[i][i], 0))), float32(math.Sqrt(max(all[i][i], 0)))
	}
	all.Add(1, noise)
	for i := range p.correlation {
		if j, l := (i+1)%3, (i+2)%3; p.noise[j]*p.noise[l] > 0 {
			p.correlation[i] = float32(all[j][l] / math.Sqrt(all[j][j]*all[l][l]))
		}
	}
	return p
}

// learntErrors is the effect of the covariance E of what has been learnt of the sensors:
//
//	A⁻¹·(Σⱼ Σₖ Eⱼₖ·hⱼhₖᵀ)·A⁻¹
func learntErrors(t *spline, _ *residuals, w *window, c *linalg.Mat) {
	if t.site == nil {
		return
	}
	var influence linalg.Mat
	for _, a := range w.sights {
		for _, b := range w.sights {
			e := a.share * b.share * t.site.covariance(a.sensor, b.sensor, a.distance, b.distance)
			for i := range influence {
				influence[i].Add(e*a.h[i], &b.h)
			}
		}
	}
	c.Add(1, new(w.dilution.Sandwich(&influence)))
}

// lastingErrors is the effect of each path's own error about here. Its variance is
// half the usual σ², and what the path's mean residual r shows beyond its noise:
//
//	A⁻¹·(Σ (σ²/2 + r²/left − noise)·hhᵀ)·A⁻¹
func lastingErrors(t *spline, z *residuals, w *window, c *linalg.Mat) {
	const leastLeft = 0.1 // below which a residual says little of its error
	if t.Model.Errors.SensorBias == 0 {
		return
	}
	var influence linalg.Mat
	usual := max(z.lasting, stats.Square(t.site.lasting))
	for _, s := range w.sights {
		seen := max(stats.Square(s.mean())/max(w.left(&s), leastLeft)-s.variance(), 0)
		influence.AddOuter(s.share*(usual/2+s.share*seen), &s.h)
	}
	c.Add(1, new(w.dilution.Sandwich(&influence)))
}

// unseenBlockage is the risk that a blocked path has passed for a clear one. It goes
// with the share p of those that were seen, and falls with each spare path:
//
//	p·missed^spare · (a long range)² · A⁻¹
func unseenBlockage(t *spline, z *residuals, w *window, c *linalg.Mat) {
	const missed = 0.25 // the chance that one more path does not show it
	if t.Model.Errors.SensorBias > 0 {
		c.Add(z.blocked*math.Pow(missed, w.spare)*stats.Square(bias.LongRange.In(t.Model.Unit()).Mean), &w.dilution)
	}
}

// hiddenErrors is those that shift the position and leave no residual: the ones that
// the epochs declare, and a bias that varies with direction.
//
//	declared + directional·I
func hiddenErrors(t *spline, z *residuals, _ *window, c *linalg.Mat) {
	m := &t.Model
	c.Add(1, new(interval.Common(m.Errors.Drift, m.Errors.Floor, 0, 0)))
	if m.Errors.SensorBias > 0 {
		c.AddRidge(bias.Directional(z.lasting+t.site.ownVariance(), stats.Square(m.Errors.SensorBias), m.Calibrated))
	}
}
