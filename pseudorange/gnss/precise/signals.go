package precise

import (
	"math"
	"strings"

	"fix99/pseudorange/gnss"
)

// band is a frequency with its tracking modes, in order of preference.
type band struct {
	number byte
	modes  string
	// clocked is the mode whose code the IGS's clocks describe, or 0 if the band's
	// modes hardly differ.
	clocked byte
}

// bands lists the two frequencies that each system's clocks describe, and then one
// that may stand in for the second.
var bands = map[gnss.System][3]band{
	gnss.GPS:     {{'1', "WPYC", 'W'}, {'2', "WPYDLXSC", 'W'}, {'5', "QXI", 0}},
	gnss.Galileo: {{'1', "CXB", 0}, {'5', "QXI", 0}, {'7', "QXI", 0}},
	gnss.BeiDou:  {{'2', "IXQ", 0}, {'6', "IXQ", 0}, {'7', "IXQ", 0}},
}

// Serves reports whether a [Corrector] has a use for a system.
func Serves(s gnss.System) bool { return bands[s][0].number != 0 }

// channel is the observations that give a band's code and its phase.
type channel struct{ code, phase *gnss.Observation }

// tune returns a band's channel among a satellite's observations. It keeps to the
// phase that is in use while there is one, since a change costs the ambiguity.
func (b *band) tune(observations []gnss.Observation, inUse gnss.Signal) (c channel, ok bool) {
	// No receiver's clock is wrong by a second, and no phase has counted so far.
	const longestCode, longestPhase = light, 1e11
	codeRank, phaseRank := len(b.modes), len(b.modes)
	for i := range observations {
		o := &observations[i]
		rank := strings.IndexByte(b.modes, o.Signal.Mode)
		if o.Signal.Band != b.number || rank < 0 {
			continue
		}
		if o.Code != 0 && math.Abs(o.Code) < longestCode && rank < codeRank {
			c.code, codeRank = o, rank
		}
		if o.Signal == inUse {
			rank = -1
		}
		if o.Phase != 0 && math.Abs(o.Phase) < longestPhase && rank < phaseRank {
			c.phase, phaseRank = o, rank
		}
	}
	return c, c.code != nil && c.phase != nil
}

// pair is a satellite's two channels.
type pair struct {
	channels [2]channel
	standIn  bool // the second is not the one that the clocks describe
}

// choosePair returns the pair in a satellite's observations, given the phases in use.
func choosePair(observations []gnss.Observation, inUse [2]gnss.Signal) (p pair, ok bool) {
	choices := bands[observations[0].Satellite.System]
	if p.channels[0], ok = choices[0].tune(observations, inUse[0]); !ok {
		return p, false
	}
	if p.channels[1], ok = choices[1].tune(observations, inUse[1]); !ok {
		p.channels[1], ok = choices[2].tune(observations, inUse[1])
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

func (c channel) wavelength() float64 {
	return light / c.phase.Satellite.System.Frequency(c.phase.Signal.Band)
}

// metres returns the phase as a length.
func (c channel) metres() float64 { return c.phase.Phase * c.wavelength() }

// clockOf numbers the sets of signals that a receiver delays alike.
func clockOf(s gnss.Satellite, band byte) uint8 {
	const bandsEach = 10
	family := strings.IndexByte("GEC", byte(s.System))
	if isBeiDou2(s) {
		family++
	}
	return uint8(family)*bandsEach + band - '0'
}

// isBeiDou2 reports whether a number is among those of BeiDou's second generation.
func isBeiDou2(s gnss.Satellite) bool { return s.System == gnss.BeiDou && s.Number <= 18 }
