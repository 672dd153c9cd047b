package precise

import (
	"fix99/internal/carrier"
	"fix99/internal/signal"
	"fix99/pseudorange/gnss"
)

// bands is [signal.Carriers] for the systems that are served, with the codes first
// that the IGS's clocks describe.
var bands = map[gnss.System][3]signal.Band{
	gnss.GPS:     {signal.L1P.With(signal.L1CA), signal.Carriers[signal.GPS][1], signal.L5},
	gnss.Galileo: signal.Carriers[signal.Galileo],
	gnss.BeiDou:  signal.Carriers[signal.BeiDou],
}

// Serves reports whether a [Corrector] has a use for a system.
func Serves(s gnss.System) bool { return bands[s][0].Number != 0 }

// channel is the readings that give a band's code and its phase.
type channel struct{ code, phase *carrier.Reading }

// tune returns a satellite's channel on a band. It keeps to the phase that is in
// use while there is one, since a change costs the ambiguity.
func tune(s *carrier.Satellite, b signal.Band, inUse gnss.Signal) (c channel, ok bool) {
	c = channel{s.Code(b), s.PhaseOf(inUse)}
	if c.phase == nil || inUse.Band != b.Number {
		c.phase = s.Phase(b)
	}
	return c, c.code != nil && c.phase != nil
}

// pair is a satellite's two channels.
type pair struct {
	*carrier.Satellite
	channels [2]channel
	standIn  bool // the second is not the one that the clocks describe
}

// choosePair returns a satellite's pair, given the phases in use.
func choosePair(s *carrier.Satellite, inUse [2]gnss.Signal) (p pair, ok bool) {
	choices := bands[s.System]
	p.Satellite = s
	if p.channels[0], ok = tune(s, choices[0], inUse[0]); !ok {
		return p, false
	}
	if p.channels[1], ok = tune(s, choices[1], inUse[1]); !ok {
		p.channels[1], ok = tune(s, choices[2], inUse[1])
		p.standIn = true
	}
	return p, ok
}

func (p *pair) codes() [2]gnss.Signal {
	return [2]gnss.Signal{p.channels[0].code.Signal, p.channels[1].code.Signal}
}

func (p *pair) phases() [2]gnss.Signal {
	return [2]gnss.Signal{p.channels[0].phase.Signal, p.channels[1].phase.Signal}
}

// locks returns the receiver's arcs of the two phases.
func (p *pair) locks() [2]uint32 { return [2]uint32{p.channels[0].phase.Arc, p.channels[1].phase.Arc} }
