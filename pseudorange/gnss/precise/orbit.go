package precise

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

const (
	light     = pseudorange.SpeedOfLight
	degree    = math.Pi / 180
	earthRate = 7.2921151467e-5 // radians a second
	earthGM   = 3.986004418e14  // m³/s²
)

// motion is a satellite's position and its inertial velocity, both along the
// Earth-fixed axes of that instant.
type motion struct{ position, velocity geo.Vec }

// relativity returns the seconds that a clock gains from its orbit's eccentricity,
// which tabulated clocks leave out: −2·r·v/c².
func (m *motion) relativity() float64 { return -2 * m.position.Dot(m.velocity) / (light * light) }

// shapiro returns the metres by which the Earth's gravity lengthens a path of the
// length ρ between the radii r and s (IERS Conventions 11.17):
//
//	2·GM/c² · ln((r + s + ρ)/(r + s − ρ))
func shapiro(satellite, receiver geo.Vec) float64 {
	radii, length := satellite.Norm()+receiver.Norm(), satellite.Sub(receiver).Norm()
	return 2 * earthGM / (light * light) * math.Log((radii+length)/(radii-length))
}

// turned returns a vector that is at rest in space, once the Earth-fixed axes have
// turned for so many seconds.
func turned(v geo.Vec, seconds float64) geo.Vec {
	sin, cos := math.Sincos(earthRate * seconds)
	return geo.Vec{X: cos*v.X + sin*v.Y, Y: cos*v.Y - sin*v.X, Z: v.Z}
}

// nodes is how many samples a polynomial goes through. At steps of 15 minutes,
// eleven follow an orbit to the millimetre.
const nodes = 11

// orbit interpolates a satellite's positions, by a polynomial in the inertial frame
// that the Earth-fixed one was at the start of the step in hand.
type orbit struct {
	samples []Sample[geo.Vec]

	step   Span // in hand
	sound  bool // it has a polynomial
	times  [nodes]float64
	newton [nodes]geo.Vec // the divided differences
}

// at returns the motion at a time, if the samples about it are enough.
func (o *orbit) at(t gnss.Time) (m motion, ok bool) {
	if t <= o.step.First || t >= o.step.Last {
		i, ok := bracket(o.samples, t)
		if !ok {
			return m, false
		}
		if step := (Span{o.samples[i].Time, o.samples[i+1].Time}); step != o.step {
			o.step = step
			o.sound = o.fit(i)
		}
	}
	x := t.Sub(o.step.First).Seconds()
	for k := nodes - 1; k >= 0; k-- { // Horner's rule, with the derivative
		m.velocity = m.velocity.Scale(x - o.times[k]).Add(m.position)
		m.position = m.position.Scale(x - o.times[k]).Add(o.newton[k])
	}
	return motion{turned(m.position, x), turned(m.velocity, x)}, o.sound
}

// fit lays a polynomial through the samples about step i. It fails if they are too
// few, or if they are no smooth curve, as at a manoeuvre or a damaged digit.
func (o *orbit) fit(i int) bool {
	const roughest = 0.05 // metres that the farthest sample may add in mid-step
	window := o.window(i)
	if len(window) < nodes {
		return false
	}
	for k, s := range window {
		o.times[k] = s.Time.Sub(o.step.First).Seconds()
		o.newton[k] = turned(s.Value, -o.times[k])
	}
	for order := 1; order < nodes; order++ {
		for k := nodes - 1; k >= order; k-- {
			o.newton[k] = o.newton[k].Sub(o.newton[k-1]).Scale(1 / (o.times[k] - o.times[k-order]))
		}
	}
	middle := o.step.Last.Sub(o.step.First).Seconds() / 2
	added := o.newton[nodes-1].Norm() / max(middle-o.times[0], o.times[nodes-1]-middle)
	for _, t := range o.times {
		added *= math.Abs(middle - t)
	}
	return added < roughest
}

// window returns the samples nearest to step i, as far as they go on without a gap.
func (o *orbit) window(i int) []Sample[geo.Vec] {
	const unevenness = 3 // files of 5 and of 15 minutes may follow one another
	own := o.step.Last.Sub(o.step.First)
	even := func(k int) bool {
		if k < 0 || k+1 >= len(o.samples) {
			return false
		}
		step := o.samples[k+1].Time.Sub(o.samples[k].Time)
		return step <= min(unevenness*own, longestStep) && own <= unevenness*step
	}
	first, last := i, i+1
	for last-first+1 < nodes {
		switch earlier, later := even(first-1), even(last); {
		case earlier && (!later || i-first < last-i):
			first--
		case later:
			last++
		default:
			return nil
		}
	}
	return o.samples[first : last+1]
}
