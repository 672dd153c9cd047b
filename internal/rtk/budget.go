package rtk

import (
	"math"
	"time"

	"fix99/geo"
	"fix99/internal/carrier"
	"fix99/pseudorange"
)

// Errors as standard deviations in metres.
const (
	// codeBias is what two receivers differ by on one satellite for its whole pass.
	codeBias = 0.2
	// slowMultipath is the two ends' reflections from close by, which change over
	// pathTime. A float solution takes them for the satellite's motion.
	slowMultipath = 0.002
)

// Correlation times of the differences between the two ends.
const (
	zenithTime     = 3 * time.Hour // as weather passes
	ionosphereTime = time.Hour
	pathTime       = 10 * time.Minute // as the wind carries eddies across a path
)

// baseline is what the errors that do not cancel depend on.
type baseline struct {
	length, rise float64 // metres between the ends, and between their heights
	gradient     float64 // of the ionosphere's vertical delay, in metres a metre
	likeliest    float64 // the same, but its likeliest value in place of its root mean square
	misplaced    float64 // metres from the base's stated position to its true one
	antennas     allowance
}

// negligible is an error, in metres, that is not worth a state of the filter.
const negligible = 0.001

func process(sigma float64, tau time.Duration) pseudorange.Process {
	if sigma < negligible {
		return pseudorange.Process{}
	}
	return pseudorange.Process{Sigma: sigma, Time: tau}
}

// describe sets the errors that all of an epoch's paths share. Where the filter
// takes the ionosphere from two frequencies, it combines their standing errors to
// about twice the size. Where it does not, part of the ionosphere stays.
func (b *baseline) describe(c *pseudorange.Carrier, up geo.Vec) {
	for i := range c.Paths {
		b.describePath(&c.Paths[i], -c.Paths[i].Gradient.Dot(up))
	}
	c.NoiseTime = carrier.NoiseTime
	c.Zenith = process(b.zenithTerm(), zenithTime)
	free := b.ionosphereFree(c.Paths)
	standing := quadrature(multipathTerm(), b.antennas.position).Scale(1 + free)
	c.Mounting = b.antennas.mounting.Scale(1 + free)
	c.Floor = quadrature(standing, b.slopeTerm().Scale(1-free), b.distanceTerm(), b.placeTerm())
}

// ionosphereFree returns how far a solution is that of the ionosphere-free
// combination, from 0 to 1. For the share s of paths with two frequencies, the
// ionosphere's difference I, and the error ε with which two phases give it, that is
//
//	s·I² / (I² + ε²)
func (b *baseline) ionosphereFree(paths []pseudorange.Path) float64 {
	const epsilon = 0.01 // metres
	variance := square(b.likeliest * b.length)
	return dualShare(paths) * variance / (variance + epsilon*epsilon)
}

// dualShare returns the share of some paths that have two phases.
func dualShare(paths []pseudorange.Path) float64 {
	dual := 0.0
	for i := range paths {
		if s := &paths[i].Signals; s[0].PhaseSigma > 0 && s[1].PhaseSigma > 0 {
			dual++
		}
	}
	return dual / float64(len(paths))
}

// slopeTerm returns the error of a position from the part of the ionosphere that
// all paths share, which shortens a baseline and tilts it. At the usual gradient it
// is the 1 and 2 parts in a million that makers of receivers state.
func (b *baseline) slopeTerm() geo.Vec {
	return geo.Vec{X: 1, Y: 1, Z: 2}.Scale(b.gradient * b.length / 3)
}

// describePath sets the errors of a path.
func (b *baseline) describePath(p *pseudorange.Path, sinElevation float64) {
	p.Ionosphere = process(b.ionosphereTerm(sinElevation), ionosphereTime)
	slow := square(b.orbitTerm()) + square(b.turbulenceTerm(p.Mapping)) + square(slowMultipath*carrier.NoiseFactor(sinElevation))
	p.Signals[0].PhaseBias, p.Signals[1].PhaseBias = b.antennas.path, b.antennas.path
	p.Orbit = process(math.Sqrt(slow), pathTime)
}

// zenithTerm returns the difference of the troposphere's zenith delays. Water
// vapour varies as the root of the distance d, and the model's profile errs in
// proportion to the difference of heights h:
//
//	σ² = (2 mm)²·d/km + (5·10⁻⁵·h)²
//
// Within 5 km, where both ends look through the same air, the first part falls as d.
func (b *baseline) zenithTerm() float64 {
	const perRootKilometre, shared, perRise = 0.002, 5, 5e-5
	km := b.length / 1000
	return math.Hypot(perRootKilometre*math.Sqrt(km*min(1, km/shared)), perRise*b.rise)
}

// turbulenceTerm returns the troposphere's part that is a path's own, for its
// mapping m: σ = 0.4 mm·m·√(d/km). It falls as d within 1 km, and from 30 km on
// the two ends' are independent.
func (b *baseline) turbulenceTerm(mapping float64) float64 {
	const perRootKilometre, independent = 0.0004, 30
	km := min(b.length/1000, independent)
	return perRootKilometre * mapping * math.Sqrt(km*min(1, km))
}

// orbitTerm returns what is left of an error of 1 m in a broadcast orbit,
// 20,000 km away: σ = d · 1 m / 20,000 km.
func (b *baseline) orbitTerm() float64 { return b.length / 2e7 }

// ionosphereTerm returns the difference of a path's ionospheric delays at L1:
// σ = gradient·d·F, where F is the path's slant through the ionosphere.
func (b *baseline) ionosphereTerm(sinElevation float64) float64 {
	return b.likeliest * b.length * slant(sinElevation)
}

// slant returns F = 1/√(1 − (R·cos e / (R + H))²) for a thin shell at H = 350 km.
func slant(sinElevation float64) float64 {
	const ratio = 6371.0 / (6371 + 350)
	return 1 / math.Sqrt(1-ratio*ratio*(1-sinElevation*sinElevation))
}

// describeAge sets what a path has changed by since the base's epochs. A satellite's clock
// walks and drifts, and so does the ionosphere, the more the lower the satellite.
func describeAge(p *pseudorange.Path, from *corrections, sinElevation float64) {
	const (
		clockWalk, clockDrift           = 0.003, 0.0007 // m/√s and m/s
		ionosphereWalk, ionosphereDrift = 0.0007, 0.0005
	)
	f := slant(sinElevation)
	p.Clock, p.IonosphereChange = from.bridge(clockWalk, clockDrift), from.bridge(f*ionosphereWalk, f*ionosphereDrift)
}

// multipathTerm returns the error of a position from reflections close to the
// antennas, which repeat each day and so never average out.
func multipathTerm() geo.Vec { return geo.Vec{X: 0.0015, Y: 0.0015, Z: 0.003} }

// distanceTerm returns the error of a position that grows with the distance and
// that no residual shows: those of the orbits, and of the ocean's load on the ground.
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
