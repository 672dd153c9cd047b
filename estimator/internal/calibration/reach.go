package calibration

import (
	"math"
	"slices"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// reach says how the error that remains depends on where the source is. The
// places that were left out measured it as σ, the SensorBias of [Remains], at
// their own leverage and distance from the others.
type reach struct {
	site        *Site
	places      []*Place
	covariances []linalg.Mat // by sensor

	usualLeverage, usualDistance, typicalRange float64
}

func newReach(s *Site) reach {
	r := reachOf(s, s.usable())
	var distances []float64
	for _, spot := range s.spots(r.places) {
		others := reachOf(s, without(r.places, spot...))
		if len(others.places) == 0 {
			break
		}
		for _, p := range spot {
			for _, reading := range p.Readings {
				r.usualLeverage += others.leverage(reading.Sensor, p.Position.vec()) / float64(len(p.Readings)*len(r.places))
			}
			distances = append(distances, others.distance(p.Position.vec()))
		}
	}
	r.usualDistance, r.typicalRange = median(distances), s.typicalRange(r.places...)
	return r
}

// reachOf finds what would be left, after some places, of a prior of τ (the Unseen
// of [Remains]) on each sensor's shift and offset: C = (I/τ² + Σhhᵀ/σ²)⁻¹.
func reachOf(s *Site, places []*Place) reach {
	c := make([]linalg.Mat, len(s.Sensors))
	for _, p := range places {
		for _, r := range p.Readings {
			c[r.Sensor].AddOuter(1/stats.Square(s.Remains.SensorBias), new(sight(s.Sensors[r.Sensor].Stated.vec().Sub(p.Position.vec()))))
		}
	}
	for k := range c {
		for i := range c[k] {
			c[k][i][i] += 1 / stats.Square(s.Remains.Unseen)
		}
		c[k] = c[k].Inverse(&linalg.Vec{1, 1, 1, 1})
	}
	return reach{site: s, places: places, covariances: c}
}

// sight returns the change in a range with the shift and offset of a sensor at d.
func sight(d geo.Vec) linalg.Vec {
	h := linalg.Spatial(d.Scale(1 / (d.Norm() + linalg.Tiny)))
	h[linalg.B] = 1
	return h
}

// leverage returns hᵀCh, which is large where sensor k is seen from a new direction.
func (r *reach) leverage(k int, at geo.Vec) float64 {
	return r.covariances[k].Form(new(sight(r.site.Sensors[k].Stated.vec().Sub(at))))
}

// distance returns that to the nearest place.
func (r *reach) distance(at geo.Vec) float64 {
	nearest := math.Inf(1)
	for _, p := range r.places {
		nearest = min(nearest, p.Position.vec().Sub(at).Norm())
	}
	return nearest
}

// variance returns σ² + q − q̄, that of a range's error at a leverage q. The places
// left out had the mean leverage q̄, so that much of σ² was the corrections' error.
// Only a share of it can have been, and none if there are no corrections.
func (r *reach) variance(q float64) float64 {
	const leastShare = 0.6
	near := stats.Square(r.site.Remains.SensorBias)
	least := near
	if slices.ContainsFunc(r.site.Sensors, func(c Sensor) bool { return c.Offset != 0 }) {
		least *= leastShare
	}
	return max(near+q-r.usualLeverage, least)
}

// remoteness returns the variance to add at a distance d beyond the usual one from
// the nearest place. Other walls stand there, and half of the scale may be wrong.
// With the typical range L it is
//
//	τ²·(1 − exp(−d²/L²)) + (scale·d/2)²
func (r *reach) remoteness(at geo.Vec) float64 {
	d := max(r.distance(at)-r.usualDistance, 0)
	return stats.Square(r.site.Remains.Unseen)*-math.Expm1(-stats.Square(d/r.typicalRange)) + stats.Square(r.site.Scale*d/2)
}
