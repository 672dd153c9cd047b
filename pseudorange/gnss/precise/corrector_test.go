package precise

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
	"fix99/pseudorange/gnss/earth"
)

// scene is a receiver under three constellations, on an antenna 1.5 m above its marker.
type scene struct {
	marker      geo.Vec
	ephemerides []*gnss.Ephemeris
	products    *Products
	antennas    antenna.Catalog
	station     gnss.Station
}

// Heights of the phase centres, in metres.
const receiverCentre, satelliteCentre = 0.1, 1.2

func newScene(t *testing.T, calibrated ...gnss.System) *scene {
	t.Helper()
	s := &scene{marker: geo.Geodetic{Lat: 30, Lon: 110, Height: 100}.ECEF(), station: gnss.Station{Antenna: "DISH", Offset: geo.Vec{Z: 1.5}}}
	centre := func(z float64) []antenna.Pattern {
		return []antenna.Pattern{{System: gnss.GPS, Band: '1', Offset: geo.Vec{Z: z}}}
	}
	s.antennas.Add(&antenna.Calibration{Type: "DISH", Patterns: centre(receiverCentre)})
	for _, system := range []gnss.System{gnss.GPS, gnss.Galileo, gnss.BeiDou} {
		for n := range uint8(24) {
			satellite := gnss.Satellite{System: system, Number: n + 19}
			s.ephemerides = append(s.ephemerides, kepler(satellite))
			if slices.Contains(calibrated, system) {
				s.antennas.Add(&antenna.Calibration{Satellite: satellite, Patterns: centre(satelliteCentre)})
			}
		}
	}
	positions, clocks := tabulate(s.ephemerides...)
	s.products = productsOf(t, positions, clocks)
	return s
}

// observe returns what the receiver measures, with a clock that is 0.4 ms ahead, 3 m of
// ionosphere at L1, and neither wind-up nor the 13 to 19 mm of the Earth's gravity.
func (s *scene) observe(since time.Duration) *gnss.Observations {
	const ahead = 400 * time.Microsecond
	now := start.Add(since)
	sky, axes := earth.SkyAt(now), geo.Tangent(geo.FromECEF(s.marker))
	axes.Origin = axes.Global(geo.Vec{Z: s.station.Offset.Z + receiverCentre}).Add(sky.Tide(s.marker))
	troposphere := gnss.TroposphereAt(geo.FromECEF(axes.Origin), now)
	o := &gnss.Observations{Time: now.Add(ahead), Station: s.station}
	for _, e := range s.ephemerides {
		var position geo.Vec
		var clock, length float64
		for range 3 {
			position, clock = e.Seen(axes.Origin, now, length-clock)
			position = position.Sub(position.Unit().Scale(satelliteCentre))
			length = position.Sub(axes.Origin).Norm()
		}
		towards := axes.Local(position).Unit()
		if towards.Z < 0 {
			continue
		}
		metres := length - clock + light*ahead.Seconds() + troposphere.Slant(towards).Delay
		for _, b := range bands[e.Satellite.System] {
			wavelength := light / e.Satellite.System.Frequency(b.Number)
			ionosphere := ionosphereAt(wavelength)
			o.Signals = append(o.Signals, gnss.Observation{
				Satellite: e.Satellite, Signal: gnss.Signal{Band: b.Number, Mode: b.Modes[0]},
				Code: metres + ionosphere, Phase: (metres - ionosphere) / wavelength,
			})
		}
	}
	return o
}

func ionosphereAt(wavelength float64) float64 { return 3 * square(wavelength/pseudorange.L1Wavelength) }

func (s *scene) corrector() *Corrector { return NewCorrector(s.products, &s.antennas, gnss.Options{}) }

func TestOnlyTheClockAndIonosphereAreLeft(t *testing.T) {
	s := newScene(t, gnss.GPS, gnss.Galileo, gnss.BeiDou)
	origin := s.marker.Add(geo.Vec{X: 3, Y: -4, Z: 2})
	carrier, lacks := s.corrector().Correct(s.observe(100*time.Minute), origin)
	if !reflect.DeepEqual(lacks, Lacks{Clocks: true}) || carrier.Datum != "IGS20" || carrier.Height != 1.5 {
		t.Errorf("got %+v, and %+v", carrier, lacks)
	}
	systems := map[byte]bool{}
	for _, p := range carrier.Paths {
		systems[p.Satellite[0]] = true
		for _, signal := range p.Signals {
			ionosphere := ionosphereAt(signal.Wavelength)
			want := p.Gradient.Dot(s.marker.Sub(origin)) + light*400e-6 - 0.016
			near(t, p.Satellite+" code", signal.Code-ionosphere, want, 0.005)
			near(t, p.Satellite+" phase", signal.Phase+ionosphere, want, 0.005+signal.Wavelength/2)
		}
	}
	if len(systems) != 3 {
		t.Errorf("the systems are %v", systems)
	}
}

