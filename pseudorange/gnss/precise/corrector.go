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
	fine    bool
	antenna *antenna.Calibration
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
	// LeftOut is the systems of which no satellite is used for want of a calibration.
	LeftOut []gnss.System
}

const (
	// fewestSatellites fix a position.
	fewestSatellites = 4
	// defaultMask is that of the codes, and lowestMask the elevation down to which
	// the mapping functions hold, in degrees.
	defaultMask, lowestMask = 10, 3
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
	if len(c.sights) < fewestSatellites {
		lacks.SecondFrequency = observed >= fewestSatellites && paired < fewestSatellites
		lacks.Products = paired >= fewestSatellites && covered < fewestSatellites
		return nil, lacks
	}
	lacks.Antenna, lacks.Radome = s.antenna == nil, s.antenna != nil && !exact
	c.keepCalibrated(&lacks)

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
		if p, ok := t.listen(rest[:n]); ok {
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

// listen returns the pair in a satellite's observations. A loss of lock counts even
// if there is none.
func (t *track) listen(observations []gnss.Observation) (pair, bool) {
	for i := range observations {
		if o := &observations[i]; o.Slip && slices.Contains(t.arc.signals[:], o.Signal) {
			t.arc.end()
		}
	}
	return choosePair(observations, t.arc.signals)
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
	if v.fine != t.fine || v.antenna != t.antenna {
		t.arc.end()
	}
	t.fine, t.antenna = v.fine, v.antenna
	t.arc.follow(s.time, p)
	c.sights = append(c.sights, v)
	return true
}

// keepCalibrated leaves out the satellites without a calibration, if enough have one.
func (c *Corrector) keepCalibrated(lacks *Lacks) {
	var with, without []gnss.System
	for i := range c.sights {
		if v := &c.sights[i]; v.antenna != nil {
			with = append(with, v.track.satellite.System)
		} else {
			without = append(without, v.track.satellite.System)
		}
	}
	if lacks.SatelliteAntennas = len(with) < fewestSatellites; lacks.SatelliteAntennas {
		return
	}
	c.sights = slices.DeleteFunc(c.sights, func(v sight) bool { return v.antenna == nil })
	lacks.LeftOut = slices.DeleteFunc(slices.Compact(without), func(s gnss.System) bool { return slices.Contains(with, s) })
}
