package calibration

import (
	"fmt"
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/geo"
)

// markMistyped marks the places whose readings fit another position far better
// than their own. One such place spoils the judgement of the others, so the
// worst goes first and the rest are judged again.
func markMistyped(s *Site) {
	for places := s.usable(); len(places) > 0; places = s.usable() {
		tr, spots := crossValidate(s, places, allTerms), len(s.spots(places))-1
		worst, worstExcess := -1, 1.0
		for i, p := range tr.places {
			if _, excess := tr.models[i].elsewhere(p, spots, 0); excess > worstExcess {
				worst, worstExcess = i, excess
			}
		}
		if worst < 0 {
			return
		}
		// Few sensors fit their own places too well, so the suspect must also stand
		// out from how the others predict each other.
		p, usual := tr.places[worst], 0.0
		if spots >= seasoned {
			usual = crossValidate(s, without(places, []*Place{p}), allTerms).typicalSpread()
		}
		at, excess := tr.models[worst].elsewhere(p, spots, usual)
		if excess <= 1 {
			return
		}
		p.Mistyped, p.Found = true, new(roundedPoint(at))
	}
}

// typicalSpread returns the median over the places of their residuals' spread.
func (tr *trial) typicalSpread() float64 {
	var spreads []float64
	for _, residuals := range tr.residuals {
		spreads = append(spreads, spread(residuals))
	}
	return median(spreads)
}

// seasoned is the number of spots from which a model knows its local error.
const seasoned = 3

// elsewhere returns the position that suits a place's readings, under a model of
// so many other spots, whose ranges are off by at least the usual error. It also
// returns how many times smaller the residuals are there, over what chance could give.
func (m *model) elsewhere(p *Place, spots int, usual float64) (at geo.Vec, excess float64) {
	const (
		clearly   = 3.5
		odds      = 300 // against ν spare residuals being r times smaller by chance, which are about r^ν
		leastMiss = 0.2 // metres: less is a careless tape, and no slip of the pen
	)
	typed := p.Position.vec()
	// With no other place, a common offset is not known.
	constant := p.Clocked || spots == 0
	free, unknowns := freeUnknowns(m.site.Frame, true, constant)
	spare := float64(len(p.Readings) - unknowns)
	sigma, needed := max(m.local, usual), clearly
	if spots < seasoned {
		sigma = max(m.local, likelyLocal([]*Place{p})/2)
		needed = max(needed, math.Pow(odds, 1/spare))
	}
	if spare < 1 || p.Clocked && spots == 0 { // the sensors' clocks could be anything
		return typed, 0
	}
	var centre geo.Vec
	for i := range p.Readings {
		centre = centre.Add(m.position(p.Readings[i].Sensor).Scale(1 / float64(len(p.Readings))))
	}
	axes := m.site.Frame.at(typed)
	level := axes.Local(centre)
	level.Z = 0

	best := m.locate(p, typed, &free, sigma)
	for _, start := range []geo.Vec{axes.Global(level), centre} {
		if other := m.locate(p, start, &free, sigma); 2*spread(other.residuals) < spread(best.residuals) {
			best = other
		}
	}
	residuals := m.residuals(p)
	if constant {
		residuals = centred(residuals)
	}
	if best.position.Sub(typed).Norm() < max(leastMiss, nearby*m.site.typicalRange([]*Place{p})) {
		return typed, 0
	}
	left := max(spread(best.residuals)*math.Sqrt(float64(len(p.Readings))/spare), sigma)
	return best.position, spread(residuals) / left / needed
}

// markSensors notes the sensors that are far more wrong than the rest, given the
// error σ that remains of a range.
func markSensors(m *model, places []*Place, sigma float64) {
	const (
		standsOut   = 4    // times the usual
		least       = 0.25 // metres
		usualOffset = 0.1  // metres, the median among anchors of one make
		fewest      = 3    // places, for a misfit to be the sensor's
	)
	s := m.site
	shifts, offsets := make([]float64, len(s.Sensors)), make([]float64, len(s.Sensors))
	for k := range s.Sensors {
		shifts[k], offsets[k] = m.sensors[k].Position().Norm(), math.Abs(m.sensors[k][linalg.B])
	}
	misfits := make([][]float64, len(s.Sensors))
	for _, p := range places {
		for i, r := range m.residuals(p) {
			misfits[p.Readings[i].Sensor] = append(misfits[p.Readings[i].Sensor], math.Abs(r))
		}
	}
	limit := func(usual float64) float64 { return max(standsOut*max(usual, sigma), least) }
	ranges := areRanges(places)
	for k := range s.Sensors {
		switch sensor := &s.Sensors[k]; {
		case shifts[k] > limit(median(shifts)):
			sensor.Doubt = fmt.Sprintf("seems to be surveyed wrongly: it is given as %s, and the ranges put it at about %s",
				s.Frame.format(sensor.Stated.vec()), s.Frame.format(m.position(k)))
		case ranges && offsets[k] > limit(max(median(offsets), usualOffset)):
			sensor.Doubt = fmt.Sprintf("reads %+.2f m unlike the rest; check its position and its antenna delay", sensor.Offset)
		case len(misfits[k]) >= fewest && median(misfits[k]) > limit(0):
			sensor.Doubt = fmt.Sprintf("is still off by %.2f m at most places; check its position and its line of sight", median(misfits[k]))
		}
	}
}

// Doubts lists the places and sensors that the operator should check.
func (s *Site) Doubts() (doubts []string) {
	for i := range s.Places {
		if p := &s.Places[i]; p.Mistyped && p.Found != nil {
			doubts = append(doubts, fmt.Sprintf("place %q looks mistyped and is left out: it is given as %s, and its ranges point to about %s; check its coordinates",
				p.Name, s.Frame.format(p.Position.vec()), s.Frame.format(p.Found.vec())))
		}
	}
	for k := range s.Sensors {
		if c := &s.Sensors[k]; c.Doubt != "" {
			doubts = append(doubts, fmt.Sprintf("sensor %s %s", c.label(s.Frame), c.Doubt))
		}
	}
	return doubts
}