func TestLacks(t *testing.T) {
	onlyFirstBand := func(o *gnss.Observations) {
		o.Signals = slices.DeleteFunc(o.Signals, func(s gnss.Observation) bool { return s.Signal.Band != bands[s.Satellite.System][0].Number })
	}
	all := []gnss.System{gnss.GPS, gnss.Galileo, gnss.BeiDou}
	for name, c := range map[string]struct {
		calibrated []gnss.System
		alter      func(*gnss.Observations)
		want       Lacks
		floor      float64 // at least, in height; 0 for no carrier phase
	}{
		"a radome":        {all, func(o *gnss.Observations) { o.Station.Antenna = "DISH SNOW" }, Lacks{Radome: true}, 0.01},
		"another antenna": {all, func(o *gnss.Observations) { o.Station.Antenna = "WHIP" }, Lacks{Antenna: true}, 0.06},
		"only GPS":        {all[:1], func(*gnss.Observations) {}, Lacks{LeftOut: []gnss.System{gnss.BeiDou, gnss.Galileo}}, 0.005},
		"no satellites":   {nil, func(*gnss.Observations) {}, Lacks{SatelliteAntennas: true}, 0.03},
		"one frequency":   {all, onlyFirstBand, Lacks{SecondFrequency: true}, 0},
		"another day":     {all, func(o *gnss.Observations) { o.Time = o.Time.Add(24 * time.Hour) }, Lacks{Products: true}, 0},
	} {
		s := newScene(t, c.calibrated...)
		o := s.observe(time.Hour)
		c.alter(o)
		carrier, lacks := s.corrector().Correct(o, s.marker)
		if !reflect.DeepEqual(lacks, c.want) || (carrier == nil) != (c.floor == 0) || carrier != nil && carrier.Floor.Z < c.floor {
			t.Errorf("%s: got %+v, and carrier phase: %v", name, lacks, carrier != nil)
		}
	}
}

// change alters a satellite's two signals in an epoch.
type change func(l1, l2 *gnss.Observation, epoch int)

// countArcs returns how many arcs one satellite has in eight epochs.
func countArcs(t *testing.T, alter change) int {
	t.Helper()
	s := newScene(t, gnss.GPS)
	corrector, arcs := s.corrector(), map[uint32]bool{}
	var watched string
	for epoch := range 8 {
		o := s.observe(time.Hour + time.Duration(epoch)*30*time.Second)
		if i := slices.IndexFunc(o.Signals, func(s gnss.Observation) bool { return s.Satellite.String() == watched }); i >= 0 {
			alter(&o.Signals[i], &o.Signals[i+1], epoch)
		}
		carrier, _ := corrector.Correct(o, s.marker)
		if epoch == 0 {
			watched = carrier.Paths[0].Satellite
		}
		if p := carrier.Paths[0]; p.Satellite == watched {
			arcs[p.Signals[0].Arc] = true
		}
	}
	return len(arcs)
}

func TestArcs(t *testing.T) {
	slip := func(first, second float64) change {
		return func(l1, l2 *gnss.Observation, epoch int) {
			if epoch >= 5 {
				l1.Phase, l2.Phase = l1.Phase+first, l2.Phase+second
			}
		}
	}
	for name, c := range map[string]struct {
		change change
		arcs   int
	}{
		"none":               {slip(0, 0), 1},
		"a cycle on L1":      {slip(1, 0), 2},
		"a cycle on both":    {slip(1, 1), 2},
		"a steep ionosphere": {func(l1, _ *gnss.Observation, epoch int) { l1.Phase += 0.4 * float64(epoch) }, 1},
		"a gap": {func(_, l2 *gnss.Observation, epoch int) {
			if epoch == 5 {
				l2.Phase = 0
			}
		}, 1},
		"lock lost while the other is absent": {func(l1, l2 *gnss.Observation, epoch int) {
			if epoch == 5 {
				l1.Phase, l2.Slip = 0, true
			}
		}, 2},
	} {
		if arcs := countArcs(t, c.change); arcs != c.arcs {
			t.Errorf("%s: got %d arcs, want %d", name, arcs, c.arcs)
		}
	}
}

func TestArcsEndWithTheirFile(t *testing.T) {
	s := newScene(t, gnss.GPS)
	s.products = new(Products)
	const cut = 12 // at three hours
	for _, part := range [][2]int{{0, cut}, {cut, 2 * cut}} {
		positions, clocks := tabulate(s.ephemerides...)
		for satellite := range positions {
			positions[satellite], clocks[satellite] = positions[satellite][part[0]:part[1]], clocks[satellite][part[0]:part[1]]
		}
		must(t, s.products.AddOrbits("IGS20", positions, clocks))
	}
	corrector := s.corrector()
	var arcs []uint32
	for _, minutes := range []int{178, 179, 180, 181} {
		carrier, _ := corrector.Correct(s.observe(time.Duration(minutes)*time.Minute), s.marker)
		arcs = append(arcs, carrier.Paths[0].Signals[0].Arc)
	}
	if !slices.Equal(arcs, []uint32{1, 1, 2, 2}) {
		t.Errorf("got the arcs %v", arcs)
	}
}
