package site

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// WaveSpeed is an estimate with its standard deviation, in m/s.
type WaveSpeed struct{ Value, Sigma float64 }

// HalfWidth returns that of its interval at a level.
func (w *WaveSpeed) HalfWidth(level float64) float64 {
	return w.Sigma * distuv.UnitNormal.Quantile((1+level)/2)
}

// Elapsed returns the time that free clocks have shown to pass.
func (s *Stage) Elapsed() time.Duration {
	if s.network == nil {
		return 0
	}
	return s.network.collector.elapsed
}

// Clock is the state of one sensor's clock, against that which times the reports.
type Clock struct {
	Sensor string
	// Known says that its arrivals are used. The other fields are zero unless it is Set.
	Known, Set bool
	Offset     float64       // seconds by which it is ahead
	Drift      float64       // seconds a second by which it gains
	Sigma      float64       // standard deviation of Offset, in seconds
	Age        time.Duration // since a reference last set it
}

// Clocks returns the free clocks in the order of the anchors' list, or nil.
func (s *Stage) Clocks() (clocks []Clock) {
	n := s.network
	if n == nil {
		return nil
	}
	now, keeper := n.collector.newest, n.keeper.clock
	for _, c := range slices.SortedStableFunc(slices.Values(n.clocks), byRank) {
		state := Clock{Sensor: c.label(), Known: n.ensemble.knows(c, now), Set: c.confirmed}
		if c.confirmed {
			keeper = cmp.Or(keeper, c)
			state.Offset = n.ensemble.offset(c, now).Seconds() - n.ensemble.offset(keeper, now).Seconds()
			state.Drift = n.ensemble.drift(c) - n.ensemble.drift(keeper)
			state.Sigma = math.Sqrt(n.ensemble.covariance(c, c, now)) / s.nominal
			state.Age = max(now.Sub(c.set), 0)
		}
		clocks = append(clocks, state)
	}
	return clocks
}

// Warning names the sensors that are left out, and a clock that times the reports in
// another's place. It is empty if all is well.
func (s *Stage) Warning() string {
	n := s.network
	if n == nil {
		return ""
	}
	return strings.Trim(n.leftOut()+"; "+n.keeper.substitute(n.clocks), "; ")
}

// leftOut names the sensors whose clocks are unknown, with the cause and the remedy.
func (n *network) leftOut() string {
	const mostNamed = 8
	if len(n.transmitters) == 0 {
		return "no reference transmitter has been heard, so no clock is known; list one among the anchors, by its name as a source"
	}
	var names []string
	for _, c := range n.clocks {
		if !n.ensemble.knows(c, n.collector.newest) {
			names = append(names, c.label())
		}
	}
	if n.turnedAway {
		names = append(names, fmt.Sprintf("sensors beyond the first %d", maxClocks))
	}
	if more := len(names) - mostNamed; more > 0 {
		names = append(names[:mostNamed], fmt.Sprintf("%d more", more))
	}
	if len(names) == 0 {
		return ""
	}
	if n.agreedBy == 0 {
		return "no clock is known, as no two sensors agree on three messages of a reference; check the wave speed and the unit of toa"
	}
	return "left out while their clocks are unknown: " + strings.Join(names, ", ") +
		"; each must hear a reference transmitter regularly, along with another sensor"
}

// Unused counts the arrivals of sources that reached no localizer, because their
// clock was unknown, they came too late, or no other sensor heard the message.
func (s *Stage) Unused() int64 {
	if s.network == nil {
		return 0
	}
	return s.network.unused
}
