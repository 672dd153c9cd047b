package decode

import (
	"cmp"
	"slices"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// sender is the [wire.Sink] and [wire.Queue] of one stream. It passes all on to
// the input's lane, with a source's name on the epochs of an unnamed receiver.
type sender struct {
	*lane
	roster *roster
	base   string // the stream's [wire.Stream.Source]
	label  string // names the stream where it must be told from another

	began, heard int64       // when its first and its latest bytes arrived
	receivers    []*receiver // its own first, and then any further stations
	// Of a file: its first epoch, and the time of the latest that was queued.
	opening *wire.Sighting
	queued  pseudorange.Time
}

// Epoch is part of [wire.Sink].
func (s *sender) Epoch(e *pseudorange.Epoch) {
	if s.out.err != nil {
		return
	}
	n := len(e.Measurements)
	if e.Kind == pseudorange.Fixes {
		n = min(n, 1) // the user counts a fix, not its axes
	}
	s.measurements += int64(n)
	if s.ledger.base {
		return
	}
	if !s.Holding() || e.Kind == pseudorange.Satellites { // which have waited their turn as observations
		s.pass(e)
		return
	}
	kept := wire.CloneEpoch(e)
	if s.isOwnFix(e) && len(e.Measurements) > 0 {
		s.announce(wire.Sighting{Time: e.Time, Fix: e.Near})
	}
	s.InTurn(e.Time, func() error {
		s.pass(&kept)
		return nil
	})
}

// Identify is part of [wire.Queue].
func (s *sender) Identify(seen wire.Sighting, work func(source string)) {
	now := func() error {
		rx := s.receiverOf(seen)
		rx.last, rx.lastSender = seen, s
		work(rx.name)
		return nil
	}
	if !s.Holding() {
		_ = now() // it cannot fail
		return
	}
	s.announce(seen)
	s.InTurn(seen.Time, now)
}

func (s *sender) isOwnFix(e *pseudorange.Epoch) bool {
	return e.Kind == pseudorange.Fixes && e.Source == s.base
}

// announce notes an epoch that is about to be queued.
func (s *sender) announce(seen wire.Sighting) {
	s.queued = seen.Time
	if s.opening == nil && len(s.receivers) == 0 {
		s.opening, s.newcomer = new(seen), true
		s.roster.waiting = append(s.roster.waiting, s)
	}
}

// pass passes on an epoch whose turn it is.
func (s *sender) pass(e *pseudorange.Epoch) {
	given := e.Source
	switch {
	case !s.isOwnFix(e):
	case len(e.Measurements) > 0:
		seen := wire.Sighting{Time: e.Time, Fix: e.Near}
		rx := s.receiverOf(seen)
		if rx.lastSender != s && rx.last.Time == seen.Time && rx.last.Fix != (geo.Vec{}) {
			s.Ignore("epoch repeated", 1)
			return
		}
		rx.last, rx.lastSender, e.Source = seen, s, rx.name
	case len(s.receivers) > 0:
		e.Source = s.receivers[0].name
	}
	s.sequencer.assembler.whole(s.ledger, e)
	e.Source = given
}

// receiverOf returns the receiver of an epoch. A stream's fixes, its own ranges
// and its first station are of one.
func (s *sender) receiverOf(seen wire.Sighting) *receiver {
	for i, rx := range s.receivers {
		if i == 0 && seen.Station == "" && rx.station != "" && len(rx.senders) > 1 {
			// These fixes are a rover's, and another input is its base's own log.
			rx.senders = slices.DeleteFunc(rx.senders, func(other *sender) bool { return other == s })
			s.receivers = nil
			break
		}
		if !differ(rx.station, seen.Station) {
			rx.station = cmp.Or(rx.station, seen.Station)
			return rx
		}
	}
	rx := s.roster.admit(s, seen)
	s.receivers, s.newcomer = append(s.receivers, rx), false
	return rx
}

// succeed takes over the receivers of a file that had ended, and has grown since.
func (s *sender) succeed(former *sender) {
	s.receivers = former.receivers
	for _, rx := range s.receivers {
		if i := slices.Index(rx.senders, former); i >= 0 {
			rx.senders[i] = s
		}
	}
}

// outlasts reports whether the stream goes on after another has begun, whose
// first epoch has its turn now.
func (s *sender) outlasts(other *sender) bool {
	if s.delivery.Live() {
		return s.heard > other.began
	}
	return s.state != Ended || s.waiting.len() > 0
}
