package motion

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
)

const (
	// whiteMemory is in degrees of freedom, and lastingMemory in audits.
	whiteMemory, lastingMemory = 200, 20
	// An anchor's expected bias is cautious, and most sites do better: it counts at
	// anchorShare of its size, as anchorDof sensors. With these, simulated biases of
	// the expected size are covered 99% of the time.
	anchorShare, anchorDof = 0.75, 2
	// Satellites and calibrated anchors declare errors that were measured.
	declaredDof = 6
	// whitePart of a stated σ that holds all errors is at least new in each epoch.
	whitePart = 0.3
)

// sizes is how wrong the measurements are. A sample of precision p has the variance
//
//	R = white/p² + lasting·relative(p)
type sizes struct {
	white   fading // new in each sample, for a row of weight 1
	lasting fading // what the sensors' residuals show to last for several

	// seen is how many independent lasting errors that rests on. One place shows
	// as many as there are spare sensors. As the lines of sight turn, the others
	// come into view.
	seen  float64
	sight linalg.Vec // the first sensor's, at the latest audit
}

// fading is a variance from sums of squares, of which it forgets the older.
type fading struct{ squares, dof float64 }

// add pools so many degrees of freedom with no more than memory of the old ones.
func (f *fading) add(squares, dof, memory float64) {
	keep := memory / max(f.dof, memory)
	f.squares = keep*f.squares + squares
	f.dof = keep*f.dof + dof
}

func (f *fading) variance() float64 { return max(f.squares, 0) / (f.dof + linalg.Tiny) }

// relative returns the variance of a sample's lasting error over the usual one.
// An anchor's σ is only noise, and a satellite's is its whole error.
func relative(m *solve.Model, precision float64) float64 {
	if m.DeclaresErrors {
		return 1 / (precision * precision)
	}
	return 1
}

// whiteVariance returns that of a row of weight 1.
func (z *sizes) whiteVariance(m *solve.Model) float64 {
	switch {
	case m.Restated && m.DeclaresCommon():
		return whitePart * whitePart
	case m.DeclaresErrors && !m.Restated && m.Errors.SensorBias > 0:
		return max(z.white.variance(), whitePart*whitePart)
	}
	return max(z.white.variance(), stats.Square(m.NoiseFloor()))
}

// lastingVariance returns the pooled variance of the lasting errors, and its
// degrees of freedom. With σ₀ the expected bias, which counts as ν₀, it is
//
//	(ν₀·σ₀² + seen·visible) / (ν₀ + seen)
func (z *sizes) lastingVariance(m *solve.Model) (variance, dof float64) {
	expected, priorDof := stats.Square(anchorShare*m.Errors.SensorBias), float64(anchorDof)
	switch {
	case m.Restated:
		return 0, declaredDof
	case m.DeclaresErrors && m.Errors.SensorBias > 0:
		expected, priorDof = 1, declaredDof
	case m.Calibrated:
		expected, priorDof = stats.Square(m.Errors.SensorBias), declaredDof
	}
	dof = priorDof + z.seen
	return (priorDof*expected + z.seen*z.lasting.variance()) / dof, dof
}

// addSummary pools the lasting errors that a summary's rows show. A fit leaves the
// share q = spare/n of each, so over rows of expected variance V
//
//	visible = (Σwr²/q − Σ white/V) / Σ relative/V
func (z *sizes) addSummary(p *solve.Problem, ps *paths) {
	const wild = 6 // times the usual variance: a spell of wild values must not pass for the rule
	m, rows := &p.Model, p.Work.Rows
	all, b := solve.Sum(rows), z.budget(m)
	spare := float64(all.N - m.Clocks(p.Data) - m.Parameters())
	if spare <= 0 {
		return
	}
	var ofWhite, ofLasting float64
	for i, k := range p.Work.Indices {
		path, r := &ps.list[k], &rows[i]
		if precision := float64(path.Precision); r.W > 0 {
			ofWhite += stats.Square(r.Precision/precision) * path.whiteShare() * b.white
			ofLasting += stats.Square(r.Precision) * relative(m, precision)
		}
	}
	visible := (all.RSS*float64(all.N)/spare - ofWhite) / ofLasting
	if z.lasting.dof > 0 {
		visible = min(visible, wild*(b.lasting+b.white))
	}
	z.lasting.add(visible*spare, spare, lastingMemory*spare)

	turn := z.sight
	turn.Add(-1, &rows[0].H)
	z.sight = rows[0].H
	if z.seen > 0 && !m.Located {
		z.seen = min(z.seen+spare*math.Sqrt(turn.Dot(&turn)), float64(len(rows)))
	}
	z.seen = max(z.seen, spare)
}

// budget is the two variances at one moment.
type budget struct {
	model          *solve.Model
	white, lasting float64
}

func (z *sizes) budget(m *solve.Model) budget {
	lasting, _ := z.lastingVariance(m)
	return budget{m, z.whiteVariance(m), lasting}
}

// variance returns R.
func (b budget) variance(precision float64) float64 {
	return b.white/(precision*precision) + b.lasting*relative(b.model, precision)
}

// summarised returns the variance of a path's lasting residual.
func (b budget) summarised(p *path) float64 {
	b.white *= p.whiteShare()
	return b.variance(float64(p.Precision))
}

// scale returns the σ of a row of weight 1, going by one of the samples.
func (b budget) scale(s *solve.Sample) float64 {
	precision := float64(s.Precision)
	return precision * math.Sqrt(b.variance(precision))
}
