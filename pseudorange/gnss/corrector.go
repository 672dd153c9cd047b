package gnss

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Options sets up a [Corrector]. The zero value is the default in every field.
type Options struct {
	Systems       []System // those to use; all that are supported
	ElevationMask *float64 // in degrees, below which satellites are left out; 10
}

const defaultMask = 10

// datum names the reference frame of broadcast orbits. Those of all four systems
// agree with the ITRF, at the date of observation, to centimetres.
const datum = "WGS 84 (ITRF at the date of observation)"

// Omission is a satellite that was observed but gave no measurement.
type Omission struct {
	Satellite Satellite
	Reason    Reason
}

// Reason is why a satellite gave no measurement.
type Reason string

// The reasons.
const (
	Unsupported  Reason = "not supported"
	Deselected   Reason = "not selected"
	Repeated     Reason = "epoch repeated"
	NoEphemeris  Reason = "no ephemeris"
	Unhealthy    Reason = "satellite unhealthy"
	NoCode       Reason = "no usable code"
	BelowMask    Reason = "below the elevation mask"
	TooFew       Reason = "too few satellites"
	Inconsistent Reason = "ranges fit no position"
)

// Corrector turns one receiver's observations into epochs. It is not safe for
// concurrent use.
type Corrector struct {
	nav     *Navigation
	systems []System
	mask    float64 // radians

	channels [slots]*channel
	pairs    [len(families)]*combination // in use
	singles  [len(families)]*combination
	count    int // of epochs
	time     Time
	interval float64 // between the latest two, in seconds
	near     geo.Vec
	covered  coverage
	repeated bool // the time in hand had been covered when it came

	skew      time.Duration // by which the time tags are behind the codes' clock
	wrongTime bool          // they were grossly wrong when last that could be told

	doppler     doppler
	reflections reflections

	// The epoch in hand.
	site    site
	seen    []*channel // by family
	ranged  []*channel // those that give a measurement
	trusted []*channel
	scratch []float64
	epoch   pseudorange.Epoch
	omitted []Omission
}

// NewCorrector returns a corrector that draws on nav, which may go on growing.
func NewCorrector(nav *Navigation, o Options) *Corrector {
	c := &Corrector{nav: nav, systems: slices.Clone(o.Systems), mask: defaultMask * degree, interval: 1}
	if len(c.systems) == 0 {
		c.systems = systems[:]
	}
	if o.ElevationMask != nil {
		c.mask = *o.ElevationMask * degree
	}
	return c
}

// Correct takes the receiver's next observations. It returns their epoch, which
// has no measurements unless they fix a position, and the satellites that it
// left out. Both are valid until the next call.
func (c *Corrector) Correct(o *Observations) (*pseudorange.Epoch, []Omission) {
	if dt := seconds(o.Time, c.time); dt > 0 && dt <= longestGap {
		c.interval = dt
	} else if math.Abs(dt) > longestGap {
		c.skew = 0
	}
	if o.Time != c.time { // a time's systems may come one after another
		c.repeated = c.covered.add(o.Time)
	}
	c.count, c.time, c.omitted = c.count+1, o.Time, c.omitted[:0]
	c.epoch = pseudorange.Epoch{
		Time: o.Time.UTC(), Dated: true, Kind: pseudorange.Satellites,
		Frame: pseudorange.Earth, Clock: pseudorange.ClockPerEpoch, Datum: datum,
		Measurements: c.epoch.Measurements[:0], Sky: c.epoch.Sky[:0],
	}
	c.gather(o)
	weighStrengths(c.seen)
	c.combine()
	c.smooth()
	c.locate()
	c.measure()
	c.draw()
	return &c.epoch, c.omitted
}

// Reception returns the time of the latest observations by the clock that their codes
// keep. Some receivers step either that or their time tags by whole milliseconds.
func (c *Corrector) Reception() Time { return c.time.Add(c.skew) }

func (c *Corrector) omit(s Satellite, why Reason) { c.omitted = append(c.omitted, Omission{s, why}) }

// gather sorts the observations into their satellites' channels.
func (c *Corrector) gather(o *Observations) {
	c.seen = c.seen[:0]
	var t *channel
	for i := range o.Signals {
		signal := &o.Signals[i]
		if i == 0 || signal.Satellite != o.Signals[i-1].Satellite {
			t = c.open(signal.Satellite)
		}
		if t != nil {
			t.take(signal)
		}
	}
	slices.SortFunc(c.seen, func(a, b *channel) int {
		return cmp.Or(a.family-b.family, int(a.satellite.Number)-int(b.satellite.Number))
	})
}

