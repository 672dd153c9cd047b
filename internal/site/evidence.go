package site

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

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

// examine linearises a signal about a scale. It also returns the index of the
// measurement that fits worst, by its standardised residual.
func (f *fit) examine(scale float64) (e *evidence, worst int) {
	const leastLeverage = 1e-12 // m², as at the centre of a circle of sensors
	p := f.solve(scale)
	gains := f.gains(p, geo.Vec{})
	// What θ cannot mimic of a change of scale is left in the residuals.
	mimicked := shift(gains, p.lever)
	e = &evidence{time: f.signal.epoch.Time, leverage: leastLeverage, dof: f.spare()}
	var gradient, total float64
	for i, w := range f.weights {
		p.lever[i] -= p.gradient[i].Dot(mimicked)
		e.leverage += w * square(p.lever[i])
		gradient += w * p.lever[i] * p.residual[i]
		total += w
	}
	step := gradient / e.leverage
	e.scale = scale + step
	var largest float64
	for i, w := range f.weights {
		slope := w * p.lever[i] / e.leverage
		e.influence = append(e.influence, influence{f.signal.epoch.Measurements[i].Position, slope})
		left := w * square(p.residual[i]-step*p.lever[i])
		e.rss += left
		hat := p.gradient[i].Dot(gains[i]) + slope*p.lever[i]
		if f.biased {
			hat += w / total
		}
		if standardised := left / max(1-hat, leastLeverage); standardised > largest {
			worst, largest = i, standardised
		}
	}
	return e, worst
}

// screen returns a signal's evidence without its echoes, and gives those no weight.
// It takes off the worst measurements one by one, and keeps them off up to the last
// whose removal is significant, so that one echo cannot mask another (Rosner,
// "Percentage points for a generalized ESD many-outlier procedure", Technometrics 25, 1983).
func (f *fit) screen(scale float64) *evidence {
	const (
		falseAlarm = 0.01 // for each signal
		mostEchoes = 4
		leastDof   = 4 // of which one goes to the scale, and one to the suspect
	)
	last, worst := f.examine(scale)
	kept, weights := last, slices.Clone(f.weights)
	for k := 0; k < min(mostEchoes, len(f.rows)/3) && last.dof >= leastDof; k++ {
		f.weights[worst] = 0
		var next *evidence
		next, worst = f.examine(scale)
		dof := float64(next.dof - 1)
		t := math.Sqrt(max(last.rss-next.rss, 0) * dof / (next.rss + math.SmallestNonzeroFloat64))
		if dof > 0 && 2*(distuv.StudentsT{Sigma: 1, Nu: dof}).Survival(t) < falseAlarm/float64(len(f.rows)) {
			kept = next
			copy(weights, f.weights)
		}
		last = next
	}
	f.weights = weights
	return kept
}
