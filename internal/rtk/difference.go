// Package rtk sets a rover's observations against those of a base station, so
// that orbits, satellite clocks and most of the atmosphere cancel.
//
//	difference.go  a pair of epochs to single differences
//	channel.go     which signals are differenced
//	antenna.go     the two ends' antennas
//	budget.go      the errors that are left
//	activity.go    how uneven the ionosphere is
package rtk

import (
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/internal/carrier"
	"fix99/internal/signal"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
	"fix99/pseudorange/gnss/earth"
)

// datum names the frame of every position against a base.
const datum = "base's"

// introduction is how long a live stream may take to describe its antenna.
const introduction = 2 * time.Minute

// Base is an epoch of a base, whose Station has the marker that is used.
type Base struct {
	*carrier.Epoch
	Misplaced float64 // metres from that marker to the true one, if the ranges show any
}

// Differencer forms one rover's single differences. For each end it takes the
// model off what was observed, at that end's own time, and then subtracts:
//
//	Δ = (observed − modelled) at the rover − (observed − modelled) at the base
//
// Wind-up and the satellite's antenna differ by under a millimetre in 100 km, and are left out.
type Differencer struct {
	Navigation *gnss.Navigation
	Antennas   *antenna.Catalog
	Live       bool // either end is

	origin     geo.Vec // of the rover's marker, for which the terms are modelled
	began      gnss.Time
	stations   [2]gnss.Station // the rover's and the base's
	links      map[gnss.Satellite]*[2]link
	clocks     carrier.Clocks
	ionosphere activity
}

// pair is the two ends at one time.
type pair struct {
	rover, base carrier.Site
	baseline    baseline
}

// Difference gives a rover's epoch from codes its carrier phase against the base. It
// returns what the user should know of the antennas, or "".
func (d *Differencer) Difference(rover *carrier.Epoch, base *Base, coarse *pseudorange.Epoch) (caveat string) {
	coarse.Supersedes = d.settle(rover, base.Epoch, coarse.Near) || coarse.Supersedes
	a := antennasOf(d.Antennas, rover.Station.Antenna, base.Station.Antenna)
	p := d.pair(rover, base, &a)
	c := &pseudorange.Carrier{
		Origin: d.origin, Paths: make([]pseudorange.Path, 0, len(coarse.Measurements)), Integer: true,
		Point: pseudorange.Marker, Height: rover.Station.Offset.Z, Datum: datum, Relative: true,
	}
	for i := range rover.Satellites {
		s := &rover.Satellites[i]
		used := slices.ContainsFunc(coarse.Measurements, func(m pseudorange.Measurement) bool { return m.Sensor == s.Name })
		if atBase := base.Find(s.Satellite); used && atBase != nil {
			if path, ok := d.path(&p, s, atBase); ok {
				c.Paths = append(c.Paths, path)
			}
		}
	}
	d.ionosphere.add(rover.Time, &p.baseline, c.Paths, p.rover.Up)
	if len(c.Paths) > 1 {
		p.baseline.describe(c)
		coarse.Carrier = c
	}
	if d.Live && rover.Time.Sub(d.began) < introduction {
		return ""
	}
	return a.caveat
}

// pair models both ends.
func (d *Differencer) pair(rover *carrier.Epoch, base *Base, a *antennas) pair {
	sky, marker := earth.SkyAt(rover.Time), base.Station.Marker
	return pair{
		rover: carrier.NewSite(rover, d.origin, sky.Tide(d.origin), a.rover),
		base:  carrier.NewSite(base.Epoch, marker, sky.Tide(marker), a.base),
		baseline: baseline{
			length: d.origin.Sub(marker).Norm(), rise: math.Abs(geo.FromECEF(d.origin).Height - geo.FromECEF(marker).Height),
			skew: rover.Time.Sub(base.Time).Abs(), gradient: d.ionosphere.gradient(), antennas: a.allowance, misplaced: base.Misplaced,
		},
	}
}

