package solve

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// With few sensors to spare, a fit can absorb one range that is metres long, or
// an offset in all of them, and leave residuals that look sound. So each such
// cause is fitted as a hypothesis of its own and weighed by its marginal
// likelihood, and the interval holds the level's share of them all.

const (
	// Sensors often agree far better than is expected of them, and a hypothesis
	// that makes them agree so well is the likelier for it. Their σ is taken as
	// this share of the expected one, with so many degrees of freedom.
	typicalShare, typicalDof = 0.3, 1
	// leastShare of the expected σ is what a hypothesis' own interval rests on
	// at least, since its few residuals may be small by chance.
	leastShare = 0.6
	// ampleSpare sensors leave no room for one's fault to hide.
	ampleSpare = 2 * FewSpare
)

// The culprits of hypotheses that blame no one sensor.
const (
	NoSensor   = -2
	AllSensors = -3
)

// hypothesis is one explanation of a summary's ranges.
type hypothesis struct {
	culprit       int // a sensor's index, NoSensor or AllSensors
	at            Point
	offset, scale float64 // if the culprit is AllSensors
	share         float64 // the sensors' σ under it, over the expected one
	variance      linalg.Vec
	logWeight     float64
	probability   float64
	adopted       bool // it is the model's, or a mirror image of that
}

// rivals fits hypotheses to a problem with one sample for each sensor, whose
// weights are those expected of the sensors.
type rivals struct {
	problem Problem
	starts  []Point
	allowed func(*Point) bool
	list    []hypothesis
}

func (r *rivals) addSound() {
	r.add(NoSensor, 1, func(*Problem, float64) {})
}

func (r *rivals) addOffset(c bias.Prior) {
	if r.problem.Model.MayHaveOffset() {
		r.add(AllSensors, c.Probability/(1-c.Probability), func(p *Problem, share float64) {
			p.Model.SetClock(pseudorange.ClockConstant)
			p.prior = prior{mean: c.Mean, precision: share / c.Sigma}
		})
	}
}

// addScales adds a hypothesis for each step of a scale, to three standard deviations.
func (r *rivals) addScales(c bias.Prior) {
	steps := math.Sqrt(Decisive) * c.Sigma / bias.ScaleStep
	for k := -steps; k <= steps; k++ {
		z := k * bias.ScaleStep / c.Sigma
		odds := c.Probability * math.Exp(-z*z/2) * bias.ScaleStep / (c.Sigma * math.Sqrt(2*math.Pi))
		r.add(AllSensors, odds, func(p *Problem, _ float64) { p.Model.Scale = c.Mean + k*bias.ScaleStep })
	}
}

func (r *rivals) addLongSensors() {
	data, long := r.problem.Data, bias.LongRange.In(r.problem.Model.Unit())
	if spare := len(data) - r.problem.Model.Unknowns(); spare < 1 || spare >= ampleSpare {
		return
	}
	for i, sound := range data {
		r.add(int(sound.Sensor), long.Probability, func(_ *Problem, share float64) {
			data[i].Range = sound.Range - long.Mean
			data[i].Precision = min(float32(share/long.Sigma), sound.Precision)
		})
		data[i] = sound
	}
}

