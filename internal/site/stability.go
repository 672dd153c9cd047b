package site

import (
	"math"

	"fix99/pseudorange"
)

const (
	// crystalWander is what to expect of a crystal's rate, in parts per √s: a
	// hundredth of a ppm in a second, or 0.6 ppm in an hour.
	crystalWander = 1e-8
	// The priors of the wander's and the noise's variances are log-normal, with
	// these standard deviations of their natural logarithms.
	wanderSpread, noiseSpread = 4, 3

	// The hypotheses' time constants are shortestTime·timeRatio^k seconds, up to a day.
	hypotheses, shortestTime, timeRatio = 27, 0.02, 1.8
	// stabilityMemory is the number of readings over which they are judged.
	stabilityMemory = 200
)

// stability learns how a clock's readings y vary, if
//
//	y = x + ε,   dx/dt = a random walk
//
// It finds the variance r of ε, and q, by which that of the walk grows in a second.
// A Kalman filter's gains depend only on the time constant ∛(r/q), so a filter runs
// for each of a range of them, with r = 1. Its innovations e, of variance S, give
//
//	r = mean(e²/S),   ln likelihood = −(Σ ln S + n·ln r)/2
//
// and r and q are averaged over the filters by their posterior probabilities.
type stability struct {
	noise, wander float64 // r in m², and q in m²/s³

	expectedNoise, expectedWander float64
	filters                       [hypotheses]hypothesis
	best                          int
	latest                        pseudorange.Time
	readings                      int
	n                             float64 // innovations remembered
}

// hypothesis is one time constant's filter, and its record.
type hypothesis struct {
	ratio         float64 // q/r
	x, rate       float64
	xx, xr, rr    float64 // their covariance
	squares, logs float64 // Σ e²/S and Σ ln S
}

// newStability takes the noise to expect, in metres, and the wave speed.
func newStability(noise, speed float64) *stability {
	s := &stability{expectedNoise: square(noise), expectedWander: square(crystalWander * speed)}
	s.noise, s.wander = s.expectedNoise, s.expectedWander*math.Exp(wanderSpread/2)
	for k := range s.filters {
		s.filters[k].ratio = math.Pow(shortestTime*math.Pow(timeRatio, float64(k)), -3)
	}
	return s
}

// restart follows a step of the clock. What was learnt of it still holds.
func (s *stability) restart() { s.readings = 0 }

// shift says that all readings from here on are so many metres larger.
func (s *stability) shift(by float64) {
	for k := range s.filters {
		s.filters[k].x += by
	}
}

// add takes in a reading in metres, which holds only a share of the variances.
func (s *stability) add(t pseudorange.Time, y, share float64) {
	dt := t.Sub(s.latest).Seconds()
	if s.readings > 0 && dt <= 0 {
		return
	}
	s.latest = t
	s.readings++
	for k := range s.filters {
		switch h := &s.filters[k]; s.readings {
		case 1:
			h.x = y
		case 2: // two readings fix a line
			h.x, h.rate = y, (y-h.x)/dt
			h.xx, h.xr, h.rr = 1, 1/dt, 2/square(dt)+h.ratio*dt/3
		default:
			h.add(dt, y, share, s.scale(h))
		}
	}
	if s.readings > 2 {
		s.n = s.n*(1-1.0/stabilityMemory) + 1
		s.average()
	}
}

// variance returns that of the hypothesis's x after a time.
func (h *hypothesis) variance(dt float64) float64 {
	return h.xx + 2*dt*h.xr + dt*dt*(h.rr+h.ratio*math.Abs(dt)/3)
}

// add steps the filter. A reading counts as no more than a few standard deviations off.
func (h *hypothesis) add(dt, y, share, noise float64) {
	const keep, worst = 1 - 1.0/stabilityMemory, 5
	xx, xr, rr := h.variance(dt), h.xr+dt*(h.rr+h.ratio*dt/2), h.rr+h.ratio*dt
	e, s := y-h.x-dt*h.rate, xx+1
	h.x, h.rate = y-e/s, h.rate+e*xr/s
	h.xx, h.xr, h.rr = xx/s, xr/s, rr-xr*xr/s
	h.squares = keep*h.squares + min(e*e/s/share, worst*worst*noise)
	h.logs = keep*h.logs + math.Log(s)
}

// scale returns a hypothesis's r. The expected noise counts as a reading at first.
func (s *stability) scale(h *hypothesis) float64 {
	prior := 1 - s.n/stabilityMemory
	return max((h.squares+prior*s.expectedNoise)/(s.n+prior), square(resolution))
}

// average sets r and q from the means of their logarithms. Too small a q loses the
// clock and too large a one costs little, so it is taken half a standard deviation high.
func (s *stability) average() {
	var score, noise [hypotheses]float64
	for k := range s.filters {
		h := &s.filters[k]
		r := s.scale(h)
		noise[k] = math.Log(r)
		score[k] = -(h.logs + s.n*noise[k] + h.squares/r +
			square(math.Log(r/s.expectedNoise)/noiseSpread) + square(math.Log(r*h.ratio/s.expectedWander)/wanderSpread)) / 2
		if k == 0 || score[k] > score[s.best] {
			s.best = k
		}
	}
	var total, r, q, qq float64
	for k := range s.filters {
		w, wander := math.Exp(score[k]-score[s.best]), noise[k]+math.Log(s.filters[k].ratio)
		total += w
		r += w * noise[k]
		q += w * wander
		qq += w * wander * wander
	}
	spread := math.Sqrt(max(qq/total-square(q/total), 0))
	s.noise, s.wander = math.Exp(r/total), math.Exp(q/total+spread/2)
}

// jitter returns the variance that noise and wander leave in the clock's offset at a time.
func (s *stability) jitter(t pseudorange.Time) float64 {
	if s.n == 0 || s.readings < 2 {
		return s.noise
	}
	h := &s.filters[s.best]
	return s.scale(h) * h.variance(t.Sub(s.latest).Seconds())
}
