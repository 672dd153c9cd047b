package survey

import (
	"cmp"
	"math"
	"slices"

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

	counts := p.Work.Counts
	p.Work.Summary = p.Work.Summary[:0]
	for _, m := range slices.Backward(p.Data) {
		if m.Sensor == solve.Unlisted || counts[m.Sensor] == 0 {
			continue
		}
		sensor := &roster.List[m.Sensor]
		scatter := max(sensor.Scatter, max(s.noise, p.Model.NoiseFloor())/float64(m.Precision))
		independent := max(float64(counts[m.Sensor])/s.autocorrelation, 1)
		variance := stats.Square(p.Model.Errors.SensorBias) + math.Pi/2*stats.Square(scatter)/independent
		m.Range = p.Model.Reading(at.Origin.Sub(m.Position).Norm()) + at.B + sensor.Median
		m.Precision = float32(1 / math.Sqrt(variance))
		m.First = true
		p.Work.Summary = append(p.Work.Summary, m)
		counts[m.Sensor] = 0 // so that only its latest sample is taken
	}
	s.Problem = solve.Problem{Model: p.Model, Work: p.Work, Data: p.Work.Summary, Summary: true, Sensors: len(p.Work.Summary), LeastScale: 1}
	if p.Model.Clock == pseudorange.ClockPerEpoch {
		s.Model.SetClock(pseudorange.ClockConstant)
	}
	s.dropInfeasible()
	return s
}

// dropInfeasible leaves out a sensor whose range cannot be, if there are too few
// others to outvote it.
func (s *summary) dropInfeasible() {
	if s.Model.Located || s.Sensors > s.Model.Unknowns()+ampleSensors {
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
// point. It returns the typical scatter, as the σ of a row of weight 1.
func measureSensors(p *solve.Problem, roster *sensors.Roster, at *solve.Point) (noise float64) {
	// The MAD of n values is too small by n/(n − 0.8) (Croux and Rousseeuw, 1992).
	const madShortfall = 0.8
	residualsAt(p, at)

	// Sort the residuals by sensor.
	counts := p.Work.Counts
	ends := solve.Resize(&p.Work.Indices, len(counts))
	total := 0
	for k, count := range counts {
		ends[k] = total
		total += count
	}
	values := solve.Resize(&p.Work.Values, total)
	for i := range p.Data {
		if m := &p.Data[i]; m.Sensor != solve.Unlisted {
			values[ends[m.Sensor]] = p.Work.Rows[i].R
			ends[m.Sensor]++
			roster.List[m.Sensor].Precision = float64(m.Precision)
		}
	}
	scatters := values[:0] // overwrites only what is used up
	for k, count := range counts {
		if count == 0 {
			continue
		}
		s := &roster.List[k]
		s.Samples = count
		s.Median, s.Scatter = stats.MedianAndSigma(values[ends[k]-count : ends[k]])
		s.Scatter *= float64(count) / (float64(count) - madShortfall)
		if count > 2 {
			scatters = append(scatters, s.Scatter*s.Precision)
		}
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
	bias := p.Model.Errors.SensorBias
	for k, count := range p.Work.Counts {
		if count == 0 {
			continue
		}
		s, gain := &roster.List[k], 1.0
		usual := max(noise, p.Model.NoiseFloor()) / s.Precision
		if count >= sensors.Judged && s.Scatter > usual*(1+clearly/math.Sqrt(float64(count))) {
			gain = max(math.Hypot(usual, bias)/math.Hypot(s.Scatter, bias), leastGain)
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
		centring = 8    // c, chosen on simulated AR(1) errors with ρ = 0.9
		fewest   = 24   // n, below which that correction grows no more
		mostRho  = 0.92 // τ = 24, the longest that a window can show
	)
	rho = min(rho*(1+centring*float64(sensors)/float64(max(samples, fewest*sensors))), mostRho)
	return (1 + rho) / (1 - rho)
}

// judge sets aside the sensors that disagree with the summary's solution, and
// returns the scale of the others' residuals about the survey's position.
func (s *summary) judge(roster *sensors.Roster, best *solve.Solution, at *solve.Point) float64 {
	const (
		faulty = 5 // standard deviations
		spare  = 2 // sensors: one shows a fault, and a second shows whose it is
	)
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