// add fits a hypothesis from each start. Allow alters the problem to allow for
// the cause, given the sensors' σ as a share s of the expected one. For ν spare
// rows of weights w and information A, and s² inverse-χ² with ν₀ and s₀²,
//
//	likelihood ∝ Π√w · |A|^−½ · (ν₀s₀² + Σwr²)^−(ν₀+ν)/2
func (r *rivals) add(culprit int, odds float64, allow func(p *Problem, share float64)) {
	const rounds = 2 // the first finds s
	dof := float64(typicalDof + len(r.problem.Data) - r.problem.Model.Unknowns())
	first := len(r.list)
	for _, at := range r.starts {
		p, share := r.problem, typicalShare
		for range rounds {
			allow(&p, share)
			at.B *= p.Model.Free[linalg.B]
			at, _ = p.Descend(at, MaxLength)
			p.Evaluate(&at, MaxLength)
			share = math.Sqrt((typicalDof*typicalShare*typicalShare + Sum(p.Work.Rows).RSS) / dof)
		}
		h := hypothesis{culprit: culprit, at: at, share: share, logWeight: math.Log(odds) - dof*math.Log(share)}
		for i := range p.Work.Rows {
			h.logWeight += math.Log(p.Work.Rows[i].Precision)
		}
		info := curvedInformation(&p, share)
		h.logWeight -= math.Log(info.Determinant(&p.Model.Free)) / 2

		share = max(share, leastShare)
		allow(&p, share)
		p.Evaluate(&at, MaxLength)
		info = curvedInformation(&p, share)
		for i, row := range info.Inverse(&p.Model.Free) {
			h.variance[i] = share * share * row[i]
		}
		h.offset, h.scale, h.at.B = at.B, p.Model.Scale, 0
		if r.allowed(&at) && !math.IsNaN(h.logWeight) && (len(r.list) == first || h.differs(&r.list[first])) {
			r.list = append(r.list, h)
		}
	}
}

// curvedInformation returns the information in a problem's rows. In the sensors'
// plane a linear variance is infinite, but a step x lengthens a range ρ by
// x²/2ρ, which bounds it as an information of at least 1/(2ρσ) would.
func curvedInformation(p *Problem, share float64) linalg.Mat {
	info := Sum(p.Work.Rows).Info
	var curvature float64
	for i := range p.Data {
		r := &p.Work.Rows[i]
		curvature += share * r.Precision / (2*r.Distance + Resolution)
	}
	axes := info.Inverse(p.Model.FreeAxes())
	info.AddRidge(max(curvature/float64(len(p.Data))-1/axes.Trace(), 0))
	return info
}

// differs reports whether two fits are over a standard deviation apart.
func (h *hypothesis) differs(other *hypothesis) bool {
	for i, d := range h.at.Local(other.at.Origin).Array() {
		if d*d > min(h.variance[i], other.variance[i])+Resolution {
			return true
		}
	}
	return false
}

// worthNaming reports whether the data favour a cause that has widened an axis.
// An offset that hides in the height is named if they only leave it open, as a
// user can settle that.
func (h *hypothesis) worthNaming(axis int) bool {
	const favoured, open = 0.25, 0.1 // probabilities
	return h.culprit != NoSensor && h.probability > favoured || h.culprit == AllSensors && axis == 2 && h.probability > open
}

// normalise sets the probabilities.
func normalise(list []hypothesis, work *Workspace) {
	if len(list) == 0 {
		return
	}
	weights := Resize(&work.Values, len(list))
	for i := range list {
		weights[i] = list[i].logWeight
	}
	stats.Normalise(weights)
	for i := range list {
		list[i].probability = weights[i]
	}
}

// spanHypotheses widens each axis until it holds the level's share of the
// mixture, and names the hypothesis that is most to blame.
func spanHypotheses(list []hypothesis, e *interval.Estimate, at *Point, level float64) {
	const markedly = 1.5 // times as wide: worth a warning
	others := make([]interval.Alternative, len(list))
	for i := range list {
		if h := &list[i]; !h.adopted { // or else the interval is its own already
			others[i] = interval.Alternative{Probability: h.probability, Offset: at.Local(h.at.Origin), Variance: h.variance.Position()}
		}
	}
	worst := markedly
	for axis := range e.Axes {
		before := e.Axes[axis].HalfWidth
		i := e.HoldAlong(axis, others, level)
		if ratio := e.Axes[axis].HalfWidth / before; ratio > worst && list[i].worthNaming(axis) {
			worst = ratio
			e.Rival = &interval.Rival{Culprit: list[i].culprit, Position: list[i].at.Origin}
		}
	}
	if e.Rival != nil && e.Rival.Culprit != AllSensors && e.Candidates == nil {
		e.Candidates = []geo.Vec{e.Position, e.Rival.Position}
	}
}
