package survey

import (
	"cmp"
	"math"
	"slices"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// summary is a small problem that stands for a large one. Where sensors repeat,
// it has one sample for each, at its median residual. Noise and wild values are
// then gone, and the sensors can be compared.
type summary struct {
	solve.Problem

	noise           float64 // the sensors' typical scatter, as the σ of a row of weight 1
	autocorrelation float64 // τ
	infeasible      int     // a sensor that is left out, or solve.Unlisted
}

// summarise takes the residuals at a point, and notes each sensor's in the
// roster. The median of n errors has the variance
//
//	bias² + π/2 · scatter² / (n/τ)
func summarise(p *solve.Problem, roster *sensors.Roster, at *solve.Point) summary {
	const fewest = 3 // samples a sensor, for a median to resist a wild value
	s := summary{Problem: *p, infeasible: solve.Unlisted}
	if len(p.Data) < fewest*p.Sensors || roster.Roving {
		s.Take(solve.Latest(p.Data, solve.SearchSamples))
		return s
	}
	s.noise = measureSensors(p, roster, at)
	weighByScatter(p, roster, s.noise)
	s.autocorrelation = autocorrelationTime(signCorrelation(p, roster), len(p.Data), p.Sensors)

	for i := range p.Work.Summary {
		m := &p.Work.Summary[i]
		sensor := &roster.List[m.Sensor]
		scatter := max(sensor.Scatter, max(s.noise, p.Model.NoiseFloor())/float64(m.Precision))
		independent := max(float64(sensor.Samples)/s.autocorrelation, 1)
		*m = p.Model.Steady(*m, at, sensor.Median, stats.Square(p.Model.Errors.SensorBias)+math.Pi/2*stats.Square(scatter)/independent)
	}
	s.Problem = solve.NewSummary(&p.Model, p.Work)
	s.dropInfeasible()
	return s
}

// dropInfeasible leaves out a sensor whose range cannot be, if there are too few
// others to outvote it.
func (s *summary) dropInfeasible() {
	if s.Model.Located || s.Sensors > s.Model.Unknowns()+solve.FewSpare {
		return
	}
	s.infeasible = solve.Infeasible(&s.Model, s.Data)
	s.Data = slices.DeleteFunc(s.Data, func(m solve.Sample) bool { return int(m.Sensor) == s.infeasible })
	s.Sensors = len(s.Data)
}

// residualsAt leaves a problem's rows at a point, with clocks that outliers
// have not moved.
func residualsAt(p *solve.Problem, at *solve.Point) {
	const scalePerMedian = 2 // above a Gaussian's 1.48, as the clocks absorb some of each error
	p.Take(p.Data)
	p.Evaluate(at, p.LeastScale)
	if p.Model.Clock != pseudorange.ClockPerEpoch {
		return
	}
	values := solve.Resize(&p.Work.Values, len(p.Data))
	for i := range values {
		values[i] = math.Abs(p.Work.Rows[i].R) * float64(p.Data[i].Precision)
	}
	if scale := scalePerMedian * stats.Median(values); scale > p.LeastScale {
		p.Evaluate(at, scale)
	}
}

// measureSensors finds the median and scatter of each sensor's residuals at a
// point, and leaves its latest sample in the workspace's summary. It returns the
// typical scatter, as the σ of a row of weight 1.
func measureSensors(p *solve.Problem, roster *sensors.Roster, at *solve.Point) (noise float64) {
	// The MAD of n values is too small by n/(n − 0.8) (Croux and Rousseeuw, 1992).
	const madShortfall = 0.8
	residualsAt(p, at)

	var store [sensors.MaxSweep]float64
	scatters := store[:0]
	p.Work.Summary = p.Work.Summary[:0]
	for latest, residuals := range p.BySensor() {
		s, count := &roster.List[latest.Sensor], float64(len(residuals))
		s.Samples, s.Precision = len(residuals), float64(latest.Precision)
		s.Median, s.Scatter = stats.MedianAndSigma(residuals)
		s.Scatter *= count / (count - madShortfall)
		if count > 2 {
			scatters = append(scatters, s.Scatter*s.Precision)
		}
		p.Work.Summary = append(p.Work.Summary, *latest)
	}
	if len(scatters) == 0 {
		return 0
	}
	return stats.Median(scatters) * p.ClockInflation(0)
}

// weighByScatter weighs down the sensors that clearly scatter more than is
// usual. Equal sensors keep equal weights: estimated ones would cost accuracy.
func weighByScatter(p *solve.Problem, roster *sensors.Roster, noise float64) {
	const (
		clearly   = 4 // over √n: about 3.5 standard errors of a MAD
		leastGain = 0.01
	)
	expected := p.Model.Errors.SensorBias
	for k, count := range p.Work.Counts {
		if count == 0 {
			continue
		}
		s, gain := &roster.List[k], 1.0
		usual := max(noise, p.Model.NoiseFloor()) / s.Precision
		if count >= sensors.Judged && s.Scatter > usual*(1+clearly/math.Sqrt(float64(count))) {
			gain = max(math.Hypot(usual, expected)/math.Hypot(s.Scatter, expected), leastGain)
		}
		roster.Trust[k].Gain = gain
	}
}

// signCorrelation returns the correlation between a sensor's successive errors.
// It goes by their signs, which outliers do not spoil: for a mean product of
// signs a, less what chance gives, ρ = sin(π/2·a).
func signCorrelation(p *solve.Problem, roster *sensors.Roster) float64 {
	previous := solve.Resize(&p.Work.Indices, len(roster.List))
	clear(previous)
	var agree, pairs int
	for i := range p.Data {
		if k := p.Data[i].Sensor; k != solve.Unlisted {
			// Quantised ranges often equal their median, and then say nothing.
			sign := cmp.Compare(p.Work.Rows[i].R, roster.List[k].Median)
			agree += sign * previous[k]
			pairs += sign * sign * previous[k] * previous[k]
			previous[k] = sign
		}
	}
	chance := math.Sqrt(float64(pairs))
	return math.Sin(math.Pi / 2 * max(float64(agree)-chance, 0) / float64(pairs+1))
}

// autocorrelationTime returns τ = (1+ρ)/(1−ρ), the number of AR(1) samples that
// are worth one independent sample. Centring each sensor's n samples biases ρ
// downward, so it is first scaled by 1 + c/n.
func autocorrelationTime(rho float64, samples, sensors int) float64 {
	const (
		centring = 8  // c, chosen on simulated AR(1) errors with ρ = 0.9
		fewest   = 24 // n, below which that correction grows no more, and the longest τ that a window can show
	)
	rho *= 1 + centring*float64(sensors)/float64(max(samples, fewest*sensors))
	return min((1+rho)/max(1-rho, linalg.Tiny), fewest)
}

// faulty is the standard deviations from which a standing error is a fault.
const faulty = 5

// judge sets aside the sensors that disagree with the summary's solution, and
// returns the scale of the others' residuals about the survey's position.
func (s *summary) judge(roster *sensors.Roster, best *solve.Solution, at *solve.Point) float64 {
	const spare = 2 // sensors: one shows a fault, and a second shows whose it is
	if s.infeasible != solve.Unlisted {
		roster.Trust[s.infeasible].SetAside = true
	}
	s.Evaluate(&best.Point, best.Scale)
	for i := range s.Data {
		k, r := s.Data[i].Sensor, &s.Work.Rows[i]
		disagrees := math.Abs(r.R) > faulty*best.Scale/r.Precision
		roster.Trust[k].SetAside = disagrees && roster.List[k].Samples >= sensors.Judged && s.Sensors >= s.Model.Unknowns()+spare
	}
	s.Evaluate(at, best.Scale)
	medians := solve.Resize(&s.Work.Values, len(s.Data))
	for i := range medians {
		k := s.Data[i].Sensor
		sensor := &roster.List[k]
		sensor.Median = s.Work.Rows[i].R
		medians[i] = math.Abs(sensor.Median) * sensor.Precision * roster.Trust[k].Gain
	}
	return math.Hypot(s.noise, stats.MajorityScale(medians, s.Sensors, s.Model.Unknowns()))
}
