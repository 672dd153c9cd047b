package rtcm

import (
	"slices"
	"time"

	"fix99/pseudorange/gnss"
)

// epochAt returns what the first station to have a time of week observed then.
func epochAt(parts []part, ofWeek gnss.Time) *gnss.Observations {
	o := &gnss.Observations{Time: ofWeek}
	first := slices.IndexFunc(parts, func(p part) bool { return p.time == ofWeek })
	for _, p := range parts[first:] {
		if p.time == ofWeek && p.station == parts[first].station {
			for _, c := range p.cells {
				o.Signals = append(o.Signals, c.Observation)
			}
		}
	}
	return o
}

// bestWeek dates an epoch, whose time is only one of the week, by ephemerides
// from other inputs. These may span many weeks, but the satellites stand
// elsewhere in each, so the ranges fit a position in only one. Among equals the
// latest wins.
func bestWeek(nav *gnss.Navigation, o *gnss.Observations) gnss.Time {
	const usualSpan = 48 * time.Hour // by which a log may precede the latest ephemeris
	best, most := o.Time.Near(nav.Latest().Add(-usualSpan), gnss.Week), 0
	latest := o.Time.Near(nav.Latest(), gnss.Week)
	for t := latest; t > max(latest.Add(-rollover), 0); t = t.Add(-gnss.Week) {
		if n := support(nav, &gnss.Observations{Time: t, Signals: o.Signals}); n > most {
			best, most = t, n
		}
	}
	return best
}

// support counts the signals that have an ephemeris at the epoch's time, and
// adds more than all of them if their ranges also fit a position.
func support(nav *gnss.Navigation, o *gnss.Observations) int {
	n := 0
	for i := range o.Signals {
		if nav.Ephemeris(o.Signals[i].Satellite, o.Time) != nil {
			n++
		}
	}
	if n == 0 {
		return 0
	}
	epoch, _ := gnss.NewCorrector(nav, gnss.Options{ElevationMask: new(0.0)}).Correct(o)
	return n + len(o.Signals)*len(epoch.Measurements)
}
