package rtk

import (
	"fix99/internal/carrier"
	"fix99/internal/signal"
	"fix99/pseudorange/gnss"
)

// link follows the single difference of one of a satellite's two frequencies.
type link struct {
	carrier.Channel
	band  signal.Band
	locks [2]uint32 // the two receivers' arcs
	arc   uint32    // its own
	seen  gnss.Time // when it last had a phase
}

// follow returns the two ends' readings on the link's channel, or on the first of the
// choices that both have. They are nil if there is no phase to difference. Until there
// has been one, the channel is that of the codes.
func (l *link) follow(now gnss.Time, choices []signal.Band, atRover, atBase *carrier.Satellite) (rover, base *carrier.Reading) {
	rover, base = atRover.PhaseOf(l.Rover), atBase.PhaseOf(l.Base)
	if (rover == nil || base == nil) && now.Sub(l.seen).Abs() > carrier.SignalHoldTime {
		if rover, base = l.tune(choices, atRover, atBase, (*carrier.Satellite).Phase); rover == nil {
			l.tune(choices, atRover, atBase, (*carrier.Satellite).Code)
		}
	}
	if rover == nil || base == nil {
		return nil, nil
	}
	if locks := [2]uint32{rover.Arc, base.Arc}; locks != l.locks {
		l.locks = locks
		l.arc++
	}
	l.seen = now
	return rover, base
}

// tune moves the link to the first of the choices on which both ends have a reading, and returns those.
func (l *link) tune(choices []signal.Band, atRover, atBase *carrier.Satellite, pick func(*carrier.Satellite, signal.Band) *carrier.Reading) (rover, base *carrier.Reading) {
	for _, b := range choices {
		if rover, base = pick(atRover, b), pick(atBase, b); rover != nil && base != nil {
			l.band, l.Channel = b, carrier.Channel{Rover: rover.Signal, Base: base.Signal}
			l.arc++
			return rover, base
		}
	}
	return nil, nil
}
