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

// follow returns the two ends' readings on the link's channel, or on the first
// of the choices that both have. They are nil if there is no phase to difference.
func (l *link) follow(now gnss.Time, choices []signal.Band, atRover, atBase *carrier.Satellite) (rover, base *carrier.Reading) {
	rover, base = atRover.PhaseOf(l.Rover), atBase.PhaseOf(l.Base)
	if (rover == nil || base == nil) && now.Sub(l.seen).Abs() > carrier.SignalHoldTime {
		for _, b := range choices {
			if rover, base = atRover.Phase(b), atBase.Phase(b); rover != nil && base != nil {
				l.band, l.Channel = b, carrier.Channel{Rover: rover.Signal, Base: base.Signal}
				l.arc++
				break
			}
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