// open returns a satellite's channel in this epoch, or nil if it is to have none.
func (c *Corrector) open(s Satellite) *channel {
	slot, why := s.slot(), Repeated
	switch {
	case slot < 0:
		why = Unsupported
	case !slices.Contains(c.systems, s.System):
		why = Deselected
	default:
		if c.channels[slot] == nil {
			c.channels[slot] = &channel{satellite: s, name: s.String(), elevation: math.NaN()}
		}
		t := c.channels[slot]
		if t.epoch == c.count {
			return t
		}
		if !c.repeated && (t.epoch == 0 || t.time != c.time) {
			if math.Abs(seconds(c.time, t.time)) > longestGap {
				t.elevation, t.sendsB2I = math.NaN(), false
			}
			t.family = s.family(c.time, t.sendsB2I)
			t.epoch, t.time, t.readings, t.strength, t.rate = c.count, c.time, [maxCodes]reading{}, 0, 0
			c.seen = append(c.seen, t)
			return t
		}
	}
	if !slices.ContainsFunc(c.omitted, func(o Omission) bool { return o.Satellite == s }) {
		c.omit(s, why)
	}
	return nil
}

// combine chooses each family's signals. A receiver delays each signal by an
// amount of its own, so satellites share a clock only if they use the same.
func (c *Corrector) combine() {
	for rest := c.seen; len(rest) > 0; {
		f, n := rest[0].family, 1
		for n < len(rest) && rest[n].family == f {
			n++
		}
		c.singles[f] = prefer(families[f].singles, c.singles[f], rest[:n], 0)
		c.pairs[f] = prefer(pairs(rest[:n]), c.pairs[f], rest[:n], (n+1)/2)
		for _, t := range rest[:n] {
			variance := t.codeVariance()
			t.single.now, t.dual.now = t.sample(c.singles[f], variance), t.sample(c.pairs[f], variance)
		}
		rest = rest[n:]
	}
}

// smooth updates every smoother.
func (c *Corrector) smooth() {
	single := c.clockStep(func(t *channel) *smoother { return &t.single }, 0)
	dual := c.clockStep(func(t *channel) *smoother { return &t.dual }, single)
	for _, t := range c.seen {
		t.single.offset += single
		t.dual.offset += dual
		t.single.update(c.time, c.interval, singleMemory)
		t.dual.update(c.time, c.interval, dualMemory)
		if t.reflected = c.reflections.variance(t); t.reflected > 0 {
			t.single.bypass()
			t.dual.bypass()
		}
	}
}

// clockStep returns what all codes have gained on their phases, or otherwise if
// too few can tell. That is a step of the receiver's clock, often of a
// millisecond, and breaks no arc.
func (c *Corrector) clockStep(of func(*channel) *smoother, otherwise float64) float64 {
	const fewest, noise = 3, 1 // arcs, and metres
	c.scratch = c.scratch[:0]
	large := 0
	for _, t := range c.seen {
		if s := of(t); s.continues(c.time) {
			c.scratch = append(c.scratch, s.surprise())
			if math.Abs(s.surprise()) > noise {
				large++
			}
		}
	}
	if len(c.scratch) < fewest {
		return otherwise
	}
	if 2*large <= len(c.scratch) {
		return 0
	}
	slices.Sort(c.scratch)
	return c.scratch[len(c.scratch)/2]
}

// locate finds the satellites, and lists those that can give a range.
func (c *Corrector) locate() {
	c.ranged = c.ranged[:0]
	for _, t := range c.seen {
		pair := c.pairs[t.family]
		t.combination = nil
		t.ephemeris = c.nav.choose(t.satellite, c.time, t.satellite.System == Galileo && t.offers(pair) && t.band(pair.second) == '5')
		if t.ephemeris == nil {
			c.omit(t.satellite, NoEphemeris)
			continue
		}
		t.locate(c.time.Add(c.skew))
		switch {
		case !t.ephemeris.healthy():
			c.omit(t.satellite, Unhealthy)
		case !t.offers(pair) && !t.offers(c.singles[t.family]):
			c.omit(t.satellite, NoCode)
		default:
			c.ranged = append(c.ranged, t)
		}
	}
}

// draw fills in the epoch's sky.
func (c *Corrector) draw() {
	placed := c.near != geo.Vec{}
	if c.epoch.Near = c.near; placed && len(c.ranged) == 0 {
		c.site = newSite(c.near, c.time, c.nav)
	}
	for _, t := range c.seen {
		switch {
		case t.ephemeris == nil || !placed:
			t.azimuth, t.elevation = math.NaN(), math.NaN()
		case t.combination == nil:
			t.look(&c.site)
		}
		c.epoch.Sky = append(c.epoch.Sky, pseudorange.Satellite{
			Name: t.name, Azimuth: t.azimuth / degree, Elevation: t.elevation / degree,
			Strength: t.strength, Used: t.combination != nil,
		})
	}
}
