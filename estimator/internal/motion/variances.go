package motion

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

const (
	// rowMemory is how many rows the white noise and the share of outliers go by,
	// and auditMemory how many audits the lasting errors do.
	rowMemory, auditMemory = 200, 20
	// whitePart of a stated σ that holds all errors is at least new in each epoch.
	whitePart = 0.3
)

// variances is how wrong the measurements are. A sample of precision p has the variance
//
//	R = white/p² + lasting·relative(p)
type variances struct {
	white   fading // new in each sample, for a row of weight 1
	recent  fading // the same, by the latest rows alone
	lasting fading // what the sensors' residuals show to last for several
	long    fading // the share of ranges that are outliers by being too long
	blocked fading // the share that are so again and again

	// seen is how many independent lasting errors that rests on. One place shows
	// as many as there are spare sensors. As the lines of sight turn, the others
	// come into view.
	seen  float64
	sight linalg.Vec // the first sensor's, at the latest audit
}

// fading is a mean that forgets its older values.
type fading struct{ sum, count float64 }

// add pools a sum of so many values with no more than memory of the old ones.
func (f *fading) add(sum, count, memory float64) {
	keep := memory / max(f.count, memory)
	f.sum = keep*f.sum + sum
	f.count = keep*f.count + count
}

// mean counts a part of a value as one: an update may leave a row no degree of freedom.
func (f *fading) mean() float64 { return max(f.sum, 0) / max(f.count, 1) }

// addWhite pools a sum of squares. The latest rows overrule a memory that a bad
// start has inflated.
func (z *variances) addWhite(squares, dof float64) {
	z.white.add(squares, dof, rowMemory)
	if z.recent.add(squares, dof, auditMemory); z.recent.count >= auditMemory {
		z.white.sum = min(z.white.sum, bias.Full*bias.Full*z.recent.mean()*z.white.count)
	}
}

// loss returns that of a path, which has had the given share of long outliers of
// late: one that was blocked is likely to stay so. A few ranges of the usual kind stand
// in for those not yet seen. Where many paths stay blocked, a fit takes some of them
// for clear, so more are blocked than are seen to be.
func (z *variances) loss(m *solve.Model, own float64) bias.Loss {
	const manyBlocked = 0.1 // of the ranges
	if m.Located {
		return bias.Loss{}
	}
	long := max(own, bias.Pool(bias.LongRange.Probability, bias.MeasuredDof, z.long.mean(), z.long.count))
	odds := long / (1 - long + earned)
	if z.blocked.sum > manyBlocked*max(z.blocked.count, auditMemory) && m.Clock == pseudorange.ClockNone && m.Errors.SensorBias > 0 {
		return bias.Loss{Long: odds + bias.MostBlocked.Long}
	}
	return bias.Loss{Long: min(odds, 1)}
}

// relative returns the variance of a sample's lasting error over the usual one.
// An anchor's σ is only noise, and a satellite's is its whole error.
func relative(m *solve.Model, precision float64) float64 {
	if m.DeclaresErrors {
		return 1 / (precision * precision)
	}
	return 1
}

// whiteVariance returns that of a row of weight 1.
func (z *variances) whiteVariance(m *solve.Model) float64 {
	switch {
	case m.IsFix && m.DeclaresCommon():
		return whitePart * whitePart
	case m.DeclaresErrors && !m.IsFix && m.Errors.SensorBias > 0:
		return max(z.white.mean(), whitePart*whitePart)
	}
	return max(z.white.mean(), stats.Square(m.NoiseFloor()))
}

// lastingVariance returns that of the lasting errors, as expected and as seen, and
// its degrees of freedom.
func (z *variances) lastingVariance(m *solve.Model) (variance, dof float64) {
	expected, priorDof := stats.Square(bias.TypicalShare*m.Errors.SensorBias), float64(bias.AnchorDof)
	switch {
	case m.IsFix:
		return 0, bias.MeasuredDof
	case m.DeclaresErrors && m.Errors.SensorBias > 0:
		expected, priorDof = 1, bias.MeasuredDof
	case m.Calibrated:
		expected, priorDof = stats.Square(m.Errors.SensorBias), bias.MeasuredDof
	}
	return bias.Pool(expected, priorDof, z.lasting.mean(), z.seen), priorDof + z.seen
}

// addSummary pools the lasting errors that a summary's rows show. A fit leaves the
// share q = spare/n of each, so over rows of expected variance V
//
//	visible = (Σwr²/q − Σ white/V) / Σ relative/V
func (z *variances) addSummary(p *solve.Problem, ps *paths) {
	m, rows := &p.Model, p.Work.Rows
	all, b := solve.Sum(rows), z.budget(m)
	spare := float64(all.N - m.Parameters())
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
	if z.lasting.count > 0 { // a spell of outliers must not pass for the rule
		visible = min(visible, bias.Rejected*(b.lasting+b.white))
	}
	z.lasting.add(visible*spare, spare, auditMemory*spare)
	if spare > solve.FewSpare { // ample rows overrule a memory that a bad start has inflated
		z.lasting.sum = min(z.lasting.sum, solve.Decisive*(max(visible, 0)+ofWhite/ofLasting+stats.Square(m.Errors.SensorBias))*z.lasting.count)
	}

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

func (z *variances) budget(m *solve.Model) budget {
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
