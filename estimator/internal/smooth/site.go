package smooth

import (
	"math"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// site is the fit of what the sensors read wrong. A path's multipath lasts while the
// source is about the same place, and comes back when it returns. So the track is cut
// into cells, each of which has one mean range to each sensor.
type site struct {
	fit     *batch.Fit
	cellOf  []int // of each knot; cell c is node 1 + c
	sensors int   // the node of sensor 0

	own     batch.Component // a sensor's own offset
	lasting float64         // σ of the cells' errors
}

// cellSize is a cell's radius over its ranges: the angle, in radians, by which a
// line of sight turns within it.
const cellSize = 0.15

// mostCells bounds the work. A longer track gets larger cells.
const mostCells = 400

// path sums the residuals of one sensor's ranges.
type path struct {
	n, clear         float64 // ranges; the same, each by its robust weight from 0 to 1
	weight, residual float64 // Σw and Σwr
}

func (p *path) add(r *batch.Range, noise *batch.Noise) {
	p.n++
	p.clear += r.Weight * noise.Of(r)
	p.weight += r.Weight
	p.residual += r.Weight * r.Residual
}

func (p *path) mean() float64 { return p.residual / (p.weight + linalg.Tiny) }

// variance returns that of the mean, from the noise alone.
func (p *path) variance() float64 { return 1 / (p.weight + linalg.Tiny) }

// learnSensors fits the sensors' errors to the track's residuals, and gives them to the track.
func (t *spline) learnSensors() {
	if t.Model.Errors.SensorBias == 0 && t.Model.Clock != pseudorange.ClockConstant {
		return
	}
	if t.site == nil {
		t.site = t.newSite()
	}
	s, f := t.site, t.fit
	centres := t.summarise()
	s.solve()
	f.Nodes[batch.Common].At = s.fit.Nodes[batch.Common].At
	for k := range t.Sensors {
		f.Nodes[t.sensors+k].At = s.fit.Nodes[s.sensors+k].At
	}
	for k, c := range s.cellOf {
		f.Nodes[1+k].At.Add(1, &s.fit.Nodes[1+c].At)
		f.Nodes[1+k].At.Add(-1, &centres[c])
	}
}

// solve first finds the size σ of the cells' errors. Those of an antenna are alike over
// a whole track, and no residual shows how alike. So all n cells together count as one:
// the sensors' errors are fitted with a variance of n·σ². With σ² alone, recorded UWB
// rigs come out with scales of up to 4%, and further from the truth.
func (s *site) solve() {
	const rounds, steps = 3, 2
	noise := &s.fit.Noise
	s.fit.Rebuild()
	noise.Held, noise.Sigma = false, s.lasting
	s.fit.Solve(rounds, steps)
	s.lasting = noise.Sigma
	noise.Held, noise.Sigma = true, s.lasting*math.Sqrt(float64(s.sensors-1))
	s.fit.Solve(rounds, steps)
	s.fit.Invert()
}

// ownVariance returns that of the sensors' own offsets. A faulty one counts no more than an unusual one.
func (s *site) ownVariance() (variance float64) {
	sensors := s.fit.Nodes[s.sensors:]
	for k := range sensors {
		variance += stats.Square(min(math.Abs(sensors[k].At[linalg.B]), bias.Full*s.own.Sigma))
	}
	return variance / float64(len(sensors))
}

// newSite cuts the track into cells, and releases the errors that the sensors may have.
func (t *spline) newSite() *site {
	s, m := &site{fit: batch.New()}, &t.Model
	cells := mostCells + 1
	for size := cellSize; cells > mostCells; size *= math.Sqrt2 {
		s.cellOf, cells = t.cut(size)
	}
	f, expected := s.fit, m.Errors.SensorBias
	for range cells {
		f.Add(linalg.Vec{}, t.free)
	}
	s.sensors = len(f.Nodes)
	f.Nodes[batch.Common].At = t.fit.Nodes[batch.Common].At
	s.own = batch.Component{Sigma: bias.TypicalShare * expected, Expected: bias.TypicalShare * expected, Dof: bias.AnchorDof}
	if m.Calibrated {
		s.own.Dof = bias.MeasuredDof
	}
	for _, at := range t.Sensors {
		if node := f.Add(linalg.Spatial(at), linalg.Vec{}); expected > 0 {
			f.Release(node, &s.own, linalg.B)
		}
	}
	s.lasting = max(expected, batch.Resolution)
	f.Noise.Component = batch.Component{Expected: bias.WanderShare * expected, Dof: bias.AnchorDof}
	if m.MayHaveOffset() {
		f.ReleaseCommon(batch.Offset, expected, 0)
	}
	if m.Clock == pseudorange.ClockConstant {
		f.Nodes[batch.Common].Free[batch.Offset] = 1
	}
	if !m.Calibrated && expected > 0 {
		f.ReleaseCommon(batch.Scale, expected, 0)
	}
	return s
}

// cut puts each knot in the first cell that holds it, or in a new one about itself.
// It gives up beyond mostCells.
func (t *spline) cut(size float64) (cellOf []int, cells int) {
	type ball struct {
		centre geo.Vec
		radius float64
	}
	var balls []ball
	cellOf = make([]int, len(t.times))
	ranges, cell := t.fit.Ranges, 0
	for k := 0; k < len(cellOf) && len(balls) <= mostCells; k++ {
		at := t.fit.Position(1 + k)
		holds := func(c int) bool { return c < len(balls) && at.Sub(balls[c].centre).Norm() <= balls[c].radius }
		if !holds(cell) {
			for cell = 0; cell < len(balls) && !holds(cell); {
				cell++
			}
		}
		for len(ranges) > 1 && ranges[0].Place <= k {
			ranges = ranges[1:]
		}
		if cell == len(balls) {
			balls = append(balls, ball{at, size * t.meanDistance(at, ranges)})
		}
		cellOf[k] = cell
	}
	return cellOf, len(balls)
}

// meanDistance returns that from a point to the sensors of the first few ranges.
func (t *spline) meanDistance(at geo.Vec, ranges []batch.Range) (mean float64) {
	ranges = ranges[:min(len(ranges), 2*t.Model.Unknowns())]
	for i := range ranges {
		mean += at.Sub(t.fit.Position(ranges[i].Sensor)).Norm() / float64(len(ranges))
	}
	return mean + batch.Resolution
}

// summarise gives the site a range for each path of each cell: that which the track's
// model predicts at the cell's centre, plus the mean residual. It returns the centres.
func (t *spline) summarise() (centres []linalg.Vec) {
	s, f, sensors := t.site, t.fit, len(t.Sensors)
	centres = make([]linalg.Vec, s.sensors-1)
	knots, paths := make([]float64, len(centres)), make([]path, len(centres)*sensors)
	for k, c := range s.cellOf {
		centres[c].Add(1, new(linalg.Spatial(f.Position(1+k))))
		knots[c]++
	}
	for i := range f.Ranges {
		r := &f.Ranges[i]
		paths[s.cellOf[r.Place-1]*sensors+r.Sensor-t.sensors].add(r, &f.Noise)
	}
	s.fit.Ranges = s.fit.Ranges[:0]
	common := &f.Nodes[batch.Common].At
	for c := range centres {
		centres[c].Scale(1 / knots[c])
		s.fit.Nodes[1+c].At = centres[c]
		begin := len(s.fit.Ranges)
		for k, p := range paths[c*sensors : (c+1)*sensors] {
			if p.clear < leastHeard {
				continue
			}
			predicted := (1+common[batch.Scale])*centres[c].Position().Sub(t.Sensors[k]).Norm() + common[batch.Offset] + f.Nodes[t.sensors+k].At[linalg.B]
			s.fit.Ranges = append(s.fit.Ranges, batch.Range{Place: 1 + c, Sensor: s.sensors + k, Value: predicted + p.mean(), Variance: p.variance()})
		}
		if s.fit.Nodes[1+c].Free = t.free; len(s.fit.Ranges)-begin <= t.unknowns() { // it shows no error
			s.fit.Ranges, s.fit.Nodes[1+c].Free = s.fit.Ranges[:begin], linalg.Vec{}
		}
	}
	return centres
}

// leastHeard is the weight, in clear ranges, below which a path says nothing.
const leastHeard = 0.01

// covariance returns that of what has been learnt of two sensors' errors, at their distances.
func (s *site) covariance(j, k int, dj, dk float64) float64 {
	f := s.fit
	uj, uk := linalg.Vec{batch.Offset: 1, batch.Scale: dj}, linalg.Vec{batch.Offset: 1, batch.Scale: dk}
	common, withJ, withK := f.Covariance(batch.Common, batch.Common), f.Covariance(s.sensors+j, batch.Common), f.Covariance(s.sensors+k, batch.Common)
	return f.Covariance(s.sensors+j, s.sensors+k)[linalg.B][linalg.B] + withJ[linalg.B].Dot(&uk) + withK[linalg.B].Dot(&uj) + uj.Dot(new(common.Times(&uk)))
}
