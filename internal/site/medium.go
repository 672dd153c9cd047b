package site

import (
	"math"

	"fix99/pseudorange"
)

// medium is what to expect of a wave speed, as shares of its nominal value.
type medium struct {
	sigma  float64 // standard deviation before any data
	hourly float64 // standard deviation of its change in an hour, as a random walk
}

var (
	// air has 325 m/s at −10 °C and 352 m/s at 35 °C. It may warm by 2 K an hour.
	air = medium{sigma: 0.03, hourly: 0.003}
	// water has 1,403 m/s if fresh and near freezing, and 1,545 m/s in a warm sea.
	water = medium{sigma: 0.025, hourly: 0.0005}
)

// fastestInAir is the nominal speed, in m/s, below which a wave is sound in air.
const fastestInAir = 700

// mediumOf returns the medium of a nominal speed. That of radio is exact, and
// solids are taken to vary as water does.
func mediumOf(nominal float64) medium {
	switch {
	case nominal < fastestInAir:
		return air
	case nominal < pseudorange.FastestSound:
		return water
	}
	return medium{}
}

// drift returns the variance of the speed's change over so many seconds.
func (m medium) drift(seconds float64) float64 {
	const hour = 3600
	return square(m.hourly) * math.Abs(seconds) / hour
}

// gaussian is an estimate.
type gaussian struct{ mean, variance float64 }

// unknown is an estimate of a scale that says nothing.
var unknown = gaussian{variance: 1e3}

// gain returns the share of another estimate in their combination.
func (g gaussian) gain(other gaussian) float64 { return g.variance / (g.variance + other.variance) }

// and combines two independent estimates.
func (g gaussian) and(other gaussian) gaussian {
	gain := g.gain(other)
	return gaussian{g.mean + gain*(other.mean-g.mean), (1 - gain) * g.variance}
}

func square(v float64) float64 { return v * v }
