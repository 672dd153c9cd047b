// Package rtk sets a rover's observations against those of a base station, so
// that orbits, satellite clocks and most of the atmosphere cancel.
//
//	difference.go  a pair of epochs to single differences
//	base.go  the base's epochs that serve one of a rover
//	displacement.go  a base that has moved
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

	origin       geo.Vec // of the rover's marker, for which the terms are modelled
	began        gnss.Time
	stations     [2]gnss.Station // the rover's and the base's
	links        map[gnss.Satellite]*[2]link
	clocks       carrier.Clocks
	ionosphere   activity
	strengths    carrier.Strengths // at the rover
	displacement displacement
}

// Caveats is what a user should know of an epoch's differences.
type Caveats struct {
	Antennas  string // what is not known of them, or ""
	BaseMoved bool   // so there are none
}

// Difference gives a rover's epoch from codes its carrier phase against the base's
// epochs before and after it. Either may be nil.
func (d *Differencer) Difference(rover *carrier.Epoch, before, after *Base, coarse *pseudorange.Epoch) (caveats Caveats) {
	from, ok := correctionsAt(rover.Time, before, after)
	if !ok {
		return caveats
	}
	base := from.first
	a := antennasOf(d.Antennas, rover.Station.Antenna, base.Station.Antenna)
	sky, marker := earth.SkyAt(rover.Time), base.Station.Marker
	for _, b := range []*Base{from.first, from.second} {
		if b != nil {
			b.model(sky.Tide(marker), a.base)
			d.displacement.add(b, d.Navigation)
		}
	}
	if d.displacement.moved {
		return Caveats{BaseMoved: true}
	}
	coarse.Supersedes = d.settle(rover, base.Epoch, coarse.Near) || coarse.Supersedes
	line := baseline{
		length: d.origin.Sub(marker).Norm(), rise: math.Abs(geo.FromECEF(d.origin).Height - geo.FromECEF(marker).Height),
		antennas: a.allowance, misplaced: base.Misplaced,
	}
	c := &pseudorange.Carrier{
		Origin: d.origin, Integer: true, OneClock: true, Point: pseudorange.Marker, Height: rover.Station.Offset.Z, Datum: datum, Relative: true,
	}
	site := carrier.NewSite(rover, d.origin, sky.Tide(d.origin), a.rover)
	d.addPaths(c, d.look(&site, rover, coarse.Measurements), &from)
	if from.age() == 0 {
		d.ionosphere.add(rover.Time, &line, c.Paths, site.Up)
	}
	if len(c.Paths) > 1 {
		line.gradient, line.likeliest = d.ionosphere.gradient(c.Paths)
		line.describe(c, site.Up)
		coarse.Carrier = c
		coarse.Corrections = pseudorange.Corrections{Known: true, Age: from.age(), Base: marker}
	}
	if !d.Live || rover.Time.Sub(d.began) >= introduction {
		caveats.Antennas = a.caveat
	}
	return caveats
}

