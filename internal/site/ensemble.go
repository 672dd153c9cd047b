package site

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fix99/internal/kalman"
	"fix99/pseudorange"
)

const (
	// A reference's arrival has less weight beyond suspect standard deviations, and
	// none beyond gate.
	suspect, gate = 2.5, 4.5
	// errorLimit is the error of a clock, in units of a sensor's own, beyond which
	// the sensor is left out. So it is after mostMisses references that disagree.
	errorLimit, mostMisses = 30, 2
	// Paths beyond these limits have no state, and their biases count as noise.
	maxPaths, maxPathsOfAClock = 256, 8
)

// ensemble is one Kalman filter of all clocks. A reference at the distance d, sent
// at the time e, reads in metres
//
//	z = e + x + (1 + s)·d + β + ε
//
// The offset x has a rate that is a random walk, as s is. The emission time is new
// in each message. β is the standing error of the path: multipath, antenna delays
// and errors of the survey. No clock is the master, so any may fail.
type ensemble struct {
	kalman.Filter
	scale, emission *kalman.State // each clock and each path adds its own states

	speed  float64 // nominal, in m/s
	bias   float64 // to expect of a path, in metres
	medium medium
	time   pseudorange.Time // of the states
	clocks []*clock         // those that have states
	paths  int
}

func newEnsemble(speed, bias float64) *ensemble {
	e := &ensemble{speed: speed, bias: bias, medium: mediumOf(speed)}
	e.scale, e.emission = e.Add(0, pseudorange.Process{Sigma: e.medium.sigma}), e.Add(0, pseudorange.Process{})
	return e
}

// ahead returns a clock's x at a time.
func (e *ensemble) ahead(c *clock, t pseudorange.Time) float64 {
	return c.x.Value + c.rate.Value*t.Sub(e.time).Seconds()
}

// offset returns how far a clock is ahead of the site's at a time.
func (e *ensemble) offset(c *clock, t pseudorange.Time) time.Duration {
	return c.base + duration(e.ahead(c, t)/e.speed)
}

// drift returns the seconds that a clock gains in one.
func (e *ensemble) drift(c *clock) float64 { return c.rate.Value / e.speed }

// timeOf converts a clock's reading to the site's time.
func (e *ensemble) timeOf(c *clock, s stamp) pseudorange.Time {
	elapsed := s.since(e.time.Add(c.base)) - c.x.Value/e.speed
	return e.time.Add(duration(elapsed / (1 + e.drift(c))))
}

// reading returns an arrival's z, counted from a time.
func (e *ensemble) reading(a *arrival, from pseudorange.Time) float64 {
	return a.stamp.since(from.Add(a.clock.base)) * e.speed
}

// covariance returns that of two clocks' x at a time.
func (e *ensemble) covariance(a, b *clock, t pseudorange.Time) float64 {
	dt := t.Sub(e.time).Seconds()
	v := e.between(a.x, b.x) + dt*(e.between(a.rate, b.x)+e.between(a.x, b.rate)) + dt*dt*e.between(a.rate, b.rate)
	if a != b {
		return v
	}
	return max(v, 0) + a.stability.wander*math.Abs(dt*dt*dt)/3
}

func (e *ensemble) between(a, b *kalman.State) float64 { return e.Covariance[a.Index][b.Index] }

// coupling returns ∂x/∂s: how far a clock is off for an error of the scale.
func (e *ensemble) coupling(c *clock) float64 {
	if e.medium == (medium{}) {
		return 0
	}
	return e.between(c.x, e.scale) / e.Variance(e.scale)
}

// ownCovariance is [ensemble.covariance] without the part that the scale explains.
func (e *ensemble) ownCovariance(a, b *clock, t pseudorange.Time) float64 {
	return e.covariance(a, b, t) - e.coupling(a)*e.coupling(b)*e.Variance(e.scale)
}

// knows reports whether a clock is fit for use at a time.
func (e *ensemble) knows(c *clock, t pseudorange.Time) bool {
	return c.confirmed && c.misses < mostMisses &&
		e.ownCovariance(c, c, t) < square(errorLimit)*max(c.stability.noise, square(e.bias))
}

// advance moves the states to a time.
func (e *ensemble) advance(t pseudorange.Time) {
	dt := t.Sub(e.time).Seconds()
	e.time = t
	if len(e.clocks) == 0 {
		return
	}
	for _, c := range e.clocks {
		walk := c.stability.wander * math.Abs(dt) // of the rate, also where time steps back
		e.Transform(c.x, 1, c.rate.Times(dt), walk*dt*dt/3)
		e.Disturb(c.rate, walk)
		e.Covariance[c.x.Index][c.rate.Index] += walk * dt / 2
		e.Covariance[c.rate.Index][c.x.Index] += walk * dt / 2
	}
	e.Disturb(e.scale, e.medium.drift(dt))
}

// start begins a clock's states, or begins them anew.
func (e *ensemble) start(c *clock, l *line) {
	e.advance(l.time)
	if c.x == nil {
		c.x, c.rate = e.Add(0, pseudorange.Process{}), e.Add(0, pseudorange.Process{})
		e.clocks = append(e.clocks, c)
	}
	e.Reset(c.x, 0, square(l.offsetSigma*e.speed))
	e.Reset(c.rate, l.drift*e.speed, square(l.driftSigma*e.speed))
	c.base, c.locked, c.confirmed, c.misses = l.offset, true, false, 0
	c.locks++
	c.stability.restart()
}

