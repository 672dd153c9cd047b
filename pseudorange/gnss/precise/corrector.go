package precise

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

// Corrector turns one receiver's observations into carrier phase against products.
type Corrector struct {
	products *Products
	antennas *antenna.Catalog
	systems  []gnss.System
	lowest   float64 // the sine of the elevation mask

	origin  geo.Vec // of the marker, for which the terms are modelled
	station gnss.Station
	tracks  map[gnss.Satellite]*track

	// The epoch in hand.
	signals []gnss.Observation // by satellite
	sights  []sight
}

// track is what a corrector keeps of one satellite.
type track struct {
	satellite gnss.Satellite
	name      string
	arc       arc
	windUp    float64 // cycles
	// Its phases go on only while they are modelled alike.
	solution solution
	antenna  *antenna.Calibration
}

// Lacks says what an epoch was modelled without. Its errors allow for that.
type Lacks struct {
	// Products says that they cover too few of the satellites, and SecondFrequency
	// that too few have two codes and two phases. There is then no carrier phase.
	Products, SecondFrequency bool
	// Clocks says that they are those of the orbit file, and minutes apart.
	Clocks bool
	// The receiver's antenna, or only its radome, has no calibration.
	Antenna, Radome bool
	// SatelliteAntennas says that the satellites are used without calibrations.
	SatelliteAntennas bool
	// LeftOut is the systems whose satellites are not used, for want of calibrations.
	LeftOut []gnss.System
}

const (
	// fewestSatellites fix a position.
	fewestSatellites = 4
	// defaultMask is lower than that of the codes, since low satellites tell the
	// height from the troposphere. The mapping functions hold down to lowestMask degrees.
	defaultMask, lowestMask = 7, 3
	// finestStep is the longest between clocks that costs little.
	finestStep = time.Minute
)

// NewCorrector returns a corrector that draws on products and antennas, which may
// go on growing.
func NewCorrector(products *Products, antennas *antenna.Catalog, o gnss.Options) *Corrector {
	mask := float64(defaultMask)
	if o.ElevationMask != nil {
		mask = *o.ElevationMask
	}
	return &Corrector{
		products: products, antennas: antennas, systems: slices.Clone(o.Systems),
		lowest: math.Sin(max(mask, lowestMask) * degree), tracks: map[gnss.Satellite]*track{},
	}
}

// Correct takes the receiver's next observations, and where it is to some tens of
// metres. It returns their carrier phase, which is nil if too few satellites have any.
func (c *Corrector) Correct(o *gnss.Observations, near geo.Vec) (*pseudorange.Carrier, Lacks) {
	var lacks Lacks
	if near == (geo.Vec{}) {
		return nil, lacks
	}
	c.settle(near, &o.Station)
	s := newSite(c.origin, o.Station.Offset, o.Time)
	var exact bool
	s.antenna, exact = c.antennas.Receiver(o.Station.Antenna)

	observed, paired, covered := c.gather(&s, o.Signals)
	c.keepCalibrated(o.Time, &lacks)
	if len(c.sights) < fewestSatellites {
		lacks.SecondFrequency = observed >= fewestSatellites && paired < fewestSatellites
		lacks.Products = paired >= fewestSatellites && covered < fewestSatellites
		return nil, lacks
	}
	lacks.Antenna, lacks.Radome = s.antenna == nil, s.antenna != nil && !exact

	carrier := &pseudorange.Carrier{
		Origin: c.origin, Paths: make([]pseudorange.Path, len(c.sights)),
		Point: pseudorange.Marker, Height: o.Station.Offset.Z, Datum: c.products.Frame(o.Time),
	}
	for i := range c.sights {
		v := &c.sights[i]
		satellite := v.track.satellite
		biases, known := c.products.satellites[satellite].codeBiases(satellite.System, v.pair.codes(), o.Time)
		carrier.Paths[i] = s.path(v, biases)
		describePath(&carrier.Paths[i], v, known)
		lacks.Clocks = lacks.Clocks || !v.fine && v.error.Since+v.error.Until > finestStep
	}
	describe(carrier, &lacks)
	return carrier, lacks
}

