package gnss

import "math"

// Code is unambiguous but noisy, and carrier phase is precise but has an unknown
// offset. A smoother averages their difference over an unbroken arc and adds
// that to the phase (Hatch, "The synergism of GPS code and carrier
// measurements", 1982).

// Times in seconds.
const (
	// On one frequency the ionosphere pulls code and phase apart, so the average
	// must be short (as in RTCA DO-229). On two it can span hours.
	singleMemory = 100
	dualMemory   = 7200

	// multipathTime is about how long the error of a code lasts.
	multipathTime = 100
	// longestGap is the longest silence across which a slip can be ruled out.
	longestGap = 300
)

// sample is one epoch of a combination, in metres.
type sample struct {
	code, phase float64
	// spread is the phase of one frequency less that of the other. Geometry and
	// clocks cancel in it, so that it shows a slip of one cycle.
	spread   float64
	variance float64 // to expect of the code
	source   source
	slip     bool
}

// source tells what a sample was formed from. The zero value means no phase.
type source struct {
	combination   *combination
	first, second Signal // that gave the phases
}

// smoother follows one combination of one satellite.
type smoother struct {
	now  sample // of the epoch in hand
	last sample // the latest that had a phase
	time Time   // of last

	offset     float64 // mean of code less phase
	weight     float64 // of that mean: the inverse of its variance
	scatter    float64 // the code's variance about it, in units of the expected one
	spreadRate float64
	length     int  // of the arc, in samples
	disagreed  bool // the latest code and phase disagreed

	value, variance float64 // the result
}

// continues reports whether the phase is unbroken since the last sample.
func (s *smoother) continues(t Time) bool {
	// The ionosphere bends the spread by centimetres in half a minute. The
	// limit stays below the 0.19 m of one cycle on L1.
	const least, growth, most = 0.05, 0.004, 0.18 // m, m/s, m
	dt := seconds(t, s.time)
	return s.now.source != source{} && s.now.source == s.last.source && !s.now.slip && dt > 0 && dt <= longestGap &&
		math.Abs(s.now.spread-s.last.spread-s.spreadRate*dt) <= min(least+growth*dt, most)
}

// surprise returns how far the code is from where the phase puts it.
func (s *smoother) surprise() float64 { return s.now.code - s.now.phase - s.offset }

// update takes in the sample in hand. interval is the time between epochs.
func (s *smoother) update(t Time, interval, memory float64) {
	const (
		gate        = 5   // standard deviations
		scatterTime = 600 // seconds over which the scatter is learnt
	)
	now := &s.now
	variance := now.variance * max(s.scatter, 1)
	s.value, s.variance = now.code, variance
	if now.source == (source{}) {
		s.last.source, s.length = source{}, 0
		return
	}
	dt, surprise := seconds(t, s.time), s.surprise()
	unbroken, wild := s.continues(t), square(surprise) > gate*gate*2*variance
	switch {
	case !unbroken:
		s.weight, s.length, s.spreadRate, dt = 0, 0, 0, interval
	case wild && (s.disagreed || s.length == 1): // or the phase has never agreed with the code
		s.weight, s.length = 0, 0
	default:
		s.spreadRate += (now.spread - s.last.spread - s.spreadRate*dt) / max(dt, 10)
		s.scatter += (min(square(surprise), gate*gate*variance)/now.variance - s.scatter) * min(dt/scatterTime, 0.1)
	}
	s.last, s.time, s.length = *now, t, s.length+1

	// A wild code and an unflagged slip look alike until the next epoch.
	if s.disagreed = wild && s.weight > 0; s.disagreed {
		s.variance += square(surprise)
		return
	}
	w := min(dt/multipathTime, 1) / variance
	s.weight = s.weight*max(1-dt/memory, 0) + w
	s.offset += surprise * w / s.weight
	s.value, s.variance = now.phase+s.offset, 1/(s.weight-w+1/variance)
}

// bypass makes the raw code the result. Among reflections a phase slips unflagged
// or follows the longer path, and smoothing doubles the error of a strong signal.
func (s *smoother) bypass() { s.value, s.variance = s.now.code, s.now.variance }
