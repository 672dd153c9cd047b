package gnss

import (
	"math"
	"time"

	"fix99/geo"
)

// doppler finds a receiver's velocity v from one epoch's Doppler shifts. Less the
// satellite's own motion and clock, the rate of a range is
//
//	rate = −direction·v + drift
//
// where the drift of the receiver's clock is common to all systems.
type doppler struct {
	rows []rateRow
}

// rateRow is one satellite's equation. Speeds are in metres a second.
type rateRow struct {
	direction      geo.Vec
	rate, variance float64
	misfit         float64 // squared residual over variance
}

// The errors to expect of a rate, as a phone's chip shows them in a car. The
// residuals of each epoch scale them, and a station's are far smaller.
const (
	rateFloor  = 0.03 // m/s
	rateDither = 0.3  // m/s, while GPS dithered its clocks
	rateNoise  = 0.2  // m/s at the reference strength
)

// velocity returns v along east, north and up, and its standard deviations.
// Both are zero unless enough rates agree to check one another.
//
// The fit is by Cauchy's loss, whose scale shrinks from pass to pass, so that a
// reflection or a false lock of 10 m/s loses its weight before it can take over.
func (d *doppler) velocity(channels []*channel, s *site, now Time) (v, sigma geo.Vec) {
	const unknowns = 4
	d.gather(channels, s, now)
	spare := len(d.rows) - unknowns
	if spare < 1 {
		return geo.Vec{}, geo.Vec{}
	}
	var variance geo.Vec
	for _, scale := range [...]float64{1, 32, 16, 8, 4, 2, 1, 1, 1} {
		var worst float64
		if v, variance, worst = d.fit(scale); worst < 1 {
			break
		}
	}

	const (
		outlier  = 9   // misfit: three standard deviations
		priorDof = 2   // rates' worth of trust in the expected errors
		tails    = 1.3 // on the variance, so that 99% of a car's errors are within 3σ
	)
	sum, agreeing := float64(priorDof), 0
	for i := range d.rows {
		sum += min(d.rows[i].misfit, outlier)
		if d.rows[i].misfit < outlier {
			agreeing++
		}
	}
	// Any four rates fit exactly, even with the wrong sign.
	if 3*(agreeing-unknowns) < spare {
		return geo.Vec{}, geo.Vec{}
	}
	variance = variance.Scale(tails * sum / float64(spare+priorDof))
	return v, geo.Vec{X: math.Sqrt(variance.X), Y: math.Sqrt(variance.Y), Z: math.Sqrt(variance.Z)}
}

// gather lists the satellites that have a Doppler shift.
func (d *doppler) gather(channels []*channel, s *site, now Time) {
	const step = time.Millisecond // in which a satellite's speed changes by under 1 mm/s
	floor := rateFloor
	if now < selectiveAvailability {
		floor = rateDither
	}
	d.rows = d.rows[:0]
	for _, t := range channels {
		if t.rate == 0 {
			continue
		}
		position, clock := t.sender(now.Add(step))
		growth := received(position, s.Origin).Sub(s.Origin).Norm() - t.distance - (clock - t.clock)
		d.rows = append(d.rows, rateRow{
			direction: t.direction,
			rate:      t.rate - growth/step.Seconds(),
			variance:  square(floor) + square(rateNoise)*t.weakness,
		})
	}
}

// fit makes one pass of reweighted least squares, and renews the misfits. It
// returns v, its variances and the largest misfit, which is NaN if the
// directions fix no velocity.
func (d *doppler) fit(scale float64) (v, variance geo.Vec, worst float64) {
	weight := func(r *rateRow) float64 { return 1 / (r.variance * (1 + r.misfit/square(scale))) }

	// Taking out the weighted means eliminates the drift.
	var total, meanRate float64
	var meanDirection geo.Vec
	for i := range d.rows {
		r := &d.rows[i]
		w := weight(r)
		total += w
		meanRate += w * r.rate
		meanDirection = meanDirection.Add(r.direction.Scale(w))
	}
	meanRate /= total
	meanDirection = meanDirection.Scale(1 / total)

	var x, y, z, right geo.Vec // the normal equations
	for i := range d.rows {
		r := &d.rows[i]
		h := meanDirection.Sub(r.direction)
		weighted := h.Scale(weight(r))
		x = x.Add(weighted.Scale(h.X))
		y = y.Add(weighted.Scale(h.Y))
		z = z.Add(weighted.Scale(h.Z))
		right = right.Add(weighted.Scale(r.rate - meanRate))
	}
	inverse, ok := invert(x, y, z)
	v = geo.Vec{X: inverse[0].Dot(right), Y: inverse[1].Dot(right), Z: inverse[2].Dot(right)}
	if !ok {
		v.X = math.NaN()
	}
	for i := range d.rows {
		r := &d.rows[i]
		r.misfit = square(r.rate-meanRate-meanDirection.Sub(r.direction).Dot(v)) / r.variance
		worst = max(worst, r.misfit)
	}
	return v, geo.Vec{X: inverse[0].X, Y: inverse[1].Y, Z: inverse[2].Z}, worst
}
