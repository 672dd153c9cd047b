package site

import (
	"fix99/geo"
	"fix99/pseudorange"
)

// evidence is what one signal says of the scale s and of the noise. With its
// place and emission time eliminated, its sum of squares is
//
//	rss + leverage·(s − scale)²
type evidence struct {
	time     pseudorange.Time
	scale    float64
	leverage float64 // m²; the noise variance over it is the variance of scale
	rss      float64 // m²
	dof      int     // of the whole sum
	// influence is ∂scale/∂range, by which a sensor's standing error biases it.
	influence []influence
}

type influence struct {
	sensor geo.Vec
	slope  float64
}

// examine returns the evidence of a signal that was placed at a scale.
func (f *fit) examine(p *place, scale float64) *evidence {
	const leastLeverage = 1e-12 // m², as at the centre of a circle of sensors
	// What θ cannot mimic of a change of scale is left in the residuals.
	gains := f.gains(p, geo.Vec{})
	mimicked, settled := shift(gains, p.lever), shift(gains, p.residual)
	e := &evidence{time: f.signal.time(), leverage: leastLeverage, dof: f.spare()}
	var gradient float64
	for i, w := range f.weights {
		p.lever[i] -= p.gradient[i].Dot(mimicked)
		p.residual[i] -= p.gradient[i].Dot(settled)
		e.leverage += w * square(p.lever[i])
		gradient += w * p.lever[i] * p.residual[i]
	}
	step := gradient / e.leverage
	e.scale = scale + step
	for i, w := range f.weights {
		e.influence = append(e.influence, influence{f.rows[i].Position, w * p.lever[i] / e.leverage})
		e.rss += w * square(p.residual[i]-step*p.lever[i])
	}
	return e
}
