package precise

import (
	"math"
	"strings"
	"time"

	"fix99/geo"
	"fix99/internal/signal"
)

// nominalAttitude returns a satellite's axes x, y and z as East, North and Up. It
// points z at the Earth, and yaws to keep y, the solar panels' axle, square to the Sun.
func nominalAttitude(position, sun geo.Vec) geo.ENU {
	z := position.Unit().Scale(-1)
	y := z.Cross(sun.Sub(position)).Unit()
	return geo.ENU{East: y.Cross(z), North: y, Up: z}
}

// windUp returns the cycles that a right-handed carrier gains from how its two
// antennas are turned about the unit vector k, which leads from sender to receiver.
// It is the angle between their effective dipoles (Wu and others, 1993),
//
//	D′ = x′ − k·(k·x′) − k × y′,   D = x − k·(k·x) + k × y
//
// with x north and y west at the receiver. Whole cycles are chosen to follow before.
func windUp(sender, receiver *geo.ENU, k geo.Vec, before float64) float64 {
	across := func(x geo.Vec) geo.Vec { return x.Sub(k.Scale(k.Dot(x))) }
	sent := across(sender.East).Sub(k.Cross(sender.North))
	received := across(receiver.North).Sub(k.Cross(receiver.East))
	cycles := math.Atan2(k.Dot(sent.Cross(received)), sent.Dot(received)) / (2 * math.Pi)
	return cycles + math.Round(before-cycles)
}

// steering is how a kind of satellite departs from the nominal attitude. That would
// have it spin at noon and midnight of its orbit, when the Sun is near the orbit's plane.
type steering struct {
	yawRate float64 // the fastest that it turns, in degrees a second
	// blind says that it steers otherwise in the Earth's shadow, and recovery for
	// how long after.
	blind    bool
	recovery time.Duration
	// resting is the Sun's angle from the plane, in degrees, below which it stops yawing.
	resting float64
}

// steeringOf returns that of a satellite, by its kind in an antenna file if that is
// known. The rates of GPS are from Kouba, "A simplified yaw-attitude model for
// eclipsing GPS satellites" (2009). Galileo and BeiDou-3 begin their turns early.
func steeringOf(family signal.Family, kind string) steering {
	switch {
	case family == signal.FamilyBeiDou2:
		return steering{yawRate: 0.09, resting: 4.5}
	case family != signal.FamilyGPS:
		return steering{yawRate: 0.09}
	case strings.HasPrefix(kind, "BLOCK IIR"):
		return steering{yawRate: 0.2}
	case strings.HasPrefix(kind, "BLOCK III"):
		return steering{yawRate: 0.08}
	case kind == "BLOCK IIF":
		return steering{yawRate: 0.11, blind: true}
	default: // Block IIA, which is the worst
		return steering{yawRate: 0.08, blind: true, recovery: 30 * time.Minute}
	}
}

// nominal reports whether a satellite can be trusted to have the nominal attitude.
// A wrong yaw moves its phase by up to 0.2 m.
//
// With the Sun β from the orbit's plane and the orbital rate n, the nominal yaw
// rate peaks at n/tan β. A satellite that is slower needs up to half a turn to catch up.
func (st steering) nominal(m *motion, sun geo.Vec) bool {
	const (
		earthRadius = 6378e3 + 150e3 // with half the penumbra, in metres
		lead        = 15 * time.Minute
	)
	radius, up, toSun := m.position.Norm(), m.position.Unit(), sun.Unit()
	momentum := m.position.Cross(m.velocity)
	normal, rate := momentum.Unit(), momentum.Norm()/(radius*radius)
	beta := math.Abs(math.Asin(normal.Dot(toSun)))
	// The satellite's angle along its orbit, from midnight.
	mu := math.Atan2(normal.Cross(up).Dot(toSun), -up.Dot(toSun))

	if shadow := math.Asin(earthRadius / radius); st.blind && beta < shadow {
		half := math.Acos(math.Cos(shadow) / math.Cos(beta))
		if mu > -half && mu < half+rate*st.recovery.Seconds() {
			return false
		}
	}
	sinceTurn := math.Remainder(mu, math.Pi) / rate // in seconds
	turning := math.Tan(beta) < rate/(st.yawRate*degree) && sinceTurn > -lead.Seconds() && sinceTurn < 180/st.yawRate
	return !turning && beta >= st.resting*degree
}

// geostationary reports whether an orbit is over the equator. Such a satellite does
// not yaw, and as it stands still over the stations, its orbit is known only to metres.
func (m *motion) geostationary() bool {
	const steepest = 15 * degree
	return m.position.Cross(m.velocity).Unit().Z > math.Cos(steepest)
}
