package gnss

import (
	"time"

	"fix99/geo"
)

// Orbits describes satellites otherwise than by what they broadcast.
type Orbits interface {
	// At is like [Ephemeris.At], and says whether the satellite is described then.
	At(s Satellite, t Time) (position geo.Vec, clock float64, ok bool)
}

// FallBackOn makes n describe by orbits the satellites for which it has no ephemeris.
// Such an [Ephemeris] has no terms, and only its methods are of use.
func (n *Navigation) FallBackOn(orbits Orbits) {
	n.standIns = make([]Ephemeris, 0, slots)
	for _, system := range systems {
		for number := range uint8(maxNumber) {
			n.standIns = append(n.standIns, Ephemeris{Satellite: Satellite{system, number + 1}, tabulated: &orbits})
		}
	}
}

// standIn returns a supported satellite's, if that describes it about a time.
func (n *Navigation) standIn(s Satellite, t Time) *Ephemeris {
	if n.standIns == nil {
		return nil
	}
	e := &n.standIns[s.slot()]
	for _, at := range [...]Time{t.Add(-time.Second), t.Add(time.Second)} {
		if _, _, ok := (*e.tabulated).At(s, at); !ok {
			return nil
		}
	}
	return e
}

// tabulatedVariance is orbitVariance for a stand-in. Tabulated orbits are those of
// the centre of mass, and their clocks come without group delays.
func (t *channel) tabulatedVariance() float64 {
	const antenna, groupDelay = 0.5, 3 // metres by which satellites differ in each
	c, system := t.combination, t.satellite.System
	if c.second == none || system == BeiDou || system != Galileo && t.band(c.second) == '5' {
		return square(antenna) + square(groupDelay)
	}
	return square(antenna)
}
