package motion

import (
	"math"
	"slices"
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
	most, total := slices.Max(logLikelihood[:]), 0.0
	for h := range b {
		b[h] = math.Exp(logLikelihood[h] - most)
		total += b[h]
	}
	for h := range b {
		b[h] /= total
	}
}

// decisive is the probability below which a hypothesis is given up.
const decisive = 1e-3

// AtRest reports whether rest has been earned.
func (b *Belief) AtRest() bool { return b[Moves]+b[Elsewhere] < decisive }

// Left reports whether rest has been ruled out.
func (b *Belief) Left() bool { return b[Rests] < decisive }
