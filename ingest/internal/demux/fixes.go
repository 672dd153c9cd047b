package demux

import (
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// dialect is a way in which a receiver states its fixes. A later one says more.
type dialect int

const (
	undatedBinary dialect = iota // a position and its accuracy alone
	sentences
	datedBinary
)

const statedTwice = "fix stated in another protocol too"

// oneDialect lets through the fixes of the best dialect that a receiver speaks,
// so that none counts twice.
type oneDialect struct {
	pass   func(*pseudorange.Epoch)
	ignore func(cause string, n int)

	begun bool
	inUse dialect
	last  pseudorange.Time // of the latest that was let through
	dated bool
	held  []pseudorange.Epoch     // the first of the least dialect, while a better may yet show
	sky   []pseudorange.Satellite // by the sentences, for binary fixes that have none
}

func (o *oneDialect) sentence(e *pseudorange.Epoch) {
	if o.begun && o.inUse != sentences {
		o.sky = append(o.sky[:0], e.Sky...)
	}
	o.take(e, sentences)
}

// binary takes an epoch of a binary protocol.
func (o *oneDialect) binary(e *pseudorange.Epoch) {
	if len(e.Sky) == 0 {
		e.Sky = o.sky
	}
	switch {
	case e.Dated:
		o.take(e, datedBinary)
	case o.begun:
		o.take(e, undatedBinary)
	default:
		o.held = append(o.held, wire.CloneEpoch(e))
		if len(o.held) >= maxOnTrial || e.Time.Sub(o.held[0].Time) >= trial {
			o.release()
		}
	}
}

// release settles for the fixes that are held.
func (o *oneDialect) release() {
	held := o.held
	o.held = nil
	for i := range held {
		o.take(&held[i], undatedBinary)
	}
}

func (o *oneDialect) take(e *pseudorange.Epoch, from dialect) {
	other := o.begun && from != o.inUse
	switch {
	case len(e.Measurements) == 0:
		if !other {
			o.pass(e)
		}
		return
	case other && !o.yields(e, from):
		o.ignore(statedTwice, 1)
		return
	case other && (!e.Dated || !o.dated): // the two count time from different starts
		first := *e
		first.Supersedes = true
		e = &first
	}
	if o.held != nil {
		o.ignore(statedTwice, len(o.held))
		o.held = nil
	}
	o.begun, o.inUse, o.last, o.dated = true, from, e.Time, e.Dated
	o.pass(e)
}

// yields reports whether the dialect in use gives way to another at this fix.
// Times of day are compared, since a fix may have no date.
func (o *oneDialect) yields(e *pseudorange.Epoch, from dialect) bool {
	const (
		day      = 24 * time.Hour
		rounding = 10 * time.Millisecond // of NMEA's times
		silence  = 5 * time.Second       // after which a lesser dialect takes over
		leap     = 30 * time.Second      // more than GPS time is ahead of UTC
	)
	ahead := e.Time.Sub(o.last)
	ahead -= ahead.Round(day)
	switch {
	case from > o.inUse:
		return ahead >= rounding || !o.dated || !e.Dated
	case from == undatedBinary:
		return ahead >= silence+leap
	}
	return ahead >= silence
}
