package base

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// The errors of one receiver overhead, as standard deviations in metres. They
// are mostly multipath, which changes over noiseTime.
const (
	phaseNoise = 0.002
	codeNoise  = 0.3
	noiseTime  = 40 * time.Second
	// codeBias is what two receivers differ by on one satellite for its whole pass.
	codeBias = 0.2
)

// ionosphereTime is the correlation time of a path's ionospheric difference.
const ionosphereTime = time.Hour

// noiseFactor returns how many times noisier than overhead a signal is:
//
//	√((1 + 1/sin²e) / 2)
func noiseFactor(sinElevation float64) float64 {
	return math.Sqrt((1 + 1/(sinElevation*sinElevation)) / 2)
}

// baseline is what the errors that do not cancel depend on.
type baseline struct {
	length, rise float64       // metres between the ends, and between their heights
	skew         time.Duration // between their epochs
	gradient     float64       // of the ionosphere's vertical delay, in metres a metre
	misplaced    float64       // metres from the base's stated position to its true one
	antennas     doubt
}

// negligible is an error, in metres, that is not worth a state of the filter.
const negligible = 0.001

func process(sigma float64, tau time.Duration) pseudorange.Process {
	if sigma < negligible {
		return pseudorange.Process{}
	}
	return pseudorange.Process{Sigma: sigma, Time: tau}
}

// describe sets the errors that all of an epoch's paths share.
func (b *baseline) describe(c *pseudorange.Carrier) {
	c.NoiseTime = noiseTime
	c.Zenith = process(b.zenithTerm(), 3*time.Hour)
	c.Floor = quadrature(multipathTerm(), b.antennas.position, b.distanceTerm(), b.placeTerm())
}

// describePath sets the errors of a path.
func (b *baseline) describePath(p *pseudorange.Path, sinElevation float64) {
	p.Ionosphere = process(b.ionosphereTerm(sinElevation), ionosphereTime)
	p.Orbit = process(math.Sqrt(square(b.orbitTerm())+square(b.turbulenceTerm(p.Mapping))+square(b.antennas.path)), 10*time.Minute)
	p.Jitter = b.skewTerm()
}

// zenithTerm returns the difference of the troposphere's zenith delays. Water
// vapour varies as the root of the distance d, and the model's profile errs in
// proportion to the difference of heights h:
//
//	σ² = (2 mm)²·d/km + (5·10⁻⁵·h)²
func (b *baseline) zenithTerm() float64 {
	return math.Hypot(0.002*math.Sqrt(b.length/1000)*min(1, math.Sqrt(b.length/5000)), 5e-5*b.rise)
}

func (b *baseline) turbulenceTerm(mapping float64) float64 {
	return 0.0004 * math.Sqrt(min(b.length, 30e3)/1000) * mapping * min(1, math.Sqrt(b.length/1000))
}

// orbitTerm returns what is left of an error of 1 m in a broadcast orbit,
// 20,000 km away: σ = d · 1 m / 20,000 km.
func (b *baseline) orbitTerm() float64 { return b.length / 2e7 }

// ionosphereTerm returns the difference of a path's ionospheric delays at L1:
// σ = gradient·d·F, where F is the path's slant through the ionosphere.
func (b *baseline) ionosphereTerm(sinElevation float64) float64 {
	return b.gradient * b.length * slant(sinElevation)
}

// slant returns F = 1/√(1 − (R·cos e / (R + H))²) for a thin shell at H = 350 km.
func slant(sinElevation float64) float64 {
	const ratio = 6371.0 / (6371 + 350)
	return 1 / math.Sqrt(1-ratio*ratio*(1-sinElevation*sinElevation))
}

// skewTerm returns what a satellite's clock and the ionosphere change by in the
// time Δt between the two epochs: σ² = (3 mm)²·Δt/s + (1 mm·Δt/s)².
func (b *baseline) skewTerm() float64 {
	return math.Hypot(0.003*math.Sqrt(b.skew.Seconds()), 0.001*b.skew.Seconds())
}

// multipathTerm returns the error of a position from reflections close to the
// antennas, which repeat each day and so never average out.
func multipathTerm() geo.Vec { return geo.Vec{X: 0.0015, Y: 0.0015, Z: 0.003} }

// distanceTerm returns the error of a position that grows with the distance and
// that no residual shows.
func (b *baseline) distanceTerm() geo.Vec {
	return geo.Vec{X: 0.05e-6, Y: 0.05e-6, Z: 0.1e-6}.Scale(b.length)
}

// placeTerm returns how far a base that is stated to be r from its place bends the
// baseline. It sees each satellite, 20,000 km away, in a direction that is wrong
// by r / 20,000 km, so on each axis σ = d·r / 20,000 km at most.
func (b *baseline) placeTerm() geo.Vec {
	return geo.Vec{X: 1, Y: 1, Z: 1}.Scale(b.length * b.misplaced / 2e7)
}

func quadrature(terms ...geo.Vec) (sum geo.Vec) {
	for _, t := range terms {
		sum = geo.Vec{X: math.Hypot(sum.X, t.X), Y: math.Hypot(sum.Y, t.Y), Z: math.Hypot(sum.Z, t.Z)}
	}
	return sum
}
