package gnss

import "fix99/internal/signal"

// maxCodes is the most codes that a family has.
const maxCodes = 5

// combination is a way to form a range: from one code, or from two so that the
// ionosphere cancels.
type combination struct {
	first, second int // indices of codes; second is none for one frequency
	// bias is the error in metres from delays between these codes and those that
	// the broadcast clock and group delay describe.
	bias float64
}

const none = -1

// family is the satellites of which a receiver measures with one clock.
type family struct {
	system  System
	codes   []signal.Band
	pairs   []combination // in order of preference
	singles []combination
	orbit   float64 // the usual error of the broadcast orbit and clock, in metres
}

// The families, by [signal.Family]. The codes of BeiDou-3 are the first of
// BeiDou-2's, so a satellite can change in mid-epoch.
//
// The GPS clock is that of the P(Y) codes. C/A differs from P(Y) by about 0.35 m
// from satellite to satellite, which LNAV does not tell, and the combination
// with L2 multiplies that by 2.5. Galileo prefers E5b, since its clock in I/NAV
// needs no group delay and every receiver of E1 gets that message.
var families = [signal.Families]family{
	{
		system:  GPS,
		codes:   []signal.Band{signal.L1CA, signal.L1P, signal.L2P, signal.L2C, signal.L5},
		pairs:   []combination{{1, 2, 0}, {0, 2, 0.8}, {0, 3, 0.8}, {0, 4, 1.5}},
		singles: []combination{{0, none, 0.35}, {1, none, 0.15}},
		orbit:   0.4,
	},
	{
		system:  Galileo,
		codes:   []signal.Band{signal.E1, signal.E5b, signal.E5a},
		pairs:   []combination{{0, 1, 0}, {0, 2, 0}},
		singles: []combination{{0, none, 0.15}},
		orbit:   0.2,
	},
	{
		system:  BeiDou,
		codes:   []signal.Band{signal.B1I, signal.B3I},
		pairs:   []combination{{0, 1, 0.5}},
		singles: []combination{{0, none, 0.3}},
		orbit:   0.5,
	},
	{
		system:  BeiDou,
		codes:   []signal.Band{signal.B1I, signal.B3I, signal.B2I},
		pairs:   []combination{{0, 2, 0.7}, {0, 1, 1}},
		singles: []combination{{0, none, 0.5}},
		orbit:   1,
	},
	{
		system:  QZSS,
		codes:   []signal.Band{signal.QZL1, signal.QZL2, signal.L5},
		pairs:   []combination{{0, 1, 0.3}, {0, 2, 0.7}},
		singles: []combination{{0, none, 0.3}},
		orbit:   0.8,
	},
}

// pairsForFNAV replaces Galileo's pairs where its ephemerides are F/NAV, which
// lacks the group delay of E5b.
var pairsForFNAV = []combination{{0, 2, 0}, {0, 1, 0.2}}

// pairs returns the choices of a family's satellites, by their latest ephemerides.
func pairs(channels []*channel) []combination {
	fnav := 0
	for _, t := range channels {
		if e := t.ephemeris; e != nil && e.FNAV && e.healthy() {
			fnav++
		}
	}
	if channels[0].satellite.System == Galileo && 2*fnav > len(channels) {
		return pairsForFNAV
	}
	return families[channels[0].family].pairs
}

// family returns the index of a supported satellite's family at a time.
func (s Satellite) family(t Time, sendsB2I bool) int {
	return int(signal.FamilyOf(byte(s.System), s.Number, t.Calendar, sendsB2I))
}

// isB2I tells that signal from BeiDou-3's B2b, which is on the same band.
func (o *Observation) isB2I() bool {
	return o.Satellite.System == BeiDou && signal.B2I.Rank(o.Signal.Band, o.Signal.Mode) > 0 && o.Code != 0
}

// find returns the code to which a signal belongs, and its rank there, from 1.
// The rank is 0 if the signal is of no use.
func (f *family) find(s Signal) (index, rank int) {
	for i, c := range f.codes {
		if rank := c.Rank(s.Band, s.Mode); rank > 0 {
			return i, rank
		}
	}
	return 0, 0
}

// Uses reports whether a [Corrector] has any use for a signal of the system, so
// that a decoder can spare itself the rest.
func (s System) Uses(signal Signal) bool {
	for i := range families {
		if families[i].system != s {
			continue
		}
		if _, rank := families[i].find(signal); rank > 0 {
			return true
		}
	}
	return false
}

// prefer returns the first combination that enough satellites offer, or nil.
// The one in use is kept for longer, as a change ends the smoothing.
func prefer(choices []combination, current *combination, channels []*channel, least int) *combination {
	var counts [maxCodes]int
	most := max(least, 1)
	for i := range choices {
		for _, t := range channels {
			if t.offers(&choices[i]) {
				counts[i]++
			}
		}
		most = max(most, counts[i])
	}
	for i := range choices {
		share := 0.8
		if &choices[i] == current {
			share = 0.6
		}
		if float64(counts[i]) >= share*float64(most) {
			return &choices[i]
		}
	}
	return nil
}

// ionosphereFree returns the weight k in (1 + k)·first − k·second, by which the
// ionosphere's delay cancels (GPS 20.3.3.3.3.3).
func ionosphereFree(first, second float64) float64 { return 1 / (square(first/second) - 1) }

// groupDelay returns how many seconds later than its clock says a satellite
// sends the code of a band.
func (e *Ephemeris) groupDelay(band byte) float64 {
	system := e.Satellite.System
	gamma := dispersion(system.Frequency(band))
	switch {
	case system == Galileo: // 5.1.5
		e5a, e5b := e.GroupDelay[0], e.GroupDelay[1]
		if e.FNAV {
			e5b = e5a // which F/NAV lacks, and which is within a nanosecond
		}
		if band == '5' {
			return e5b + (gamma-1)*e5a
		}
		return gamma * e5b
	case system == GPS && band == '5':
		return e.GroupDelay[0] // less an inter-signal correction, which only CNAV has
	case system != BeiDou: // GPS 20.3.3.3.3.2
		return gamma * e.GroupDelay[0]
	case band == '2': // BeiDou 5.2.4.10: the clock is that of B3I
		return e.GroupDelay[0]
	case band == '7':
		return e.GroupDelay[1]
	default:
		return 0
	}
}
