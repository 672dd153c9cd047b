package motion

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
)

// A state is the position and b, as in a [linalg.Vec], and then the velocity.
const (
	velocity = linalg.B + 1 // the index of its first axis
	states   = velocity + linalg.B
)

type state [states]float64

func (x *state) place() *linalg.Vec { return (*linalg.Vec)(x[:velocity]) }

// add adds s·u to x.
func (x *state) add(s float64, u *state) {
	x[0] += s * u[0]
	x[1] += s * u[1]
	x[2] += s * u[2]
	x[3] += s * u[3]
	x[4] += s * u[4]
	x[5] += s * u[5]
	x[6] += s * u[6]
}

// filter is a Kalman filter of constant velocity.
type filter struct {
	x state
	p [states]state // covariance
}

// predict moves on by t seconds, under white acceleration of spectral density q
// along each axis:
//
//	x ← F·x,   P ← F·P·Fᵀ + q·[t³/3, t²/2; t²/2, t],   F = [1, t; 0, 1]
func (f *filter) predict(t float64, q *[linalg.B]float64) {
	for i := range linalg.B {
		f.x[i] += t * f.x[velocity+i]
		f.p[i].add(t, &f.p[velocity+i])
	}
	for i := range f.p {
		row := &f.p[i]
		row[0] += t * row[velocity]
		row[1] += t * row[velocity+1]
		row[2] += t * row[velocity+2]
	}
	for i, density := range q {
		f.p[i][i] += density * t * t * t / 3
		f.p[i][velocity+i] += density * t * t / 2
		f.p[velocity+i][i] += density * t * t / 2
		f.p[velocity+i][velocity+i] += density * t
	}
}

// innovate returns P·h for y = h·(θ, b) + ε, where ε has a variance of 1, and the
// innovation ν with its variance S.
func (f *filter) innovate(h *linalg.Vec, y float64) (ph state, innovation, variance float64) {
	for i := range ph {
		ph[i] = f.p[i].place().Dot(h)
	}
	return ph, y - f.x.place().Dot(h), 1 + max(ph.place().Dot(h), 0)
}

// observePlace takes in such a y, and returns ν and S.
func (f *filter) observePlace(h *linalg.Vec, y float64) (innovation, variance float64) {
	ph, innovation, variance := f.innovate(h, y)
	f.correct(&ph, innovation/variance, 1/variance)
	return innovation, variance
}

// observeSuspect takes in a y that may be an outlier, and returns its likelihood.
// With β the probability that it is none, the filter becomes the Gaussian with the
// moments of both cases (probabilistic data association; Bar-Shalom and Tse, 1975):
//
//	x ← x + Ph·βν/S,   P ← P − Ph·(Ph)ᵀ·(β/S − β(1 − β)·ν²/S²)
func (f *filter) observeSuspect(h *linalg.Vec, y float64, loss bias.Loss) (likelihood float64) {
	ph, innovation, variance := f.innovate(h, y)
	sigma := math.Sqrt(variance)
	weight, density := bias.Clear(innovation / sigma)
	likelihood = density/sigma + loss.Outlier(innovation)
	if weight > 0 {
		beta := density / sigma / likelihood
		variance += 1/weight - 1 // Huber's weight divides that of ε
		step := innovation / variance
		f.correct(&ph, beta*step, beta/variance-beta*(1-beta)*step*step)
	}
	return likelihood
}

// observeVelocity is observePlace for the velocity along one axis, measured with
// the variance r.
func (f *filter) observeVelocity(axis int, y, r float64) (innovation, variance float64) {
	ph := f.p[velocity+axis]
	innovation, variance = y-f.x[velocity+axis], r+max(ph[velocity+axis], 0)
	f.correct(&ph, innovation/variance, 1/variance)
	return innovation, variance
}

// correct ends an update, in which Kalman's step is ν/S and the gain 1/S:
//
//	x ← x + step·Ph,   P ← P − gain·Ph·(Ph)ᵀ
func (f *filter) correct(ph *state, step, gain float64) {
	f.x.add(step, ph)
	for i := range f.p {
		f.p[i].add(-ph[i]*gain, ph)
	}
}

// blend makes f the Gaussian with the moments of a mixture, in which other has
// the share s. With d the difference of the means,
//
//	x ← x + s·d,   P ← (1 − s)·P + s·P′ + s(1 − s)·ddᵀ
func (f *filter) blend(s float64, other *filter) {
	d := other.x
	d.add(-1, &f.x)
	f.x.add(s, &d)
	keep := 1 - s
	for i := range f.p {
		row, from, spread := &f.p[i], &other.p[i], s*keep*d[i]
		row[0] = keep*row[0] + s*from[0] + spread*d[0]
		row[1] = keep*row[1] + s*from[1] + spread*d[1]
		row[2] = keep*row[2] + s*from[2] + spread*d[2]
		row[3] = keep*row[3] + s*from[3] + spread*d[3]
		row[4] = keep*row[4] + s*from[4] + spread*d[4]
		row[5] = keep*row[5] + s*from[5] + spread*d[5]
		row[6] = keep*row[6] + s*from[6] + spread*d[6]
	}
}
