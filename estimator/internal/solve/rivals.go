package solve

import (
	"math"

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

// cause is a Gaussian prior on an error, in expected sensor biases.
type cause struct{ probability, mean, sigma float64 }

var (
	// A blocked or wrongly surveyed anchor mostly reads 0.5 to 3 m long. The
	// probability is for each sensor.
	longSensor = cause{0.03, 9, 7}
	// An uncalibrated DW1000 reads about 0.5 m long on every anchor.
	usualOffset = cause{0.2, 3.5, 2}
	// One with no antenna delay set reads 154 m long. That is only looked for
	// where nothing else fits.
	grossOffset = cause{0.01, 0, 1000}
)

const (
	// Sensors often agree far better than is expected of them, and a hypothesis
	// that makes them agree so well is the likelier for it. Their σ is taken as
	// this share of the expected one, with so many degrees of freedom.
	typicalShare, typicalDof = 0.3, 1
	// leastShare of the expected σ is what a hypothesis' own interval rests on
	// at least, since its few residuals may be small by chance.
	leastShare = 0.6
	// ampleSpare sensors leave no room for one's fault to hide.
	ampleSpare = 6
)

// The culprits of hypotheses that blame no one sensor.
const (
	NoSensor   = -2
	AllSensors = -3
)

// hypothesis is one explanation of a summary's ranges.
type hypothesis struct {
	culprit     int // a sensor's index, NoSensor or AllSensors
	at          Point
	offset      float64 // if the culprit is AllSensors
	share       float64 // the sensors' σ under it, over the expected one
	variance    linalg.Vec
	logWeight   float64
	probability float64
	adopted     bool // it is the model's, or a mirror image of that
}

// rivals fits hypotheses to a problem with one sample for each sensor, whose
// weights are those expected of the sensors.
type rivals struct {
	problem Problem
	starts  []Point
	allowed func(*Point) bool
	list    []hypothesis
}

// unit returns the length in which causes are stated.
func (r *rivals) unit() float64 {
	return max(r.problem.Model.Errors.SensorBias, pseudorange.AnchorBias)
}

func (r *rivals) addSound() {
	r.add(NoSensor, 1, func(*Problem, float64) {})
}

func (r *rivals) addOffset(c cause) {
	if r.problem.Model.MayHaveOffset() {
		r.add(AllSensors, c.probability, func(p *Problem, share float64) {
			p.Model.SetClock(pseudorange.ClockConstant)
			p.prior = prior{mean: c.mean * r.unit(), precision: share / (c.sigma * r.unit())}
		})
	}
}

func (r *rivals) addLongSensors() {
	data := r.problem.Data
	if spare := len(data) - r.problem.Model.Unknowns(); spare < 1 || spare >= ampleSpare {
		return
	}
	for i, sound := range data {
		r.add(int(sound.Sensor), longSensor.probability, func(_ *Problem, share float64) {
			data[i].Range = sound.Range - longSensor.mean*r.unit()
			data[i].Precision = min(float32(share/(longSensor.sigma*r.unit())), sound.Precision)
		})
		data[i] = sound
	}
}

// add fits a hypothesis from each start. Pose alters the problem to allow for
// the cause, given the sensors' σ as a share s of the expected one. For ν spare
// rows of weights w and information A, and s² inverse-χ² with ν₀ and s₀²,
//
//	likelihood ∝ Π√w · |A|^−½ · (ν₀s₀² + Σwr²)^−(ν₀+ν)/2
func (r *rivals) add(culprit int, probability float64, pose func(p *Problem, share float64)) {
	const rounds = 2 // the first finds s
	dof := float64(typicalDof + len(r.problem.Data) - r.problem.Model.Unknowns())
	first := len(r.list)
	for _, at := range r.starts {
		p, share := r.problem, typicalShare
		for range rounds {
			pose(&p, share)
			at.B *= p.Model.Free[linalg.B]
			at, _ = p.Descend(at, MaxLength)
			p.Evaluate(&at, MaxLength)
			share = math.Sqrt((typicalDof*typicalShare*typicalShare + Sum(p.Work.Rows).RSS) / dof)
		}
		h := hypothesis{culprit: culprit, at: at, share: share, logWeight: math.Log(probability) - dof*math.Log(share)}
		for i := range p.Work.Rows {
			h.logWeight += math.Log(p.Work.Rows[i].Precision)
		}
		info := curvedInformation(&p, share)
		h.logWeight -= math.Log(info.Determinant(&p.Model.Free)) / 2

		share = max(share, leastShare)
		pose(&p, share)
		p.Evaluate(&at, MaxLength)
		info = curvedInformation(&p, share)
		for i, row := range info.Inverse(&p.Model.Free) {
			h.variance[i] = share * share * row[i]
		}
		h.offset, h.at.B = at.B, 0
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

// normalise sets the probabilities, and returns the likeliest hypothesis or nil.
func normalise(list []hypothesis) (best *hypothesis) {
	for i := range list {
		if best == nil || list[i].logWeight > best.logWeight {
			best = &list[i]
		}
	}
	var total float64
	for i := range list {
		list[i].probability = math.Exp(list[i].logWeight - best.logWeight)
		total += list[i].probability
	}
	for i := range list {
		list[i].probability /= total
	}
	return best
}

// spanHypotheses widens each axis until it holds the level's share of the
// mixture, and names the hypothesis that is most to blame.
func spanHypotheses(list []hypothesis, e *interval.Estimate, at *Point, level float64) {
	const markedly = 1.5 // times as wide: worth a warning
	// A user who has a fault has it in every estimate, so faults get only a share of the risk.
	const riskShare = 0.4
	var worst float64
	for axis := range e.Axes {
		before := e.Axes[axis].HalfWidth
		if before == 0 || math.IsInf(before, 1) {
			continue
		}
		half, culprit := mixtureHalfWidth(list, at, axis, before, riskShare*(1-level))
		e.Axes[axis].Allow(half)
		if ratio := half / before; ratio > max(markedly, worst) && culprit.worthNaming(axis) {
			worst = ratio
			e.Rival = &interval.Rival{Culprit: culprit.culprit, Position: culprit.at.Origin}
		}
	}
	if e.Rival != nil && e.Rival.Culprit != AllSensors && e.Candidates == nil {
		e.Candidates = []geo.Vec{e.Position, e.Rival.Position}
	}
}

// mixtureHalfWidth returns the least half-width, from a given one up, beyond
// which the hypotheses leave no more than alpha, and the one that leaves most.
func mixtureHalfWidth(list []hypothesis, at *Point, axis int, half, alpha float64) (float64, *hypothesis) {
	const growth, mostSteps = 1.04, 400
	var culprit *hypothesis
	for range mostSteps {
		var outside, most float64
		for i := range list {
			h := &list[i]
			if h.adopted {
				continue // the interval is its own already
			}
			mean := at.Local(h.at.Origin).Array()[axis]
			mass := h.probability * stats.Beyond(half, mean, math.Sqrt(h.variance[axis]))
			outside += mass
			if culprit == nil || mass > most {
				most, culprit = mass, h
			}
		}
		if outside <= alpha {
			break
		}
		half *= growth
	}
	return half, culprit
}
