package decode

import (
	observing "fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// Tap sets an engine's tap before its first event, and returns the store that
// its ephemerides will fill.
func Tap(e *Engine, tap observing.Tap) *gnss.Navigation {
	*wire.Shared[observing.Tap](e.run) = tap
	return wire.Shared[gnss.Navigation](e.run)
}
