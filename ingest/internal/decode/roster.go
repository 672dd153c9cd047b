package decode

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// roster decides which streams are of one satellite receiver, where the data
// gives it no name. Streams are one source only on evidence: one begins after
// the other has ended, or both hold the very same epoch. Stations with different
// numbers are never one.
type roster struct {
	receivers map[string][]*receiver // by their base
	// waiting are the senders whose first epoch has not had its turn.
	waiting []*sender
}

// receiver is a source that the roster has named.
type receiver struct {
	name, station string
	senders       []*sender // the latest comes last; earlier ones only while they overlap it
	last          wire.Sighting
	lastSender    *sender
}

// liveDisorder is how far a live sender's first epoch may lie before the last of
// the one that it follows.
const liveDisorder = 2 * time.Second

// admit returns the receiver of a sender's first epoch, or of its first of another station.
func (r *roster) admit(s *sender, seen wire.Sighting) *receiver {
	r.waiting = slices.DeleteFunc(r.waiting, func(other *sender) bool { return other == s })
	var free []*receiver
	known := len(r.receivers[s.base]) > 0
	for _, rx := range r.receivers[s.base] {
		switch {
		case differ(rx.station, seen.Station) || slices.Contains(rx.senders, s):
		case rx.last.Same(seen):
			return rx.join(s)
		case !rx.overlaps(s, seen.Time):
			free = append(free, rx)
		}
	}
	if rx := likeliest(free, s, seen); rx != nil {
		return rx.join(s)
	}
	rx := &receiver{name: s.base, station: seen.Station, senders: []*sender{s}}
	if known || r.hasRival(s, seen) {
		rx.name = r.nameFor(s, seen.Station)
		s.Inform(fmt.Sprintf("another receiver or station is among the inputs, so this one is a source of its own, named %q", rx.name))
	}
	if r.receivers == nil {
		r.receivers = map[string][]*receiver{}
	}
	r.receivers[s.base] = append(r.receivers[s.base], rx)
	return rx
}

func differ(station, other string) bool { return station != "" && other != "" && station != other }

// hasRival reports whether a file that is still to begin is known to be of another receiver.
func (r *roster) hasRival(s *sender, seen wire.Sighting) bool {
	return slices.ContainsFunc(r.waiting, func(other *sender) bool {
		return differ(other.opening.Station, seen.Station) || other.opening.Time < s.queued && !other.opening.Same(seen)
	})
}

// nameFor names a source by its station if that tells it apart, and else by its sender.
func (r *roster) nameFor(s *sender, station string) string {
	name := strings.TrimSpace(s.base + " " + station)
	taken := slices.ContainsFunc(r.receivers[s.base], func(rx *receiver) bool { return rx.station == station }) ||
		slices.ContainsFunc(r.waiting, func(other *sender) bool { return other.opening.Station == station && other.opening.Time < s.queued })
	switch {
	case station != "" && !taken:
		return name
	case len(s.receivers) > 0:
		return strings.TrimSpace(s.label + " " + station)
	}
	return s.label
}

// overlaps reports whether the receiver has data from after a new sender's first epoch.
func (rx *receiver) overlaps(s *sender, first pseudorange.Time) bool {
	if s.delivery.Live() {
		first = first.Add(liveDisorder)
	}
	return rx.last.Time > first || slices.ContainsFunc(rx.senders, func(old *sender) bool { return old.outlasts(s) })
}

func (rx *receiver) join(s *sender) *receiver {
	rx.senders = append(slices.DeleteFunc(rx.senders, func(old *sender) bool { return !old.outlasts(s) }), s)
	return rx
}

// likeliest returns which of the receivers that have ended a sender continues,
// or nil if nothing decides. A file follows the one whose name is most like its
// own, and a live sender the one that was nearest.
func likeliest(free []*receiver, s *sender, seen wire.Sighting) (best *receiver) {
	most := math.Inf(-1)
	for _, rx := range free {
		likeness := float64(sharedEnds(rx.senders[len(rx.senders)-1].label, s.label))
		if s.delivery.Live() {
			likeness = -rx.last.Fix.Sub(seen.Fix).Norm()
		}
		if likeness > most {
			best, most = rx, likeness
		} else if likeness == most && !s.delivery.Live() {
			best = nil
		}
	}
	return best
}

// sharedEnds counts the bytes that two names have in common at their starts and at their ends.
func sharedEnds(a, b string) int {
	n, start, end := min(len(a), len(b)), 0, 0
	for start < n && a[start] == b[start] {
		start++
	}
	for start+end < n && a[len(a)-1-end] == b[len(b)-1-end] {
		end++
	}
	return start + end
}
