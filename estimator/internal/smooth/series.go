package smooth

import (
	"math"
	"slices"
	"sort"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Point is an estimate in under 100 bytes, since a day's log has a million.
type Point struct {
	Time     float64 // seconds
	Position geo.Vec
	Lost     bool // the fit does not explain the ranges here, so the point is void

	velocity    triple // or noVelocity
	noise, bias triple // the parts of the half-widths
	correlation triple // of the errors along the other two axes
}

type triple [3]float32

var noVelocity = triple{float32(math.NaN())}

func tripleOf(v geo.Vec) triple { return triple{float32(v.X), float32(v.Y), float32(v.Z)} }

func (t triple) vec() geo.Vec { return geo.Vec{X: float64(t[0]), Y: float64(t[1]), Z: float64(t[2])} }

// toward returns the value the given share of the way to u. Infinite ones stay so.
func (t triple) toward(u triple, share float32) triple {
	for i := range t {
		t[i] = (1-share)*t[i] + share*u[i]
	}
	return t
}

// PointOf keeps an estimate.
func PointOf(time float64, e *interval.Estimate) Point {
	p := Point{Time: time, Position: e.Position, velocity: noVelocity}
	if e.Velocity != nil {
		p.velocity = tripleOf(*e.Velocity)
	}
	shape := e.Shape()
	for i, axis := range e.Axes {
		p.noise[i], p.bias[i] = float32(axis.Noise), float32(axis.Bias)
		if j, k := (i+1)%3, (i+2)%3; shape[j][j]*shape[k][k] > 0 {
			p.correlation[i] = float32(shape[j][k] / math.Sqrt(shape[j][j]*shape[k][k]))
		}
	}
	return p
}

// errorDof is the degrees of freedom that the size of a kept estimate's errors is taken to have.
const errorDof = 8

// Rescaling returns the factor on a half-width from one level to another. Of the
// normal quantiles' ratio and Student's, it is the more cautious.
func Rescaling(from, to float64) float64 {
	if from == to {
		return 1
	}
	return max(stats.Normal(to)/stats.Normal(from), stats.Student(to, errorDof)/stats.Student(from, errorDof))
}

// Estimate restores an estimate that was kept at one level, at another.
func (p *Point) Estimate(kept, level float64) *interval.Estimate {
	e, factor := &interval.Estimate{Position: p.Position}, Rescaling(kept, level)
	if v := p.velocity.vec(); !math.IsNaN(v.X) {
		e.Velocity = &v
	}
	var u interval.Uncertainty
	for i := range e.Axes {
		noise, bias := factor*float64(p.noise[i]), factor*float64(p.bias[i])
		e.Axes[i] = interval.Interval{HalfWidth: math.Hypot(noise, bias), Noise: noise, Bias: bias}
		j, k := (i+1)%3, (i+2)%3
		u.Bias[i][i] = 1
		u.Bias[j][k], u.Bias[k][j] = float64(p.correlation[i]), float64(p.correlation[i])
	}
	e.Outline(&u, level, errorDof)
	return e
}

// Series is a track's points in the order of time.
type Series []Point

// search returns the index of the first point that is after a time.
func (s Series) search(time float64) int {
	return sort.Search(len(s), func(i int) bool { return s[i].Time > time })
}

// Between returns the points from the last one at or before from, to the first one after to.
func (s Series) Between(from, to float64) Series {
	return s[max(s.search(from)-1, 0):min(s.search(to)+1, len(s))]
}

// At interpolates the track. It is not ok outside it.
func (s Series) At(time float64) (p Point, ok bool) {
	i := s.search(time)
	switch {
	case i == 0:
		return p, false
	case s[i-1].Time == time:
		return s[i-1], true
	case i == len(s):
		return p, false
	}
	a, b := &s[i-1], &s[i]
	along := (time - a.Time) / (b.Time - a.Time)
	share := float32(along)
	return Point{
		Time: time, Lost: a.Lost || b.Lost, Position: a.Position.Add(b.Position.Sub(a.Position).Scale(along)),
		velocity: a.velocity.toward(b.velocity, share), correlation: a.correlation.toward(b.correlation, share),
		noise: a.noise.toward(b.noise, share), bias: a.bias.toward(b.bias, share),
	}, true
}

func isLost(p Point) bool { return p.Lost }

// Lost returns the times between which all lost points are, if there are any.
func (s Series) Lost() (from, to float64, ok bool) {
	first, last := slices.IndexFunc(s, isLost), len(s)-1
	if first < 0 {
		return 0, 0, false
	}
	for !s[last].Lost {
		last--
	}
	return s[max(first-1, 0)].Time, s[min(last+1, len(s)-1)].Time, true
}

// Rest returns the mean of the points between two times. Its noise is their scatter.
// It is not ok if that is well over their own noise and matters beside their bias, as
// the source then creeps, or if some are lost.
func (s Series) Rest(from, to float64, frame pseudorange.Frame, level float64) (whole Point, ok bool) {
	const creep, negligible = 1.5, 0.5 // scatter over the noise part, and over the bias part
	rest := s[s.search(math.Nextafter(from, math.Inf(-1))):s.search(to)]
	if len(rest) == 0 || slices.ContainsFunc(rest, isLost) {
		return whole, false
	}
	axes, share := frame.At(rest[0].Position), 1/float64(len(rest))
	var mean, squares, noise, bias [3]float64
	for _, p := range rest {
		for i, offset := range axes.Local(p.Position).Array() {
			mean[i] += share * offset
			squares[i] += share * offset * offset
			noise[i] += share * float64(p.noise[i])
			bias[i] += share * float64(p.bias[i])
		}
	}
	whole = rest[len(rest)/2]
	whole.Position, whole.velocity = axes.Global(geo.Vec{X: mean[0], Y: mean[1], Z: mean[2]}), noVelocity
	for i := range mean {
		if noise[i] == 0 { // the axis is known
			continue
		}
		scatter := stats.Normal(level) * math.Sqrt(max(squares[i]-mean[i]*mean[i], 0))
		if scatter > max(creep*noise[i], negligible*bias[i]) {
			return whole, false
		}
		// A short rest's points share one error, which their scatter does not show.
		whole.noise[i], whole.bias[i] = float32(max(scatter, noise[i]/creep)), float32(bias[i])
	}
	return whole, true
}

// Place moves a track from a local frame to the global one.
func (s Series) Place(axes *geo.ENU) {
	for k := range s {
		s[k].Position = axes.Global(s[k].Position)
	}
}
