package receiver

import (
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// Tap takes a run's observations as they were measured. While it is set, decoders
// also keep the signals and systems that no position uses.
type Tap struct {
	// Observe must not keep o. With restart, the source's earlier observations
	// were of another antenna.
	Observe func(source string, o *gnss.Observations, restart bool)
	// Channels has the frequency channel of each GLONASS slot, from −7 to 6.
	Channels map[uint8]int
}

// TapOf returns a run's tap, or nil if it has none.
func TapOf(run *wire.Run) *Tap {
	if tap := wire.Shared[Tap](run); tap.Observe != nil {
		return tap
	}
	return nil
}

// SetChannel notes a GLONASS satellite's channel, if it is a possible one.
func (t *Tap) SetChannel(slot uint8, channel int) {
	if t != nil && slot > 0 && slot < 100 && channel >= -7 && channel <= 6 {
		t.Channels[slot] = channel
	}
}
