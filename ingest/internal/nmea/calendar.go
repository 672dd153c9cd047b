package nmea

import (
	"time"

	"fix99/ingest/internal/nmea/sentence"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

const (
	day = 24 * time.Hour
	// era is the days after which GPS's 10-bit week number repeats.
	era = 1024 * 7
)

// stamp is a time of day on a running count of days.
type stamp struct {
	count pseudorange.Time
	step  time.Duration // of the last digit written; 0 if no time was
	leap  bool
}

// same reports whether one stamp can be the other, cut or rounded to fewer digits.
func (s stamp) same(t stamp) bool {
	if s.step < t.step {
		s, t = t, s
	}
	lost := t.count.Sub(s.count)
	return s.leap == t.leap && lost < s.step && lost >= -s.step/2
}

// calendar counts the days that times of day leave out, and ties that count to
// the dates that some sentences state.
type calendar struct {
	stream *wire.Stream

	latest  pseudorange.Time // the count at the latest fix or date
	started bool
	settled bool // a fix has been delivered, so the dating is relied on

	dating          // by the latest date
	byRMC   bool    // RMC gives dates, so ZDA, which may disagree, is not needed
	written written // spares converting the same date again
}

// dating is what turns a count into UTC.
type dating struct {
	known bool
	days  int64
}

type written struct {
	date  sentence.Date
	days  int64 // since 1970
	sound bool
}

// stamp places a time of day after the latest fix, or shortly before it.
func (c *calendar) stamp(t sentence.Time) stamp {
	if t.Step == 0 {
		return stamp{}
	}
	s := stamp{step: t.Step}
	if s.leap = t.Since >= day; s.leap {
		// UTC as Unix counts it has no room for a leap second, so it is pressed
		// into the day's last millisecond.
		t.Since, s.step = day-time.Millisecond+(t.Since-day)/1000, max(t.Step/1000, 1)
	}
	var earliest pseudorange.Time
	switch {
	case c.started:
		earliest = c.latest.Add(-time.Hour)
	case c.stream.Live: // a live count begins at today, so that a late date fits it
		earliest = c.stream.Now.Add(-day / 2)
	}
	s.count = earliest.Add(sinceMidnight(pseudorange.Time(t.Since) - earliest))
	return s
}

func sinceMidnight(t pseudorange.Time) time.Duration {
	d := time.Duration(t) % day
	if d < 0 {
		d += day
	}
	return d
}

// advance notes the time of a fix. The times of a receiver without one are not
// to be trusted.
func (c *calendar) advance(s stamp) { c.latest, c.started = s.count, true }

// note takes in the date of a stamp, and reports whether it was of use.
func (c *calendar) note(s stamp, date sentence.Date, rmc bool) bool {
	if date != c.written.date {
		t := time.Date(date.Year, time.Month(date.Month), date.Day, 0, 0, 0, 0, time.UTC)
		exists := t.Day() == date.Day && int(t.Month()) == date.Month
		c.written = written{date, t.Unix() / int64(day/time.Second), exists && date.Year >= 1980 && date.Year < 2200}
	}
	if !c.written.sound || s.step == 0 || c.byRMC && !rmc {
		return false
	}
	if c.byRMC = rmc; !c.settled {
		c.dating = dating{}
		c.advance(s)
	}
	clock := sinceMidnight(s.count)
	change := c.written.days - int64(time.Duration(s.count.Add(-clock))/day) - c.days
	if change != 0 && (c.known || c.stream.Live) {
		change = c.plausible(change, clock)
	}
	c.dating = dating{true, c.days + change}
	return true
}

// plausible removes two faults of receivers from a change of so many days
// against the dates so far or, on a live stream, against today.
func (c *calendar) plausible(change int64, clock time.Duration) int64 {
	for _, eras := range [...]int64{-2, -1, 1, 2} {
		if rest := change - eras*era; rest >= -1 && rest <= 1 {
			c.stream.Notice("the receiver's date is off by 1,024 weeks, the GPS week rollover; times continue from the date before it, or from today's")
			change = rest
		}
	}
	// The date may turn at GPS's midnight, or a little after UTC's.
	const margin = 30 * time.Second
	if c.known && (change == 1 && clock > day-margin || change == -1 && clock < margin) {
		return 0
	}
	return change
}
