package gnss

import (
	"math"
	"time"

	"fix99/pseudorange"
)

// Time is GPS time in nanoseconds since 6 January 1980. It has no leap seconds.
// Galileo and QZSS time keep within some nanoseconds of it, which each
// constellation's clock bias absorbs.
type Time int64

// Week is the period of the time that satellites and receivers send.
const Week = 7 * 24 * time.Hour

// gpsEpoch is the start of GPS time (IS-GPS-200 3.3.4), in Unix nanoseconds.
const gpsEpoch = 315964800 * int64(time.Second)

// BeiDouLag is how far BeiDou time is behind GPS time (BeiDou 3.3).
const BeiDouLag = 14 * time.Second

// WeekTime returns the time at so many seconds into a week, both as the system
// counts them. The week is the full one, not its broadcast remainder. Galileo's
// week 0 is GPS week 1024 (Galileo 5.1.2), and BeiDou's is GPS week 1356.
func (s System) WeekTime(week int, seconds float64) Time {
	t := Time(week)*Time(Week) + Time(math.Round(seconds*1e9))
	switch s {
	case Galileo:
		return t.Add(1024 * Week)
	case BeiDou:
		return t.Add(1356*Week + BeiDouLag)
	default:
		return t
	}
}

// Calendar returns the time at which a calendar kept in GPS time reads t.
func Calendar(t time.Time) Time { return Time(t.UnixNano() - gpsEpoch) }

// Calendar returns what a calendar kept in GPS time reads. It is not UTC.
func (t Time) Calendar() time.Time { return time.Unix(0, int64(t)+gpsEpoch).UTC() }

// Add returns t + d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns t − u.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// OfWeek returns the time since the start of the GPS week.
func (t Time) OfWeek() time.Duration { return (time.Duration(t)%Week + Week) % Week }

// Near moves t by whole periods to lie closest to u. With [Week] it places a
// time of week, and with 1024 times that it undoes a week number's rollover.
func (t Time) Near(u Time, period time.Duration) Time {
	return t.Add(u.Sub(t).Round(period))
}

// String gives the time to the second.
func (t Time) String() string { return t.Calendar().Format(time.DateTime) + " GPS time" }

// leaps holds the UTC months that began after a leap second (IERS Bulletin C).
var leaps = func() (at []pseudorange.Time) {
	for _, month := range [][2]int{
		{1981, 7}, {1982, 7}, {1983, 7}, {1985, 7}, {1988, 1}, {1990, 1}, {1991, 1}, {1992, 7}, {1993, 7},
		{1994, 7}, {1996, 1}, {1997, 7}, {1999, 1}, {2006, 1}, {2009, 1}, {2012, 7}, {2015, 7}, {2017, 1},
	} {
		at = append(at, pseudorange.TimeOf(time.Date(month[0], time.Month(month[1]), 1, 0, 0, 0, 0, time.UTC)))
	}
	return at
}()

// UTC converts to UTC, which stands still during a leap second.
func (t Time) UTC() pseudorange.Time {
	ahead := pseudorange.Time(int64(t) + gpsEpoch)
	for n := len(leaps); n > 0; n-- {
		if before := ahead.Add(-time.Duration(n-1) * time.Second); before >= leaps[n-1] {
			return max(before.Add(-time.Second), leaps[n-1])
		}
	}
	return ahead
}

// FromUTC is the inverse of [Time.UTC].
func FromUTC(t pseudorange.Time) Time {
	n := len(leaps)
	for n > 0 && t < leaps[n-1] {
		n--
	}
	return Time(int64(t) - gpsEpoch).Add(time.Duration(n) * time.Second)
}
