package precise

import (
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/internal/carrier"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
	"fix99/pseudorange/gnss/earth"
)

// Corrector turns one receiver's observations into carrier phase against products.
type Corrector struct {
	products *Products
	antennas *antenna.Catalog
	systems  []gnss.System
	lowest   float64 // the sine of the elevation mask

	origin   geo.Vec // of the marker, for which the terms are modelled
	station  gnss.Station
	passes   map[gnss.Satellite]*pass
	receiver carrier.Receiver
	clocks   carrier.Clocks

	sights []sight // of the epoch in hand
}

// pass is what a corrector keeps of one satellite.
type pass struct {
	arc    arc
	windUp float64 // cycles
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
		lowest: math.Sin(max(mask, lowestMask) * degree), passes: map[gnss.Satellite]*pass{},
	}
}

// Correct takes the receiver's next observations, and where it is to some tens of
// metres. It returns their carrier phase, which is nil if too few satellites have any.
func (c *Corrector) Correct(o *gnss.Observations, near geo.Vec) (*pseudorange.Carrier, Lacks) {
	var lacks Lacks
	e := c.receiver.Take(o)
	if near == (geo.Vec{}) {
		return nil, lacks
	}
	c.settle(near, &o.Station)
	sky := earth.SkyAt(o.Time)
	calibration, exact := c.antennas.Receiver(o.Station.Antenna)
	s := site{carrier.NewSite(e, c.origin, sky.Tide(c.origin), calibration), sky.Sun}

	e.Satellites = slices.DeleteFunc(e.Satellites, func(s carrier.Satellite) bool {
		return !Serves(s.System) || len(c.systems) > 0 && !slices.Contains(c.systems, s.System)
	})
	paired, covered := c.gather(&s, e)
	c.keepCalibrated(e, &lacks)
	if len(c.sights) < fewestSatellites {
		lacks.SecondFrequency = len(e.Satellites) >= fewestSatellites && paired < fewestSatellites
		lacks.Products = paired >= fewestSatellites && covered < fewestSatellites
		return nil, lacks
	}
	lacks.Antenna, lacks.Radome = calibration == nil, calibration != nil && !exact

	phases := &pseudorange.Carrier{
		Origin: c.origin, Paths: make([]pseudorange.Path, len(c.sights)),
		Point: pseudorange.Marker, Height: o.Station.Offset.Z, Datum: c.products.Frame(o.Time),
	}
	excess := make([]float64, len(c.sights))
	for i := range c.sights {
		v := &c.sights[i]
		satellite := v.pair.Satellite.Satellite
		biases, known := c.products.satellites[satellite].codeBiases(satellite.System, v.pair.codes(), o.Time)
		phases.Paths[i] = s.path(v, biases, &c.clocks)
		describePath(&phases.Paths[i], v, known)
		excess[i] = phases.Paths[i].Signals[0].Code
		lacks.Clocks = lacks.Clocks || !v.fine && v.error.Since+v.error.Until > finestStep
	}
	phases.Time = carrier.Reception(o.Time, excess)
	describe(phases, &lacks)
	return phases, lacks
}

// settle keeps the origin near the receiver, and ends all arcs if its antenna has changed.
func (c *Corrector) settle(near geo.Vec, station *gnss.Station) {
	c.origin = carrier.Recentre(c.origin, near)
	if station.Antenna != c.station.Antenna || station.Offset != c.station.Offset {
		for _, t := range c.passes {
			t.arc.end()
		}
	}
	c.station = *station
}

// gather lists the sights that can be modelled. It counts the satellites that have
// a pair of signals, and those of them that also have products.
func (c *Corrector) gather(s *site, e *carrier.Epoch) (paired, covered int) {
	c.sights = c.sights[:0]
	for i := range e.Satellites {
		t := c.passOf(e.Satellites[i].Satellite)
		if p, ok := t.arc.listen(s.Time, &e.Satellites[i]); ok {
			paired++
			if c.sight(s, t, &p) {
				covered++
			}
		}
	}
	return paired, covered
}

func (c *Corrector) passOf(s gnss.Satellite) *pass {
	if c.passes[s] == nil {
		c.passes[s] = new(pass)
	}
	return c.passes[s]
}

// sight adds that of a satellite if it is of use, and reports whether the products cover it.
func (c *Corrector) sight(s *site, t *pass, p *pair) (covered bool) {
	satellite := p.Satellite.Satellite
	v, covered := s.look(c.products, satellite, p.channels[0].code.Code)
	if !covered || v.Towards.Z < c.lowest || v.geostationary() {
		return covered
	}
	v.pass, v.pair, v.antenna = t, *p, c.antennas.Satellite(satellite, s.Time)
	var kind string
	if v.antenna != nil {
		kind = v.antenna.Type
	}
	if !steeringOf(p.Family, kind).nominal(&v.motion, s.sun) {
		t.arc.end()
		return true
	}
	if v.solution != t.solution || v.antenna != t.antenna {
		t.arc.end()
	}
	t.solution, t.antenna = v.solution, v.antenna
	t.arc.follow(s.Time, p)
	c.sights = append(c.sights, v)
	return true
}

// keepCalibrated leaves out the satellites without a calibration, unless most of every
// system's have none. It goes by all that were observed, so that one which the products
// miss for a moment changes nothing.
func (c *Corrector) keepCalibrated(e *carrier.Epoch, lacks *Lacks) {
	var lead [256]int // of those with a calibration over those without, by system
	for _, s := range e.Satellites {
		if c.antennas.Satellite(s.Satellite, e.Time) != nil {
			lead[s.System]++
		} else {
			lead[s.System]--
		}
	}
	if lacks.SatelliteAntennas = slices.Max(lead[:]) <= 0; lacks.SatelliteAntennas {
		return
	}
	c.sights = slices.DeleteFunc(c.sights, func(v sight) bool {
		if system := v.pair.System; lead[system] < 0 && !slices.Contains(lacks.LeftOut, system) {
			lacks.LeftOut = append(lacks.LeftOut, system)
		}
		return v.antenna == nil
	})
}
