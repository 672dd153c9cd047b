package rtcm

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

const (
	// rollover is the period of the week numbers of GPS and QZSS.
	rollover = 1024 * gnss.Week
	// reach is the most by which a current ephemeris's Toe differs from the time.
	reach = 4 * time.Hour
	// patience is how long ranges wait for a date that leaves no doubt.
	patience = 30 * time.Second
	// maxJump is the longest step in the time of week that is not dated afresh.
	maxJump = time.Hour
	// maxDoubts is how many ephemerides of another week have the stream dated afresh.
	maxDoubts = 3
	// maxWaiting bounds the undated messages: half an hour of four systems at 1 Hz.
	maxWaiting = 8192
)

const orFile = ", or a RINEX navigation file"

// The first weeks of the 1,024 that are assumed when nothing names the era.
const (
	firstLegacyWeek = 1536 // June 2009
	firstMSMWeek    = 1700 // August 2012, before MSM was published
)

// calendar dates a stream. Ranges carry only a time of week, so they wait until
// an ephemeris names the week. The date depends on the data alone, never on the
// day on which a file is read.
type calendar struct {
	stream  *wire.Stream
	release func(*part)

	now    gnss.Time // of the latest ranges; 0 while they are undated
	doubts int       // ephemerides in a row that would be current in another week

	waiting     []part
	ephemerides []*gnss.Ephemeris // each satellite's latest, while undated

	day     gnss.Time // from message 1013
	full    gnss.Time // the latest Toe whose week has no rollover
	guessed gnss.Time // the latest Toe that was stored without a date
	hasMSM  bool
}

// modifiedJulianDay notes the date in message 1013 (DF051).
func (c *calendar) modifiedJulianDay(day int) {
	const gpsEpoch = 44244
	if day > gpsEpoch {
		c.day = gnss.Time(0).Add(time.Duration(day-gpsEpoch)*24*time.Hour + 12*time.Hour)
	}
}

// ranges dates a part and releases it, now or later.
func (c *calendar) ranges(p *part) {
	c.hasMSM = c.hasMSM || p.level >= msm1
	if c.now != 0 {
		if t := p.time.Near(c.now, gnss.Week); t.Sub(c.now).Abs() <= maxJump {
			p.time, c.now = t, t
			c.release(p)
			return
		}
		c.now = 0
	}
	if n := len(c.waiting); n > 0 && apart(p.time, c.waiting[n-1].time) > maxJump {
		c.settle()
		c.drop(len(c.waiting))
		c.now = 0
	} else if n == maxWaiting {
		c.drop(n / 2)
	}
	kept := *p
	kept.cells = slices.Clone(p.cells)
	c.waiting = append(c.waiting, kept)
	c.consider()
}

// ephemeris dates an ephemeris and stores it.
func (c *calendar) ephemeris(e *gnss.Ephemeris) {
	if c.now != 0 {
		toe := place(e.Toe, c.now)
		switch {
		case toe.Sub(c.now).Abs() <= reach:
			c.doubts = 0
		case apart(toe, c.now) <= reach:
			if c.doubts++; c.doubts == maxDoubts {
				c.now, c.doubts = 0, 0
			}
		}
		c.store(*e, toe)
		if c.now != 0 {
			return
		}
	}
	if hasFullWeek(e) {
		c.full = e.Toe
	}
	c.ephemerides = slices.DeleteFunc(c.ephemerides, func(old *gnss.Ephemeris) bool {
		return old.Satellite == e.Satellite && old.FNAV == e.FNAV
	})
	c.ephemerides = append(c.ephemerides, e)
	if len(c.waiting) > 0 {
		c.consider()
		return
	}
	// A stream of ephemerides alone is never dated, yet serves the others.
	toe := place(e.Toe, c.era())
	if !hasFullWeek(e) && toe > receiver.Navigation(c.stream).Latest() {
		c.guessed = toe
	}
	c.store(*e, toe)
}

func hasFullWeek(e *gnss.Ephemeris) bool {
	return e.Satellite.System == gnss.Galileo || e.Satellite.System == gnss.BeiDou
}

// consider settles the date if there is no doubt, or no more time.
func (c *calendar) consider() {
	first, last := c.waiting[0].time, c.waiting[len(c.waiting)-1].time
	if _, sure := c.fromEphemerides(last); sure || apart(first, last) >= patience {
		c.settle()
	}
	if c.now == 0 && c.stream.Live && apart(first, last) >= 2*patience {
		c.stream.Notice("ranges are arriving, but no ephemerides; " + Remedy + orFile)
	}
}

