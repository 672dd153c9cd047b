package base

import (
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/product"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/earth"
)

// datum names the frame of every position against a base.
const datum = "base's"

// introduction is how long a live stream may take to describe its antenna.
const introduction = 2 * time.Minute

// differencer forms one rover's single differences. For each end it takes the
// model off what was observed, at that end's own time, and then subtracts:
//
//	Δ = (observed − modelled) at the rover − (observed − modelled) at the base
type differencer struct {
	live       bool    // either end is
	origin     geo.Vec // of the rover's marker, for which the terms are modelled
	began      gnss.Time
	stations   [2]gnss.Station // the rover's and the base's
	satellites map[gnss.Satellite]*[2]carrier
	clocks     clocks
	slips      slipDetector
	ionosphere activity
}

// pair is a rover's epoch and the base's, with their places.
type pair struct {
	rover, base         *epoch
	roverSite, baseSite site
	baseline            baseline
}

// difference gives a rover's epoch from codes its carrier phase against the base.
func (d *differencer) difference(s *wire.Stream, rover, base *epoch, coarse *pseudorange.Epoch) {
	coarse.Supersedes = d.settle(rover, base, coarse.Near) || coarse.Supersedes
	p := d.pair(s, rover, base)
	c := &pseudorange.Carrier{
		Origin: d.origin, Paths: make([]pseudorange.Path, 0, len(coarse.Measurements)), Integer: true,
		Point: pseudorange.Marker, Height: rover.Station.Offset.Z, Datum: datum, Relative: true,
	}
	var signals []tracked
	for rest := rover.readings; len(rest) > 0; {
		readings := rover.of(rest[0].Satellite)
		rest = rest[len(readings):]
		if path, carriers := d.path(s, &p, readings, coarse.Measurements); carriers != nil {
			c.Paths = append(c.Paths, path)
			signals = append(signals, tracked{&c.Paths[len(c.Paths)-1], carriers, -path.Gradient.Dot(p.roverSite.Up)})
		}
	}
	d.slips.screen(rover.Time, signals)
	d.ionosphere.add(rover.Time, &p.baseline, signals)
	if len(c.Paths) > 1 {
		p.baseline.describe(c)
		coarse.Carrier = c
	}
}

// pair models both ends, and tells the user what the antennas leave in doubt.
func (d *differencer) pair(s *wire.Stream, rover, base *epoch) pair {
	a := antennasOf(product.Antennas(s.Run), rover.Station.Antenna, base.Station.Antenna)
	if a.caveat != "" && (!d.live || rover.Time.Sub(d.began) >= introduction) {
		s.Notice(a.caveat)
	}
	sky, marker := earth.SkyAt(rover.Time), base.Station.Marker
	return pair{
		rover: rover, roverSite: newSite(d.origin, sky.Tide(d.origin), rover, a.rover),
		base: base, baseSite: newSite(marker, sky.Tide(marker), base, a.base),
		baseline: baseline{
			length: d.origin.Sub(marker).Norm(), rise: math.Abs(geo.FromECEF(d.origin).Height - geo.FromECEF(marker).Height),
			skew: rover.Time.Sub(base.Time).Abs(), gradient: d.ionosphere.gradient(), antennas: a.doubt, misplaced: base.misplaced,
		},
	}
}

// tracked is a path of the epoch in hand, with the state of its signals.
type tracked struct {
	*pseudorange.Path
	carriers     *[2]carrier
	sinElevation float64
}

// settle ends all arcs if either station has changed, and keeps the origin near
// the rover. It reports whether the epochs so far were modelled without an
// antenna's description, which a live stream may give only after half a minute.
func (d *differencer) settle(rover, base *epoch, near geo.Vec) (void bool) {
	const farthest = 30 // metres from the origin
	if d.satellites == nil {
		d.satellites, d.began = map[gnss.Satellite]*[2]carrier{}, rover.Time
		d.stations = [2]gnss.Station{rover.Station, base.Station}
	}
	if near.Sub(d.origin).Norm() > farthest {
		d.origin = near
	}
	remounted := !sameAntenna(&rover.Station, &d.stations[0]) || !sameAntenna(&base.Station, &d.stations[1])
	if remounted || base.Station.Marker != d.stations[1].Marker {
		for _, carriers := range d.satellites {
			carriers[0].breakArc()
			carriers[1].breakArc()
		}
	}
	d.stations = [2]gnss.Station{rover.Station, base.Station}
	return remounted && rover.Time.Sub(d.began) < introduction
}

func sameAntenna(a, b *gnss.Station) bool { return a.Antenna == b.Antenna && a.Offset == b.Offset }

// path differences one satellite, if the rover's codes have used it and both ends
// have its phase. Otherwise the carriers are nil.
func (d *differencer) path(s *wire.Stream, p *pair, atRover []reading, used []pseudorange.Measurement) (path pseudorange.Path, carriers *[2]carrier) {
	satellite := atRover[0].Satellite
	atBase, i := p.base.of(satellite), slices.IndexFunc(used, func(m pseudorange.Measurement) bool { return isNamed(satellite, m.Sensor) })
	if i < 0 || len(atBase) == 0 {
		return path, nil
	}
	fromRover, fromBase, ok := p.sights(s, atRover, atBase)
	if !ok {
		return path, nil
	}
	if d.satellites[satellite] == nil {
		d.satellites[satellite] = new([2]carrier)
	}
	carriers = d.satellites[satellite]
	path = pseudorange.Path{Satellite: used[i].Sensor, Gradient: fromRover.gradient, Mapping: fromRover.Mapping}
	choices := bands[satellite.System]
	for k, choices := range [...][]band{choices[:1], choices[1:]} {
		c := &carriers[k]
		rover, base := c.follow(p.rover.Time, choices, atRover, atBase)
		if rover == nil {
			continue
		}
		number, ok := d.clocks.number(clockOf(satellite, c.channel))
		if !ok {
			continue
		}
		modelled := p.roverSite.lengthOn(&fromRover, satellite.System, c.band.number) - p.baseSite.lengthOn(&fromBase, satellite.System, c.band.number)
		signal := &path.Signals[k]
		signal.Wavelength, signal.Clock = wavelength(satellite.System, c.band.number), number
		signal.Phase = rover.Phase - base.Phase - modelled
		noise := math.Hypot(noiseFactor(fromRover.towards.Z), noiseFactor(fromBase.towards.Z))
		signal.PhaseSigma = phaseNoise * noise
		if a, b := pick(atRover, c.band, codeOf), pick(atBase, c.band, codeOf); a != nil && b != nil {
			signal.Code, signal.CodeSigma, signal.CodeBias = a.Code-b.Code-modelled, codeNoise*noise, codeBias
		}
	}
	if path.Signals[0].PhaseSigma == 0 && path.Signals[1].PhaseSigma == 0 {
		return path, nil
	}
	p.baseline.describePath(&path, fromRover.towards.Z)
	return path, carriers
}

// isNamed reports whether a name such as G07 is the satellite's.
func isNamed(s gnss.Satellite, name string) bool {
	return len(name) == 3 && name[0] == byte(s.System) && 10*(name[1]-'0')+name[2]-'0' == s.Number
}
