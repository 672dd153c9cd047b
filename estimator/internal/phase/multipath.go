package phase

import (
	"math"
	"time"

	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// noise says how an epoch's observations are weighted.
//
// Noise is mostly multipath, which lasts. Where the position is constant, it is enough
// that epochs share their weight. A position that is new in each epoch needs that
// epoch's full weight, so there the lasting part is a state.
type noise struct {
	time      time.Duration // over which multipath changes, or 0 if it is no state
	inflation float64       // of the stated variances
	codeNoise
	oneClock bool
	codes    bool // they are used
}

// inflation returns how many samples, Δt apart, of noise with the correlation
// time τ are worth one that is independent: (1 + ρ)/(1 − ρ) with ρ = exp(−Δt/τ).
func inflation(elapsed, tau time.Duration) float64 {
	if tau <= 0 {
		return 1
	}
	return 1 / math.Tanh(float64(elapsed)/float64(2*tau))
}

// codeVariance returns that of a code. With the scale s and the code's latest error e,
// it is what Student's distribution then expects, if that is more than s²:
//
//	(ν·s² + e²) / (ν + 1)
//
// A code that was over 2s too long is taken for a reflection, with the variance e².
func (n *noise) codeVariance(a *arc, s *signal) float64 {
	const dof = 2
	usual, square := n.variance(s.codeSigma*s.codeSigma, s.weakness), a.codeError*a.codeError
	if a.codeError > 2*math.Sqrt(usual) {
		return square
	}
	return max(usual, (dof*usual+square)/(dof+1))
}

// standingVariance returns that of the error which a phase has on its own frequency, and
// which its ambiguity takes up. Multipath that is a state is the same on both, so it counts again.
func (n *noise) standingVariance(s *signal) float64 {
	standing := standingPhase
	if n.time > 0 {
		standing = max(standing, s.phaseSigma)
	}
	return standing*standing + s.phaseBias*s.phaseBias
}

// multipath is the lasting noise of a satellite's codes and of its phases. One state
// serves both frequencies, as a signal that arrives only by reflection is late on both.
type multipath struct{ code, phase *unknown }

// follow gives the states the size of the least noisy signal.
func (m *multipath) follow(k *states, n *noise, arcs *[2]arc, signals *[2]signal) {
	if n.time == 0 {
		k.Remove(&m.code, &m.phase)
		return
	}
	code, phase := math.Inf(1), math.Inf(1)
	for i := range signals {
		s := &signals[i]
		if s.codeSigma > 0 {
			code = min(code, math.Sqrt(n.codeVariance(&arcs[i], s)))
		}
		if s.phaseSigma > 0 {
			phase = min(phase, s.phaseSigma)
		}
	}
	if !math.IsInf(code, 1) && n.codes {
		m.code = k.rescale(m.code, pseudorange.Process{Sigma: code, Time: n.time})
	}
	if !math.IsInf(phase, 1) {
		m.phase = k.Follow(m.phase, pseudorange.Process{Sigma: phase, Time: n.time})
	}
}

// rescale is [kalman.Filter.Widen] for an error that can also shrink at once, from σ to σ′. It
// then loses a part of itself:
//
//	x ← φ·x,   P ← φ²·P + σ′² − φ²·σ²,   φ = σ′²/σ²
func (k *states) rescale(u *unknown, p pseudorange.Process) *unknown {
	if u != nil && p.Sigma < u.Process.Sigma {
		phi := stats.Square(p.Sigma / u.Process.Sigma)
		k.Transform(u, phi, term{}, p.Sigma*p.Sigma*(1-phi))
	}
	return k.Widen(u, p)
}

// codeNoise is how large the codes' errors have lately been. A code of the stated
// variance σ², whose signal has faded by F dB, has the variance
//
//	level·σ² + reflection·w,   w = 10^(F/10) − 1
type codeNoise struct {
	level      float64 // above 1 for a cheap antenna
	reflection float64 // in m²: under 1 beneath open sky, and hundreds among buildings
	epochs     int
	assumed    float64 // the level at which the codes so far were taken in
}

// worstCodeNoise is that of a cheap antenna in a city, which is assumed until the codes show better.
var worstCodeNoise = codeNoise{level: 4, assumed: 4, reflection: 300}

func (n *codeNoise) variance(stated, weakness float64) float64 {
	return n.level*stated + n.reflection*weakness
}

// learnCodes takes in the codes' errors after an update. The level moves toward the one at
// which half of the direct signals would be within 0.67σ, and the reflection toward the
// ratio of the others' Σe² to their Σw.
func (f *filter) learnCodes(elapsed time.Duration) {
	const (
		medianSquare   = 0.455               // of a standard normal variable
		memory, fewest = 20 * time.Second, 5 // in which a car passes a block of houses, and epochs in that
		steepest       = 25                  // times its variance that one error counts for
		weakest        = 10                  // w that one signal counts for
		least          = 0.05                // m² of reflection: that of tracking alone
	)
	n, ratios, squares, weakness := &f.codeNoise, f.scratch[:0], 0.0, 0.0
	for i := range f.rows {
		r := &f.rows[i]
		if r.clock.phase {
			continue
		}
		r.arc.codeError = r.noise() * f.innovations.tests[i].weighted
		if u := r.satellite.multipath.code; u != nil {
			r.arc.codeError += u.Value
		}
		square := stats.Square(r.arc.codeError)
		if r.weakness < 1 {
			ratios = append(ratios, square/r.stated)
		}
		if r.weakness > 0 {
			squares += min(square, steepest*n.variance(r.stated, r.weakness))
			weakness += min(r.weakness, weakest)
		}
	}
	if len(ratios) == 0 && weakness == 0 {
		return
	}
	n.epochs++
	share := max(min(float64(elapsed)/float64(memory), 1.0/fewest), 1/float64(n.epochs))
	if len(ratios) > 0 {
		n.level += share * (max(stats.Median(ratios)/medianSquare, 1) - n.level)
	}
	if weakness > 1 {
		n.reflection += share * (max(squares/weakness, least) - n.reflection)
	}
}

// watchCodes finds the errors of codes that were left out of an update, which still show
// a reflection. Against a base, the position and the delays are all the model that this needs.
func (f *filter) watchCodes(c *pseudorange.Carrier) {
	var arcs []*arc
	errors, moved := f.scratch[:0], f.position.value().Sub(c.Origin)
	for i := range c.Paths {
		p := &c.Paths[i]
		for k, s := range signalsOf(p) {
			if delay := f.delays[s.clock]; delay != nil && s.codeSigma > 0 {
				a := &f.satelliteOf(p.Satellite).arcs[k]
				a.codeError = s.code - p.Gradient.Dot(moved) - delay.Value
				arcs, errors = append(arcs, a), append(errors, a.codeError)
			}
		}
	}
	if len(arcs) > 0 {
		clock := stats.Median(errors)
		for _, a := range arcs {
			a.codeError -= clock
		}
	}
}

// retract takes back trust in the codes so far, if their level has turned out k times
// higher than was assumed. What they told is where the antenna and the ambiguities lie
// together, so the covariance of that grows k times, and the phases fit as before:
//
//	P ← P + (k − 1)·T·Pₚ·Tᵀ,   T = 1 for the position and −g for an ambiguity
func (f *filter) retract(elapsed time.Duration) {
	const noticeable, memory = 1.5, 2 * time.Minute // of k, and of what was assumed
	n := &f.codeNoise
	k := n.level / n.assumed
	if k < noticeable {
		n.assumed += (n.level - n.assumed) * min(float64(elapsed)/float64(memory), 1)
		return
	}
	if n.assumed = n.level; !f.moves() {
		return
	}
	shifts := make([]geo.Vec, len(f.States))
	var covariance [3]geo.Vec
	for a, unit := range [...]geo.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		shifts[f.position[a].Index], shifts[f.mean[a].Index] = unit, unit
		covariance[a] = f.withPosition(f.position[a]).Scale(k - 1)
	}
	for _, s := range f.satellites {
		for i := range s.arcs {
			if u := s.arcs[i].ambiguity; u != nil {
				shifts[u.Index] = s.gradient.Scale(-1)
			}
		}
	}
	for i, t := range shifts {
		spread := geo.Vec{X: covariance[0].Dot(t), Y: covariance[1].Dot(t), Z: covariance[2].Dot(t)}
		for j := range shifts {
			f.Covariance[i][j] += spread.Dot(shifts[j])
		}
	}
}
