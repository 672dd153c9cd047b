package site

import (
	"fmt"
	"slices"
	"time"

	"fix99/pseudorange"
)

// timekeeper gives epochs their times. Where the input states none, they are on
// the clock of the first listed sensor, and run on from before if that steps.
type timekeeper struct {
	clock      *clock
	shift      time.Duration // added to its readings
	latest     pseudorange.Time
	references int // messages that have set clocks
}

// date sets the time of a message's epoch. It reports false if there is none yet.
func (k *timekeeper) date(e *pseudorange.Epoch, m *message, n *network) bool {
	if m.header.Arrival.Timed {
		for _, a := range m.arrivals {
			e.Time = min(e.Time, a.stated)
		}
		return true
	}
	if k.clock == nil && !k.choose(n.clocks) {
		return false
	}
	e.Time = m.time.Add(n.ensemble.offset(k.clock, m.time) + k.shift)
	if back := k.latest.Sub(e.Time); k.latest != 0 && back > 0 && m.time >= n.collector.newest.Add(-n.collector.wait()) { // all clocks have stepped
		k.shift += back
		e.Time = k.latest
	}
	k.latest = max(k.latest, e.Time)
	const unixFrom, unixTo = 1e18, 4e18 // as a table's times are read
	e.Dated = e.Time >= unixFrom && e.Time < unixTo
	return true
}

// choose takes the first listed of the clocks that are set. It waits a while for
// one that is listed earlier and has been heard, since the choice is for good.
func (k *timekeeper) choose(clocks []*clock) bool {
	const patience = 50 // references
	for _, c := range slices.SortedStableFunc(slices.Values(clocks), byRank) {
		if c.confirmed {
			k.clock = c
			return true
		}
		if k.references < patience {
			break
		}
	}
	return false
}

// substitute says whose clock times the reports, if a sensor that is listed earlier has been heard.
func (k *timekeeper) substitute(clocks []*clock) string {
	if k.clock == nil {
		return ""
	}
	first := slices.MinFunc(clocks, byRank)
	if byRank(first, k.clock) == 0 {
		return ""
	}
	return fmt.Sprintf("times are on the clock of %s, as that of %s was unknown at the start", k.clock.label(), first.label())
}
