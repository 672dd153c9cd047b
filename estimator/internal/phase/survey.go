// Package phase places a receiver at rest from carrier phase, against precise
// products or against a base. [pseudorange.Carrier] states the model.
//
// A Kalman filter eliminates clocks, atmosphere and ambiguities epoch by epoch.
// What each stretch of time adds to the position's normal equations is then
// independent of the others, and the K runs are K such stretches.
//
//	rows.go        observations to rows, and the states that they need
//	innovation.go  an epoch's rows made independent; tests for a fault and a jump
//	filter.go      the states and their covariance
//	runs.go        the K runs
//	ambiguity.go   double differences, and the position given their integers
//	fix.go         when the integers are safe to use
//	relock.go      a fixed survey across a loss of lock
//	witness.go     a float survey across a loss of lock
//	terms.go       the interval
package phase

import (
	"math"
	"slices"
	"time"

	"fix99/estimator/internal/linalg"
	"fix99/pseudorange"
)

// Options sets up a [Survey].
type Options struct {
	Runs   int      // K
	Height *float64 // the known ellipsoidal height, or nil
	NoBias bool     // leave the bias part out of the intervals
}

// Survey estimates one place.
type Survey struct {
	options     Options
	model       model
	innovations innovations
	runs        runs
	budget      budget
	fit         fit

	latest  pseudorange.Time // of the epochs taken in
	epochs  int
	integer bool // their ambiguities are

	jumps int        // epochs in a row that put the receiver elsewhere
	jump  linalg.Vec // where, from the estimate
	left  bool       // it has been reported to have moved, so its arcs are void

	earlier     *Survey  // up to a loss of lock, or nil
	unconfirmed bool     // the receiver may have moved since
	witness     *witness // of a float survey after a loss of lock, or nil
}

// New returns an empty survey.
func New(o Options) *Survey { return &Survey{options: o} }

// Tuning of the tests on each epoch.
const (
	// faultSigmas is the w-test from which a row is rejected.
	faultSigmas = 5.0
	// slipStrikes rejections in a row show that a phase has slipped.
	slipStrikes = 2
	// jumpSigmas is the size, and jumpEpochs the length, of a jump that is movement.
	jumpSigmas, jumpEpochs = 10.0, 3
	// epochsPerNoiseTime are enough to hold all that the observations tell.
	epochsPerNoiseTime = 8
)

// Add takes in an epoch, and reports whether the receiver has moved. The
// estimate is then still of the place that it left.
func (s *Survey) Add(now pseudorange.Time, c *pseudorange.Carrier) (moved bool) {
	if s.left {
		s.left, s.witness = false, nil
		s.model.endArcs()
	}
	if s.integer && s.model.losesLock(c) {
		s.setAside()
	}
	before := s.epochs
	s.left = s.watch(now, c) || s.add(now, c) || s.epochs > before && s.hasLeft()
	return s.left
}

// add takes in an epoch, and reports whether it confirms a jump.
func (s *Survey) add(now pseudorange.Time, c *pseudorange.Carrier) bool {
	elapsed := now.Sub(s.latest).Abs()
	switch {
	case len(c.Paths) == 0:
		return false
	case len(s.model.unknowns) == 0:
		s.model.begin(c.Origin, s.options.Height)
		elapsed = 2 * c.NoiseTime
	case elapsed == 0 || elapsed < c.NoiseTime/epochsPerNoiseTime && s.jumps == 0:
		return false
	}
	s.latest = now
	s.model.predict(elapsed)
	s.model.observe(now, c, inflation(elapsed, c.NoiseTime))
	if !s.innovations.whiten(&s.model.filter, s.model.rows) {
		return false
	}
	if s.jumped() {
		return s.countJump()
	}
	s.jumps = 0
	if s.screen() {
		s.innovations.apply(&s.model.filter)
		s.epochs++
		s.fit.add(s.innovations.misfit(), redundancy(s.model.rows))
		s.budget.add(now, c)
		s.keep(c.Integer)
	}
	s.endSlippedArcs()
	return false
}

