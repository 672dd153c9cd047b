package rtk

import (
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/internal/carrier"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

// Base is an epoch of a base, whose Station has the marker that is used.
type Base struct {
	*carrier.Epoch
	Misplaced float64 // metres from that marker to the true one, if the ranges show any

	// The model, which serves every rover's epoch that this one is used for.
	site   carrier.Site
	sights []sight // by satellite
}

// sight is a [carrier.Sight] by one ephemeris, with the satellite's clock taken off its length.
type sight struct {
	carrier.Sight
	ephemeris *gnss.Ephemeris
	usable    bool
}

// look returns the sight of a satellite. It is not usable if the satellite is too
// low, or has no code to tell the time of sending by.
func look(site *carrier.Site, e *gnss.Ephemeris, s *carrier.Satellite) sight {
	const lowest = 0.08 // sine of the elevation, below which the troposphere is not known
	v := sight{ephemeris: e}
	if i := slices.IndexFunc(s.Readings, func(r carrier.Reading) bool { return r.Code != 0 }); i >= 0 {
		position, clock := e.Seen(site.Origin, site.Time, s.Readings[i].Code)
		v.Sight = site.Look(position)
		v.Length -= clock
		v.usable = v.Towards.Z > lowest
	}
	return v
}

// model places the base's antenna, given how far the tide has moved its marker.
func (b *Base) model(tide geo.Vec, calibration *antenna.Calibration) {
	if b.sights == nil {
		b.site, b.sights = carrier.NewSite(b.Epoch, b.Station.Marker, tide, nil), make([]sight, len(b.Satellites))
	}
	b.site.Antenna = calibration
}

// end is one satellite as a receiver has it in one epoch.
type end struct {
	*carrier.Satellite
	site  *carrier.Site
	sight *sight
}

// end returns a satellite of a base that has been modelled, if it is of use.
func (b *Base) end(e *gnss.Ephemeris) (end, bool) {
	i, ok := b.Find(e.Satellite)
	if !ok {
		return end{}, false
	}
	if b.sights[i].ephemeris != e {
		b.sights[i] = look(&b.site, e, &b.Satellites[i])
	}
	return end{&b.Satellites[i], &b.site, &b.sights[i]}, b.sights[i].usable
}

// modelled returns the length to the phase centre of a band.
func (e end) modelled(band byte) float64 { return e.site.LengthOn(&e.sight.Sight, e.System, band) }

// Limits on the time between a rover's epoch and a base's.
const (
	// SameTime is how far apart the time tags of simultaneous epochs may be, since
	// receivers steer their clocks loosely.
	SameTime = 25 * time.Millisecond
	// MaxAge is the furthest apart that they are used together.
	MaxAge = 2 * time.Minute
)

// corrections is the epochs of a base that serve one of a rover: the nearest alone, or
// two to interpolate between.
type corrections struct {
	first, second *Base
	share         float64       // of the second
	since, until  time.Duration // from the epoch before the rover's, and to the one after
}

// never stands for the time from an epoch to a neighbour that is not used.
const never = 24 * time.Hour

// correctionsAt chooses between the base's epochs before and after a time. Either may be nil.
func correctionsAt(t gnss.Time, before, after *Base) (c corrections, ok bool) {
	c.since, c.until = never, never
	if before != nil {
		c.since = t.Sub(before.Time)
	}
	if after != nil {
		c.until = after.Time.Sub(t)
	}
	switch age := min(c.since, c.until); {
	case age > MaxAge:
		return c, false
	case age > SameTime && before != nil && after != nil && continues(before, after):
		c.first, c.second, c.share = before, after, c.since.Seconds()/(c.since+c.until).Seconds()
	case c.until <= SameTime || c.since > MaxAge: // the earlier keeps the arcs that are in use
		c.first, c.since = after, never-c.until
	default:
		c.first, c.until = before, never-c.since
	}
	return c, true
}

// age returns the time to the nearest epoch, or 0 if that is simultaneous.
func (c *corrections) age() time.Duration {
	if age := min(c.since, c.until); age > SameTime {
		return age
	}
	return 0
}

// bridge returns an error that is zero at the epochs in use. Between two it is a random
// walk of the rate q. Beyond one it also drifts at the speed d, so at the age t
//
//	rate² = q² + 2·d²·t
func (c *corrections) bridge(q, d float64) pseudorange.Bridge {
	if c.age() == 0 {
		return pseudorange.Bridge{}
	}
	if c.second == nil {
		q = math.Hypot(q, d*math.Sqrt(2*c.age().Seconds()))
	}
	return pseudorange.Bridge{Rate: q, Since: c.since, Until: c.until}
}

// continues reports whether nearly all phases of one epoch of a station go on in another.
func continues(a, b *Base) bool {
	const mostLost = 0.2
	var phases, lost float64
	for i := range a.Satellites {
		j, found := b.Find(a.Satellites[i].Satellite)
		for _, r := range a.Satellites[i].Readings {
			if r.Phase == 0 {
				continue
			}
			if phases++; !found || continued(&b.Satellites[j], &r) == nil {
				lost++
			}
		}
	}
	return a.Station == b.Station && lost <= mostLost*phases
}

// continued returns a satellite's reading whose phase is on the arc of another, or nil.
func continued(s *carrier.Satellite, of *carrier.Reading) *carrier.Reading {
	if r := s.PhaseOf(of.Signal); r != nil && r.Arc == of.Arc {
		return r
	}
	return nil
}
