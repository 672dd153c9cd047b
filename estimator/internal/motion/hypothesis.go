package motion

import (
	"math"

	"fix99/estimator/internal/stats"
)

// Hypothesis is one account of what a source does.
type Hypothesis uint8

// The hypotheses.
const (
	Rests     Hypothesis = iota // it is where it was
	Moves                       // it has gone on from there, at some speed
	Elsewhere                   // where it was says nothing: it was carried off, or the start was wrong
)

// Belief is the probability of each [Hypothesis].
type Belief [Elsewhere + 1]float64

// Undecided is the belief before any data, and after a long silence.
func Undecided() Belief { return Belief{Rests: 0.5, Moves: 0.45, Elsewhere: 0.05} }

// Hazard returns the probability that a rest ends within so many seconds, given
// that it has lasted for others. Rests last from seconds to years, so their
// lengths have a tail of 1/t, and the time that a rest has left grows with its age:
//
//	ε = elapsed / (elapsed + rested)
func Hazard(elapsed, rested float64) float64 {
	if rested <= 0 {
		return 1
	}
	return elapsed / (elapsed + rested)
}

// Relax lets time pass, in which the source starts afresh with the probability ε:
//
//	p ← (1 − ε)·p + ε·Undecided
func (b *Belief) Relax(epsilon float64) {
	for h, p := range Undecided() {
		b[h] += epsilon * (p - b[h])
	}
}

// Update applies Bayes' rule, given each hypothesis' log-likelihood of new data.
func (b *Belief) Update(logLikelihood [len(Belief{})]float64) {
	for h := range b {
		logLikelihood[h] += math.Log(b[h])
	}
	stats.Normalise(logLikelihood[:])
	*b = logLikelihood
}

// Rest is earned once movement is less likely than earned, and a hypothesis is
// given up below refuted. Between the two, intervals hold both.
const earned, refuted = 0.01, 0.001

// AtRest reports whether rest has been earned.
func (b *Belief) AtRest() bool { return b[Moves]+b[Elsewhere] < earned }

// Left reports whether rest has been ruled out.
func (b *Belief) Left() bool { return b[Rests] < refuted }

// Likely reports whether a hypothesis is likelier than the others together.
func (b *Belief) Likely(h Hypothesis) bool { return 2*b[h] > 1 }
