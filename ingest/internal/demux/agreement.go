package demux

import (
	"cmp"
	"slices"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// agreement finds whether ranges that a receiver only relays are of its own
// antenna, by comparing the position that they give with its fix of that time.
type agreement struct {
	fixes     []spot // the latest
	ranges    spot   // the latest
	misses    int
	confirmed bool
}

// spot is a position at a time.
type spot struct {
	time pseudorange.Time
	at   geo.Vec
}

const (
	// sameAntenna is the horizontal distance in metres within which a fix and a
	// single epoch of the same antenna's ranges usually lie.
	sameAntenna = 5
	// maxMisses is how many comparisons may fail before the antennas count as two.
	maxMisses = 10
	// sameMoment is how far apart in time the two may be.
	sameMoment = time.Second
)

func (a *agreement) refuted() bool { return a.misses >= maxMisses }

func (a *agreement) decided() bool { return a.confirmed || a.refuted() }

func (a *agreement) addFix(e *pseudorange.Epoch) {
	if a.decided() {
		return
	}
	if len(a.fixes) == maxPatient {
		a.fixes = slices.Delete(a.fixes, 0, maxPatient/2)
	}
	fix := spot{e.Time, e.Near}
	a.fixes = append(a.fixes, fix)
	if a.ranges != (spot{}) && fix.apart(a.ranges) <= sameMoment {
		a.compare(fix)
	}
}

func (a *agreement) addRanges(e *pseudorange.Epoch) {
	a.ranges = spot{e.Time, e.Near}
	if a.decided() || len(a.fixes) == 0 {
		return
	}
	nearest := slices.MinFunc(a.fixes, func(p, q spot) int { return cmp.Compare(p.apart(a.ranges), q.apart(a.ranges)) })
	if nearest.apart(a.ranges) <= sameMoment {
		a.compare(nearest)
	}
}

func (a *agreement) compare(fix spot) {
	a.confirmed = wire.Aside(fix.at, a.ranges.at) <= sameAntenna
	if !a.confirmed {
		a.misses++
	}
}

// apart returns the distance between two times of day, since a fix may have no date.
func (p spot) apart(q spot) time.Duration {
	const day = 24 * time.Hour
	d := (p.time.Sub(q.time) % day).Abs()
	return min(d, day-d)
}
