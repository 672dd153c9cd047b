package solve

import (
	"iter"
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// Problem is a robust least-squares problem on a few samples. It gives the runs
// their start, and answers questions about recent data.
type Problem struct {
	Model Model
	Work  *Workspace
	Data  []Sample
	Trust []Trust // nil treats all sensors alike
	// Summary says that each sensor has one sample, whose σ is all that is
	// expected of it: its standing error, and what is left of its noise.
	Summary bool

	Sensors    int     // distinct ones in Data
	LeastScale float64 // the smallest believable σ of a row of weight 1

	held  linalg.Vec // a direction along which Descend does not move
	prior prior
}

// prior is what is known of b beforehand. If its precision is above 0, it makes
// one more row, after those of the data.
type prior struct{ mean, precision float64 }

// Solution is a local minimum of a problem.
type Solution struct {
	Point
	Scale float64 // σ of a row of weight 1
}

// NewProblem returns the problem of some samples.
func NewProblem(m *Model, data []Sample, trust []Trust, work *Workspace) Problem {
	p := Problem{Model: *m, Work: work, Trust: trust}
	p.Take(data)
	return p
}

// Take sets the data.
func (p *Problem) Take(data []Sample) {
	p.Data = data
	p.Sensors = 0
	counts := Resize(&p.Work.Counts, len(p.Trust))
	clear(counts)
	var sigmas float64
	for i := range data {
		sigmas += 1 / float64(data[i].Precision)
		k := data[i].Sensor
		if k != Unlisted {
			counts[k]++
		}
		if k == Unlisted || counts[k] == 1 {
			p.Sensors++
		}
	}
	// However well the sensors agree, any may be off by its bias.
	p.LeastScale = max(p.Model.NoiseFloor(), p.Model.Errors.SensorBias*float64(len(data))/sigmas)
}

// Evaluate linearises and weighs the data at a point, into the workspace's
// rows, and returns the loss.
func (p *Problem) Evaluate(at *Point, scale float64) float64 {
	rows := Resize(&p.Work.Rows, len(p.Data))
	p.Model.Linearise(rows, p.Data, p.Trust, at, &linalg.Vec{})
	if p.Model.Clock == pseudorange.ClockPerEpoch {
		for from, to := range Epochs(p.Data) {
			RemoveClocks(rows[from:to], p.Data[from:to], scale)
		}
	}
	if p.prior.precision > 0 {
		p.Work.Rows = append(p.Work.Rows, Row{H: linalg.Vec{linalg.B: 1}, R: p.prior.mean - at.B, Precision: p.prior.precision})
	}
	return p.Model.Weigh(p.Work.Rows, scale, 0)
}

// Levenberg's damping, as a share of the rows' weight, and when to stop.
const (
	maxSteps      = 60
	firstDamping  = 1e-4
	dampingFactor = 8
	lastDamping   = 100 // no step this short helps, so this is a minimum
	heldStiffness = 1e4 // times the rows' weight

	// A step that gains this share of one row's squared residual is far inside
	// the noise. In noise-free data, the other gain in m² is rounding error.
	negligibleShare = 1e-3
	negligibleGain  = 1e-20
)

// Descend minimises the loss by damped Gauss-Newton steps, and returns it too.
// It leaves the rows as they are at, or a negligible step from, the result.
func (p *Problem) Descend(at Point, scale float64) (Point, float64) {
	loss := p.Evaluate(&at, scale)
	e := Sum(p.Work.Rows)
	damping := 0.0
	for range maxSteps {
		info := e.Info
		info.AddRidge(damping * e.W)
		info.AddOuter(heldStiffness*e.W, &p.held)
		inverse := info.Inverse(&p.Model.Free)
		step := inverse.Times(&e.Gradient)
		small := step.Dot(&e.Gradient) <= negligibleShare*e.RSS/float64(e.N)+negligibleGain*e.W
		next := p.Model.Shift(&at, &step)
		if e.N == 0 || small && step.Dot(&step)*e.W <= e.RSS {
			return next, loss
		}
		nextLoss := math.Inf(1)
		if p.withinHorizon(&next) {
			nextLoss = p.Evaluate(&next, scale)
		}
		if nextLoss < loss {
			at, loss = next, nextLoss
			e = Sum(p.Work.Rows)
			damping /= dampingFactor
			continue
		}
		damping = max(dampingFactor*damping, firstDamping)
		if damping > lastDamping {
			break
		}
	}
	return at, p.Evaluate(&at, scale)
}

// withinHorizon reports whether a point is near enough to the sensors to mean
// something. With an unknown b, a plane wave from infinitely far can fit best,
// and out there rounding makes every residual vanish.
func (p *Problem) withinHorizon(at *Point) bool {
	const horizon = 1e3 // times the sensors' extent
	if p.Model.Clock == pseudorange.ClockNone || p.Model.Located {
		return true
	}
	first := p.Data[0].Position
	away := at.Origin.Sub(first).Norm()
	for i := range p.Data {
		if horizon*p.Data[i].Position.Sub(first).Norm() >= away {
			return true
		}
	}
	return false
}

// Fit returns how well the data fit a point, given the σ of a row of weight 1.
func (p *Problem) Fit(at *Point, scale float64) bias.Fit {
	p.Evaluate(at, scale)
	return p.fitAbout(0, scale)
}

// FitAnyClock is Fit with the better of two clocks: the point's or the median's, and the
// earliest arrival's. Where most paths are blocked, that is the one to believe.
func (p *Problem) FitAnyClock(at *Point, scale float64) bias.Fit {
	f := p.Fit(at, scale)
	if p.Model.Clock == pseudorange.ClockNone || p.Model.Located || p.Model.Clocks(p.Data) > 1 {
		return f
	}
	var earliest float64
	for i := range p.Work.Rows {
		if r := &p.Work.Rows[i]; r.R*r.Precision < -bias.Full*scale {
			earliest = min(earliest, r.R)
		}
	}
	if other := p.fitAbout(earliest, scale); other.Robust() > f.Robust() {
		return other
	}
	return f
}

func (p *Problem) fitAbout(centre, scale float64) (f bias.Fit) {
	for i := range p.Work.Rows {
		switch z := (p.Work.Rows[i].R - centre) * p.Work.Rows[i].Precision / scale; {
		case p.Model.IsFix: // its axes are not sensors that fail one by one
			f.AddGaussian(z * z)
		case p.Work.Rows[i].Precision > 0:
			f.Add(p.Model.Loss, z)
		}
	}
	return f
}

// BySensor yields each listed sensor's latest sample, and the residuals of all its
// rows, which the caller may reorder. The rows are those of the latest evaluation.
func (p *Problem) BySensor() iter.Seq2[*Sample, []float64] {
	return func(yield func(*Sample, []float64) bool) {
		counts, total := p.Work.Counts, 0
		ends := Resize(&p.Work.Indices, len(counts))
		for k, count := range counts {
			ends[k] = total
			total += count
		}
		values := Resize(&p.Work.Values, total)
		for i := range p.Data {
			if k := p.Data[i].Sensor; k != Unlisted {
				values[ends[k]] = p.Work.Rows[i].R
				ends[k]++
			}
		}
		for i := range slices.Backward(p.Data) {
			if k := p.Data[i].Sensor; k != Unlisted && ends[k] > 0 {
				own := values[ends[k]-counts[k] : ends[k]]
				ends[k] = 0
				if !yield(&p.Data[i], own) {
					return
				}
			}
		}
	}
}

// Steady returns a sample as it would read with a residual at a point, and a variance.
func (m *Model) Steady(s Sample, at *Point, residual, variance float64) Sample {
	s.Range = m.Reading(at.Origin.Sub(s.Position).Norm()) + at.B + residual
	s.Precision = float32(1 / math.Sqrt(variance))
	return s
}

// NewSummary returns the problem of the workspace's summary: one steady sample for
// each sensor. The epochs' clocks are gone from those, but for one that they share.
func NewSummary(m *Model, work *Workspace) Problem {
	p := Problem{Model: *m, Work: work, Data: work.Summary, Summary: true, Sensors: len(work.Summary), LeastScale: 1}
	for i := range p.Data {
		p.Data[i].First = true
	}
	if m.Clock == pseudorange.ClockPerEpoch {
		p.Model.SetClock(pseudorange.ClockConstant)
	}
	return p
}

// ScaleAt returns the robust scale of the residuals at a point.
func (p *Problem) ScaleAt(at *Point) float64 {
	p.Evaluate(at, p.LeastScale)
	return p.scaleAbout(0)
}

// Recentre sets a constant b to suit the point's θ, and returns the robust
// scale of the residuals there.
func (p *Problem) Recentre(at *Point) float64 {
	const leastPrecision = 1.0 / 4 // of the best row's, for a row to have a say
	if p.Model.Clock != pseudorange.ClockConstant {
		return p.ScaleAt(at)
	}
	p.Evaluate(at, p.LeastScale)
	rows := p.Work.Rows
	var best float64
	for i := range rows {
		best = max(best, rows[i].Precision)
	}
	values := Resize(&p.Work.Values, len(rows))[:0]
	for i := range rows {
		if rows[i].Precision >= leastPrecision*best {
			values = append(values, rows[i].R)
		}
	}
	shift := stats.Median(values)
	at.B += shift
	return p.scaleAbout(shift)
}

func (p *Problem) scaleAbout(centre float64) float64 {
	values := Resize(&p.Work.Values, len(p.Work.Rows))[:0]
	for i := range p.Work.Rows {
		if r := &p.Work.Rows[i]; r.Precision > 0 {
			values = append(values, math.Abs(r.R-centre)*r.Precision)
		}
	}
	return max(p.ClockInflation(1)*stats.MajorityScale(values, p.Sensors, p.Model.Unknowns()), p.LeastScale)
}

// ClockInflation returns √(n/(n − c)), which makes up for the errors that c
// epochs' clocks absorb, but for so many clocks that are already allowed for.
func (p *Problem) ClockInflation(allowed int) float64 {
	clocks := max(p.Model.Clocks(p.Data)-allowed, 0)
	return math.Sqrt(float64(len(p.Data)) / float64(max(len(p.Data)-clocks, 1)))
}

// Refine descends from a start, tightening the scale as the fit improves
// (graduated non-convexity). It begins loose enough that the most precise rows
// are not rejected for the start's own error.
func (p *Problem) Refine(start Point) Solution {
	const (
		maxRounds  = 16
		tightening = 4   // of the loose scale, each round
		settled    = 0.8 // a scale that shrinks to no less than this share is final
	)
	s := Solution{Point: start}
	s.Scale = p.Recentre(&s.Point)
	var best, sigmas float64
	for i := range p.Data {
		best = max(best, float64(p.Data[i].Precision))
		sigmas += 1 / float64(p.Data[i].Precision)
	}
	loose := s.Scale * best * sigmas / float64(len(p.Data)) / 2
	for range maxRounds {
		before := max(s.Scale, loose)
		s.Point, _ = p.Descend(s.Point, before)
		s.Scale = p.ScaleAt(&s.Point)
		if s.Scale > settled*before {
			break
		}
		loose /= tightening
	}
	return s
}
