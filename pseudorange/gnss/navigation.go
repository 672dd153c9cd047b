package gnss

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Navigation holds broadcast navigation data. The zero value is empty. What it
// answers does not depend on the order in which it was filled.
type Navigation struct {
	ephemerides [slots][]*Ephemeris       // by Toe
	ionosphere  [len(systems)][]Klobuchar // by Time
	standIns    []Ephemeris               // by slot, or nil
	count       int
	latest      Time
}

// Limits on what is held: about a month's worth of all systems.
const (
	maxEphemerides = 400_000
	maxIonospheres = 4096
)

// Add keeps a copy of an ephemeris, unless it has it already. The error says
// why an ephemeris cannot be right, or that there is no room for it.
func (n *Navigation) Add(e *Ephemeris) error {
	if err := e.check(); err != nil {
		return err
	}
	list := &n.ephemerides[e.Satellite.slot()]
	i := firstFrom(*list, e.Toe)
	for _, held := range (*list)[i:] {
		if held.Toe != e.Toe {
			break
		}
		same := *held
		if same.Sent, same.IODE, same.IODC = e.Sent, e.IODE, e.IODC; same == *e {
			held.Sent = min(cmp.Or(held.Sent, e.Sent), cmp.Or(e.Sent, held.Sent))
			return nil
		}
		if slices.Compare(held.terms(), e.terms()) < 0 {
			i++
		}
	}
	const maxVersions = 32
	if versions := firstFrom(*list, e.Toe+1) - firstFrom(*list, e.Toe); versions == maxVersions {
		return fmt.Errorf("%v already has %d different ephemerides for %v", e.Satellite, versions, e.Toe)
	}
	if n.count == maxEphemerides {
		return fmt.Errorf("there are more than %d ephemerides; give fewer days at a time", maxEphemerides)
	}
	*list = slices.Insert(*list, i, new(*e))
	n.count++
	n.latest = max(n.latest, e.Toe)
	return nil
}

// firstFrom returns the index of the first ephemeris whose Toe is t or later.
func firstFrom(list []*Ephemeris, t Time) int {
	i, _ := slices.BinarySearchFunc(list, t, func(e *Ephemeris, t Time) int { return cmp.Compare(e.Toe, t) })
	return i
}

// AddIonosphere keeps ionosphere terms, if they are plausible and new.
func (n *Navigation) AddIonosphere(k Klobuchar) {
	if !k.plausible() {
		return
	}
	list := &n.ionosphere[k.System.index()]
	i, found := slices.BinarySearchFunc(*list, k, func(a, b Klobuchar) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), slices.Compare(a.Alpha[:], b.Alpha[:]), slices.Compare(a.Beta[:], b.Beta[:]))
	})
	if found {
		return
	}
	if i > 0 {
		if last := &(*list)[i-1]; last.Alpha == k.Alpha && last.Beta == k.Beta && k.Time.Sub(last.Time) < Week {
			return
		}
	}
	if *list = slices.Insert(*list, i, k); len(*list) > maxIonospheres {
		*list = slices.Delete(*list, 0, 1)
	}
}

// Latest returns the latest reference time of any ephemeris, or 0.
func (n *Navigation) Latest() Time { return n.latest }

// Forget drops the ephemerides from before t, as an endless stream requires.
func (n *Navigation) Forget(t Time) {
	for i, list := range n.ephemerides {
		old := firstFrom(list, t)
		n.ephemerides[i], n.count = slices.Delete(list, 0, old), n.count-old
	}
}

// Ephemeris returns the one that describes a satellite best at time t, healthy
// or not, or nil if none is valid then. The caller must not change it.
func (n *Navigation) Ephemeris(s Satellite, t Time) *Ephemeris { return n.choose(s, t, false) }

// choose is [Navigation.Ephemeris] with a liking for or against F/NAV.
func (n *Navigation) choose(s Satellite, t Time, fnav bool) *Ephemeris {
	if s.slot() < 0 {
		return nil
	}
	list := n.ephemerides[s.slot()]
	before, after := s.System.validity(2 * longestHalfFit)
	c := choice{time: t, fnav: fnav}
	for _, e := range slices.Backward(list[:firstFrom(list, t.Add(before)+1)]) {
		if age := t.Sub(e.Toe); age > after || c.best != nil && age > c.cost+uploadShift {
			break
		}
		c.consider(e)
	}
	if c.best == nil {
		return n.standIn(s, t)
	}
	if c.warning != nil && c.best.Sent != 0 && c.warning.Sent > c.best.Sent {
		return c.warning
	}
	return c.best
}

const (
	otherMessageAge = 30 * time.Minute // the age that the wrong Galileo message is worth
	uploadShift     = 5 * time.Minute  // a new upload's Toe is moved by less (GPS 20.3.4.5)
)

// choice is the search for a satellite's best ephemeris at a time.
type choice struct {
	time Time
	fnav bool

	best    *Ephemeris
	cost    time.Duration // of best: its age, scaled where its Toe is still to come
	warning *Ephemeris    // the latest sent that says the satellite has failed
}

// consider takes the next ephemeris, in falling order of Toe.
func (c *choice) consider(e *Ephemeris) {
	age := c.time.Sub(e.Toe)
	before, after := e.Satellite.System.validity(e.Fit)
	if age < -before || age > after {
		return
	}
	failed := e.Health != 0 && !e.healthy() && e.FNAV == c.fnav
	if failed && e.Sent != 0 && e.Sent <= c.time && (c.warning == nil || e.Sent > c.warning.Sent) {
		c.warning = e
	}
	cost := max(age, time.Duration(float64(-age)*float64(after)/float64(before)))
	if e.FNAV != c.fnav {
		cost += otherMessageAge
	}
	better := c.best == nil || cost < c.cost
	if c.best != nil && e.FNAV == c.best.FNAV && c.best.Toe.Sub(e.Toe) < uploadShift {
		better = e.supersedes(c.best, c.time)
	}
	if better {
		c.best, c.cost = e, cost
	}
}

// klobuchar returns the ionosphere terms in force at time t. Those of GPS are
// fitted to the whole Earth and come first.
func (n *Navigation) klobuchar(t Time) *Klobuchar {
	const season = 4 * Week // terms from further away are no better than the average
	for _, list := range n.ionosphere {
		i, _ := slices.BinarySearchFunc(list, t+1, func(k Klobuchar, t Time) int { return cmp.Compare(k.Time, t) })
		switch {
		case i > 0 && t.Sub(list[i-1].Time) < season:
			return &list[i-1]
		case i < len(list) && list[i].Time.Sub(t) < season:
			return &list[i]
		}
	}
	return &averageIonosphere
}