// observation is a reference's arrival as a row of the filter.
type observation struct {
	*arrival
	path     *path
	distance float64
	z        float64
	residual float64 // before the update, about the message's median
}

func (e *ensemble) row(o *observation) []kalman.Term {
	h := []kalman.Term{e.emission.Times(1), o.clock.x.Times(1), e.scale.Times(o.distance)}
	if o.path.state != nil {
		h = append(h, o.path.state.Times(1))
	}
	return h
}

// observe takes in a reference's message, and reports whether two sensors agreed on it.
// Those nearest the median go first, so that an outlier meets a known emission time.
func (e *ensemble) observe(m *message) bool {
	if len(m.arrivals) < 2 {
		return false
	}
	e.advance(m.time)
	e.centreOn(m.arrivals)
	var agreed []*observation
	rows, before := e.observations(m), e.offsets()
	newPath := slices.ContainsFunc(rows, func(o *observation) bool { return !o.path.begun })
	for _, o := range rows {
		if e.take(o) {
			agreed = append(agreed, o)
		} else {
			o.clock.misses++
		}
	}
	if len(agreed) < 2 {
		return false
	}
	m.emitted = e.emission.Value / e.speed
	for _, o := range agreed {
		c := o.clock
		c.confirmed, c.set, c.setBy, c.misses, o.agreed = true, m.time, o.serial, 0, true
		if !newPath { // the emission time has taken up the mean of the errors
			expected, _ := e.Expect(e.row(o))
			c.stability.add(m.time, c.x.Value+o.z-expected, 1-1/float64(len(agreed)))
		}
	}
	if !newPath {
		before = e.offsets()
	}
	for _, o := range agreed {
		e.reweigh(o.clock, o.path)
	}
	// What passes between the paths' biases and a clock is no wander of the clock.
	for i, c := range e.clocks {
		c.stability.shift(c.x.Value - before[i])
	}
	return true
}

func (e *ensemble) offsets() (x []float64) {
	for _, c := range e.clocks {
		x = append(x, c.x.Value)
	}
	return x
}

// observations returns a message's rows, best first, and begins its emission time.
func (e *ensemble) observations(m *message) []*observation {
	const diffuse = 1e4 // times the largest other variance
	e.Reset(e.emission, 0, 0)
	var rows []*observation
	var largest float64
	for _, a := range m.arrivals {
		o := &observation{arrival: a, path: m.transmitter.paths[a.clock], distance: a.Position.Sub(m.transmitter.position).Norm()}
		o.z = e.reading(a, m.time) - o.distance
		expected, variance := e.Expect(e.row(o))
		o.residual = o.z - expected
		largest = max(largest, variance+a.clock.stability.noise)
		rows = append(rows, o)
	}
	slices.SortStableFunc(rows, func(a, b *observation) int { return cmp.Compare(a.residual, b.residual) })
	median := rows[(len(rows)-1)/2].residual // the earlier of two, as a blocked path is late
	e.Reset(e.emission, median, diffuse*largest)
	slices.SortStableFunc(rows, func(a, b *observation) int {
		return cmp.Compare(math.Abs(a.residual-median), math.Abs(b.residual-median))
	})
	return rows
}

// take updates the filter with a row, unless that is an outlier. A path's first
// row never is: it may be a blocked path's, whose bias is as large as it seems.
func (e *ensemble) take(o *observation) bool {
	p, noise := o.path, o.clock.stability.noise
	fresh := !p.begun && e.beginPath(o.clock, p)
	if p.state == nil {
		noise += square(e.bias)
	}
	h := e.row(o)
	expected, variance := e.Expect(h)
	innovation := o.z - expected
	z := math.Abs(innovation) / math.Sqrt(variance+noise)
	switch {
	case z <= suspect:
	case fresh:
		p.prior = square(innovation)
		e.Reset(p.state, 0, p.prior)
	case z > gate:
		return false
	default:
		noise += (z/suspect - 1) * (variance + noise) // Huber's weight
	}
	e.Measure(h, o.z, noise)
	return true
}

// beginPath begins a path's bias, or begins it anew, and reports whether it has a state.
func (e *ensemble) beginPath(c *clock, p *path) bool {
	p.begun, p.prior = true, square(e.bias)
	switch {
	case p.state != nil:
		e.Reset(p.state, 0, p.prior)
	case e.paths < maxPaths && len(c.paths) < maxPathsOfAClock:
		p.state, c.paths = e.Add(0, pseudorange.Process{Sigma: e.bias}), append(c.paths, p)
		e.paths++
	}
	return p.state != nil
}

// reweigh gives a path's bias the heavy tail of Student's law, by a step of EM on
// the variance of its prior:
//
//	v = (ν·σ² + β² + var β)/(ν + 1)
//
// σ is the expected bias, or the median of the sensor's paths if that is larger, so
// that its clock sides with most of them. As β is constant, a change of its prior is
// a measurement β = 0 with the information 1/v − 1/v₀.
func (e *ensemble) reweigh(c *clock, p *path) {
	const dof, negligible = 3, 0.2 // the latter is a change of ln v
	if p.state == nil {
		return
	}
	var squares []float64
	for _, other := range c.paths {
		squares = append(squares, square(other.state.Value))
	}
	slices.Sort(squares)
	typical := max(square(e.bias), squares[len(squares)/2])
	v := (dof*typical + square(p.state.Value) + e.Variance(p.state)) / (dof + 1)
	if math.Abs(math.Log(v/p.prior)) > negligible {
		e.Measure([]kalman.Term{p.state.Times(1)}, 0, 1/(1/v-1/p.prior))
		p.prior = v
	}
}
