package precise

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/internal/carrier"
	"fix99/internal/signal"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// The errors that the model leaves, as standard deviations in metres. They are the
// field's usual figures; the estimator widens its intervals where the data are worse.

// What a code is out by for a whole pass.
const (
	// knownBias is what receivers differ by on one satellite.
	knownBias = 0.1
	// modeBias is that between GPS C/A and P(Y), or between L2C and P(Y).
	modeBias = 0.4
	// bandBias is that of a band which the clocks do not describe. It also holds the
	// delay of BeiDou-2's codes, which changes by a metre with the elevation.
	bandBias = 2.0
)

// The products along the line of sight.
const (
	// orbitError is what the clock does not take up of an orbit's 2 cm, with the
	// satellite's antenna. It changes over orbitTime. BeiDou's is twice as large.
	orbitError = 0.008
	orbitTime  = 2 * time.Hour
	// clockNoise is that of each tabulated clock, 10 ps.
	clockNoise = 0.003
	// uncalibratedError is what an unknown offset of a satellite's antenna leaves.
	uncalibratedError = 0.06
	// thirdBandError is the daily swing of GPS L5's phase against the clock's two.
	thirdBandError = 0.04
)

// The troposphere, less its usual delay.
var (
	// zenith may be 0.15 m off, and walks by 5 mm in an hour.
	zenith = pseudorange.Process{Sigma: 0.15, Time: 1800 * time.Hour}
	tilt   = pseudorange.Process{Sigma: 0.0007, Time: 4 * time.Hour}
)

// Errors of the position along east, north and up.
var (
	// always is the frame, the pole tide, the air's load and reflections near the antenna.
	always = geo.Vec{X: 0.003, Y: 0.003, Z: 0.007}
	// oceanLoading is the ground's yielding to the sea's tides, between inland and coast.
	oceanLoading = geo.Vec{X: 0.004, Y: 0.004, Z: 0.015}

	// What a missing calibration costs. The ionosphere-free phase centre of a survey
	// antenna is 0 to 0.16 m above its bottom.
	withoutRadome     = geo.Vec{X: 0.001, Y: 0.001, Z: 0.008}
	withoutAntenna    = geo.Vec{X: 0.003, Y: 0.003, Z: 0.065}
	withoutSatellites = geo.Vec{X: 0.006, Y: 0.008, Z: 0.025}
)

// describe sets the errors that all of an epoch's paths share. The missing
// calibrations all raise the position, so they are added as they are.
func describe(c *pseudorange.Carrier, lacks *Lacks) {
	c.Zenith, c.Tilt, c.NoiseTime = zenith, tilt, carrier.NoiseTime
	c.Floor, c.Loading = always, oceanLoading
	if lacks.Radome {
		c.Floor = c.Floor.Add(withoutRadome)
	}
	if lacks.Antenna {
		c.Floor = c.Floor.Add(withoutAntenna)
	}
	if lacks.SatelliteAntennas {
		c.Floor = c.Floor.Add(withoutSatellites)
	}
}

// describePath sets the errors of a path.
func describePath(p *pseudorange.Path, v *sight, biasKnown bool) {
	p.Ionosphere.Sigma = math.Inf(1)
	p.Orbit = pseudorange.Process{Sigma: v.orbitError(), Time: orbitTime}
	p.Clock, p.Jitter = v.error, clockNoise
	slant := carrier.NoiseFactor(v.Towards.Z)
	for k := range p.Signals {
		s := &p.Signals[k]
		s.PhaseSigma, s.CodeSigma, s.CodeBias = carrier.PhaseNoise*slant, carrier.CodeNoise*slant, v.codeBias(biasKnown)
	}
}

func (v *sight) orbitError() float64 {
	system := v.pair.System
	switch {
	case v.antenna == nil:
		return uncalibratedError
	case system == gnss.GPS && v.pair.standIn:
		return thirdBandError
	case system == gnss.BeiDou:
		return 2 * orbitError
	default:
		return orbitError
	}
}

func (v *sight) codeBias(known bool) float64 {
	switch {
	case v.pair.Family == signal.FamilyBeiDou2, !known && v.pair.standIn && v.pair.System != gnss.Galileo: // whose E5a and E5b are one signal
		return bandBias
	case !known, v.antenna == nil:
		return modeBias
	default:
		return knownBias
	}
}