// keep hands the latest solution to the runs.
func (s *Survey) keep(integer bool) {
	s.integer = integer
	now := s.model.solution()
	if integer && s.runs.keepsNext() {
		now.joint = s.model.joint()
	}
	s.runs.add(now, s.options.Runs)
}

// inflation returns how many samples, Δt apart, of noise with the correlation
// time τ are worth one that is independent: (1 + ρ)/(1 − ρ) with ρ = exp(−Δt/τ).
func inflation(elapsed, tau time.Duration) float64 {
	if tau <= 0 {
		return 1
	}
	return 1 / math.Tanh(float64(elapsed)/float64(2*tau))
}

// jumped reports whether a change of position explains a large misfit, and does
// so far better than a fault in one row.
func (s *Survey) jumped() bool {
	const (
		share    = 0.9 // of the misfit, that a jump must explain
		fewest   = 5   // satellites: with four, a jump explains anything
		overRest = 4   // times less that a jump must leave than a fault does
	)
	misfit := s.innovations.misfit()
	if misfit < jumpSigmas*jumpSigmas*s.fit.scale() || len(s.model.tracks) < fewest {
		return false
	}
	jump, explained := s.innovations.jump(s.model.rows)
	_, byFault := s.innovations.worst()
	s.jump = jump
	return explained > share*misfit && overRest*(misfit-explained) < misfit-byFault
}

// countJump reports whether the jump has lasted.
func (s *Survey) countJump() bool {
	s.jumps++
	if s.jumps < jumpEpochs {
		return false
	}
	s.jumps = 0
	return true
}

// endArcs forgets all ambiguities.
func (m *model) endArcs() {
	for _, t := range m.tracks {
		m.endArc(&t.arcs[0])
		m.endArc(&t.arcs[1])
	}
}

// screen rejects faulty rows, worst first, and reports whether the rest can be used.
func (s *Survey) screen() bool {
	m, limit := &s.model, faultSigmas*faultSigmas*s.fit.scale()
	for s.innovations.misfit() > limit {
		i, explained := s.innovations.worst()
		if explained <= limit {
			break
		}
		if r := &m.rows[i]; r.clock.phase {
			r.arc.strikes++
		}
		s.fit.add(limit, 1)
		m.rows = slices.Delete(m.rows, i, i+1)
		if !s.innovations.whiten(&m.filter, m.rows) {
			return false
		}
	}
	for i := range m.rows {
		if r := &m.rows[i]; r.clock.phase {
			r.arc.strikes = 0
		}
	}
	return true
}

func (s *Survey) endSlippedArcs() {
	for _, t := range s.model.tracks {
		for k := range t.arcs {
			if t.arcs[k].strikes >= slipStrikes {
				s.model.endArc(&t.arcs[k])
			}
		}
	}
}

// redundancy returns the rows less their clocks.
func redundancy(rows []row) int {
	clocks := make([]clockID, 0, 16)
	for i := range rows {
		if !slices.Contains(clocks, rows[i].clock) {
			clocks = append(clocks, rows[i].clock)
		}
	}
	return len(rows) - len(clocks)
}

// fit compares the innovations with their stated variances.
type fit struct{ misfit, dof float64 }

func (f *fit) add(misfit float64, dof int) {
	f.misfit += misfit
	f.dof += float64(dof)
}

// scale returns the variance of unit weight, if that is above 1. A small one is
// no reason to narrow anything, since slow errors hardly show in innovations.
func (f *fit) scale() float64 {
	const priorDof = 20
	return max((f.misfit+priorDof)/(f.dof+priorDof), 1)
}

// Started reports whether there is an estimate.
func (s *Survey) Started() bool { return s.epochs > 0 || s.earlier != nil }

// Mature reports whether every run has had enough epochs for its spread to count.
func (s *Survey) Mature() bool {
	return s.earlier != nil && s.earlier.Mature() || s.filled()
}

func (s *Survey) filled() bool {
	const epochsPerRun = 2
	return s.epochs >= epochsPerRun*s.options.Runs
}
