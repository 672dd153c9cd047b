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
	heard       []bool // by sensor, at a usable place
	covariances []linalg.Mat
	places      []geo.Vec
	fitted      bool // the sensors have corrections of their own

	usualLeverage, usualDistance, typicalRange float64
}

func newReach(s *Site) reach {
	places := s.usable()
	r := reach{site: s, heard: make([]bool, len(s.Sensors)), covariances: covariances(s, places), typicalRange: s.typicalRange(places)}
	r.fitted = slices.ContainsFunc(s.Sensors, func(c Sensor) bool { return c.Offset != 0 })
	for _, p := range places {
		r.places = append(r.places, p.Position.vec())
		for i := range p.Readings {
			r.heard[p.Readings[i].Sensor] = true
		}
	}
	var distances []float64
	for _, fold := range s.folds(places) {
		others := without(places, fold)
		if len(others) == 0 {
			break
		}
		rest := reach{site: s, covariances: covariances(s, others)}
		for _, p := range others {
			rest.places = append(rest.places, p.Position.vec())
		}
		for _, p := range fold {
			for i := range p.Readings {
				r.usualLeverage += rest.leverage(p.Readings[i].Sensor, p.Position.vec()) / float64(len(p.Readings)*len(places))
			}
			distances = append(distances, rest.distance(p.Position.vec()))
		}
	}
	r.usualDistance = median(distances)
	return r
}

// covariances returns what would be left, after some places, of a prior of τ (the
// Unseen of [Remains]) on each sensor's shift and offset: C = (I/τ² + Σhhᵀ/σ²)⁻¹.
func covariances(s *Site, places []*Place) []linalg.Mat {
	c := make([]linalg.Mat, len(s.Sensors))
	for _, p := range places {
		for i := range p.Readings {
			k := p.Readings[i].Sensor
			c[k].AddOuter(1/stats.Square(s.Remains.SensorBias), new(sight(s.Sensors[k].Stated.vec(), p.Position.vec())))
		}
	}
	for k := range c {
		for i := range c[k] {
			c[k][i][i] += 1 / stats.Square(s.Remains.Unseen)
		}
		c[k] = c[k].Inverse(&linalg.Vec{1, 1, 1, 1})
	}
	return c
}

// leverage returns hᵀCh, which is large where sensor k is seen from a new direction.
func (r *reach) leverage(k int, at geo.Vec) float64 {
	return r.covariances[k].Form(new(sight(r.site.Sensors[k].Stated.vec(), at)))
}

// distance returns that to the nearest place.
func (r *reach) distance(at geo.Vec) float64 {
	nearest := math.Inf(1)
	for _, p := range r.places {
		nearest = min(nearest, p.Sub(at).Norm())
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
	if r.fitted {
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
