package estimator

import (
	"cmp"
	"math"
	"slices"

	"fix99/pseudorange"
)

// summarise returns a small batch that stands for a large one. Where sensors
// repeat, it has one sample for each, at its median residual about a point.
// Noise and wild values are then gone, and the sensors can be compared.
func (l *Localizer) summarise(b *batch, at *point) (summary batch, repeated bool) {
	const fewest = 3 // for a median to resist a wild value
	summary = *b
	if len(b.data) < fewest*b.heard {
		summary.take(latest(b.data, searched))
		return summary, false
	}
	noise := l.measureSensors(b, at)
	l.survey.memory = l.measureMemory(b)
	b.summary = b.summary[:0]
	for _, m := range slices.Backward(b.data) {
		if m.sensor == stranger || b.counts[m.sensor] <= 0 {
			continue
		}
		s, count := &l.sensors[m.sensor], b.counts[m.sensor]
		b.counts[m.sensor] = -count // done
		scatter := max(s.scatter, max(noise, b.noiseFloor())/float64(m.precision))
		variance := square(b.bias) + math.Pi/2*square(scatter)/max(float64(count)/l.survey.memory, 1)
		m.distance = at.Origin.Sub(m.position).Norm() + at.b + s.level
		m.precision, m.opens = float32(1/math.Sqrt(variance)), true
		b.summary = append(b.summary, m)
	}
	summary.data, summary.heard, summary.sensors, summary.least = b.summary, len(b.summary), nil, 1
	if b.clock == pseudorange.ClockPerEpoch {
		summary.setClock(pseudorange.ClockConstant)
	}
	l.watch.noise = noise
	return summary, true
}

// measureSensors finds each sensor's level and scatter about a point, and
// weighs down those that scatter more than the rest. It returns the typical
// scatter, as the σ of a row of weight 1.
func (l *Localizer) measureSensors(b *batch, at *point) (noise float64) {
	b.take(b.data)
	b.evaluate(at, b.least)
	if b.clock == pseudorange.ClockPerEpoch { // the clocks were medians, which gives their scale
		values := resize(&b.values, len(b.rows))
		for i := range values {
			values[i] = math.Abs(b.rows[i].r) * float64(b.data[i].precision)
		}
		if scale := 2 * median(values); scale > b.least {
			b.evaluate(at, scale)
		}
	}

	// Sort the residuals by sensor.
	ends := resize(&b.ends, len(b.counts))
	total := 0
	for k, count := range b.counts {
		ends[k] = total
		total += count
	}
	values := resize(&b.values, total)
	for i := range b.data {
		if m := &b.data[i]; m.sensor != stranger {
			values[ends[m.sensor]] = b.rows[i].r
			ends[m.sensor]++
			l.sensors[m.sensor].precision = float64(m.precision)
		}
	}
	typical := values[:0] // overwrites only what is used up
	for k, count := range b.counts {
		if s := &l.sensors[k]; count > 0 {
			s.level, s.scatter = deviation(values[ends[k]-count : ends[k]])
			s.scatter *= float64(count) / (float64(count) - 0.8) // a MAD of few values is too small
			if s.count = count; count > 2 {
				typical = append(typical, s.scatter*s.precision)
			}
		}
	}
	if len(typical) > 0 {
		noise = median(typical) * b.unshrink(0)
	}

	for k, count := range b.counts {
		if s := &l.sensors[k]; count > 0 {
			// Equal sensors keep equal weights: estimated ones would cost accuracy.
			usual := max(noise, b.noiseFloor()) / s.precision
			if s.gain = 1; count >= judged && s.scatter > usual*(1+4/math.Sqrt(float64(count))) {
				s.gain = max(math.Hypot(usual, b.bias)/math.Hypot(s.scatter, b.bias), 0.01)
			}
		}
	}
	return noise
}

// measureMemory returns how many of a sensor's measurements it takes to learn as
// much as from one independent one: (1 + ρ)/(1 − ρ), for a correlation ρ between
// successive errors. It takes ρ from their signs, which outliers do not spoil.
func (l *Localizer) measureMemory(b *batch) float64 {
	previous := resize(&b.ends, len(b.counts))
	clear(previous)
	var agree, pairs int
	for i := range b.data {
		if k := b.data[i].sensor; k != stranger {
			// Quantised ranges often equal their median, and then say nothing.
			sign := cmp.Compare(b.rows[i].r, l.sensors[k].level)
			agree += sign * previous[k]
			pairs += sign * sign * previous[k] * previous[k]
			previous[k] = sign
		}
	}
	chance := math.Sqrt(float64(pairs))
	rho := math.Sin(math.Pi / 2 * max(float64(agree)-chance, 0) / float64(pairs+1))
	// Errors about their own median look less alike than they are.
	rho = min(rho*(1+8*float64(b.heard)/float64(max(len(b.data), 24*b.heard))), 0.92)
	return (1 + rho) / (1 - rho)
}

// judged is how many samples it takes to call a sensor faulty.
const judged = 8

// judge sets aside the sensors that disagree with the summary's solution, and
// returns the scale of the others' residuals about the survey's position.
func (l *Localizer) judge(summary *batch, best *solution, at *point) float64 {
	const faulty = 5 // standard deviations
	summary.evaluate(&best.point, best.scale)
	for i := range summary.data {
		s, r := &l.sensors[summary.data[i].sensor], &summary.rows[i]
		limit := faulty * best.scale / r.root
		s.aside = s.count >= judged && math.Abs(r.r) > limit && summary.heard >= summary.unknowns()+2
	}
	summary.evaluate(at, best.scale)
	levels := resize(&summary.values, len(summary.data))
	for i := range levels {
		s := &l.sensors[summary.data[i].sensor]
		s.level = summary.rows[i].r
		levels[i] = math.Abs(s.level) * s.precision * s.gain
	}
	return math.Hypot(l.watch.noise, majorityScale(levels, summary.heard, summary.unknowns()))
}