// undated describes the ranges that are waiting.
func (c *calendar) undated() error {
	return fmt.Errorf("there are no ephemerides for these RTCM ranges, which name no week but begin on a %s GPS time; %s",
		c.waiting[0].time.Calendar().Format("Monday at 15:04"), Remedy+orFile)
}

// settle dates what is waiting as well as can be done, if at all.
func (c *calendar) settle() {
	if len(c.waiting) == 0 {
		return
	}
	// The ephemerides are as old as the first ranges, unless those have waited long.
	ofWeek := c.waiting[0].time
	if last := c.waiting[len(c.waiting)-1].time; apart(ofWeek, last) > maxJump {
		ofWeek = last
	}
	now, _ := c.fromEphemerides(ofWeek)
	switch latest := c.outside(); {
	case now != 0:
	case c.day != 0:
		now = ofWeek.Near(c.day, gnss.Week)
	case latest != 0:
		now = bestWeek(receiver.Navigation(c.stream), epochAt(c.waiting, ofWeek))
	default:
		return
	}
	c.now = now
	for _, e := range c.ephemerides {
		c.store(*e, place(e.Toe, now))
	}
	for i := range c.waiting {
		p := &c.waiting[i]
		p.time = p.time.Near(now, gnss.Week)
		c.now = p.time
		c.release(p)
	}
	c.waiting, c.ephemerides, c.day = nil, nil, 0
}

// fromEphemerides dates a time of week by the stream's current ephemerides, or
// returns 0. It is sure of one that has a full week and lies clear of its ends.
func (c *calendar) fromEphemerides(ofWeek gnss.Time) (now gnss.Time, sure bool) {
	era := c.era()
	var across gnss.Time
	for _, e := range c.ephemerides {
		toe := e.Toe.Near(era, rollover)
		t := ofWeek.Near(toe, gnss.Week)
		switch {
		case apart(t, toe) > reach:
		case (t.OfWeek() - toe.OfWeek()).Abs() > reach:
			// The week ends between the two, and the standard states the week
			// of sending. That is the present one if Toe is still to come.
			if toe > t && !hasFullWeek(e) {
				t = t.Add(gnss.Week)
			}
			across = max(across, t)
		default:
			now, sure = max(now, t), sure || hasFullWeek(e)
		}
	}
	return cmp.Or(now, across), sure
}

// era returns a time within some years of the stream's.
func (c *calendar) era() gnss.Time {
	if known := cmp.Or(c.full, c.day, c.outside()); known != 0 {
		return known
	}
	// On a link the arrival time, which a recording keeps, counts if the week agrees.
	if arrival := gnss.FromUTC(c.stream.Now); c.stream.Live && len(c.ephemerides) > 0 {
		if c.ephemerides[len(c.ephemerides)-1].Toe.Near(arrival, rollover).Sub(arrival).Abs() < 2*gnss.Week {
			return arrival
		}
	}
	if c.hasMSM {
		return gnss.GPS.WeekTime(firstMSMWeek, 0).Add(rollover / 2)
	}
	return gnss.GPS.WeekTime(firstLegacyWeek, 0).Add(rollover / 2)
}

// outside returns the latest Toe of the run's, unless it is this stream's guess.
func (c *calendar) outside() gnss.Time {
	if latest := receiver.Navigation(c.stream).Latest(); latest != c.guessed {
		return latest
	}
	return 0
}

// place returns the true Toe of an ephemeris heard at about now. Stations state
// the week of Toe or that of sending, which differ when a week ends between them.
func place(toe, now gnss.Time) gnss.Time {
	toe = toe.Near(now, rollover)
	other := toe
	if toe.OfWeek() <= reach {
		other = toe.Add(gnss.Week)
	} else if toe.OfWeek() >= gnss.Week-reach {
		other = toe.Add(-gnss.Week)
	}
	if other.Sub(now).Abs() <= reach {
		return other
	}
	return toe
}

func (c *calendar) store(e gnss.Ephemeris, toe gnss.Time) {
	e.Toe, e.Toc, e.Sent = toe, e.Toc.Near(toe, gnss.Week), c.now
	if err := receiver.Navigation(c.stream).Add(&e); err != nil {
		c.stream.Skip(0, "implausible ephemeris", err.Error())
	}
}

// drop gives up the oldest n messages that are waiting.
func (c *calendar) drop(n int) {
	if n > 0 {
		c.stream.Ignore("RTCM ranges with no ephemeris to date them", n)
		c.waiting = slices.Delete(c.waiting, 0, n)
	}
}

// apart returns the distance between two times of week.
func apart(t, u gnss.Time) time.Duration { return t.Near(u, gnss.Week).Sub(u).Abs() }
