package gnss

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

const (
	light  = pseudorange.SpeedOfLight
	degree = math.Pi / 180

	// earthRate is the Earth's rotation in radians a second (GPS table 20-IV).
	earthRate = 7.2921151467e-5
)

// constants returns the μ and the rate of the Earth's rotation with which a
// system fits its orbits (GPS table 20-IV, Galileo 5.1.1, BeiDou 5.2.4.12).
func (s System) constants() (mu, rate float64) {
	switch s {
	case Galileo:
		return 3.986004418e14, earthRate
	case BeiDou:
		return 3.986004418e14, 7.2921150e-5
	default:
		return 3.986005e14, earthRate
	}
}

// At returns the position of the satellite's antenna at time t, in the
// Earth-fixed frame of that instant, and how many seconds its clock is ahead.
// The clock includes relativity but no group delay.
//
// The orbit is that of GPS 20.3.3.4.3, Galileo 5.1.1 and BeiDou 5.2.4.12.
func (e *Ephemeris) At(t Time) (position geo.Vec, clock float64) {
	if e.tabulated != nil {
		position, clock, _ = (*e.tabulated).At(e.Satellite, t)
		return position, clock
	}
	mu, rate := e.Satellite.System.constants()
	tk, a, rootMu := seconds(t, e.Toe), e.SqrtA*e.SqrtA, math.Sqrt(mu)
	sinE, cosE := kepler(e.M0+(rootMu/(a*e.SqrtA)+e.DeltaN)*tk, e.E)

	// The argument of latitude Φ = ν + ω, and the harmonic corrections in 2Φ.
	nearness := 1 - e.E*cosE
	sinPhi, cosPhi := turn(math.Sqrt(1-e.E*e.E)*sinE/nearness, (cosE-e.E)/nearness, e.Omega)
	sin2, cos2 := 2*sinPhi*cosPhi, cosPhi*cosPhi-sinPhi*sinPhi
	sinU, cosU := turn(sinPhi, cosPhi, e.Cus*sin2+e.Cuc*cos2)
	r := a*nearness + e.Crs*sin2 + e.Crc*cos2
	sinI, cosI := math.Sincos(e.I0 + e.IDot*tk + e.Cis*sin2 + e.Cic*cos2)
	position = geo.Vec{X: r * cosU, Y: r * sinU * cosI, Z: r * sinU * sinI}

	// Ω₀ holds at the start of the system's own week.
	toe := e.Toe
	if e.Satellite.System == BeiDou {
		toe = toe.Add(-BeiDouLag)
	}
	node := e.Omega0 + e.OmegaDot*tk - rate*toe.OfWeek().Seconds()
	if e.geostationary() {
		// These orbits are given in a frame tilted by 5°, where they have a node.
		position = spin(position, node)
		position.Z, position.Y = turn(position.Z, position.Y, 5*degree)
		node = 0
	}
	position = spin(position, node-rate*tk)

	// Δt_r = F·e·√A·sin E (GPS 20.3.3.3.3.1, Galileo 5.1.4, BeiDou 5.2.4.9).
	return position, e.polynomial(t) - 2*rootMu/(light*light)*e.E*e.SqrtA*sinE
}

// geostationary reports whether the orbit is one of BeiDou's over the equator.
// Its shape tells, since a number can pass to a satellite of another kind.
func (e *Ephemeris) geostationary() bool {
	const steepest = 20 * degree // they state up to 10°, and all others about 55°
	return e.Satellite.System == BeiDou && math.Abs(e.I0) < steepest
}

// polynomial returns the clock's offset without relativity (GPS 20.3.3.3.3.1).
func (e *Ephemeris) polynomial(t Time) float64 {
	if e.tabulated != nil {
		_, clock := e.At(t) // relativity's nanoseconds do not matter here
		return clock
	}
	dt := seconds(t, e.Toc)
	return e.Af0 + (e.Af1+e.Af2*dt)*dt
}

// transmission returns the time at which a signal left the satellite. Reception
// less the pseudorange is that time by the satellite's clock, whatever the error
// of the receiver's (GPS 20.3.3.3.3.1).
func (e *Ephemeris) transmission(reception Time, code float64) Time {
	t := reception - Time(math.Round(code/light*1e9))
	return t - Time(math.Round(e.polynomial(t)*1e9))
}

// received returns a satellite's position in the Earth-fixed frame of the
// instant when its signal reaches a receiver (GPS 20.3.3.4.3.4).
func received(satellite, receiver geo.Vec) geo.Vec {
	// The angle is some microradians, so its square is below rounding.
	angle := earthRate / light * satellite.Sub(receiver).Norm()
	return geo.Vec{X: satellite.X + angle*satellite.Y, Y: satellite.Y - angle*satellite.X, Z: satellite.Z}
}

// kepler solves M = E − e·sin E by Newton's method.
func kepler(mean, e float64) (sinE, cosE float64) {
	sinE, cosE = math.Sincos(mean)
	var excess float64 // E − M
	for range 12 {
		step := (e*sinE - excess) / (1 - e*cosE)
		sinE, cosE = turn(sinE, cosE, step)
		if excess += step; math.Abs(step) < 1e-6 { // what is left is below its square
			break
		}
	}
	return sinE, cosE
}

// turn adds an angle to one that is given by its sine and cosine.
func turn(sin, cos, angle float64) (float64, float64) {
	s, c := angle-angle*angle*angle/6, 1-angle*angle/2
	if math.Abs(angle) > 3e-4 { // below that, the series is exact to rounding
		s, c = math.Sincos(angle)
	}
	return sin*c + cos*s, cos*c - sin*s
}

// spin turns a point eastward about the Earth's axis.
func spin(p geo.Vec, angle float64) geo.Vec {
	p.Y, p.X = turn(p.Y, p.X, angle)
	return p
}

// seconds returns t − u.
func seconds(t, u Time) float64 { return float64(t-u) / 1e9 }

func square(x float64) float64 { return x * x }
