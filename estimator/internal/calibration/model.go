package calibration

import (
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// terms is a set of corrections.
type terms uint8

const (
	commonOffset terms = 1 << iota
	commonScale
	sensorOffsets
	sensorShifts

	allTerms = commonOffset | commonScale | sensorOffsets | sensorShifts
)

// model is the values of the corrections.
type model struct {
	site          *Site // for the frame and the stated positions
	offset, scale float64
	sensors       []linalg.Vec // each one's shift, and its offset in place of b

	// The σ that a fit has found of a local error, and of a shift along one axis.
	local, shifts float64
}

func newModel(s *Site) *model { return &model{site: s, sensors: make([]linalg.Vec, len(s.Sensors))} }

// position returns where sensor k is found to be.
func (m *model) position(k int) geo.Vec {
	return m.site.Sensors[k].Stated.vec().Add(m.sensors[k].Position())
}

// residual returns a reading less its prediction from a position.
func (m *model) residual(r *Reading, from geo.Vec) float64 {
	distance := m.position(r.Sensor).Sub(from).Norm()
	return r.Range - (1+m.scale)*distance - m.offset - m.sensors[r.Sensor][linalg.B]
}

// residuals returns those of a place's readings, less its clock.
func (m *model) residuals(p *Place) []float64 {
	residuals := make([]float64, len(p.Readings))
	for i := range residuals {
		residuals[i] = m.residual(&p.Readings[i], p.Position.vec())
	}
	if p.Clocked {
		return centred(residuals)
	}
	return residuals
}

// sight returns the change in a range with a sensor's shift and its offset.
func sight(sensor, from geo.Vec) linalg.Vec {
	d := sensor.Sub(from)
	h := linalg.Spatial(d.Scale(1 / (d.Norm() + resolution)))
	h[linalg.B] = 1
	return h
}

// train returns the model of some places, of which there may be none.
func train(s *Site, places []*Place, t terms) *model {
	switch {
	case len(places) == 0 || t == 0:
		return newModel(s)
	case t&sensorOffsets == 0 || len(s.spots(places)) > 1:
		return fit(s, places, t)
	}
	m := fit(s, places, t&^(sensorOffsets|sensorShifts))
	m.shareResiduals(places)
	return m
}

// shareResiduals sets the sensors' offsets from one spot, where nothing tells a
// sensor's offset from a local error. It takes the share
//
//	w = max(1 − L²/2σ², 0)
//
// of each residual, for their spread σ and the largest likely local error L.
// Clocks that differ by far more than L are then removed in full. Ranges take at
// most half, which does no harm if a quarter of their variance is offsets, and
// less of a residual that stands out, as that of a blocked path does.
func (m *model) shareResiduals(places []*Place) {
	const mostOfRanges = 0.5
	var all []float64
	for _, p := range places {
		all = append(all, m.residuals(p)...)
	}
	variance := stats.Square(clearSpread(all))
	share := max(1-stats.Square(likelyLocal(places))/2/variance, 0)
	sums, counts := make([]float64, len(m.sensors)), make([]float64, len(m.sensors))
	for _, p := range places {
		for i, r := range m.residuals(p) {
			w := share
			if !p.Clocked {
				w = min(share, mostOfRanges) * min(studentWeight(r*r/variance), 1)
			}
			sums[p.Readings[i].Sensor] += w * r
			counts[p.Readings[i].Sensor]++
		}
	}
	for k, sum := range sums {
		m.sensors[k][linalg.B] = sum / max(counts[k], 1)
	}
}

// likelyLocal returns how large a local error may well be before any has been
// seen: twice an anchor's usual bias, or twice the ranges' scatter.
func likelyLocal(places []*Place) float64 {
	var scatters []float64
	for _, p := range places {
		for i := range p.Readings {
			scatters = append(scatters, p.Readings[i].Scatter)
		}
	}
	return 2 * max(pseudorange.AnchorBias, median(scatters))
}

// Within this share of the typical range, two positions are as good as one.
const nearby = 0.03

// spots groups the places that are so close as to share their local errors.
// One of them would predict another too well, so they are left out together.
func (s *Site) spots(places []*Place) (groups [][]*Place) {
	limit := nearby * s.typicalRange(places)
next:
	for _, p := range places {
		for i, group := range groups {
			if group[0].Position.vec().Sub(p.Position.vec()).Norm() <= limit {
				groups[i] = append(group, p)
				continue next
			}
		}
		groups = append(groups, []*Place{p})
	}
	return groups
}

// typicalRange returns the median distance from a place to a sensor heard there.
func (s *Site) typicalRange(places []*Place) float64 {
	var ranges []float64
	for _, p := range places {
		for i := range p.Readings {
			ranges = append(ranges, s.Sensors[p.Readings[i].Sensor].Stated.vec().Sub(p.Position.vec()).Norm())
		}
	}
	return max(median(ranges), resolution)
}
