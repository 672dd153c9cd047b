package base

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// epoch is what one receiver measured at one time, on the signals that are of use.
type epoch struct {
	Time     gnss.Time
	Station  gnss.Station
	interval time.Duration // between the receiver's epochs; 0 if unknown
	readings []reading     // a satellite's are together

	misplaced float64 // of a base: see [position.misplaced]
}

// reading is an observation whose phase, like its code, is in metres.
type reading struct {
	gnss.Observation
	arc uint32 // changes with each loss of lock
}

// receiver numbers the arcs of one receiver's signals. It sees every epoch, so
// a loss of lock counts even in one that is never paired.
type receiver struct {
	time gnss.Time
	step time.Duration // from the epoch before
	arcs map[signalID]uint32
}

type signalID struct {
	gnss.Satellite
	gnss.Signal
}

// take returns an epoch that may be kept.
func (r *receiver) take(o *gnss.Observations) *epoch {
	// No receiver's clock is wrong by a second, and no phase has counted so far.
	const longestCode, longestPhase = pseudorange.SpeedOfLight, 1e11
	if r.arcs == nil {
		r.arcs, r.time = map[signalID]uint32{}, o.Time
	}
	step := o.Time.Sub(r.time).Abs()
	e := &epoch{Time: o.Time, Station: o.Station, interval: min(step, r.step), readings: make([]reading, 0, len(o.Signals))}
	r.time, r.step = o.Time, step
	for _, s := range o.Signals {
		system := s.Satellite.System
		if !system.Uses(s.Signal) || !(math.Abs(s.Code) < longestCode && math.Abs(s.Phase) < longestPhase) {
			continue
		}
		id := signalID{s.Satellite, s.Signal}
		if s.Slip {
			r.arcs[id]++
		}
		s.Phase *= wavelength(system, s.Signal.Band)
		e.readings = append(e.readings, reading{s, r.arcs[id]})
	}
	slices.SortStableFunc(e.readings, func(a, b reading) int { return compareSatellites(a.Satellite, b.Satellite) })
	return e
}

func compareSatellites(a, b gnss.Satellite) int {
	return cmp.Or(cmp.Compare(a.System, b.System), cmp.Compare(a.Number, b.Number))
}

// of returns a satellite's readings.
func (e *epoch) of(s gnss.Satellite) []reading {
	first, _ := slices.BinarySearchFunc(e.readings, s, func(r reading, s gnss.Satellite) int { return compareSatellites(r.Satellite, s) })
	end := first
	for end < len(e.readings) && e.readings[end].Satellite == s {
		end++
	}
	return e.readings[first:end]
}

func wavelength(s gnss.System, band byte) float64 {
	return pseudorange.SpeedOfLight / s.Frequency(band)
}