// settle ends all arcs if either station has changed, and keeps the origin near
// the rover. It reports whether the epochs so far were modelled without an
// antenna's description, which a live stream may give only after half a minute.
func (d *Differencer) settle(rover, base *carrier.Epoch, near geo.Vec) (void bool) {
	if d.links == nil {
		d.links, d.began = map[gnss.Satellite]*[2]link{}, rover.Time
		d.stations = [2]gnss.Station{rover.Station, base.Station}
	}
	d.origin = carrier.Recentre(d.origin, near)
	remounted := !sameAntenna(&rover.Station, &d.stations[0]) || !sameAntenna(&base.Station, &d.stations[1])
	if remounted || base.Station.Marker != d.stations[1].Marker {
		for _, links := range d.links {
			links[0], links[1] = link{arc: links[0].arc}, link{arc: links[1].arc}
		}
	}
	d.stations = [2]gnss.Station{rover.Station, base.Station}
	return remounted && rover.Time.Sub(d.began) < introduction
}

func sameAntenna(a, b *gnss.Station) bool { return a.Antenna == b.Antenna && a.Offset == b.Offset }

// look returns the sight of a satellite, with its clock taken off the length. It fails
// if the satellite is too low, or has no code to tell the time of sending by.
func look(site *carrier.Site, e *gnss.Ephemeris, s *carrier.Satellite) (v carrier.Sight, ok bool) {
	const lowest = 0.08 // sine of the elevation, below which the troposphere is not known
	i := slices.IndexFunc(s.Readings, func(r carrier.Reading) bool { return r.Code != 0 })
	if i < 0 {
		return v, false
	}
	position, clock := e.Seen(site.Origin, site.Time, s.Readings[i].Code)
	v = site.Look(position)
	v.Length -= clock
	return v, v.Towards.Z > lowest
}

// path differences one satellite, if both ends have its phase. It models both by
// one ephemeris, whose errors then cancel.
func (d *Differencer) path(p *pair, atRover, atBase *carrier.Satellite) (path pseudorange.Path, ok bool) {
	e := d.Navigation.Ephemeris(atRover.Satellite, p.rover.Time)
	if e == nil {
		return path, false
	}
	fromRover, okRover := look(&p.rover, e, atRover)
	fromBase, okBase := look(&p.base, e, atBase)
	if !okRover || !okBase {
		return path, false
	}
	if d.links[atRover.Satellite] == nil {
		d.links[atRover.Satellite] = new([2]link)
	}
	path = pseudorange.Path{Satellite: atRover.Name, Gradient: fromRover.Gradient, Mapping: fromRover.Mapping}
	choices := signal.Carriers[byte(atRover.System)]
	for k, choices := range [...][]signal.Band{choices[:1], choices[1:]} {
		l := &d.links[atRover.Satellite][k]
		rover, base := l.follow(p.rover.Time, choices, atRover, atBase)
		if rover == nil {
			continue
		}
		clock, ok := d.clocks.Number(atRover, l.Channel)
		if !ok {
			continue
		}
		modelled := p.rover.LengthOn(&fromRover, atRover.System, l.band.Number) - p.base.LengthOn(&fromBase, atRover.System, l.band.Number)
		noise := math.Hypot(carrier.NoiseFactor(fromRover.Towards.Z), carrier.NoiseFactor(fromBase.Towards.Z))
		s := &path.Signals[k]
		s.Wavelength, s.Clock, s.Arc = rover.Wavelength(), clock, l.arc
		s.Phase, s.PhaseSigma = rover.Phase-base.Phase-modelled, carrier.PhaseNoise*noise
		if a, b := atRover.Code(l.band), atBase.Code(l.band); a != nil && b != nil {
			s.Code, s.CodeSigma, s.CodeBias = a.Code-b.Code-modelled, carrier.CodeNoise*noise, codeBias
		}
	}
	p.baseline.describePath(&path, fromRover.Towards.Z)
	return path, path.Signals[0].PhaseSigma > 0 || path.Signals[1].PhaseSigma > 0
}
