package phase

import (
	"time"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// kinematics is the states of the antenna, among all others.
type kinematics struct {
	states
	position       triple
	velocity, mean triple  // nil where the position is constant; the mean is that of a rest
	axes           geo.ENU // along which the position is stated
}

func (f *kinematics) moves() bool { return f.velocity[0] != nil }

// triple is the states of a vector in ECEF.
type triple [3]*unknown

func (k *states) addTriple(v geo.Vec, sigma float64) (t triple) {
	for a, value := range v.Array() {
		t[a] = k.Add(value, pseudorange.Process{Sigma: sigma})
	}
	return t
}

func (t *triple) value() geo.Vec { return geo.Vec{X: t[0].Value, Y: t[1].Value, Z: t[2].Value} }

// along returns the terms of the vector's component along an axis.
func (t *triple) along(axis geo.Vec) []term {
	return []term{t[0].Times(axis.X), t[1].Times(axis.Y), t[2].Times(axis.Z)}
}

func axesOf(e *geo.ENU) [3]geo.Vec { return [3]geo.Vec{e.East, e.North, e.Up} }

// acceleration is the change of velocity in a second along east, north and up, in m/s.
// It is that of a car that brakes or turns, or of a drone.
var acceleration = geo.Vec{X: 1.5, Y: 1.5, Z: 0.5}

// longestCoast is the time after which a velocity says nothing of the position.
const longestCoast = 10 * time.Second

// move lets time pass for a moving antenna, which is now near a place. Its acceleration
// is white noise of the density q along each axis:
//
//	p ← p + v·Δt,   Q = q·[Δt³/3, Δt²/2; Δt²/2, Δt]
func (f *kinematics) move(elapsed time.Duration, near geo.Vec) {
	dt := elapsed.Seconds()
	if near != f.axes.Origin {
		f.axes = pseudorange.Earth.At(near)
	}
	missed := near.Sub(f.position.value()).Sub(f.velocity.value().Scale(dt)).Norm()
	if elapsed > longestCoast || missed > 10*unknownPosition { // the velocity is the mean over the gap
		for a, speed := range near.Sub(f.position.value()).Scale(1 / dt).Array() {
			f.Transform(f.velocity[a], 0, term{}, stats.Square(unknownPosition/dt))
			f.velocity[a].Value = speed
		}
	}
	for a, p := range f.position {
		f.Transform(p, 1, f.velocity[a].Times(dt), 0)
	}
	dt = min(dt, longestCoast.Seconds())
	for k, axis := range axesOf(&f.axes) {
		root := axis.Scale(acceleration.Array()[k]).Array()
		for a := range root {
			for b := range root {
				q, pa, pb, va, vb := root[a]*root[b], f.position[a].Index, f.position[b].Index, f.velocity[a].Index, f.velocity[b].Index
				f.Covariance[pa][pb] += q * dt * dt * dt / 3
				f.Covariance[pa][vb] += q * dt * dt / 2
				f.Covariance[va][pb] += q * dt * dt / 2
				f.Covariance[va][vb] += q * dt
			}
		}
	}
}

// measureVelocity takes in that of the Doppler shifts. One that is far from the
// prediction counts as no more exact than it is far.
func (f *kinematics) measureVelocity(v, sigma geo.Vec) {
	const farthest = 3 // standard deviations
	for a, axis := range axesOf(&f.axes) {
		if noise := stats.Square(sigma.Array()[a]); noise > 0 {
			terms, measured := f.velocity.along(axis), v.Array()[a]
			mean, variance := f.Expect(terms)
			f.Measure(terms, measured, max(noise, stats.Square((measured-mean)/farthest)-variance))
		}
	}
}

// holdHeight puts the position at a known ellipsoidal height.
func (f *kinematics) holdHeight(height float64) {
	const known = 1e-4 // metres
	place := geo.FromECEF(f.axes.Origin)
	place.Height = height
	f.Measure(f.position.along(f.axes.Up), f.axes.Up.Dot(place.ECEF()), known*known)
}

// averageIn moves the mean position toward the latest by a share of the way.
func (f *kinematics) averageIn(share float64) {
	for a, m := range f.mean {
		f.Transform(m, 1-share, f.position[a].Times(share), 0)
	}
}

// displacement returns the position less its mean, along the axes. Their ambiguities
// cancel, so it is good to millimetres for as long as lock is kept.
func (f *kinematics) displacement() (d solution) {
	axes := axesOf(&f.axes)
	for a, axis := range axes {
		d.position[a] = axis.Dot(f.position.value().Sub(f.mean.value()))
	}
	var c [3]geo.Vec
	for a := range c {
		p, m := f.Covariance[f.position[a].Index], f.Covariance[f.mean[a].Index]
		of := func(b int) float64 { i, j := f.position[b].Index, f.mean[b].Index; return p[i] - p[j] - m[i] + m[j] }
		c[a] = geo.Vec{X: of(0), Y: of(1), Z: of(2)}
	}
	d.covariance = rotated(&c, &axes)
	return d
}

// solution returns the position along the axes, without integers.
func (f *kinematics) solution() solution {
	var c [3]geo.Vec
	for a := range c {
		c[a] = f.withPosition(f.position[a])
	}
	axes := axesOf(&f.axes)
	return solution{position: linalg.Spatial(f.axes.Local(f.position.value())), covariance: rotated(&c, &axes)}
}

// withPosition returns the covariance of a state with the position, in ECEF.
func (f *kinematics) withPosition(u *unknown) geo.Vec {
	row := f.Covariance[u.Index]
	return geo.Vec{X: row[f.position[0].Index], Y: row[f.position[1].Index], Z: row[f.position[2].Index]}
}

// rotated returns R·C·Rᵀ, given the rows of both.
func rotated(c, r *[3]geo.Vec) (m linalg.Mat) {
	for a := range r {
		column := geo.Vec{X: c[0].Dot(r[a]), Y: c[1].Dot(r[a]), Z: c[2].Dot(r[a])}
		for b := range r {
			m[a][b] = column.Dot(r[b])
		}
	}
	return m
}
