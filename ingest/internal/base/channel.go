package base

import (
	"slices"
	"strings"
	"time"

	"fix99/pseudorange/gnss"
)

// band is a frequency with its tracking modes, in order of preference.
type band struct {
	number byte
	modes  string
}

// bands lists each system's first frequency, and then the choices for a second.
var bands = map[gnss.System][]band{
	gnss.GPS:     {{'1', "CWPY"}, {'2', "WPYDLXSC"}, {'5', "QXI"}},
	gnss.Galileo: {{'1', "CXB"}, {'5', "QXI"}, {'7', "QXI"}},
	gnss.BeiDou:  {{'2', "IXQ"}, {'6', "IXQ"}, {'7', "IXQ"}},
	gnss.QZSS:    {{'1', "CE"}, {'2', "LXS"}, {'5', "QXI"}},
}

// channel is a frequency, and the mode in which each end tracks its phase. Modes
// may differ by a quarter of a cycle, so only satellites on one channel have
// whole cycles between them.
type channel struct{ rover, base gnss.Signal }

// pick returns the reading of a band that has a value in the most preferred mode, or nil.
func pick(readings []reading, b band, value func(*reading) float64) (best *reading) {
	rank := len(b.modes)
	for i := range readings {
		if r := &readings[i]; r.Signal.Band == b.number && value(r) != 0 {
			if at := strings.IndexByte(b.modes, r.Signal.Mode); at >= 0 && at < rank {
				best, rank = r, at
			}
		}
	}
	return best
}

func codeOf(r *reading) float64  { return r.Code }
func phaseOf(r *reading) float64 { return r.Phase }

// withPhase returns the reading of a signal if it has a phase, or nil.
func withPhase(readings []reading, s gnss.Signal) *reading {
	if i := slices.IndexFunc(readings, func(r reading) bool { return r.Signal == s && r.Phase != 0 }); i >= 0 {
		return &readings[i]
	}
	return nil
}

// carrier follows the single difference of one of a satellite's two frequencies.
type carrier struct {
	channel
	band  band
	locks [2]uint32 // the two receivers' arcs
	arc   uint32    // its own
	seen  gnss.Time // when it last had a phase
	phase float64   // less the model, then
}

// loyalty is how long a channel is waited for before another takes its place,
// which costs the ambiguity.
const loyalty = 2 * time.Minute

// follow returns the two ends' readings on the carrier's channel, or on the first
// of the choices that both have. They are nil if there is no phase to difference.
func (c *carrier) follow(now gnss.Time, choices []band, atRover, atBase []reading) (rover, base *reading) {
	rover, base = withPhase(atRover, c.rover), withPhase(atBase, c.base)
	if (rover == nil || base == nil) && now.Sub(c.seen).Abs() > loyalty {
		for _, b := range choices {
			if rover, base = pick(atRover, b, phaseOf), pick(atBase, b, phaseOf); rover != nil && base != nil {
				c.band, c.channel = b, channel{rover.Signal, base.Signal}
				c.breakArc()
				break
			}
		}
	}
	if rover == nil || base == nil {
		return nil, nil
	}
	if locks := [2]uint32{rover.arc, base.arc}; locks != c.locks {
		c.locks = locks
		c.breakArc()
	}
	return rover, base
}

func (c *carrier) breakArc() {
	c.arc++
	c.seen = 0
}

// clock is what signals share if a pair of receivers delays them alike.
type clock struct {
	channel
	system gnss.System
	// BeiDou's second generation is delayed otherwise than its third, and some
	// receivers put its geostationary satellites half a cycle out.
	early, geostationary bool
}

func clockOf(s gnss.Satellite, c channel) clock {
	const lastEarly, lastEarlyGeostationary, firstLateGeostationary = 18, 5, 59
	k := clock{channel: c, system: s.System}
	if s.System == gnss.BeiDou {
		k.early = s.Number <= lastEarly
		k.geostationary = s.Number <= lastEarlyGeostationary || s.Number >= firstLateGeostationary
	}
	return k
}

// clocks numbers the clocks that have been seen.
type clocks []clock

// number fails beyond the 256 that a signal can tell apart.
func (cs *clocks) number(k clock) (n uint8, ok bool) {
	const most = 256
	i := slices.Index(*cs, k)
	if i < 0 && len(*cs) < most {
		i, *cs = len(*cs), append(*cs, k)
	}
	return uint8(i), i >= 0
}
