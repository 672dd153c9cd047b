package calibration

import (
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// terms is a set of corrections.
type terms struct{ offset, scale, offsets, shifts bool }

var allTerms = terms{true, true, true, true}

// model is the values of the corrections.
type model struct {
	site   *Site
	common linalg.Vec   // as in [batch.Common]
	found  []linalg.Vec // each sensor's position, and its offset in place of b

	// The σ that a fit has found of a local error, and of a shift along one axis.
	local, shifts float64
}

func newModel(s *Site) *model {
	m := &model{site: s}
	for k := range s.Sensors {
		m.found = append(m.found, linalg.Spatial(s.Sensors[k].Stated.vec()))
	}
	return m
}

func (m *model) shift(k int) geo.Vec {
	return m.found[k].Position().Sub(m.site.Sensors[k].Stated.vec())
}

// problem returns a fit of some places under the model, with nothing unknown.
// Sensor k is node 1 + k, and the places follow.
func (m *model) problem(places ...*Place) *batch.Fit {
	f := batch.New()
	f.Nodes[batch.Common].At = m.common
	for _, at := range m.found {
		f.Add(at, linalg.Vec{})
	}
	for _, p := range places {
		node := f.Add(linalg.Spatial(p.Position.vec()), linalg.Vec{})
		for _, r := range p.Readings {
			f.Ranges = append(f.Ranges, batch.Range{Place: node, Sensor: 1 + r.Sensor, Value: r.Range, Variance: r.variance()})
		}
	}
	return f
}

// residuals returns those of some places' readings, less their clocks.
func (m *model) residuals(places ...*Place) (all []float64) {
	for _, p := range places {
		residuals := m.problem(p).Residuals()
		if p.Clocked {
			centre(residuals)
		}
		all = append(all, residuals...)
	}
	return all
}

// train returns the model of some places, of which there may be none.
func train(s *Site, places []*Place, t terms) *model {
	m := newModel(s)
	switch {
	case len(places) == 0 || t == terms{}:
	case t.offsets && len(s.spots(places)) == 1:
		m.fit(places, terms{offset: t.offset, scale: t.scale})
		m.shareResiduals(places)
	default:
		m.fit(places, t)
	}
	return m
}

// fit is a random-effects regression. Each term begins large enough to explain the
// residuals alone, and one that the data do not show shrinks to nothing.
func (m *model) fit(places []*Place, t terms) {
	f := m.problem(places...)
	sigma := batch.Spread(f.Residuals())
	f.Noise.Sigma = sigma
	offsets, shifts, shared := &batch.Component{Sigma: sigma}, &batch.Component{Sigma: sigma}, &batch.Component{Sigma: sigma / 2}
	if !areRanges(places) { // clocks may differ by any amount
		shifts.Sigma = min(sigma, likelyLocal(places))
	}
	if t.offset {
		f.ReleaseCommon(batch.Offset, 0, sigma)
	}
	if t.scale {
		f.ReleaseCommon(batch.Scale, 0, 0)
	}
	for k := range m.found {
		if t.offsets {
			f.Release(1+k, offsets, linalg.B)
		}
		if t.shifts {
			f.Release(1+k, shifts, []int{0, 1, 2}[:len(pseudorange.Frame(m.site.Frame).Axes())]...)
		}
	}
	for j, p := range places {
		if node := 1 + len(m.found) + j; p.Clocked {
			f.Nodes[node].Free[linalg.B] = 1
		} else if len(places) > 1 {
			f.Release(node, shared, linalg.B)
		}
	}
	f.Solve(batch.Rounds, 1)
	m.common, m.local = f.Nodes[batch.Common].At, f.Noise.Sigma
	m.common[batch.Scale] = min(max(m.common[batch.Scale], -maxScale), maxScale)
	for k := range m.found {
		m.found[k] = f.Nodes[1+k].At
	}
	if t.shifts {
		m.shifts = shifts.Sigma
	}
}

// shareResiduals sets the sensors' offsets from one spot, where nothing tells a
// sensor's offset from a local error. It takes the share
//
//	w = max(1 − L²/2σ², 0)
//
// of each residual, for their spread σ and the largest likely local error L.
// Clocks that differ by far more than L are then removed in full. Ranges take at
// most half, which does no harm if a quarter of their variance is offsets, and
// nothing of an outlier.
func (m *model) shareResiduals(places []*Place) {
	sigma := batch.Spread(m.residuals(places...))
	share := max(1-stats.Square(likelyLocal(places)/sigma)/2, 0)
	shares := make([][]float64, len(m.found))
	for _, p := range places {
		for i, r := range m.residuals(p) {
			w, k := share, p.Readings[i].Sensor
			if !p.Clocked {
				weight, _ := new(batch.Noise).Weigh(r / sigma)
				w = min(share, 1.0/2) * weight
			}
			shares[k] = append(shares[k], w*r)
		}
	}
	for k := range shares {
		m.found[k][linalg.B] = median(shares[k])
	}
}

// locate returns the fit of one place, along the axes there, from a start. The
// place is its last node.
func (m *model) locate(p *Place, start geo.Vec, free linalg.Vec, sigma float64) (f *batch.Fit, node int) {
	f = m.problem(p)
	node, axes := len(f.Nodes)-1, m.site.Frame.at(p.Position.vec())
	f.Nodes[node] = batch.Node{At: linalg.Spatial(start), Free: free}
	for k := 1; k <= node; k++ {
		local := axes.Local(f.Position(k)).Array()
		copy(f.Nodes[k].At[:], local[:])
	}
	f.Noise.Component = batch.Component{Sigma: max(sigma, batch.Spread(f.Residuals())), Expected: sigma, Dof: 1}
	f.Solve(batch.Rounds, 2)
	f.Invert()
	return f, node
}

// freeUnknowns marks x and y, and the height and a constant as asked.
func freeUnknowns(f Frame, height, constant bool) linalg.Vec {
	free := linalg.Vec{1, 1}
	if height && f != Frame(pseudorange.Plane) {
		free[2] = 1
	}
	if constant {
		free[linalg.B] = 1
	}
	return free
}

// likelyLocal returns how large a local error may well be before any has been
// seen: twice an anchor's usual bias, or twice the ranges' scatter.
func likelyLocal(places []*Place) float64 {
	return 2 * max(pseudorange.AnchorBias, medianOver(places, func(_ *Place, r Reading) float64 { return r.Scatter }))
}

// typicalRange returns the median distance from a place to a sensor heard there.
func (s *Site) typicalRange(places ...*Place) float64 {
	return max(batch.Resolution, medianOver(places, func(p *Place, r Reading) float64 {
		return s.Sensors[r.Sensor].Stated.vec().Sub(p.Position.vec()).Norm()
	}))
}

func medianOver(places []*Place, value func(*Place, Reading) float64) float64 {
	var values []float64
	for _, p := range places {
		for _, r := range p.Readings {
			values = append(values, value(p, r))
		}
	}
	return median(values)
}

// median leaves values as they are. It returns 0 for none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return stats.Median(slices.Clone(values))
}

// centre takes their median off some values.
func centre(values []float64) {
	m := median(values)
	for i := range values {
		values[i] -= m
	}
}