// look returns the rover's satellites that its codes have used.
func (d *Differencer) look(site *carrier.Site, rover *carrier.Epoch, used []pseudorange.Measurement) []end {
	ends, sights := make([]end, 0, len(used)), make([]sight, len(rover.Satellites))
	for i := range rover.Satellites {
		s := &rover.Satellites[i]
		e := d.Navigation.Ephemeris(s.Satellite, rover.Time)
		if e == nil || !slices.ContainsFunc(used, func(m pseudorange.Measurement) bool { return m.Sensor == s.Name }) {
			continue
		}
		if sights[i] = look(site, e, s); sights[i].usable {
			ends = append(ends, end{s, site, &sights[i]})
			for k := range s.Readings {
				d.strengths.Note(rover.Time, &s.Readings[k], sights[i].Towards.Z)
			}
		}
	}
	return ends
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

// addPaths differences the satellites that the base has too. It models both ends by
// one ephemeris, whose errors then cancel.
func (d *Differencer) addPaths(c *pseudorange.Carrier, rovers []end, from *corrections) {
	c.Paths = make([]pseudorange.Path, 0, len(rovers))
	excess := make([]float64, 0, len(rovers))
	for _, rover := range rovers {
		v := rover.sight
		p := pair{rover: rover, share: from.share}
		var ok bool
		if p.base, ok = from.first.end(v.ephemeris); ok && from.second != nil {
			p.next, ok = from.second.end(v.ephemeris)
		}
		if !ok {
			continue
		}
		if d.links[v.ephemeris.Satellite] == nil {
			d.links[v.ephemeris.Satellite] = new([2]link)
		}
		links, choices := d.links[v.ephemeris.Satellite], signal.Carriers[byte(rover.System)]
		path := pseudorange.Path{
			Satellite: rover.Name, Gradient: v.Gradient, Mapping: v.Mapping,
			Signals: [2]pseudorange.Signal{d.signal(&p, &links[0], choices[:1]), d.signal(&p, &links[1], choices[1:])},
		}
		if path.Signals[0].Wavelength+path.Signals[1].Wavelength > 0 {
			describeAge(&path, from, v.Towards.Z)
			c.Paths = append(c.Paths, path)
		}
		if code := rover.Code(choices[0]); code != nil {
			excess = append(excess, code.Code-v.Length)
		}
	}
	if len(rovers) > 0 {
		c.Time = carrier.Reception(rovers[0].site.Time, excess)
	}
}

// pair is one satellite at both ends. The base's next epoch has a share, if that is above 0.
type pair struct {
	rover, base, next end
	share             float64
}

// fadePerDecade is the fade, in dB, that makes a phase ten times as noisy.
const fadePerDecade = 40

// signal differences one of a pair's frequencies. It is zero if there is neither code nor phase.
func (d *Differencer) signal(p *pair, l *link, choices []signal.Band) (s pseudorange.Signal) {
	rover, base := l.follow(p.rover.site.Time, choices, p.rover.Satellite, p.base.Satellite)
	clock, ok := d.clocks.Number(p.rover.Satellite, l.Channel)
	if l.band.Number == 0 || !ok {
		return s
	}
	atRover, atBase := p.rover.modelled(l.band.Number), p.base.modelled(l.band.Number)
	// less returns the difference, given what the base read in its next epoch.
	less := func(rover, base, next float64) float64 {
		if base -= atBase; p.share > 0 {
			base += p.share * (next - p.next.modelled(l.band.Number) - base)
		}
		return rover - atRover - base
	}
	sinElevation := p.rover.sight.Towards.Z
	roverNoise, baseNoise := carrier.NoiseFactor(sinElevation), carrier.NoiseFactor(p.base.sight.Towards.Z)
	next := base
	if base != nil && p.share > 0 {
		next = continued(p.next.Satellite, base)
	}
	if next != nil {
		s.Wavelength, s.Phase = rover.Wavelength(), less(rover.Phase, base.Phase, next.Phase)
		faded := math.Exp(d.strengths.Fade(rover, sinElevation) * math.Ln10 / fadePerDecade)
		s.PhaseSigma = carrier.PhaseNoise * math.Hypot(roverNoise*faded, baseNoise)
	}
	rover, base = p.rover.Code(l.band), p.base.Code(l.band)
	if next = base; p.share > 0 {
		next = p.next.Code(l.band)
	}
	if rover != nil && base != nil && next != nil {
		s.Wavelength, s.Code, s.CodeBias = rover.Wavelength(), less(rover.Code, base.Code, next.Code), codeBias
		s.CodeSigma = carrier.CodeNoise * math.Hypot(roverNoise, baseNoise)
		s.Fade = d.strengths.Fade(rover, sinElevation)
	}
	s.Clock, s.Arc = clock, l.arc
	return s
}
