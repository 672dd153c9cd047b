package decode

import (
	"slices"

	"fix99/geo"
	"fix99/ingest/internal/base"
	"fix99/ingest/internal/wire"
)

// expectBase tells the pairing how a session's base and rovers arrive, if it has a base.
func (e *Engine) expectBase() {
	feed := base.Feed{RoverWaits: true, BaseWaits: true}
	e.run.Based = false
	for _, in := range e.current {
		waits := in.delivery == wire.FromFile
		if in.base {
			e.run.Based = true
			feed.BaseWaits, feed.BaseLive = feed.BaseWaits && waits, feed.BaseLive || in.delivery.Live()
		} else {
			feed.RoverWaits = feed.RoverWaits && waits
		}
	}
	if e.run.Based {
		e.pairing.Expect(feed)
	}
}

// spent reports whether all of the session's base inputs, or all the others,
// have ended and passed on what they held.
func (e *Engine) spent(ofBase bool) bool {
	return !slices.ContainsFunc(e.current, func(in *input) bool {
		return in.base == ofBase && (in.state != Ended || in.lane.waiting.len() > 0)
	})
}

// Served reports whether only a base is left, for which no rover has any use.
func (e *Engine) Served() bool { return e.run.Based && !e.pairing.Waiting() && e.spent(false) }

// Caller returns the position that a base's caster is to be told, or zero.
func (e *Engine) Caller() geo.Vec { return e.pairing.Caller() }
