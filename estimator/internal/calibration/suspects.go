package calibration

import (
	"fmt"
	"math"
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/linalg"
	"fix99/geo"
)

// seasoned is the number of spots from which a model knows its local error.
const seasoned = 3

// A place or a sensor is reported if its error is standsOut times the usual one,
// and at least leastReported metres.
const standsOut, leastReported = 4.0, 0.25

// markMistyped marks the places whose readings fit another position far better
// than their own. One such place spoils the judgement of the others, so the
// worst goes first and the rest are judged again.
func (j *job) markMistyped() {
	for places := j.usable(); len(places) > 0 && j.stopped() == nil; places = j.usable() {
		others := len(j.spots(places)) - 1
		var worst heldOut
		worstExcess, usual := 1.0, 0.0
		for _, h := range j.crossValidate(places, allTerms).places {
			if _, excess := h.elsewhere(others, 0); excess > worstExcess {
				worst, worstExcess = h, excess
			}
		}
		if worst.Place == nil {
			return
		}
		// Few sensors fit their own places too well, so the suspect must also stand
		// out from how the others predict each other.
		if others >= seasoned {
			usual = j.crossValidate(without(places, worst.Place), allTerms).sigma
		}
		at, excess := worst.elsewhere(others, usual)
		if excess <= 1 {
			return
		}
		worst.Mistyped, worst.Found, j.trials = true, new(roundedPoint(at)), 0
	}
}

// elsewhere returns the position that suits a place's readings, under the model of
// so many other spots, whose ranges are off by at least the usual error. It also
// returns how many times smaller the residuals are there, over what chance could give.
func (h *heldOut) elsewhere(others int, usual float64) (at geo.Vec, excess float64) {
	const odds = 300 // against ν spare residuals being r times smaller by chance, which are about r^ν
	m, n := h.model, float64(len(h.Readings))
	// With no other place, a common offset is not known.
	free := freeUnknowns(m.site.Frame, true, h.Clocked || others == 0)
	spare, sigma, needed := n-free.Dot(&free), max(m.local, usual), standsOut
	if others < seasoned {
		sigma = max(m.local, likelyLocal([]*Place{h.Place})/2)
		needed = max(needed, math.Pow(odds, 1/spare))
	}
	if spare < 1 || h.Clocked && others == 0 { // the sensors' clocks could be anything
		return at, 0
	}
	var middle geo.Vec
	for _, r := range h.Readings {
		middle = middle.Add(m.found[r.Sensor].Position().Scale(1 / n))
	}
	axes := m.site.Frame.at(h.Position.vec())
	level, least := axes.Local(middle), math.Inf(1)
	level.Z = 0
	for _, start := range []geo.Vec{axes.Origin, axes.Global(level), middle} {
		f, node := m.locate(h.Place, start, free, sigma)
		if spread := batch.Spread(f.Residuals()); 2*spread < least {
			at, least = axes.Global(f.Position(node)), spread
		}
	}
	if at.Sub(axes.Origin).Norm() < max(leastReported, nearby*m.site.typicalRange(h.Place)) {
		return at, 0
	}
	residuals := slices.Clone(h.residuals)
	if others == 0 {
		centre(residuals)
	}
	return at, batch.Spread(residuals) / max(least*math.Sqrt(n/spare), sigma) / needed
}

// markSensors notes the sensors that are far more wrong than the rest, given the
// error σ that remains of a range.
func markSensors(m *model, places []*Place, sigma float64) {
	const usualOffset = 0.1 // metres, the median among anchors of one make
	s := m.site
	shifts, offsets := make([]float64, len(s.Sensors)), make([]float64, len(s.Sensors))
	for k := range s.Sensors {
		shifts[k], offsets[k] = m.shift(k).Norm(), math.Abs(m.found[k][linalg.B])
	}
	misfits := make([][]float64, len(s.Sensors))
	for _, p := range places {
		for i, r := range m.residuals(p) {
			misfits[p.Readings[i].Sensor] = append(misfits[p.Readings[i].Sensor], math.Abs(r))
		}
	}
	limit := func(usual float64) float64 { return max(standsOut*max(usual, sigma), leastReported) }
	ranges := areRanges(places)
	for k := range s.Sensors {
		switch sensor := &s.Sensors[k]; {
		case shifts[k] > limit(median(shifts)):
			sensor.Warning = fmt.Sprintf("seems to be surveyed wrongly: it is given as %s, and the ranges put it at about %s",
				s.Frame.format(sensor.Stated.vec()), s.Frame.format(m.found[k].Position()))
		case ranges && offsets[k] > limit(max(median(offsets), usualOffset)):
			sensor.Warning = fmt.Sprintf("reads %+.2f m unlike the rest; check its position and its antenna delay", sensor.Offset)
		case len(misfits[k]) >= seasoned && median(misfits[k]) > limit(0):
			sensor.Warning = fmt.Sprintf("is still off by %.2f m at most places; check its position and its line of sight", median(misfits[k]))
		}
	}
}

// Warnings lists the places and sensors that the operator should check.
func (s *Site) Warnings() (warnings []string) {
	for i := range s.Places {
		if p := &s.Places[i]; p.Mistyped && p.Found != nil {
			warnings = append(warnings, fmt.Sprintf("place %q looks mistyped and is left out: it is given as %s, and its ranges point to about %s; check its coordinates",
				p.Name, s.Frame.format(p.Position.vec()), s.Frame.format(p.Found.vec())))
		}
	}
	for k := range s.Sensors {
		if c := &s.Sensors[k]; c.Warning != "" {
			warnings = append(warnings, fmt.Sprintf("sensor %s %s", c.label(s.Frame), c.Warning))
		}
	}
	return warnings
}
