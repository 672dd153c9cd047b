package fix

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// Velocity is what a receiver states of its movement. The zero value is nothing.
type Velocity struct {
	stated   bool
	v, sigma geo.Vec // along east, north and up, in metres a second
}

// fastest is beyond the speed of a low orbit, in metres a second.
const fastest = 1e4

// OverGround returns the velocity of a speed in metres a second and a course in
// degrees from true north, either of which may be NaN. Sigma is 0 if unknown.
func OverGround(speed, course, sigma float64) Velocity {
	const slow = 1 // m/s, below which receivers hold their last course
	if !(speed >= 0 && speed <= fastest) {
		return Velocity{}
	}
	var v geo.Vec
	steered := math.Abs(course) <= 360
	if steered && speed > 0 {
		sin, cos := math.Sincos(course * math.Pi / 180)
		v = geo.Vec{X: speed * sin, Y: speed * cos}
	}
	if sigma = known(sigma); speed < slow || !steered {
		sigma = quadrature(sigma, speed)
	}
	return Velocity{true, v, geo.Vec{X: sigma, Y: sigma}}
}

// Vector returns a velocity along east, north and up. The last counts only if it has a sigma.
func Vector(v, sigma geo.Vec) Velocity {
	return Velocity{v.Norm() <= fastest && sigma.Norm() <= fastest, v, sigma}
}

// speedometer judges the velocities that a receiver states.
type speedometer struct {
	works bool // it has stated a speed other than 0
	last  geo.Vec
	at    pseudorange.Time
}

// judge returns a velocity with standard deviations that allow for what the
// receiver does not see, or zeros. The conditions multiply the error under open sky.
func (s *speedometer) judge(m *Velocity, now pseudorange.Time, conditions float64) (v, sigma geo.Vec) {
	const (
		typical = 0.08 // m/s; data sheets give 0.05 to 0.1
		lag     = 0.3  // s by which a receiver's filter trails an acceleration
		clamped = 0.3  // m/s that may hide behind a speed of exactly 0
	)
	// Software that has no Doppler shifts writes 0 at any speed.
	still := m.v == geo.Vec{}
	if s.works = s.works || m.stated && (!still || m.sigma.X > 0); !s.works || !m.stated {
		return geo.Vec{}, geo.Vec{}
	}
	unseen := typical * conditions
	if still {
		unseen = max(unseen, clamped)
	}
	if dt := now.Sub(s.at).Seconds(); dt > 0 {
		unseen = quadrature(unseen, m.v.Sub(s.last).Norm()*min(lag/dt, 1))
	}
	s.last, s.at = m.v, now
	v, sigma = m.v, geo.Vec{X: quadrature(m.sigma.X, unseen), Y: quadrature(m.sigma.Y, unseen)}
	if m.sigma.Z > 0 {
		sigma.Z = quadrature(m.sigma.Z, vertical*unseen)
	}
	return v, sigma
}
