package gnss

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// The errors that the corrections leave, as standard deviations in metres.

// codeVariance returns that of one raw code: multipath, which grows towards the
// horizon, and the noise of tracking a weak signal.
func (t *channel) codeVariance() float64 {
	const (
		multipath = 0.2
		noise     = 0.5 // at the reference strength
	)
	sine := 0.3
	if !math.IsNaN(t.elevation) {
		sine = max(t.direction.Z, 0.05)
	}
	return square(multipath)*(1+1/sine) + square(noise)*t.weakness
}

// selectiveAvailability is when GPS stopped dithering its clocks.
var selectiveAvailability = Calendar(time.Date(2000, time.May, 2, 4, 0, 0, 0, time.UTC))

// orbitVariance returns that of the broadcast orbit and clock along the range.
func (t *channel) orbitVariance(now Time) float64 {
	const (
		dither = 24
		// The stated accuracy is a cautious bound that hardly ever falls below
		// this. Only what it has beyond is news.
		usualAccuracy = 3.2
		staleness     = 0.15 // for the square of the hours beyond the first
	)
	e, usual := t.ephemeris, families[t.family].orbit
	switch {
	case e.tabulated != nil:
		return t.tabulatedVariance()
	case e.geostationary():
		usual *= 2 // it stands still over the stations that track it
	case t.satellite.System == GPS && now < selectiveAvailability:
		usual = dither
	case t.satellite.System == GPS:
		// Its error fell from about 1.6 m in 2001 to 0.7 m in 2014 and 0.5 m in 2020.
		const excess, decay = 1.3, 8 * 365 * day
		usual += excess * math.Exp(-seconds(now, selectiveAvailability)/decay)
	}
	stale := max(math.Abs(seconds(now, e.Toe))/3600-1, 0)
	return square(usual) + square(max(e.Accuracy-usualAccuracy, 0)/2) + square(staleness*stale*stale)
}

// standingVariance returns that of the errors which smoothing does not touch.
func (t *channel) standingVariance(s *site) float64 {
	const (
		antenna = 0.07 // delay that varies with direction, for each air mass
		patchy  = 0.5  // share of the atmosphere's error that is not common to the sky
	)
	slant := airMass(t.direction.Z)
	atmosphere := square(s.troposphereError()*slant) + square(t.ionosphereError(s))
	return t.orbitVariance(s.time) + square(t.combination.bias) + square(antenna*slant) + square(patchy)*atmosphere
}

// troposphereError returns that of the delay overhead. Water vapour strays far
// from the season's mean, and pressure little.
func (s *site) troposphereError() float64 { return 0.015*s.dry + 0.25*s.wet }

// ionosphereError returns that of the modelled delay. The model removes at
// least half of the delay (GPS 20.3.3.5.2.5).
func (t *channel) ionosphereError(s *site) float64 {
	const broadcast, guessed = 0.35, 0.6 // shares of the delay, with terms and without
	if s.klobuchar == &averageIonosphere {
		return guessed * t.ionosphere
	}
	return broadcast * t.ionosphere
}

// errorModel returns the errors of an epoch that averaging does not remove.
//
// An atmosphere that is thicker than its model, or thicker to one side, moves
// the position and leaves almost no residual. Each such error is carried through
// the epoch's geometry, so the result follows the size of the corrections, the
// mask, and the share of ranges that are free of the ionosphere.
func errorModel(channels []*channel, s *site, g *geometry) pseudorange.ErrorModel {
	const (
		driftTime = 3 * time.Hour
		// How much the ionosphere's error changes from overhead to the horizon.
		eastTilt, northTilt = 0.35, 0.75
		// The share of the variance that a whole day leaves.
		lasting = 0.5
	)
	// The Earth's tides, the antenna's phase centre and the broadcast frame.
	always := geo.Vec{X: 0.05, Y: 0.05, Z: 0.18}

	var thickness, east, north, air geo.Vec
	var standing, weight float64
	for _, t := range channels {
		weighted, ionosphere := g.weighted(t), t.ionosphereError(s)
		thickness = thickness.Add(weighted.Scale(ionosphere))
		east = east.Add(weighted.Scale(ionosphere * eastTilt * t.direction.X))
		north = north.Add(weighted.Scale(ionosphere * northTilt * t.direction.Y))
		air = air.Add(weighted.Scale(s.troposphereError() * airMass(t.direction.Z)))
		standing += t.standing / t.variance
		weight += 1 / t.variance
	}
	common := quadrature(g.shift(thickness), g.shift(east), g.shift(north), g.shift(air))
	return pseudorange.ErrorModel{
		SensorBias: math.Sqrt(standing / weight),
		Drift:      common.Scale(math.Sqrt(1 - lasting)),
		Floor:      quadrature(common.Scale(math.Sqrt(lasting)), always),
		DriftTime:  driftTime,
	}
}

// quadrature adds independent errors, axis by axis.
func quadrature(errors ...geo.Vec) geo.Vec {
	var sum geo.Vec
	for _, e := range errors {
		sum = sum.Add(geo.Vec{X: e.X * e.X, Y: e.Y * e.Y, Z: e.Z * e.Z})
	}
	return geo.Vec{X: math.Sqrt(sum.X), Y: math.Sqrt(sum.Y), Z: math.Sqrt(sum.Z)}
}
