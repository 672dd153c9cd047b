package precise

import (
	"math"
	"time"

	"fix99/internal/carrier"
	"fix99/pseudorange/gnss"
)

// arc follows a satellite's two phases for as long as their ambiguities hold.
//
// The difference of the phases, in metres, is free of geometry and clocks. It holds
// the ionosphere, which changes smoothly, so a slip shows as a miss of its
// prediction. The slips that it hides, such as 9 cycles on L1 with 7 on L2, move
// the ionosphere-free phase by 0.8 m or more, which the estimator sees.
type arc struct {
	number  uint32
	signals [2]gnss.Signal
	locks   [2]uint32
	time    gnss.Time // of the latest phases; 0 once the arc has ended

	difference float64 // then
	rate       float64 // of its change, in metres a second
	length     int     // epochs
	roughness  float64 // the mean square of the misses, in m²
}

// Tuning of the test for slips.
const (
	// longestPause is how long phases may be absent, and still go on.
	longestPause = 5*time.Minute + time.Second
	// leastSlip is in metres. One cycle on both L1 and L2 gives 0.054.
	leastSlip = 0.035
	// slipSigmas keeps a rough ionosphere from passing for slips.
	slipSigmas = 5
	// fastestRate is that of the difference, in metres a second, low in the sky by day.
	fastestRate = 0.002
	// rateMemory and roughnessMemory are the epochs over which each is averaged.
	rateMemory, roughnessMemory = 4, 20
)

// end makes the next phases begin another arc.
func (a *arc) end() { a.time = 0 }

// listen returns a satellite's pair. Signals that drop out are waited for before others take their place.
func (a *arc) listen(now gnss.Time, s *carrier.Satellite) (p pair, ok bool) {
	p, ok = choosePair(s, a.signals)
	return p, ok && (p.phases() == a.signals || now.Sub(a.time).Abs() > carrier.SignalHoldTime)
}

// follow takes in the phases of an epoch, and renumbers the arc if they may have slipped.
func (a *arc) follow(now gnss.Time, p *pair) {
	difference := p.channels[0].phase.Phase - p.channels[1].phase.Phase
	pause := now.Sub(a.time)
	lost := a.time == 0 || pause <= 0 || pause > longestPause || p.phases() != a.signals || p.locks() != a.locks
	if lost || a.slipped(difference, pause.Seconds()) {
		a.number++
		a.rate, a.length = 0, 0
	}
	a.signals, a.locks = p.phases(), p.locks()
	a.time, a.difference = now, difference
	a.length++
}

// slipped tests a difference against its prediction, and learns from it.
func (a *arc) slipped(difference, seconds float64) bool {
	miss := difference - a.difference - a.rate*seconds
	limit := max(leastSlip, slipSigmas*math.Sqrt(a.roughness))
	if a.length == 1 {
		a.rate = miss / seconds
		return math.Abs(miss) > limit+fastestRate*seconds
	}
	a.roughness += (min(miss*miss, limit*limit) - a.roughness) / roughnessMemory
	a.rate += miss / seconds / float64(min(a.length, rateMemory))
	return math.Abs(miss) > limit
}
