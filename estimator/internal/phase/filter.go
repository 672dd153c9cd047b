package phase

import (
	"slices"
	"time"

	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// filter estimates a position with all else that the observations depend on.
type filter struct {
	kinematics
	zenith, east, north *unknown // the troposphere
	satellites          []*satellite
	delays              map[clockID]*unknown

	time      pseudorange.Time
	fit       fit
	codeNoise codeNoise
	slipRate  float64 // the share of phases that have lately slipped without a flag
	// steady is for how long the position has been fixed, by phases that went on.
	steady time.Duration

	// The epoch in hand.
	rows        []row
	innovations innovations
	slipped     []*unknown // ambiguities that may have changed
}

// newFilter returns one for a moving antenna near a place.
func newFilter(near geo.Vec) *filter {
	f := &filter{delays: map[clockID]*unknown{}, codeNoise: worstCodeNoise}
	f.axes = pseudorange.Earth.At(near)
	f.position = f.addTriple(near, unknownPosition)
	f.velocity = f.addTriple(geo.Vec{}, unknownSpeed)
	f.mean = f.addTriple(near, unknownPosition)
	return f
}

// stopped returns a copy whose position stays where it is.
func (f *filter) stopped() *filter {
	c := &filter{
		kinematics: f.kinematics, zenith: f.zenith, east: f.east, north: f.north,
		time: f.time, codeNoise: f.codeNoise, delays: map[clockID]*unknown{},
	}
	c.states = states{Filter: f.Clone()}
	moving := []**unknown{&c.velocity[0], &c.velocity[1], &c.velocity[2], &c.mean[0], &c.mean[1], &c.mean[2]}
	states := append([]**unknown{&c.position[0], &c.position[1], &c.position[2], &c.zenith, &c.east, &c.north}, moving...)
	for _, s := range f.satellites {
		own := new(*s)
		c.satellites, states = append(c.satellites, own), append(states, own.states()...)
	}
	for _, state := range states {
		if *state != nil {
			*state = c.States[(*state).Index]
		}
	}
	for clock, u := range f.delays {
		c.delays[clock] = c.States[u.Index]
	}
	c.Remove(moving...)
	return c
}

// epochsPerNoiseTime are enough to hold all that a signal tells of a constant.
const epochsPerNoiseTime = 8

// step takes in an epoch, and reports whether it could. A height that is not nil is known.
func (f *filter) step(e *pseudorange.Epoch, height *float64) bool {
	c, first := e.Carrier, len(f.satellites) == 0
	elapsed := e.Time.Sub(f.time).Abs()
	n := noise{inflation: inflation(elapsed, c.NoiseTime), codeNoise: f.codeNoise, oneClock: c.OneClock}
	if f.moves() && (first || elapsed < c.NoiseTime/2) {
		n.time, n.inflation = c.NoiseTime, 1
	}
	if f.steady > 0 && (elapsed > c.NoiseTime || !f.keepsLock(c)) { // a new log flags no loss of lock
		f.steady = 0
	}
	n.codes = c.NoiseTime == 0 || f.steady <= c.NoiseTime // they have then had their say, and cost most of the time
	f.time = e.Time
	if !first {
		f.Predict(elapsed)
	}
	if f.moves() {
		if !first {
			f.move(elapsed, c.Origin)
		}
		f.measureVelocity(e.Velocity, e.VelocitySigma)
		if height != nil {
			f.holdHeight(*height)
		}
	}
	f.observe(c, n)
	if !(screening{f}).run(c.Integer, elapsed) {
		return false
	}
	f.fit.add(f.rows, &f.innovations, f.moves())
	f.innovations.apply(&f.states)
	if n.codes {
		f.learnCodes(elapsed)
	} else {
		f.watchCodes(c)
	}
	f.retract(elapsed)
	f.closeEpoch()
	return true
}

// keepsLock reports whether most of the phases that were last used go on in an epoch.
func (f *filter) keepsLock(c *pseudorange.Carrier) bool {
	const most = 0.8
	var used, kept float64
	for _, s := range f.satellites {
		var signals [2]signal
		if i := slices.IndexFunc(c.Paths, func(p pseudorange.Path) bool { return p.Satellite == s.name }); i >= 0 {
			signals = signalsOf(&c.Paths[i])
		}
		for k := range s.arcs {
			if a := &s.arcs[k]; a.used == f.time {
				if used++; signals[k].phaseSigma > 0 && signals[k].arcID == a.arcID {
					kept++
				}
			}
		}
	}
	return kept >= most*used
}

// closeEpoch notes which phases were used, and ends the arcs that have slipped.
func (f *filter) closeEpoch() {
	for i := range f.rows {
		if r := &f.rows[i]; r.clock.phase {
			r.arc.strikes, r.arc.used = 0, f.time
		}
	}
	for _, s := range f.satellites {
		for k := range s.arcs {
			if s.arcs[k].strikes >= slipStrikes {
				f.endArc(&s.arcs[k])
			}
		}
	}
}

// fit compares the phases' innovations with their stated variances.
type fit struct{ misfit, dof float64 }

// add takes in an epoch. Rows that go to fix a clock or a new unknown do not count.
func (f *fit) add(rows []row, w *innovations, forgets bool) {
	const (
		loosest = 0.1  // metres
		kept    = 0.95 // an epoch, as surroundings change
	)
	if forgets {
		f.misfit, f.dof = kept*f.misfit, kept*f.dof
	}
	for i := range rows {
		if rows[i].clock.phase && w.factor[i][i] < loosest {
			f.count(stats.Square(w.white[i]), 1)
		}
	}
}

func (f *fit) count(misfit, dof float64) {
	f.misfit += misfit
	f.dof += dof
}

// scale returns the variance of unit weight, if that is above 1. A small one is
// no reason to narrow anything, since slow errors hardly show in innovations.
func (f *fit) scale() float64 {
	const priorDof = 20
	return max((f.misfit+priorDof)/(f.dof+priorDof), 1)
}

// satellitesInUse counts those of the latest rows.
func (f *filter) satellitesInUse() (n int) {
	for i := range f.rows {
		if i == 0 || f.rows[i].satellite != f.rows[i-1].satellite {
			n++
		}
	}
	return n
}