// settle keeps the origin near the receiver, and ends all arcs if its antenna has changed.
func (c *Corrector) settle(near geo.Vec, station *gnss.Station) {
	const farthest = 30 // metres, over which the model is straight to under 1 mm
	if near.Sub(c.origin).Norm() > farthest {
		c.origin = near
	}
	if station.Antenna != c.station.Antenna || station.Offset != c.station.Offset {
		for _, t := range c.tracks {
			t.arc.end()
		}
	}
	c.station = *station
}

// gather lists the sights that can be modelled. It counts the satellites that were
// observed, those of them that have a pair of signals, and those that also have products.
func (c *Corrector) gather(s *site, signals []gnss.Observation) (observed, paired, covered int) {
	c.signals = slices.DeleteFunc(append(c.signals[:0], signals...), func(o gnss.Observation) bool {
		system := o.Satellite.System
		return !Serves(system) || len(c.systems) > 0 && !slices.Contains(c.systems, system)
	})
	slices.SortStableFunc(c.signals, func(a, b gnss.Observation) int {
		return cmp.Or(cmp.Compare(a.Satellite.System, b.Satellite.System), cmp.Compare(a.Satellite.Number, b.Satellite.Number))
	})
	c.sights = c.sights[:0]
	for rest := c.signals; len(rest) > 0; observed++ {
		n := 1
		for n < len(rest) && rest[n].Satellite == rest[0].Satellite {
			n++
		}
		t := c.trackOf(rest[0].Satellite)
		if p, ok := t.arc.listen(s.time, rest[:n]); ok {
			paired++
			if c.sight(s, t, &p) {
				covered++
			}
		}
		rest = rest[n:]
	}
	return observed, paired, covered
}

func (c *Corrector) trackOf(s gnss.Satellite) *track {
	if c.tracks[s] == nil {
		c.tracks[s] = &track{satellite: s, name: s.String()}
	}
	return c.tracks[s]
}

// sight adds that of a satellite if it is of use, and reports whether the products cover it.
func (c *Corrector) sight(s *site, t *track, p *pair) (covered bool) {
	v, covered := s.look(c.products, t.satellite, p.channels[0].code.Code)
	if !covered || v.towards.Z < c.lowest || v.geostationary() {
		return covered
	}
	v.track, v.pair, v.antenna = t, *p, c.antennas.Satellite(t.satellite, s.time)
	var kind string
	if v.antenna != nil {
		kind = v.antenna.Type
	}
	if !steeringOf(t.satellite, kind).nominal(&v.motion, s.sun) {
		t.arc.end()
		return true
	}
	if v.solution != t.solution || v.antenna != t.antenna {
		t.arc.end()
	}
	t.solution, t.antenna = v.solution, v.antenna
	t.arc.follow(s.time, p)
	c.sights = append(c.sights, v)
	return true
}

// keepCalibrated leaves out the satellites without a calibration, unless most of every
// system's have none. It goes by all that were observed, so that one which the products
// miss for a moment changes nothing.
func (c *Corrector) keepCalibrated(t gnss.Time, lacks *Lacks) {
	var lead [256]int // of those with a calibration over those without, by system
	for i := range c.signals {
		switch s := c.signals[i].Satellite; {
		case i > 0 && s == c.signals[i-1].Satellite:
		case c.antennas.Satellite(s, t) != nil:
			lead[s.System]++
		default:
			lead[s.System]--
		}
	}
	if lacks.SatelliteAntennas = slices.Max(lead[:]) <= 0; lacks.SatelliteAntennas {
		return
	}
	c.sights = slices.DeleteFunc(c.sights, func(v sight) bool {
		if system := v.track.satellite.System; lead[system] < 0 && !slices.Contains(lacks.LeftOut, system) {
			lacks.LeftOut = append(lacks.LeftOut, system)
		}
		return v.antenna == nil
	})
}
