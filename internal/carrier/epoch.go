// Package carrier is what carrier phase against products and against a base have in common.
//
//	epoch.go  one receiver's observations by satellite, with the arcs of their phases
//	sight.go  the line of sight from an antenna, and a signal's noise
//	strength.go  how much weaker a signal is than a direct one
//	clock.go  the signals that share a receiver's clock
package carrier

import (
	"cmp"
	"slices"

	"fix99/internal/signal"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// Epoch is what one receiver measured at one time, on the signals that are of use.
type Epoch struct {
	Time       gnss.Time
	Station    gnss.Station
	Satellites []Satellite // in order of system and number
}

// Satellite is what a receiver measured of one satellite.
type Satellite struct {
	gnss.Satellite
	Name     string
	Family   signal.Family
	Readings []Reading
}

// Reading is an observation whose phase, like its code, is in metres.
type Reading struct {
	gnss.Observation
	Arc uint32 // changes with each loss of lock
}

// Wavelength returns that of the reading's carrier, in metres.
func (r *Reading) Wavelength() float64 {
	return pseudorange.SpeedOfLight / r.Satellite.System.Frequency(r.Signal.Band)
}

// Receiver numbers the arcs of one receiver's signals. It must see every epoch, since
// a loss of lock counts even in one that is not used. Its zero value is ready.
type Receiver struct{ passes map[gnss.Satellite]*pass }

// pass is what is kept of a satellite from one epoch to the next.
type pass struct {
	name     string
	sendsB2I bool
	slips    []slips
}

// slips counts a signal's losses of lock.
type slips struct {
	gnss.Signal
	count uint32
}

// Take returns an epoch that may be kept.
func (r *Receiver) Take(o *gnss.Observations) *Epoch {
	readings := make([]Reading, 0, len(o.Signals))
	for _, s := range o.Signals {
		if s.Satellite.System.Uses(s.Signal) && signal.Possible(s.Code, s.Phase) {
			readings = append(readings, Reading{Observation: s})
		}
	}
	// Sorting whole satellites moves far less than sorting their readings.
	satellites := bySatellite(readings)
	slices.SortFunc(satellites, func(a, b Satellite) int { return compare(a.Satellite, b.Satellite) })
	e := &Epoch{Time: o.Time, Station: o.Station, Satellites: satellites}
	for i := range satellites {
		r.follow(&satellites[i], o.Time)
	}
	return e
}

// bySatellite groups readings, which mostly come grouped.
func bySatellite(readings []Reading) []Satellite {
	satellites := make([]Satellite, 0, len(readings)/2)
	for len(readings) > 0 {
		id, n := readings[0].Satellite, 1
		for n < len(readings) && readings[n].Satellite == id {
			n++
		}
		if i := slices.IndexFunc(satellites, func(s Satellite) bool { return s.Satellite == id }); i >= 0 {
			satellites[i].Readings = append(satellites[i].Readings, readings[:n]...)
		} else {
			satellites = append(satellites, Satellite{Satellite: id, Readings: readings[:n:n]})
		}
		readings = readings[n:]
	}
	return satellites
}

// follow completes a satellite from what its earlier epochs have shown.
func (r *Receiver) follow(s *Satellite, now gnss.Time) {
	p := r.passes[s.Satellite]
	if p == nil {
		if r.passes == nil {
			r.passes = map[gnss.Satellite]*pass{}
		}
		p = &pass{name: s.String()}
		r.passes[s.Satellite] = p
	}
	for i := range s.Readings {
		reading := &s.Readings[i]
		reading.Phase *= reading.Wavelength()
		reading.Arc = p.arc(reading.Signal, reading.Slip)
	}
	p.sendsB2I = p.sendsB2I || s.System == gnss.BeiDou && s.Code(signal.B2I) != nil
	s.Name, s.Family = p.name, signal.FamilyOf(byte(s.System), s.Number, now.Calendar, p.sendsB2I)
}

func (p *pass) arc(s gnss.Signal, slipped bool) uint32 {
	i := slices.IndexFunc(p.slips, func(known slips) bool { return known.Signal == s })
	if i < 0 {
		i, p.slips = len(p.slips), append(p.slips, slips{Signal: s})
	}
	if slipped {
		p.slips[i].count++
	}
	return p.slips[i].count
}

func compare(a, b gnss.Satellite) int {
	return cmp.Or(cmp.Compare(a.System, b.System), cmp.Compare(a.Number, b.Number))
}

// Find returns a satellite's index, if the epoch has it.
func (e *Epoch) Find(id gnss.Satellite) (index int, ok bool) {
	return slices.BinarySearchFunc(e.Satellites, id, func(s Satellite, id gnss.Satellite) int { return compare(s.Satellite, id) })
}

// Code returns the reading that has a band's code in the most preferred mode, or nil.
func (s *Satellite) Code(b signal.Band) *Reading {
	return s.best(b, func(r *Reading) bool { return r.Code != 0 })
}

// Phase is like Code, for the phase.
func (s *Satellite) Phase(b signal.Band) *Reading {
	return s.best(b, func(r *Reading) bool { return r.Phase != 0 })
}

// PhaseOf returns the reading of one signal if it has a phase, or nil.
func (s *Satellite) PhaseOf(of gnss.Signal) *Reading {
	for i := range s.Readings {
		if r := &s.Readings[i]; r.Signal == of && r.Phase != 0 {
			return r
		}
	}
	return nil
}

func (s *Satellite) best(b signal.Band, has func(*Reading) bool) (best *Reading) {
	var bestRank int
	for i := range s.Readings {
		r := &s.Readings[i]
		if rank := b.Rank(r.Signal.Band, r.Signal.Mode); rank > 0 && has(r) && (best == nil || rank < bestRank) {
			best, bestRank = r, rank
		}
	}
	return best
}
