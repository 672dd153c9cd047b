package smooth

import (
	"math"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Track is a fit.
type Track struct {
	Points        Series
	Offset, Scale float64 // that all ranges share
}

const (
	// closestKnots is in seconds. Knots are also a sweep of the sensors apart, up to furthestKnots.
	closestKnots, furthestKnots = 0.1, 1
	// tick is the least time between two clocks' knots, in seconds. It keeps the equations well conditioned.
	tick = 0.001
	// The acceleration has one size for stretchKnots knots and at least stretchTime seconds.
	stretchKnots, stretchTime = 16, 4
	// That is expected to be a walker's, in m/s^1.5, and half as much upward, with the
	// weight of accelerationDof degrees of freedom. The fit begins at a runner's.
	walking, running, accelerationDof = 0.5, 1, 0.3
	// rounds is how often the track is fitted before its last step. All but the last
	// are followed by a fit of the sensors' errors.
	rounds = 4
)

// spline is a track that is piecewise linear between knots. Its acceleration is white noise, whose size
// the data choose stretch by stretch. The sensors' errors are held in its fit.
type spline struct {
	*Log
	fit     *batch.Fit
	times   []float64 // of the knots; knot k is node 1 + k
	sensors int       // the node of sensor 0
	free    linalg.Vec
	site    *site // nil if the sensors have no errors
}

// Fit returns the track of a log with its intervals at a level. It returns nil if the
// log is too short, or if paths are blocked: their errors would pass for the sensors'.
func Fit(log *Log, level float64) *Track {
	t := newSpline(log)
	if t == nil {
		return nil
	}
	t.solve()
	residuals := t.examine()
	if !t.sound(&residuals) {
		return nil
	}
	common := &t.fit.Nodes[batch.Common].At
	fitted := &Track{Points: t.points(&residuals, level), Scale: common[batch.Scale]}
	if t.Model.Clock == pseudorange.ClockNone {
		fitted.Offset = common[batch.Offset]
	}
	return fitted
}

// newSpline sets up the fit at the live positions. It returns nil if they make no track.
func newSpline(log *Log) *spline {
	t := &spline{Log: log, fit: batch.New(), free: *log.Model.FreeAxes()}
	if t.clocked() {
		t.free[linalg.B] = 1
	}
	log.keepToOneSide()
	if !t.placeKnots() {
		return nil
	}
	f := t.fit
	f.Nodes[batch.Common].At[batch.Offset] = t.Model.Offset + t.Clock
	f.Nodes[batch.Common].At[batch.Scale] = t.Model.Scale
	t.addRanges()
	t.linkKnots()
	if t.clocked() {
		t.startClocks()
	}
	return t
}

// solve fits the track and the sensors' errors in turn. The first round is convex, so
// that a sensor that is far off is still heard when its error is learnt.
func (t *spline) solve() {
	f := t.fit
	f.Noise.Sigma = batch.Spread(t.someResiduals())
	for round := range rounds {
		f.Noise.Convex = round == 0
		f.Round()
		if round+1 < rounds {
			t.learnSensors()
		}
	}
	f.Descend(1)
	f.Invert()
}

func (t *spline) clocked() bool { return t.Model.Clock == pseudorange.ClockPerEpoch }

// unknowns counts those of a knot.
func (t *spline) unknowns() int { return int(t.free.Dot(&t.free)) }

// placeKnots puts one at each epoch that has a clock. Otherwise they are evenly apart,
// with one at each end of a silence. It reports whether they make a track.
func (t *spline) placeKnots() bool {
	spacing := min(max(t.sweepTime(), closestKnots), furthestKnots) - tick
	latest := math.Inf(-1)
	for i := range t.Epochs {
		e := &t.Epochs[i]
		last := i+1 == len(t.Epochs) || t.Epochs[i+1].Time-e.Time > 2*spacing
		if since := e.Time - latest; !t.clocked() && since < spacing && (!last || since == 0) {
			continue
		}
		if latest = max(e.Time, latest+tick); latest > e.Time+closestKnots {
			return false
		}
		t.times = append(t.times, latest)
		t.fit.Add(linalg.Spatial(e.Start), t.free)
	}
	return len(t.times) >= stretchKnots
}

// sweepTime returns how long it usually takes to get as many ranges as there are unknowns.
func (t *spline) sweepTime() float64 {
	spans := []float64{0}
	for i := 0; i < len(t.Epochs); i += stride(len(t.Epochs)) {
		j := i
		for n := 0; j+1 < len(t.Epochs) && n < t.Model.Unknowns(); j++ {
			n += len(t.Epochs[j].Samples)
		}
		spans = append(spans, t.Epochs[j].Time-t.Epochs[i].Time)
	}
	return stats.Median(spans)
}

// stride returns the step through n values that leaves enough for a median.
func stride(n int) int { return 1 + 2*(n/2048) }

func (t *spline) someResiduals() (some []float64) {
	t.fit.Evaluate()
	for i := 0; i < len(t.fit.Ranges); i += stride(len(t.fit.Ranges)) {
		some = append(some, t.fit.Ranges[i].Residual)
	}
	return some
}

// addRanges takes stated σ as relative ones, as the data show the noise's size.
func (t *spline) addRanges() {
	f, knot, n, sigmas := t.fit, 0, 0, []float64{}
	t.sensors = len(f.Nodes)
	for _, at := range t.Sensors {
		f.Add(linalg.Spatial(at), linalg.Vec{})
	}
	for i := range t.Epochs {
		if n += len(t.Epochs[i].Samples); i%stride(len(t.Epochs)) == 0 {
			sigmas = append(sigmas, t.Epochs[i].Samples[0].Sigma)
		}
	}
	usual := stats.Median(sigmas)
	f.Ranges = make([]batch.Range, 0, n)
	for i, e := range t.Epochs {
		r := batch.Range{Place: 1 + i}
		if !t.clocked() {
			for knot+1 < len(t.times) && t.times[knot+1] <= e.Time {
				knot++
			}
			if r.Place = 1 + knot; knot+1 < len(t.times) {
				r.Along = (e.Time - t.times[knot]) / (t.times[knot+1] - t.times[knot])
			}
		}
		for _, s := range e.Samples {
			r.Sensor, r.Value, r.Excess = t.sensors+s.Sensor, s.Range, 0
			if s.Sigma > 0 && usual > 0 {
				r.Excess = stats.Square(s.Sigma/usual) - 1
			}
			f.Ranges = append(f.Ranges, r)
		}
	}
}

// linkKnots says of each three knots, h₁ and h₂ apart, that the change in velocity is
// white noise, whose variance is q·(h₁ + h₂)/2 for the stretch's q.
func (t *spline) linkKnots() {
	var level, climb *batch.Component
	begun, factors := 0, make([]float64, 3*len(t.times))
	t.fit.Constraints = make([]batch.Constraint, 0, t.Model.Axes()*len(t.times))
	for k := range len(t.times) - 2 {
		if level == nil || k-begun >= stretchKnots && t.times[k]-t.times[begun] >= stretchTime {
			level = &batch.Component{Sigma: running, Expected: walking, Dof: accelerationDof}
			climb = &batch.Component{Sigma: running, Expected: walking / 2, Dof: accelerationDof}
			begun = k
		}
		h1, h2 := t.times[k+1]-t.times[k], t.times[k+2]-t.times[k+1]
		own, root := factors[3*k:3*k+3], math.Sqrt((h1+h2)/2)
		own[0], own[1], own[2] = 1/h1/root, -(1/h1+1/h2)/root, 1/h2/root
		for axis, size := range []*batch.Component{level, level, climb}[:t.Model.Axes()] {
			t.fit.Constraints = append(t.fit.Constraints, batch.Constraint{First: 1 + k, Axis: axis, Factors: own, Error: size})
		}
	}
}

// startClocks sets each knot's clock to the median of its residuals.
func (t *spline) startClocks() {
	residuals := t.fit.Residuals()
	for k, e := range t.Epochs {
		t.fit.Nodes[1+k].At[linalg.B] = stats.Median(residuals[:len(e.Samples)])
		residuals = residuals[len(e.Samples):]
	}
}

// velocity returns that at a knot, of the parabola through it and its neighbours.
func (t *spline) velocity(k int) geo.Vec {
	slope := func(k int) (geo.Vec, float64) {
		k = min(max(k, 0), len(t.times)-2)
		h := t.times[k+1] - t.times[k]
		return t.fit.Position(2 + k).Sub(t.fit.Position(1 + k)).Scale(1 / h), h
	}
	before, h1 := slope(k - 1)
	after, h2 := slope(k)
	return before.Scale(h2 / (h1 + h2)).Add(after.Scale(h1 / (h1 + h2)))
}
