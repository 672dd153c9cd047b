package carrier

import (
	"slices"
	"time"

	"fix99/internal/signal"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// SignalHoldTime is how long a signal that drops out is waited for before another
// takes its place, which costs the ambiguity.
const SignalHoldTime = 2 * time.Minute

// Channel is the signals whose phases a rover and a base track on one band. Modes may
// differ by a quarter of a cycle, so only satellites on one channel have whole cycles
// between them.
type Channel struct{ Rover, Base gnss.Signal }

// clock is what signals share if the receivers delay them alike.
type clock struct {
	Channel
	family        signal.Family
	geostationary bool
}

// Clocks numbers the sets of signals that share a clock. Its zero value is ready.
type Clocks []clock

// Number returns the [pseudorange.Signal.Clock] of a satellite's channel. It fails
// beyond the 256 that can be told apart.
func (cs *Clocks) Number(s *Satellite, c Channel) (n uint8, ok bool) {
	const most = 256
	k := clock{c, s.Family, signal.Geostationary(byte(s.System), s.Number)}
	i := slices.Index(*cs, k)
	if i < 0 && len(*cs) < most {
		i, *cs = len(*cs), append(*cs, k)
	}
	return uint8(i), i >= 0
}

// Reception returns when an epoch's signals truly arrived, in UTC, given by how many
// metres some codes exceed their model. It reorders those.
func Reception(tag gnss.Time, excess []float64) pseudorange.Time {
	if len(excess) == 0 {
		return 0
	}
	slices.Sort(excess)
	ahead := time.Duration(excess[len(excess)/2] / pseudorange.SpeedOfLight * float64(time.Second))
	return tag.Add(-ahead.Round(time.Microsecond)).UTC()
}
